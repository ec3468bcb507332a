//! The options and the cache that the files of one index are opened with.

use super::cache::Cache;
use crate::Limits;
use crate::cdx::Legend;
use crate::surt::Profile;
use std::sync::Arc;

/// The settings that all files of one index share.
pub(crate) struct Settings {
    pub(crate) profile: Option<Profile>,
    pub(crate) legend: Option<Legend>,
    pub(crate) limits: Limits,
    pub(crate) cache: Arc<Cache>,
    /// How many more bytes of unsorted or compressed files may be loaded into memory.
    pub(crate) room: usize,
    /// How many files have been opened. Each file takes the count as its number in the cache.
    pub(crate) files: usize,
}
