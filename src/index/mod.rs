//! Sorts, merges and searches indexes of any size: plain files, ZipNum sets and WACZ packages.
//!
//! An [`Index`] answers a [`Query`] with a [`Search`]. [`sort`] puts indexes in the order that this
//! needs, and [`zipnum`] writes them compressed.

mod builder;
pub(crate) mod catalog;
mod error;
pub(crate) mod file;
mod output_file;
mod query;
mod search;
pub mod sort;
pub(crate) mod threads;
pub mod zipnum;

pub use builder::{Index, IndexBuilder};
pub use error::{Error, ErrorKind};
pub use output_file::OutputFile;
pub use query::{Collapse, Query};
pub use search::Search;
