//! Learns a file's format, key profiles and order from a few of its blocks.

use super::block::LineBlock;
use super::coverage::{self, Coverage};
use super::odd_keys::{OddKeys, Suspect};
use super::recent::RecentBlocks;
use super::settings::Settings;
use super::sorted_file::{Container, SortedFile};
use super::stored_url::stored_url;
use crate::cdx::Legend;
use crate::index::key_layout::KeyLayout;
use crate::index::{Error, ErrorKind};
use crate::surt::{self, Detector, Match, Profile};
use crate::{read, text};
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

/// A plain file is sampled in `PIECES` pieces of `PIECE` bytes, which cover the whole of a small file.
const PIECES: u64 = 16;
const PIECE: u64 = 64 << 10;
const ZIPNUM_BLOCKS: u64 = 8;
/// How many lines of a piece or a block have their keys computed, unless the sample is all of the file.
const KEYS_A_BLOCK: usize = 400;
/// A file whose sample has odd keys is read whole if it has up to this much text, so that all of them are known.
const WHOLE_IF_ODD: u64 = 16 << 20;
/// How many times larger than its shards the text of a ZipNum set is taken to be.
const USUAL_INFLATION: u64 = 8;
/// The memory for the lines of a sample that may be odd. A sample with more of them does not count as whole.
const MAX_SUSPECTS: usize = 32 << 20;
/// A file with more keys than this gets no filter of them.
const MAX_FILTERED: usize = 1 << 18;

const NOT_IN_PLACE: &str = "UTF-16 and a server's JSON array cannot be read in place; convert it to CDXJ";

impl SortedFile {
    /// Samples the file. Its key layout is learned too, unless it is known from before the file was sorted.
    pub(super) fn learn_from_sample(&mut self, settings: &Settings) -> Result<(), Error> {
        self.sample(settings, false)?;
        if self.odd_keys.expects_more() && self.disorder.is_none() && self.text_size() <= WHOLE_IF_ODD {
            self.sample(settings, true)?;
        }
        Ok(())
    }

    /// The size of the text, which for a ZipNum set is an estimate.
    pub(super) fn text_size(&self) -> u64 {
        match &self.container {
            Container::Plain(plain) => plain.body.end,
            Container::ZipNum(zipnum) => {
                zipnum.summary.entries().iter().map(|entry| u64::from(entry.length) * USUAL_INFLATION).sum()
            }
        }
    }

