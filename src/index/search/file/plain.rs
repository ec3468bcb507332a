//! Binary search in a plain file.
//!
//! The simple algorithm reads the first line after the middle of the file, compares it with the target, and goes on
//! in one half. This one departs from it in four ways:
//!
//! - It halves pages, not bytes; a line belongs to the page that it begins in. So all searches probe the same
//!   places, and end in one page that can be cached.
//! - Each probe is kept as a `Node` in a tree that mirrors the halving, while the cache has room. A warm search
//!   walks the tree without a lock, and reads only its last page.
//! - A node keeps only the start of its line, and compares it eight bytes at a time. The file is read again only
//!   when that start cannot decide.
//! - Each new probe is compared with the probes that bound it, so that disorder on the way is an error instead of a
//!   silent miss.

use super::block::LineBlock;
use super::cache::Cache;
use super::settings::Settings;
use crate::index::key_layout::KeyLayout;
use crate::index::{Error, ErrorKind};
use crate::source::{Source, read_exactly};
use std::cmp::Ordering;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

pub(crate) const PAGE: u64 = 2048;

/// How many extra bytes are read past a range, so that its last line seldom needs a second read.
const OVERHANG: u64 = 512;

pub(super) struct PlainFile {
    name: String,
    source: Arc<dyn Source>,
    /// Where the lines after the headers are.
    pub(super) body: Range<u64>,
    line_length: usize,
    cache: Arc<Cache>,
    number: usize,
    root: OnceLock<Box<Node>>,
}

/// One probe: the first line at or after the middle page of a range. A node fills two processor cache lines.
#[repr(C, align(64))]
struct Node {
    children: [OnceLock<Box<Node>>; 2],
    /// The page that the line begins in, or the end of the range if there is no line.
    page: u64,
    length: u8,
    start: [u8; Node::KEPT],
}

impl Node {
    const KEPT: usize = 87;

    fn start(&self) -> &[u8] {
        &self.start[..usize::from(self.length)]
    }

    /// Whether the line is below `target`, if its start is enough to tell.
    #[inline]
    fn is_below(&self, target: &[u8]) -> Option<bool> {
        // The first few eight-byte words usually decide, and comparing them as numbers saves a call of `memcmp`.
        for (own, other) in self.start().as_chunks::<8>().0.iter().zip(target.as_chunks::<8>().0) {
            if own != other {
                return Some(u64::from_be_bytes(*own) < u64::from_be_bytes(*other));
            }
        }
        match self.start().cmp(&target[..target.len().min(Self::KEPT)]) {
            Ordering::Equal if target.len() > Self::KEPT => None,
            order => Some(order.is_lt()),
        }
    }
}

impl PlainFile {
    pub(super) fn new(name: &str, source: Arc<dyn Source>, settings: &Settings) -> Result<Self, Error> {
        let size = source.size().map_err(|error| Error::new(name, None, error))?;
        let (line_length, cache) = (settings.limits.line_length, settings.cache.clone());
        Ok(Self {
            name: name.into(),
            source,
            body: 0..size,
            line_length,
            cache,
            number: settings.files,
            root: OnceLock::new(),
        })
    }

    /// The lines that begin in `range`. Single pages are cached, and what a scan reads is not.
    pub(super) fn block(&self, range: Range<u64>, key_layout: &KeyLayout) -> Result<Arc<LineBlock>, Error> {
        match range.end - range.start {
            PAGE => self.cache.block((self.number, range.start), || self.read(range, key_layout)),
            _ => self.read(range, key_layout),
        }
    }

    fn read(&self, range: Range<u64>, key_layout: &KeyLayout) -> Result<Arc<LineBlock>, Error> {
        let range = range.start.clamp(self.body.start, self.body.end)..range.end.clamp(self.body.start, self.body.end);
        // The byte before the range is read too: if it is a line feed, a line begins exactly at the range's start.
        let origin = range.start - u64::from(range.start > self.body.start);
        let mut text = Vec::new();
        self.read_more(&mut text, origin, range.end - origin + OVERHANG)?;
        let last = (range.end - origin).saturating_sub(1) as usize;
        let start = match origin == range.start {
            true => Some(0).filter(|_| !range.is_empty()),
            false => memchr::memchr(b'\n', &text[..last]).map(|end| end + 1),
        };
        let Some(start) = start else {
            return Ok(Arc::new(LineBlock::new(Vec::new(), 0, origin, range, key_layout)));
        };
        let mut searched = last;
        let end = loop {
            match memchr::memchr(b'\n', &text[searched..]) {
                Some(end) => break searched + end,
                None if origin + text.len() as u64 == self.body.end => break text.len(),
                None => searched = text.len(),
            }
            let room = self.line_length.saturating_add(2).saturating_sub(searched - last);
            if room == 0 {
                let line = memchr::memrchr(b'\n', &text[..last]).map_or(0, |end| end + 1);
                let kind = ErrorKind::Limit { what: "a line", name: "line length", limit: self.line_length };
                return Err(Error::new(&self.name, origin + line as u64, kind));
            }
            self.read_more(&mut text, origin, (2 * (searched - last)).min(room) as u64)?;
        };
        text.truncate(end);
        Ok(Arc::new(LineBlock::new(text, start, origin, range, key_layout)))
    }

