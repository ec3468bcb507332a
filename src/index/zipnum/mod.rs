//! Writes ZipNum sets: sorted lines in gzip blocks, and a summary with a line for each block.
//!
//! A [`Writer`] takes records that are in order already; [`Output::zipnum`](super::sort::Output::zipnum)
//! sorts them on the way. Large sets are written as [shards](WriterBuilder::shard), on as many
//! machines, and then [joined](WriterBuilder::join).

mod block;
mod builder;
mod error;
mod join;
mod layout;
mod options;
mod reader;
mod shards;
mod summary;
mod summary_line;
mod unlisted;
mod writer;

pub use builder::WriterBuilder;
pub use error::Error;
pub use layout::Layout;
pub use writer::{Report, Writer};

pub(crate) use reader::{Blocks, EMPTY_BLOCK, inflate_block};
pub(crate) use shards::Shards;
pub(crate) use summary::Summary;
pub(crate) use summary_line::is_summary;
pub(crate) use unlisted::{joined, may_hold_records, unlisted};
