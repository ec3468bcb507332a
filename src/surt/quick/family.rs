//! The families of profiles that the quick path is compiled for.

/// A group of profiles that treat a path and a query alike, named after its file in `tools`. It is a const generic
/// parameter, so each family is compiled to its own loops.
pub(super) type Family = u8;
pub(super) const PYTHON: Family = 0;
pub(super) const WARCIO: Family = 1;
pub(super) const LITERAL: Family = 2;
