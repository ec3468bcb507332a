//! Reads whole indexes on all cores.
//!
//! A [`Scanner`] inflates and parses on several threads, and gives each [`Batch`] of records to a function of the
//! caller's on those threads. What that returns comes back in order, as an [`Event`].

mod batch;
mod event;
mod inputs;
mod run;
mod scanner;
mod task;

pub use batch::Batch;
pub use event::{Error, Event};
pub use scanner::Scanner;
