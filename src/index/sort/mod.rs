//! Sorts and merges indexes of any size in byte order, within a memory budget.
//!
//! A [`Sorter`] reads any number of [`Input`]s and writes one [`Output`]: a stream, a file or a
//! ZipNum set. Records keep their bytes, and headers stand once at the top.

mod error;
mod headers;
mod input;
mod input_reader;
mod merge_group;
mod options;
mod output;
mod queue;
mod report;
mod runs;
mod sorter;

pub use error::Error;
pub use input::Input;
pub use output::Output;
pub use report::{Event, Report};
pub use sorter::Sorter;
