//! Parquet files. Apache's crate writes and reads the footer, and the pages are made and taken apart here.
//!
//! Its column writer would take each string apart from the plain encoding that it already has, and its page reader
//! panics on some damaged pages and allocates whatever a page claims.

mod format;
mod read;
mod write;

pub use format::compression::Compression;
pub use read::ParquetReader;
pub use write::{Encoded, ParquetBuilder, ParquetWriter};
