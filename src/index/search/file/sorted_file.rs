//! One sorted index, plain or ZipNum, as blocks of lines that can be found and walked.

use super::block::LineBlock;
use super::coverage::Coverage;
use super::odd_keys::OddKeys;
use super::plain::PlainFile;
use super::recent::RecentBlocks;
use super::zipnum::ZipNumSet;
use crate::index::key_layout::KeyLayout;
use crate::index::{Error, ErrorKind};
use crate::read::LineParser;
use crate::surt::Profile;
use std::sync::Arc;

pub(crate) struct SortedFile {
    pub(crate) name: String,
    /// It differs among the files of one index.
    pub(crate) number: usize,
    pub(super) container: Container,
    pub(crate) key_layout: KeyLayout,
    /// A parser that has seen the first record.
    pub(crate) parser: LineParser,
    pub(crate) profiles: Vec<Profile>,
    /// The profiles whose keys this file holds in OpenWayback's spelling.
    pub(crate) respelled: Vec<Profile>,
    pub(crate) odd_keys: OddKeys,
    pub(crate) coverage: Coverage,
    /// The caller named a profile, and no sampled line has its key.
    pub(super) has_wrong_profile: bool,
    /// The lines were sorted in memory, so their places are not those in the file.
    pub(super) is_rearranged: bool,
    /// Where the sample was out of order: a block's place, and a position in its text.
    pub(super) disorder: Option<(u64, usize)>,
    pub(super) is_shuffled: bool,
}

pub(super) enum Container {
    Plain(PlainFile),
    ZipNum(ZipNumSet),
}

impl SortedFile {
    pub(crate) fn is_zipnum(&self) -> bool {
        matches!(self.container, Container::ZipNum(_))
    }

    /// The places that lines stand at: offsets in a plain file, and numbers of blocks in ZipNum.
    pub(crate) fn places(&self) -> std::ops::Range<u64> {
        match &self.container {
            Container::Plain(plain) => plain.body.clone(),
            Container::ZipNum(zipnum) => 0..zipnum.blocks(),
        }
    }

    /// The block that holds the first line not below `target`, or one that ends or begins right beside that line.
    pub(crate) fn seek(&self, target: &[u8], recent: &mut RecentBlocks) -> Result<Arc<LineBlock>, Error> {
        match &self.container {
            Container::Plain(plain) => plain.seek(target, &self.key_layout),
            Container::ZipNum(zipnum) => zipnum.seek(target, &self.key_layout, recent),
        }
    }

    /// The block that begins at `place`. In a plain file, it spans about `reach` bytes.
    pub(crate) fn block_from(
        &self,
        place: u64,
        reach: u64,
        recent: &mut RecentBlocks,
    ) -> Result<Arc<LineBlock>, Error> {
        match &self.container {
            Container::Plain(plain) => plain.block(place..place.saturating_add(reach), &self.key_layout),
            Container::ZipNum(zipnum) => zipnum.block(place, &self.key_layout, recent),
        }
    }

    /// The block that ends at `place`.
    pub(crate) fn block_until(
        &self,
        place: u64,
        reach: u64,
        recent: &mut RecentBlocks,
    ) -> Result<Arc<LineBlock>, Error> {
        match &self.container {
            Container::Plain(plain) => plain.block(place.saturating_sub(reach)..place, &self.key_layout),
            Container::ZipNum(zipnum) => zipnum.block(place - 1, &self.key_layout, recent),
        }
    }

    #[cfg(feature = "api")]
    pub(crate) fn summary(&self) -> Option<&crate::index::zipnum::Summary> {
        match &self.container {
            Container::Plain(_) => None,
            Container::ZipNum(zipnum) => Some(&zipnum.summary),
        }
    }

    /// The error to report if a ZipNum summary leaves out part of a shard just before `place`. It fails only if a
    /// read would block.
    pub(crate) fn gap_at(&self, place: u64) -> Result<Option<Error>, Error> {
        let Container::ZipNum(zipnum) = &self.container else { return Ok(None) };
        match zipnum.gap_before(place) {
            Some(error) if error.would_block() => Err(error),
            gap => Ok(gap),
        }
    }

    /// An error for the position `at` in the text of the block whose text begins at `origin`.
    pub(crate) fn error(&self, (origin, at): (u64, usize), kind: ErrorKind) -> Error {
        match &self.container {
            Container::Plain(_) if self.is_rearranged => Error::new(&self.name, None, kind),
            Container::Plain(_) => Error::new(&self.name, origin + at as u64, kind),
            Container::ZipNum(zipnum) => zipnum.error(origin, kind),
        }
    }

    /// An error if a search for `url` cannot be sure to find every capture.
    pub(crate) fn doubt(&self, url: &[u8]) -> Option<Error> {
        let why = match self.profiles.first().filter(|_| self.has_wrong_profile) {
            Some(profile) => {
                format!("no sampled line has a {profile} key, so a search by that profile can miss captures")
            }
            None => self.odd_keys.doubt(url)?,
        };
        Some(Error::new(&self.name, None, ErrorKind::UnreliableKeys(why)))
    }

    /// `Err` if the sample is far from sorted. `Ok(Some(_))` is a warning that a few of its lines are out of order.
    pub(crate) fn check_sample(&self) -> Result<Option<Error>, Error> {
        match self.disorder.map(|position| self.error(position, ErrorKind::Unsorted)) {
            Some(error) if self.is_shuffled => Err(error),
            error => Ok(error),
        }
    }
}
