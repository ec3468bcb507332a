//! Walks one range of lines in one file, forward or backward.
//!
//! No state changes before a read has succeeded, so a read that would block can be tried again.

use super::file::{LineBlock, PAGE, RecentBlocks, SortedFile, stored_url};
use super::neighbours::odd_neighbour;
use super::query::Options;
use crate::Record;
use crate::index::{Error, ErrorKind};
use crate::read::LineParser;
use crate::source::Hold;
use crate::surt::KeyRange;
use crate::surt::by_url::{self, AskedUrl};
use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

/// Reads of a plain file double in size from a page to this, as a scan goes on.
const LAST_REACH: u64 = 1 << 20;

/// The lines from `lower` up to `upper` that have a key in one of the ranges.
pub(super) struct LineRange {
    pub(super) lower: Vec<u8>,
    pub(super) upper: Vec<u8>,
    pub(super) keys: Vec<KeyRange>,
    /// The URL that the keys were made from. A line has to be for it.
    pub(super) asked: Option<AskedUrl>,
    /// Lines with other keys count too, if their URLs match.
    pub(super) has_odd_keys: bool,
    pub(super) is_backward: bool,
    /// The lines have one key, and are in order of time.
    pub(super) is_by_time: bool,
    /// If the file may have odd keys that are not known: what the lines of the search's other ranges begin with.
    pub(super) others: Option<Vec<Vec<u8>>>,
}

enum Verdict {
    Wanted,
    Unwanted,
    /// The key is the asked URL's and not the stored URL's, so one of the two is wrong.
    Misfiled(String),
}

impl LineRange {
    /// The bound that a walk begins at.
    pub(super) fn start(&self) -> &[u8] {
        if self.is_backward { &self.upper } else { &self.lower }
    }

    pub(super) fn memory(&self) -> usize {
        let keys = self.keys.iter().map(|range| size_of::<KeyRange>() + range.prefix().len());
        let others = self.others.iter().flatten().map(|start| size_of::<Vec<u8>>() + start.len());
        self.lower.capacity() + self.upper.capacity() + keys.chain(others).sum::<usize>()
    }

    /// Judges a line by its URL. `record` is `None` for a bad line, and `has_key` says that its key is in a range.
    #[inline]
    fn judge(&self, record: Option<&Record<'_>>, url: Option<&str>, key: &[u8], has_key: bool) -> Verdict {
        let Some(asked) = &self.asked else { return Verdict::Wanted };
        let is_wanted = match (url, record) {
            (Some(url), _) if !has_key => asked.matches(url.as_bytes(), key),
            (_, None) => true,
            (Some(url), _) if asked.confirms(url.as_bytes(), key) => true,
            (Some(url), _) if by_url::is_key_of(url.as_bytes(), key) || !asked.names_host() => false,
            (Some(url), _) => {
                let url: String = url.chars().take(200).collect();
                return Verdict::Misfiled(format!(
                    "a line with the key of this URL is left out, since it is for {url:?}"
                ));
            }
            // With no URL to go by, only its type tells a DNS answer from the home page whose key it may have.
            (None, Some(record)) => {
                let is_page = || memchr::memmem::find(key, b")/").is_some() && record.mime() != Some("text/dns");
                has_key && (asked.names_host() || !is_page())
            }
        };
        if is_wanted { Verdict::Wanted } else { Verdict::Unwanted }
    }
}

/// The memory of a record that waits in a queue.
pub(super) fn memory_of(record: &Record<'_>) -> usize {
    record.as_bytes().len() + 2 * size_of::<Record<'_>>()
}

/// What a cursor comes to within its block.
pub(super) enum Step {
    Record(Record<'static>),
    EndOfBlock,
    End,
}

pub(super) struct Cursor {
    pub(super) file: Arc<SortedFile>,
    pub(super) range: LineRange,
    parser: LineParser,
    /// What a sweep has read ahead, which comes before the rest.
    kept: VecDeque<Result<Record<'static>, Error>>,
    block: Option<Arc<LineBlock>>,
    /// The places of the current block, if it was let go and has to be read again.
    released: Option<Range<u64>>,
    /// The last non-empty block before the current one, kept to check the order between the two.
    passed: Option<Arc<LineBlock>>,
    /// How many of the block's lines stand before the cursor.
    index: usize,
    reach: u64,
    last_reach: u64,
    /// For the reading of the next block.
    hold: Hold,
    checked_edge: Option<u64>,
    has_told_disorder: bool,
    is_done: bool,
}

impl Cursor {
    pub(super) fn new(file: Arc<SortedFile>, range: LineRange) -> Self {
        let (parser, is_done) = (file.parser.clone(), range.lower >= range.upper);
        Self {
            file,
            range,
            parser,
            kept: VecDeque::new(),
            block: None,
            released: None,
            passed: None,
            index: 0,
            reach: PAGE,
            last_reach: LAST_REACH,
            hold: Hold::default(),
            checked_edge: None,
            has_told_disorder: false,
            is_done,
        }
    }

