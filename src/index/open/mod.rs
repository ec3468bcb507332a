//! Finds the indexes in files, folders and packages, for whatever goes on to read them.

mod catalog;
mod found;

pub(crate) use catalog::Catalog;
pub(crate) use found::{FoundIndex, IndexBytes, IndexKind};
