//! Searches sorted indexes in place.
//!
//! `index` opens the files, `plan` turns a query into ranges of lines, a `cursor` walks each range
//! over the blocks that `file` reads, and `results` merges the cursors by `ordered` or `closest` and drops `repeats`.
//! A `batch` plans many queries, and lets a `sweep` read ahead for all of their cursors.

mod batch;
mod closest;
mod cursor;
mod file;
mod index;
mod neighbours;
mod ordered;
mod plan;
mod query;
#[cfg(feature = "api")]
mod query_blocks;
mod repeats;
mod results;
mod sweep;
mod window;

pub use batch::BatchSearch;
pub use index::{Index, IndexBuilder};
pub use query::{Collapse, Query};
pub use results::Search;
#[cfg(feature = "api")]
pub(crate) use {
    query_blocks::{BlockEntry, LINES_IN_BLOCK, QueryBlocks},
    window::LineWindow,
};
