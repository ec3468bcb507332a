//! Tells exactly what is wrong with an index, by the specifications of its format.
//!
//! The readers forgive; this module does not. An [error](Severity::Error) breaks a requirement or
//! loses captures, and a [warning](Severity::Warning) is something that real tools commonly write.
//! A [`Checker`] checks whole indexes, and [`record`] a single record.

mod checker;
mod code;
mod driver;
mod finding;
mod options;
mod report;
mod rules;
mod single_record;
mod sink;

pub use checker::Checker;
pub use code::{Code, Severity};
pub use driver::Findings;
pub use finding::Finding;
pub use report::Report;
pub use single_record::record;
