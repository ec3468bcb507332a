//! The example programs, as an archivist runs them. An emulated platform skips this module.

mod archive;
mod check;
mod convert;
mod lookup;
#[cfg(feature = "parquet")]
mod parquet;
mod sort;
mod spark;
mod summary;