    fn sample(&mut self, settings: &Settings, reads_all: bool) -> Result<(), Error> {
        let (places, profile) = (self.places(), settings.profile);
        let (count, width) = match self.container {
            Container::Plain(_) => (PIECES, PIECE),
            Container::ZipNum(_) if profile.is_some() => (1, 1),
            Container::ZipNum(_) => (ZIPNUM_BLOCKS, 1),
        };
        let count = if reads_all { u64::MAX } else { count };
        let count = count.min(places.end.div_ceil(width));
        let stride = if count > 1 { ((places.end - width) / (count - 1)).max(width) } else { 0 };
        let (mut evidence, mut has_key_layout) = (Evidence::default(), reads_all || self.is_rearranged);
        let mut is_whole = count * width >= places.end;
        let mut fits_named = None;
        let (mut lines, mut lines_out_of_order) = (0, 0);
        let mut previous: Option<Arc<LineBlock>> = None;
        let (mut first_head, mut hashes) = (None, Vec::new());
        // The last piece ends with the file, so that the sample has the last line.
        let start_of = |index| match index > 0 && index + 1 == count {
            true => (places.end - width).max(index * stride),
            false => index * stride,
        };
        for start in (0..count).map(start_of) {
            let Some(mut block) = self.sample_block(start)? else {
                is_whole = false;
                continue;
            };
            let is_first = !has_key_layout && block.text().iter().any(|byte| !byte.is_ascii_whitespace());
            if is_first {
                has_key_layout = self.learn_key_layout(&block)?;
            }
            self.check_legends(&block)?;
            if is_first {
                // The block is built again: its order was judged before the key layout was known, and a title may
                // have counted as a line.
                block = match self.container {
                    Container::Plain(_) => self.block_from(start, width, &mut RecentBlocks::default())?,
                    Container::ZipNum(_) => {
                        Arc::new(LineBlock::new(block.text().into(), 0, start, block.places.clone(), &self.key_layout))
                    }
                };
            }
            let follows = previous.as_ref().and_then(|it| it.last_line()).zip(block.line(0));
            let disorder = follows.filter(|(a, b)| !self.key_layout.is_in_order(a, b)).map(|_| 0).or(block.disorder);
            self.disorder = self.disorder.or(disorder.map(|line| block.position(line)));
            (lines, lines_out_of_order) = (lines + block.len(), lines_out_of_order + block.lines_out_of_order);

            if start == 0 {
                first_head = block.line(0).map(|line| self.key_layout.head(line).to_vec());
            }
            if is_whole && hashes.len() <= MAX_FILTERED {
                let lines = (0..block.len()).filter_map(|index| block.line(index));
                hashes.extend(lines.map(|line| coverage::hash(self.key_layout.head(line))));
                hashes.dedup();
            }

            let mut parser = self.parser.clone();
            let step = if count * width >= places.end { 1 } else { block.len() / KEYS_A_BLOCK + 1 };
            for line in (0..block.len()).step_by(step).filter_map(|index| block.line(index)) {
                let record = parser.parse(line).ok();
                record.iter().for_each(|record| self.key_layout.allow_for(record));
                let url = || stored_url(record.as_ref(), line, &self.key_layout);
                match profile {
                    None => evidence.add_line(url(), line, &self.key_layout, record.is_some()),
                    Some(_) if fits_named == Some(true) => {}
                    Some(profile) => {
                        let ranges = url().map(|url| profile.ranges(&*url, Match::Exact));
                        let fits = ranges.map(|all| all.into_iter().any(|range| self.key_layout.finds(range, line)));
                        let is_request = || {
                            url().is_some_and(|url| {
                                surt::by_url::is_request_key_of(
                                    &[profile],
                                    &[],
                                    url.as_bytes(),
                                    &self.key_layout.key(line),
                                )
                            })
                        };
                        fits_named = fits.map(|fits| fits || is_request()).or(fits_named);
                    }
                }
            }
            previous = Some(block).filter(|block| block.len() > 0).or(previous);
        }
        if let (Container::ZipNum(zipnum), false) = (&self.container, has_key_layout) {
            zipnum
                .summary
                .entries()
                .iter()
                .take(100)
                .for_each(|entry| _ = evidence.add(None, zipnum.summary.hint(entry)));
        }
        let all_hashes = Some(&hashes[..]).filter(|_| is_whole && hashes.len() <= MAX_FILTERED);
        self.learn_coverage(first_head.as_deref(), previous.as_deref(), all_hashes, settings);
        self.is_shuffled = lines_out_of_order > 2 + lines / 10;
        self.respelled = cover(std::mem::take(&mut evidence.respelled_fits));
        let suspects = std::mem::take(&mut evidence.suspects);
        is_whole &= evidence.suspects_size <= MAX_SUSPECTS;
        self.profiles = profile.map_or_else(|| evidence.profiles(), |profile| vec![profile]);
        self.has_wrong_profile = fits_named == Some(false);
        self.odd_keys = match profile {
            None => OddKeys::among(suspects, is_whole, (&self.profiles, &self.respelled), &self.key_layout),
            Some(_) => OddKeys::ignored(),
        };
        Ok(())
    }

    /// Rules out the keys that the sample shows to be absent. Where it shows disorder or a gap, a search has to look.
    fn learn_coverage(
        &mut self,
        first_head: Option<&[u8]>,
        last_block: Option<&LineBlock>,
        all_hashes: Option<&[u64]>,
        settings: &Settings,
    ) {
        self.coverage = Coverage::default();
        if self.disorder.is_some() {
            return;
        }
        let (places, has_no_gap) = (self.places(), |place| matches!(self.gap_at(place), Ok(None)));
        let last_line = last_block.filter(|block| block.places.end == places.end).and_then(LineBlock::last_line);
        let mut coverage = Coverage::between(
            first_head.filter(|_| has_no_gap(places.start)),
            last_line.filter(|_| has_no_gap(places.end)).map(|line| self.key_layout.head(line)),
        );
        if let Some(hashes) = all_hashes.filter(|_| !self.is_zipnum() || (0..=places.end).all(has_no_gap)) {
            coverage.add_filter(hashes, &settings.cache);
        }
        self.coverage = coverage;
    }