    fn read_more(&self, text: &mut Vec<u8>, origin: u64, length: u64) -> Result<(), Error> {
        let (known, offset) = (text.len(), origin + text.len() as u64);
        text.resize(known + length.min(self.body.end - offset) as usize, 0);
        read_exactly(&self.source, offset, &mut text[known..]).map_err(|error| Error::new(&self.name, offset, error))
    }

    fn offset_of(&self, page: u64) -> u64 {
        self.body.start.saturating_add(page.saturating_mul(PAGE))
    }

    /// The first block with a line in these pages.
    fn first_lines(&self, pages: Range<u64>, key_layout: &KeyLayout) -> Result<Option<Arc<LineBlock>>, Error> {
        let (mut page, mut reach) = (pages.start, 1);
        while page < pages.end {
            let end = (page + reach).min(pages.end);
            let block = self.read(self.offset_of(page)..self.offset_of(end), key_layout)?;
            if block.len() > 0 {
                return Ok(Some(block));
            }
            (page, reach) = (end, (reach * 2).min(512));
        }
        Ok(None)
    }

    pub(super) fn seek(&self, target: &[u8], key_layout: &KeyLayout) -> Result<Arc<LineBlock>, Error> {
        // Lines that begin before the page `low` are below the target, and those from `high` on are not.
        let (mut low, mut high) = (0, (self.body.end - self.body.start).div_ceil(PAGE));
        let mut slot = Some(&self.root);
        let mut bounds: [Option<&Node>; 2] = [None, None];
        while high - low > 1 {
            let middle = low + (high - low) / 2;
            let known = slot.and_then(OnceLock::get).map(|node| &**node);
            let (node, page, is_below) = match known.map(|node| (node.page, node.is_below(target))) {
                Some((page, _)) if page == high => (known, page, false),
                Some((page, Some(is_below))) => (known, page, is_below),
                _ => {
                    let (node, is_below) = self.probe(middle..high, target, bounds, key_layout)?;
                    let page = node.page;
                    let room = slot.filter(|_| known.is_none() && self.cache.reserve(2 * size_of::<Node>()));
                    (known.or_else(|| room.map(|slot| &**slot.get_or_init(|| Box::new(node)))), page, is_below)
                }
            };
            (low, high) = if is_below { (page, high) } else { (low, middle) };
            slot = node.map(|node| &node.children[usize::from(is_below)]);
            if let Some(node) = node.filter(|node| node.length > 0) {
                bounds[usize::from(is_below)] = Some(node);
            }
        }
        self.block(self.offset_of(low)..self.offset_of(low + 1), key_layout)
    }

    /// Reads the first line in `pages`, and says whether it is below `target`.
    #[cold]
    fn probe(
        &self,
        pages: Range<u64>,
        target: &[u8],
        bounds: [Option<&Node>; 2],
        key_layout: &KeyLayout,
    ) -> Result<(Node, bool), Error> {
        let mut node = Node { children: Default::default(), page: pages.end, length: 0, start: [0; Node::KEPT] };
        let block = self.first_lines(pages, key_layout)?;
        let Some((block, line)) = block.as_ref().and_then(|block| Some((block, block.line(0)?))) else {
            return Ok((node, false));
        };
        let (origin, at) = block.position(0);
        let offset = origin + at as u64;
        node.page = (offset - self.body.start) / PAGE;
        node.length = line.len().min(Node::KEPT) as u8;
        node.start[..usize::from(node.length)].copy_from_slice(&line[..usize::from(node.length)]);
        let [upper, lower] = bounds.map(|bound| bound.map(Node::start));
        if lower.is_some_and(|it| !key_layout.is_in_order(it, node.start()))
            || upper.is_some_and(|it| !key_layout.is_in_order(node.start(), it))
        {
            return Err(Error::new(&self.name, offset, ErrorKind::Unsorted));
        }
        Ok((node, line < target))
    }
}
