//! From an index line to its record and payload, and from a revisit to its original.

pub(super) mod archives;
pub(super) mod body;
mod candidates;
pub(super) mod decoded;
pub(super) mod fetched;
mod identity;
mod other_length;
mod read_ahead;
mod reference;
pub(super) mod replay;
mod revisit;
mod stored;
