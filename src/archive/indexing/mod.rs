//! From an archive to its index lines.

mod ahead;
pub(super) mod captures;
mod entries;
pub(super) mod indexer;
pub(super) mod parallel;
mod request_keys;
#[cfg(test)]
mod tests;
mod to_capture;
