//! Sorts, merges and searches indexes of any size: plain files, ZipNum sets and WACZ packages.
//!
//! An [`Index`] answers a [`Query`] with a [`Search`]. [`sort`] puts indexes in the order that this
//! needs, and [`zipnum`] writes them compressed. An [`Opener`] reads any input from start to end,
//! and [`scan`] does so on all cores.

mod error;
pub(crate) mod key_layout;
pub(crate) mod open;
mod output_file;
pub mod scan;
mod search;
pub mod sort;
pub mod zipnum;

pub(crate) use crate::threads;
pub use error::{Error, ErrorKind};
pub use open::{Indexes, NamedIndex, Opener};
pub use output_file::OutputFile;
pub use search::{BatchSearch, Collapse, Index, IndexBuilder, Query, Search};
#[cfg(feature = "api")]
pub(crate) use search::{BlockEntry, LINES_IN_BLOCK, LineWindow, QueryBlocks};