    /// Whether the records come in strict order of time.
    pub(super) fn is_chronological(&self) -> bool {
        self.range.is_by_time && self.file.key_layout.slack() == 0
    }

    /// Reads a plain file by at most about this many bytes at a time.
    pub(super) fn limit_reach(&mut self, bytes: u64) {
        self.last_reach = bytes.clamp(PAGE, LAST_REACH);
    }

    /// Keeps a result of [`step`](Self::step) for [`next`](Self::next) to return.
    pub(super) fn keep(&mut self, result: Result<Record<'static>, Error>) {
        // Most lookups have one result.
        if self.kept.is_empty() {
            self.kept.reserve_exact(1);
        }
        self.kept.push_back(result);
    }

    pub(super) fn last_kept(&self) -> Option<&Record<'static>> {
        self.kept.back()?.as_ref().ok()
    }

    /// The line at which the cursor will leave its block, if other cursors read the very same blocks.
    pub(super) fn shared_edge(&self) -> Option<&[u8]> {
        let block = self.block.as_ref().filter(|_| self.file.is_zipnum())?;
        if self.range.is_backward { block.line(0) } else { block.last_line() }
    }

    /// Lets go of the current block, unless it has no lines. Returns the memory of the blocks that are still held.
    pub(super) fn release_block(&mut self) -> usize {
        if let Some(block) = self.block.take_if(|block| block.len() > 0) {
            (self.released, self.passed) = (Some(block.places.clone()), None);
        }
        self.block.iter().chain(&self.passed).map(|block| block.memory()).sum()
    }

