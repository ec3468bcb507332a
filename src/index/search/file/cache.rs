//! The memory that the files of one index share: recent blocks, and the keys of binary searches.

use super::block::LineBlock;
use crate::index::Error;
use std::collections::{HashMap, VecDeque};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, PoisonError, RwLock};

/// The number of a file, and of a block in it.
type Key = (usize, u64);

pub(crate) struct Cache {
    capacity: usize,
    /// The bytes taken by the trees of binary searches and the filters of keys, which are never freed.
    reserved: AtomicUsize,
    blocks: RwLock<Blocks>,
}

/// Blocks with second-chance eviction: the oldest goes first, unless it was used since it was last considered. A
/// hit only sets a flag, so it needs no write lock.
#[derive(Default)]
struct Blocks {
    by_key: HashMap<Key, (Arc<LineBlock>, AtomicBool)>,
    turns: VecDeque<Key>,
    memory: usize,
}

impl Cache {
    pub(crate) fn new(capacity: usize) -> Self {
        Self { capacity, reserved: AtomicUsize::new(0), blocks: RwLock::default() }
    }

    /// Reserves `bytes` permanently for a tree or a filter. Refuses if less than half the capacity would be left for blocks.
    pub(super) fn reserve(&self, bytes: usize) -> bool {
        let grow = |reserved: usize| Some(reserved + bytes).filter(|&total| total <= self.capacity / 2);
        self.reserved.fetch_update(Ordering::Relaxed, Ordering::Relaxed, grow).is_ok()
    }

    /// The cached block with this key, or else the result of `read`, which is then cached.
    #[inline]
    pub(super) fn block(
        &self,
        key: Key,
        read: impl FnOnce() -> Result<Arc<LineBlock>, Error>,
    ) -> Result<Arc<LineBlock>, Error> {
        if let Some((block, is_used)) = self.blocks.read().unwrap_or_else(PoisonError::into_inner).by_key.get(&key) {
            is_used.store(true, Ordering::Relaxed);
            return Ok(block.clone());
        }
        read().inspect(|block| self.insert(key, block))
    }

    fn insert(&self, key: Key, block: &Arc<LineBlock>) {
        let room = self.capacity - self.reserved.load(Ordering::Relaxed);
        let blocks = &mut *self.blocks.write().unwrap_or_else(PoisonError::into_inner);
        if block.memory() > room || blocks.by_key.contains_key(&key) {
            return;
        }
        blocks.memory += block.memory();
        while blocks.memory > room
            && let Some(oldest) = blocks.turns.pop_front()
        {
            if blocks.by_key.get_mut(&oldest).is_some_and(|(_, is_used)| std::mem::take(is_used.get_mut())) {
                blocks.turns.push_back(oldest);
            } else {
                blocks.memory -= blocks.by_key.remove(&oldest).map_or(0, |(block, _)| block.memory());
            }
        }
        blocks.by_key.insert(key, (block.clone(), AtomicBool::new(false)));
        blocks.turns.push_back(key);
    }
}
