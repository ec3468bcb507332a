//! Working with keys that exist already: detecting, searching, converting and reading them.

pub(super) mod detect;
pub(super) mod range;
mod rekey;
pub(super) mod respell;
pub(super) mod search;
mod split_key;
mod to_url;