    /// The next record that the options admit.
    pub(super) fn next(&mut self, options: &Options) -> Result<Option<Record<'static>>, Error> {
        if let Some(result) = self.kept.pop_front() {
            return result.map(Some);
        }
        let recent = &mut RecentBlocks::default();
        loop {
            match self.step(options, recent)? {
                Step::Record(record) => return Ok(Some(record)),
                Step::EndOfBlock => self.enter_next_block(recent)?,
                Step::End => return Ok(None),
            }
        }
    }

    /// Goes on to the next record that the options admit, but not into another block.
    #[inline]
    pub(super) fn step(&mut self, options: &Options, recent: &mut RecentBlocks) -> Result<Step, Error> {
        if let Some(places) = self.released.as_ref().filter(|_| !self.is_done) {
            let mut block = self.file.block_from(places.start, places.end - places.start, recent);
            if let Err(error) = &mut block {
                self.hold.keep(error, 0);
            }
            (self.block, self.released) = (Some(block.inspect_err(|error| self.is_done = !error.would_block())?), None);
        }
        while !self.is_done {
            let index = if self.range.is_backward { self.index.wrapping_sub(1) } else { self.index };
            let Some((block, line)) = self.block.as_ref().and_then(|block| Some((block, block.line(index)?))) else {
                return Ok(Step::EndOfBlock);
            };
            self.index = if self.range.is_backward { index } else { index + 1 };
            let LineRange { lower, upper, keys, is_backward, .. } = &self.range;
            self.is_done = if *is_backward { line < &lower[..] } else { line >= &upper[..] };
            if self.is_done {
                break;
            }
            let key = self.file.key_layout.key(line);
            let has_key = keys.iter().any(|range| range.contains(&key));
            if !has_key && !self.range.has_odd_keys {
                continue;
            }
            let parsed = self.parser.parse(line);
            let url = stored_url(parsed.as_ref().ok(), line, &self.file.key_layout);
            match self.range.judge(parsed.as_ref().ok(), url.as_deref(), &key, has_key) {
                Verdict::Wanted => {}
                Verdict::Unwanted => continue,
                Verdict::Misfiled(why) => {
                    return Err(self.file.error(block.position(index), ErrorKind::UnreliableKeys(why)));
                }
            }
            match parsed {
                Ok(record) if options.admit(&record) => return Ok(Step::Record(record.into_owned())),
                Ok(_) => {}
                Err(cause) => {
                    let bytes = cause.excerpt(line).into();
                    return Err(self.file.error(block.position(index), ErrorKind::BadLine { cause, bytes }));
                }
            }
        }
        (self.block, self.passed, self.hold) = (None, None, Hold::default());
        Ok(Step::End)
    }

    /// Follows [`Step::EndOfBlock`].
    pub(super) fn enter_next_block(&mut self, recent: &mut RecentBlocks) -> Result<(), Error> {
        let (is_backward, start, places) = (self.range.is_backward, self.range.start(), self.file.places());
        let edge = self.block.as_ref().map(|block| if is_backward { block.places.start } else { block.places.end });
        if let Some(edge) = edge.filter(|_| self.checked_edge != edge) {
            let gap = self.file.gap_at(edge).map_err(|mut error| {
                self.hold.keep(&mut error, 0);
                error
            })?;
            self.checked_edge = Some(edge);
            gap.map_or(Ok(()), Err)?;
        }
        let (mut landing, mut near_gap) = (0, None);
        let block = match self.block.as_ref().map(|block| &block.places) {
            None => self.file.seek(start, recent).and_then(|block| {
                landing = block.count_below(start);
                // If a seek lands on the edge of a block, wanted lines may be in a gap of the summary just outside it.
                let (near_index, near_edge) =
                    if is_backward { (block.len(), block.places.end) } else { (0, block.places.start) };
                if landing == near_index {
                    near_gap = self.file.gap_at(near_edge)?;
                }
                Ok(block)
            }),
            Some(last) if is_backward && last.start > places.start => {
                self.file.block_until(last.start, self.reach, recent)
            }
            Some(last) if !is_backward && last.end < places.end => self.file.block_from(last.end, self.reach, recent),
            Some(_) => {
                self.is_done = true;
                return Ok(());
            }
        };
        // Reads of a plain file grow by themselves. A walk over many ZipNum blocks asks for the next ones too.
        let ahead = if self.file.is_zipnum() && !is_backward && self.reach >= 8 * PAGE { self.reach } else { 0 };
        let block = self.hold.walk(ahead, block).inspect_err(|error| self.is_done = !error.would_block())?;
        self.index = match self.block.take() {
            None => landing,
            Some(last) => {
                self.reach = (self.reach * 2).min(self.last_reach);
                self.passed = Some(last).filter(|last| last.len() > 0).or(self.passed.take());
                if is_backward { block.len() } else { 0 }
            }
        };
        let block = self.block.insert(block);
        near_gap.map_or(Ok(()), Err)?;
        let pair = self.passed.as_ref().map(|passed| if is_backward { (&*block, passed) } else { (passed, &*block) });
        let is_in_order = |(earlier, later): &(&Arc<LineBlock>, &Arc<LineBlock>)| {
            earlier.last_line().zip(later.line(0)).is_none_or(|(a, b)| self.file.key_layout.is_in_order(a, b))
        };
        let between = pair.filter(|pair| !is_in_order(pair)).map(|(_, later)| later.position(0));
        match between.or(block.disorder.map(|line| block.position(line))) {
            Some(position) if !std::mem::replace(&mut self.has_told_disorder, true) => {
                Err(self.file.error(position, ErrorKind::Unsorted))
            }
            _ => self.look_around().map_or(Ok(()), Err),
        }
    }

    /// If the block that was just entered has no line of the range, an error for an odd key of the URL close by.
    fn look_around(&mut self) -> Option<Error> {
        let LineRange { lower, upper, keys, asked, others, is_backward, .. } = &self.range;
        let (others, block) = (others.as_ref()?, self.block.as_deref()?);
        let next = block.line(if *is_backward { self.index.wrapping_sub(1) } else { self.index });
        if next.is_some_and(|line| (&lower[..]..&upper[..]).contains(&line)) {
            return None;
        }
        let is_searched = |line: &[u8]| {
            let key = self.file.key_layout.key(line);
            keys.iter().any(|range| range.contains(&key)) || others.iter().any(|start| line.starts_with(start))
        };
        let error = odd_neighbour(&self.file, (block, self.index), (asked.as_ref()?, lower), is_searched)?;
        self.range.others = None;
        Some(error)
    }
}
