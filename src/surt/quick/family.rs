//! The families of profiles that the quick path is compiled for.

/// What a profile does to a path and a query. It is a constant, so each gets its own loops.
pub(super) type Family = u8;
pub(super) const PYTHON: Family = 0;
pub(super) const WARCIO: Family = 1;
pub(super) const LITERAL: Family = 2;
