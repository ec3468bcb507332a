//! Working with keys that exist already: detecting, searching, converting and reading them.

#[cfg(feature = "index")]
pub(crate) mod by_url;
pub(super) mod detect;
pub(super) mod fit;
pub(super) mod range;
mod rekey;
pub(super) mod respell;
pub(super) mod search;
mod split_key;
mod to_url;
