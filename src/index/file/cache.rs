//! The memory that the files of one index share: recent blocks, and the keys of binary searches.

use super::Block;
use std::collections::{BTreeMap, HashMap};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The number of a file, and of a block in it.
type Key = (usize, u64);

pub(in crate::index) struct Cache {
    capacity: usize,
    /// What binary searches have taken for good.
    reserved: AtomicUsize,
    blocks: Mutex<Blocks>,
}

#[derive(Default)]
struct Blocks {
    by_key: HashMap<Key, (Arc<Block>, u64)>,
    by_last_use: BTreeMap<u64, Key>,
    clock: u64,
    memory: usize,
}

impl Cache {
    pub(in crate::index) fn new(capacity: usize) -> Self {
        Self { capacity, reserved: AtomicUsize::new(0), blocks: Mutex::default() }
    }

    /// Takes `bytes` for good, as long as that leaves half for blocks.
    pub(super) fn reserve(&self, bytes: usize) -> bool {
        let grow = |reserved: usize| Some(reserved + bytes).filter(|&total| total <= self.capacity / 2);
        self.reserved.fetch_update(Ordering::Relaxed, Ordering::Relaxed, grow).is_ok()
    }

    pub(super) fn get(&self, key: Key) -> Option<Arc<Block>> {
        let blocks = &mut *self.lock();
        let (block, last_use) = blocks.by_key.get_mut(&key)?;
        blocks.clock += 1;
        blocks.by_last_use.remove(&std::mem::replace(last_use, blocks.clock));
        blocks.by_last_use.insert(blocks.clock, key);
        Some(block.clone())
    }

    pub(super) fn insert(&self, key: Key, block: &Arc<Block>) {
        let (room, blocks) = (self.capacity - self.reserved.load(Ordering::Relaxed), &mut *self.lock());
        if block.memory() > room || blocks.by_key.contains_key(&key) {
            return;
        }
        blocks.clock += 1;
        blocks.memory += block.memory();
        blocks.by_key.insert(key, (block.clone(), blocks.clock));
        blocks.by_last_use.insert(blocks.clock, key);
        while blocks.memory > room
            && let Some((_, oldest)) = blocks.by_last_use.pop_first()
        {
            blocks.memory -= blocks.by_key.remove(&oldest).map_or(0, |(block, _)| block.memory());
        }
    }

    fn lock(&self) -> MutexGuard<'_, Blocks> {
        self.blocks.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
