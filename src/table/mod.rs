//! Indexes as tables for SQL engines, with Common Crawl's column names: Arrow batches and Parquet files, and back.
//!
//! | | to a table | to [captures](crate::Capture) | feature |
//! |---|---|---|---|
//! | Arrow | [`BatchBuilder`] | [`captures`] | `arrow` |
//! | Parquet | `ParquetWriter` | `ParquetReader` | `parquet` |
//!
//! The columns are listed in `docs/tables.md`. What has no column, or does not fit the type of its column, is kept as
//! JSON in `extra_members`, so a record comes back equal to its capture.

mod assemble;
mod cells;
mod column;
mod error;
mod from_arrow;
mod members;
#[cfg(feature = "parquet")]
mod parquet;
mod rows;
mod time;
mod to_arrow;
mod url_parts;

pub use error::{Error, ErrorKind};
pub use from_arrow::captures;
#[cfg(feature = "parquet")]
pub use parquet::{Compression, Encoded, ParquetBuilder, ParquetReader, ParquetWriter};
pub use to_arrow::BatchBuilder;
