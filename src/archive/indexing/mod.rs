//! From an archive to its index lines.

pub(super) mod captures;
pub(super) mod indexer;
pub(super) mod parallel;
mod request_keys;
mod to_capture;
