//! The example programs, as an archivist runs them. An emulated platform skips this module.

mod archive;
mod archive_faults;
mod check;
mod containers;
mod convert;
mod lookup;
#[cfg(feature = "parquet")]
mod parquet;
mod sort;
mod spark;
mod summary;
