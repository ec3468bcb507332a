//! The ZipNum blocks that a sweep has just read, which it holds whatever the size of the index's cache.

use super::block::LineBlock;
use crate::index::Error;
use std::collections::VecDeque;
use std::sync::Arc;

/// A seek may need the blocks on both sides of its own, so this many are held however large they are.
const FEWEST: usize = 3;
const MOST: usize = 256;
const MEMORY: usize = 16 << 20;

/// The default holds no block, as suits a single search.
#[derive(Default)]
pub(crate) struct RecentBlocks {
    is_holding: bool,
    /// Each block after the number of its file and its own, the newest first.
    blocks: VecDeque<((usize, u64), Arc<LineBlock>)>,
    memory: usize,
}

impl RecentBlocks {
    pub(crate) fn for_sweep() -> Self {
        Self { is_holding: true, ..Self::default() }
    }

    /// The held block with this key, or else the result of `read`.
    #[inline]
    pub(super) fn block(
        &mut self,
        key: (usize, u64),
        read: impl FnOnce() -> Result<Arc<LineBlock>, Error>,
    ) -> Result<Arc<LineBlock>, Error> {
        if !self.is_holding {
            return read();
        }
        if let Some((_, block)) = self.blocks.iter().find(|(held, _)| *held == key) {
            return Ok(block.clone());
        }
        let block = read()?;
        self.memory += block.memory();
        self.blocks.push_front((key, block.clone()));
        while self.blocks.len() > if self.memory > MEMORY { FEWEST } else { MOST } {
            self.memory -= self.blocks.pop_back().map_or(0, |(_, oldest)| oldest.memory());
        }
        Ok(block)
    }
}