    /// Refuses a file with a second legend, since a search cannot know which lines that legend applies to.
    pub(super) fn check_legends(&self, block: &LineBlock) -> Result<(), Error> {
        // The first line of a piece of a plain file may be the end of a longer one.
        let (text, is_cut) = (block.text(), block.places.start > 0 && matches!(self.container, Container::Plain(_)));
        let mut start = 0;
        let ends = memchr::memchr_iter(b'\n', text).chain([text.len()]);
        let lines = ends.map(|end| &text[std::mem::replace(&mut start, end + 1)..end]).skip(usize::from(is_cut));
        let mut legends =
            lines.filter(|line| text::split_legend(line).is_some()).filter_map(|line| Legend::parse(line).ok());
        match legends.any(|legend| self.parser.legend().is_some_and(|own| *own != legend)) {
            true => Err(self.refusal(&"it has more than one legend; convert its parts to one format and sort it")),
            false => Ok(()),
        }
    }

    fn refusal(&self, why: &dyn std::fmt::Display) -> Error {
        Error::new(&self.name, None, ErrorKind::NotSearchable(format!("it cannot be searched: {why}")))
    }

    /// Reads one block of the sample. An unreadable ZipNum block is skipped, since users often download only some
    /// shards; a search that needs the block reports the error.
    fn sample_block(&self, place: u64) -> Result<Option<Arc<LineBlock>>, Error> {
        match &self.container {
            Container::Plain(_) => self.block_from(place, PIECE, &mut RecentBlocks::default()).map(Some),
            Container::ZipNum(zipnum) => match zipnum.read_block(place, &self.key_layout) {
                Err(error) if !error.would_block() => Ok(None),
                block => block.map(Some),
            },
        }
    }

    /// Learns the format and the key layout from the first record in `block`, and says whether there was one.
    fn learn_key_layout(&mut self, block: &LineBlock) -> Result<bool, Error> {
        let is_top = block.places.start == 0;
        let start = if is_top || matches!(self.container, Container::ZipNum(_)) { 0 } else { block.position(0).1 };
        let text = &block.text()[start..];
        if text::is_wrapped(text) || text::opens_rows(text) {
            return Err(self.refusal(&NOT_IN_PLACE));
        }
        let mut records = read::records(text).with_limits(self.parser.limits);
        if let Some(legend) = self.parser.legend() {
            records = records.with_legend(legend.clone());
        }
        let mut first_error = None;
        let record =
            records.by_ref().find_map(|record| record.map_err(|error| _ = first_error.get_or_insert(error)).ok());
        if !records.parser().is_inferring()
            && let Some(legend) = records.legend()
        {
            self.parser.state_legend(Some(legend.clone()));
        }
        let Some(record) = record else {
            return first_error.map_or(Ok(false), |error| Err(self.refusal(&error)));
        };
        // The record is no line of the text if an array begins after a byte-order mark, a blank line or a comment.
        if records.is_in_array() {
            return Err(self.refusal(&NOT_IN_PLACE));
        }
        self.key_layout = KeyLayout::of(&record).map_err(|why| self.refusal(&why))?;
        self.parser = records.parser().clone();
        // What stands before the legend or the headers, such as a title, is not part of the order.
        if let (Container::Plain(plain), true) = (&mut self.container, is_top) {
            let before =
                &text[..record.as_bytes().as_ptr().addr().saturating_sub(text.as_ptr().addr()).min(text.len())];
            let lines = before.split_inclusive(|&byte| byte == b'\n').rev();
            let is_bad = |line: &&[u8]| self.key_layout.record_span(line, 0..line.len()).is_some();
            plain.body.start = (before.len() - lines.take_while(is_bad).map(<[u8]>::len).sum::<usize>()) as u64;
        }
        Ok(true)
    }
}

