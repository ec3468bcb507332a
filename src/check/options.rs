//! The options of a check, as the driver sees them.

use crate::Limits;
use crate::cdx::Legend;

#[derive(Clone, Debug)]
pub(super) struct Options {
    pub(super) keys: bool,
    pub(super) repeats: u64,
    pub(super) legend: Option<Legend>,
    pub(super) limits: Limits,
}
