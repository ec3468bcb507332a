//! Parquet files. Apache's crate writes and reads the footer, and the pages are made and taken apart here.
//!
//! With its column writers, a conversion with Snappy takes about half as long again and misses the target of speed
//! (`cargo bench --bench parquet --features apache` compares them). Its page reader panics on some damaged pages and
//! allocates whatever a page claims.

mod format;
mod read;
mod write;

pub use format::compression::Compression;
pub use read::ParquetReader;
pub use write::{Encoded, ParquetBuilder, ParquetWriter};
