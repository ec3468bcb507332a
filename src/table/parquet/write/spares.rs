//! Buffers that have been used, to be used again: fresh memory costs more to touch than to fill.

use crate::threads::lock;
use std::sync::Mutex;

/// It never holds more than was in use at once.
#[derive(Default)]
pub(super) struct Spares<T>(Mutex<Vec<T>>);

impl<T: Default> Spares<T> {
    pub(super) fn take(&self) -> T {
        lock(&self.0).pop().unwrap_or_default()
    }

    pub(super) fn put(&self, spare: T) {
        lock(&self.0).push(spare);
    }

    pub(super) fn release(&self) {
        lock(&self.0).clear();
    }
}
