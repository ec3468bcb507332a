//! The options and the cache that the files of one index are opened with.

use super::cache::Cache;
use crate::Limits;
use crate::cdx::Legend;
use crate::surt::Profile;
use std::sync::Arc;

/// What the files of one index share.
pub(crate) struct Settings {
    pub(crate) profile: Option<Profile>,
    pub(crate) legend: Option<Legend>,
    pub(crate) limits: Limits,
    pub(crate) cache: Arc<Cache>,
    /// How many files have been opened, which tells their blocks apart in the cache.
    pub(crate) files: usize,
}
