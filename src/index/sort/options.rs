//! The options of a sort or a merge, as its steps see them.

use crate::Limits;
use crate::cdx::Legend;
use crate::read::Inflaters;
use crate::threads::{self, Pool};
use std::path::PathBuf;
use std::sync::Arc;

/// Beyond the first few, a thread needs this much of the budget. Its chunks would be small
/// otherwise, and glibc reserves 64 MiB of address space for each thread that allocates.
const MEMORY_PER_THREAD: usize = 16 << 20;
const FEW_THREADS: usize = 4;

/// More would outrun the one thread that parses.
const MOST_INFLATERS: usize = 3;

#[derive(Clone, Debug)]
pub(crate) struct Options {
    pub(super) memory: usize,
    /// `None` if the caller has not said.
    pub(super) threads: Option<usize>,
    pub(super) is_unique: bool,
    pub(super) temporary_folder: Option<PathBuf>,
    pub(super) limits: Limits,
    pub(super) legend: Option<Legend>,
}

impl Options {
    pub(super) fn thread_count(&self) -> usize {
        threads::count(self.threads.unwrap_or(0)).min(FEW_THREADS.max(self.memory / MEMORY_PER_THREAD))
    }

    /// Gzip and syncing get threads only if the caller has asked for threads.
    pub(super) fn asked_threads(&self) -> usize {
        if self.threads.is_some() { self.thread_count() } else { 1 }
    }

    pub(super) fn inflaters(&self) -> Option<Inflaters> {
        let threads = self.asked_threads().min(MOST_INFLATERS);
        (threads > 1).then(|| Inflaters { pool: Arc::new(Pool::new(threads)), segment: 32 << 10 })
    }
}
