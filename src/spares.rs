//! Buffers that have been used, to be used again on any thread. The allocator would return each to the system, and the
//! page faults of the next would cost almost as much as filling it.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Clones share their buffers.
pub(crate) struct Spares<T>(Arc<Mutex<Vec<T>>>);

impl<T> Spares<T> {
    pub(crate) fn take(&self) -> Option<T> {
        self.lock().pop()
    }

    /// Keeps `spare`, unless the sizes of all would then add up to more than `most`.
    pub(crate) fn put_within(&self, spare: T, most: usize, size: impl Fn(&T) -> usize) {
        let mut spares = self.lock();
        if spares.iter().chain([&spare]).map(size).sum::<usize>() <= most {
            spares.push(spare);
        }
    }

    /// For a buffer that was taken, so that no more are kept than were in use at once.
    #[cfg(feature = "parquet")]
    pub(crate) fn put(&self, spare: T) {
        self.lock().push(spare);
    }

    #[cfg(feature = "parquet")]
    pub(crate) fn release(&self) {
        self.lock().clear();
    }

    fn lock(&self) -> MutexGuard<'_, Vec<T>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<T> Clone for Spares<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Default for Spares<T> {
    fn default() -> Self {
        Self(Arc::default())
    }
}

impl<T> fmt::Debug for Spares<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Spares").finish_non_exhaustive()
    }
}
