//! Lines that were spelled on one thread, to be written on another.

use super::Summary;
use super::encoder::Style;
use super::lines::Lines;
use std::fmt;

/// Lines from [`WriterBuilder::encode`](super::WriterBuilder::encode), for
/// [`Writer::write_encoded`](super::Writer::write_encoded).
#[must_use = "nothing is written until a writer is given the lines"]
pub struct Encoded {
    pub(super) style: Style,
    pub(super) lines: Lines,
    pub(super) summary: Summary,
}

impl fmt::Debug for Encoded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoded").field("records", &self.summary.records).finish_non_exhaustive()
    }
}
