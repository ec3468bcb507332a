//! The options of a sort or a merge, as its steps see them.

use crate::Limits;
use crate::cdx::Legend;
use crate::index::threads;
use std::path::PathBuf;

/// Beyond the first few, a thread needs this much of the budget. Its chunks would be small
/// otherwise, and glibc reserves 64 MiB of address space for each thread that allocates.
const MEMORY_PER_THREAD: usize = 16 << 20;
const FEW_THREADS: usize = 4;

#[derive(Clone, Debug)]
pub(crate) struct Options {
    pub(super) memory: usize,
    pub(super) threads: usize,
    pub(super) is_unique: bool,
    pub(super) temporary_folder: Option<PathBuf>,
    pub(super) limits: Limits,
    pub(super) legend: Option<Legend>,
}

impl Options {
    pub(super) fn thread_count(&self) -> usize {
        threads::count(self.threads).min(FEW_THREADS.max(self.memory / MEMORY_PER_THREAD))
    }
}
