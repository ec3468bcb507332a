//! Lines that were spelled on one thread, to be written on another.

use super::Summary;
use super::encoder::Style;
use super::lines::Lines;
use crate::spares::Spares;
use std::fmt;

/// How many bytes of buffers a builder keeps.
const MOST_SPARE: usize = 16 << 20;

/// Lines from [`WriterBuilder::encode`](super::WriterBuilder::encode), for
/// [`Writer::write_encoded`](super::Writer::write_encoded).
#[must_use = "nothing is written until a writer is given the lines"]
pub struct Encoded {
    pub(super) style: Style,
    pub(super) lines: Lines,
    pub(super) summary: Summary,
    pub(super) spares: Spares<Vec<u8>>,
}

impl Drop for Encoded {
    fn drop(&mut self) {
        let buffer = std::mem::take(&mut self.lines).into_buffer();
        if buffer.capacity() > 0 {
            self.spares.put_within(buffer, MOST_SPARE, Vec::capacity);
        }
    }
}

impl fmt::Debug for Encoded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoded").field("records", &self.summary.records).finish_non_exhaustive()
    }
}
