//! From an index line to its record and payload, and from a revisit to its original.

pub(super) mod archives;
pub(super) mod body;
pub(super) mod decoded;
pub(super) mod fetched;
mod read_ahead;
pub(super) mod replay;
mod revisit;
mod stored;
