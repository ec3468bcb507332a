//! Sorts, merges and searches indexes of any size: plain files, ZipNum sets and WACZ packages.

mod output_file;
pub mod sort;
pub mod zipnum;

pub use output_file::OutputFile;
