//! A Parquet file to captures, a page of each column at a time.

mod budget;
mod chunk;
mod file;
mod folder;
mod footer;
mod reader;
mod types;
mod values;

pub use reader::ParquetReader;
