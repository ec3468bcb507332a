//! Sorts and merges indexes of any size in byte order, within a memory budget.
//!
//! A [`Sorter`] reads any number of [`Input`]s and writes one [`Output`]: a stream, a file or a
//! ZipNum set. Records keep their bytes, and headers stand once at the top.

mod batch;
mod chunk;
mod error;
mod group;
mod input;
mod intake;
mod merge;
mod output;
mod pool;
mod report;
mod run;
mod sorter;
mod top;
mod tournament;

pub use error::Error;
pub use input::Input;
pub use output::Output;
pub use report::{Event, Report};
pub use sorter::Sorter;
