//! Records to a Parquet file.
//!
//! Rows are collected in sheets, on any thread. Sheets add up to a row group, and each of its columns is then encoded
//! and compressed as a job of its own, while the next group is collected.

mod builder;
mod chunk;
mod dictionary;
mod footer;
mod statistics;
mod writer;

pub use builder::{Encoded, ParquetBuilder};
pub use writer::ParquetWriter;