#[derive(Default)]
struct Evidence {
    /// How many records each set of profiles fits, one bit a profile.
    fits: BTreeMap<u16, usize>,
    /// The same counts for keys that fit only after OpenWayback's spelling is undone, as in a converted file.
    respelled_fits: BTreeMap<u16, usize>,
    /// Judges the records with request keys, which are weaker evidence.
    detector: Detector,
    has_surt_keys: bool,
    /// The lines that no profile is yet known to find.
    suspects: Vec<Suspect>,
    suspects_size: usize,
}

impl Evidence {
    fn add_line(&mut self, url: Option<Cow<'_, str>>, line: &[u8], layout: &KeyLayout, is_record: bool) {
        let key = layout.key(line);
        let fits = is_record && self.add(url.as_deref(), &key);
        // A key can fit and still be spelled otherwise than a search spells it.
        let is_plain = |key: &[u8]| key.iter().fold(true, |all, byte| all & byte.is_ascii_graphic());
        let Some(url) = url.filter(|_| !(fits && matches!(key, Cow::Borrowed(key) if is_plain(key)))) else { return };
        let head = layout.head(line);
        self.suspects_size += size_of::<Suspect>() + url.len() + head.len();
        if self.suspects_size <= MAX_SUSPECTS {
            self.suspects.push(Suspect { url: url.into_owned(), head: head.into() });
        }
    }

    /// Counts a record, and says whether a profile makes its key in the usual way.
    fn add(&mut self, url: Option<&str>, key: &[u8]) -> bool {
        self.has_surt_keys |= key.split(|&byte| byte == b'/').next().is_some_and(|host| host.ends_with(b")"));
        let Some(url) = url else { return false };
        let (counts, fits) = match surt::fitting(url.as_bytes(), key) {
            Some(0) if key.starts_with(b"(") => {
                let mut usual = String::new();
                surt::respell_from_openwayback(&text::to_text(key), &mut usual);
                (&mut self.respelled_fits, surt::fitting(url.as_bytes(), usual.as_bytes()).unwrap_or(0))
            }
            Some(fits) => (&mut self.fits, fits),
            None => {
                self.detector.add(url, key);
                return false;
            }
        };
        if fits != 0 {
            *counts.entry(fits).or_default() += 1;
        }
        // A URL that a profile refuses is its own key, and so is not among the keys of its host.
        let is_url = key.starts_with(b"http://") || key.starts_with(b"https://");
        fits != 0 && (!is_url || fits == 1 << Profile::Identity as u16)
    }

    fn profiles(self) -> Vec<Profile> {
        let is_plausible = |profile: &Profile| {
            !self.has_surt_keys || !matches!(profile, Profile::HostFirst | Profile::Aggressive | Profile::Identity)
        };
        let guesses =
            [cover(self.fits), self.detector.best(), Profile::ALL.iter().copied().filter(is_plausible).collect()];
        guesses.into_iter().find(|profiles| !profiles.is_empty()).unwrap_or_default()
    }
}

/// A greedy set cover: the profiles that fit the most records, then those that fit the most of the rest, and so on.
fn cover(mut records: BTreeMap<u16, usize>) -> Vec<Profile> {
    let mut chosen = 0u16;
    while !records.is_empty() {
        let count = |bit: usize| records.iter().filter(|(fits, _)| *fits >> bit & 1 == 1).map(|(_, count)| count).sum();
        let counts: Vec<usize> = (0..Profile::ALL.len()).map(count).collect();
        let most = counts.iter().max();
        chosen |= counts.iter().enumerate().map(|(bit, count)| u16::from(Some(count) == most) << bit).sum::<u16>();
        records.retain(|fits, _| fits & chosen == 0);
    }
    Profile::ALL.iter().enumerate().filter(|(bit, _)| chosen >> bit & 1 == 1).map(|(_, &profile)| profile).collect()
}
