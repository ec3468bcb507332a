//! The general path: the rules of each family of tools, for any URL.

pub(super) mod aggressive;
pub(super) mod literal;
pub(super) mod python;
pub(super) mod warcio;
