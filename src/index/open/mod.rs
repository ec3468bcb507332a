//! Finds the indexes in files, folders and packages, for whatever goes on to read them.

mod catalog;
mod found;
mod gaps;
mod head;
mod opener;
mod overlaps;
mod shared_shards;

pub(crate) use catalog::{Catalog, NEEDS_SHARDS, Stream};
pub(crate) use found::is_fault_of_content;
pub(crate) use found::{FoundIndex, IndexBytes, IndexKind};
pub(crate) use gaps::is_gap;
pub use opener::{Indexes, NamedIndex, Opener};
pub(crate) use overlaps::Overlaps;
pub(crate) use shared_shards::drop_shards;
