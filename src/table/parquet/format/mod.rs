//! The pieces of the Parquet format that writing and reading share.

pub(super) mod bytes;
pub(super) mod compression;
pub(super) mod delta;
pub(super) mod hybrid;
pub(super) mod page_header;
pub(super) mod schema;
pub(super) mod thrift;

pub(super) const MAGIC: &[u8; 4] = b"PAR1";
