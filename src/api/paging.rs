//! `page`, `pageSize`, `showNumPages` and `showPagedIndex`.

use super::error::Error;
use super::request::{PAGE_SIZE, Request};
use crate::Index;
use crate::index::{BlockEntry, LINES_IN_BLOCK, LineWindow, QueryBlocks, Search};
use std::ops::Range;

/// Each method keeps what it has learnt, so that it can be called again after a read that would block.
pub(super) struct Pages {
    blocks: QueryBlocks,
    size: u64,
    count: Option<u64>,
    /// The search that tells one block from none.
    probe: Option<Search>,
    start: Option<Vec<u8>>,
}

impl Pages {
    pub(super) fn new(index: &Index, request: &Request) -> Self {
        let blocks = QueryBlocks::new(index, request.scope.query(), request.scope.pywb_lines());
        Self { blocks, size: request.options.page_size.unwrap_or(PAGE_SIZE), count: None, probe: None, start: None }
    }

    /// The number of pages, their size in blocks, and the number of blocks.
    pub(super) fn count(&mut self, index: &Index, request: &Request) -> Result<[u64; 3], Error> {
        let blocks = match (self.count, self.blocks.count()?) {
            (Some(count), _) => count,
            (None, 0 | 1) => u64::from(self.has_captures(index, request)?),
            (None, count) => count,
        };
        self.count = Some(blocks);
        Ok([blocks.div_ceil(self.size), self.size, blocks])
    }

    fn has_captures(&mut self, index: &Index, request: &Request) -> Result<bool, Error> {
        let probe = match &mut self.probe {
            Some(probe) => probe,
            none => none.insert(index.search(&request.scope.query())?),
        };
        let found = probe.find(|result| result.as_ref().map_or(true, |record| request.scope.admits(record)));
        Ok(found.transpose().map_err(Error::of_result)?.is_some())
    }

    /// The blocks of the page that is asked for, counted from the first of the query.
    fn blocks(&mut self, request: &Request) -> Result<Range<u64>, Error> {
        let most = (request.cap / LINES_IN_BLOCK).max(PAGE_SIZE);
        if self.size > most && request.cap < u64::MAX {
            return Err(Error::parameter("pageSize", format!("it is above the limit of {most} blocks")));
        }
        let (page, count) = (request.options.page.unwrap_or(0), self.blocks.count()?);
        let last = count.saturating_sub(1) / self.size;
        if page > last {
            return Err(Error::parameter("page", format!("{page} is past the last page, which is {last}")));
        }
        let first = page * self.size;
        Ok(first..first.saturating_add(self.size).min(count))
    }

    /// The lines of the page, and whether more pages follow. The first and the last page are open-ended, so the pages
    /// hold every capture once, however far off the count of blocks is.
    pub(super) fn window(&mut self, request: &Request) -> Result<(LineWindow, bool), Error> {
        let (blocks, mut window) = (self.blocks(request)?, LineWindow::default());
        if blocks.start > 0 && self.start.is_none() {
            self.start = Some(self.blocks.start_of(blocks.start)?);
        }
        self.start.iter().for_each(|start| window.start_at(start));
        let has_more = blocks.end < self.blocks.count()?;
        if has_more {
            window.end_before(self.blocks.start_of(blocks.end)?);
        }
        Ok((window, has_more))
    }

    /// The summary's line for the block at `index` in the page, if the page has so many.
    pub(super) fn entry(&mut self, request: &Request, index: u64) -> Result<Option<BlockEntry>, Error> {
        if !self.blocks.has_summary() {
            return Err(Error::parameter("showPagedIndex", "the index is not one ZipNum set"));
        }
        let blocks = self.blocks(request)?;
        let block = Some(blocks.start + index).filter(|block| blocks.contains(block));
        Ok(block.map(|block| self.blocks.entry(block)).transpose()?.flatten())
    }
}
