//! Lines that were spelled on one thread, to be written on another.

use super::Summary;
use super::encoder::Style;
use super::lines::Lines;
use std::fmt;
use std::sync::{Arc, Mutex};

/// How many bytes of buffers a builder keeps.
const MOST_SPARE: usize = 16 << 20;

/// Lines from [`WriterBuilder::encode`](super::WriterBuilder::encode), for
/// [`Writer::write_encoded`](super::Writer::write_encoded).
#[must_use = "nothing is written until a writer is given the lines"]
pub struct Encoded {
    pub(super) style: Style,
    pub(super) lines: Lines,
    pub(super) summary: Summary,
    pub(super) spares: Spares,
}

/// The buffers of lines that have been written. The allocator would return each to the system, and the page faults
/// of the next would cost almost as much as the conversion.
#[derive(Clone, Default)]
pub(super) struct Spares(Arc<Mutex<Vec<Vec<u8>>>>);

impl Spares {
    pub(super) fn take(&self) -> Option<Vec<u8>> {
        self.0.lock().ok()?.pop()
    }
}

impl fmt::Debug for Spares {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Spares").finish_non_exhaustive()
    }
}

impl Drop for Encoded {
    fn drop(&mut self) {
        let buffer = std::mem::take(&mut self.lines).into_buffer();
        if let Ok(mut spares) = self.spares.0.lock()
            && spares.iter().chain([&buffer]).map(Vec::capacity).sum::<usize>() <= MOST_SPARE
            && buffer.capacity() > 0
        {
            spares.push(buffer);
        }
    }
}

impl fmt::Debug for Encoded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoded").field("records", &self.summary.records).finish_non_exhaustive()
    }
}
