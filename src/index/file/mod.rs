//! One sorted index, plain or ZipNum, as blocks of lines that can be found and walked.

mod block;
mod cache;
mod plain;
mod sample;
mod shape;
mod shards;
mod summary;
mod zipnum;

pub(super) use block::Block;
pub(super) use cache::Cache;
pub(super) use plain::PAGE;
pub(crate) use shape::Shape;
pub(crate) use shards::Shards;
pub(crate) use summary::{Summary, is_summary};
pub(super) use zipnum::EMPTY_BLOCK;
#[cfg(feature = "check")]
pub(crate) use zipnum::inflate_block;

use super::catalog::{Bytes, Found, Kind};
use super::{Error, ErrorKind};
use crate::Limits;
use crate::cdx::Legend;
use crate::read::LineParser;
use crate::source::{Source, Storage};
use crate::surt::Profile;
use plain::Plain;
use std::sync::Arc;
use zipnum::ZipNum;

/// What the files of one index share.
pub(super) struct Settings {
    pub(super) profile: Option<Profile>,
    pub(super) legend: Option<Legend>,
    pub(super) limits: Limits,
    pub(super) cache: Arc<Cache>,
    /// How many files have been opened, which tells their blocks apart in the cache.
    pub(super) files: usize,
}

pub(super) struct SortedFile {
    pub(super) name: String,
    layout: Layout,
    pub(super) shape: Shape,
    /// A parser that has seen the first record.
    pub(super) parser: LineParser,
    pub(super) profiles: Vec<Profile>,
    /// Those whose keys stand in OpenWayback's spelling.
    pub(super) respelled: Vec<Profile>,
    /// Where the sample was out of order: a block's place, and a position in its text.
    disorder: Option<(u64, usize)>,
    is_shuffled: bool,
}

enum Layout {
    Plain(Plain),
    ZipNum(ZipNum),
}

impl SortedFile {
    pub(super) fn open(Found { name, kind }: Found, settings: &mut Settings) -> Result<Self, Error> {
        settings.files += 1;
        let layout = match kind {
            Kind::ZipNum(summary, shards) => Layout::ZipNum(ZipNum::new(summary, shards, settings)),
            Kind::Lines { bytes, is_gzip } => {
                let source =
                    in_place(bytes, is_gzip, &settings.limits).map_err(|kind| Error::new(&name, None, kind))?;
                Layout::Plain(Plain::new(&name, source, settings)?)
            }
        };
        let mut parser = LineParser::new(settings.limits);
        parser.state_legend(settings.legend.clone());
        let mut file = Self {
            name,
            layout,
            shape: Shape::default(),
            parser,
            profiles: Vec::new(),
            respelled: Vec::new(),
            disorder: None,
            is_shuffled: false,
        };
        file.learn_from_sample(settings.profile)?;
        Ok(file)
    }

    /// The places that lines stand at: offsets in a plain file, and numbers of blocks in ZipNum.
    pub(super) fn places(&self) -> std::ops::Range<u64> {
        match &self.layout {
            Layout::Plain(plain) => plain.body.clone(),
            Layout::ZipNum(zipnum) => 0..zipnum.blocks(),
        }
    }

    /// A block in which, or at an end of which, the first line that is not below `target` stands.
    pub(super) fn seek(&self, target: &[u8]) -> Result<Arc<Block>, Error> {
        match &self.layout {
            Layout::Plain(plain) => plain.seek(target, &self.shape),
            Layout::ZipNum(zipnum) => zipnum.seek(target, &self.shape),
        }
    }

    /// The block that begins at `place`. In a plain file, it spans about `reach` bytes.
    pub(super) fn block_from(&self, place: u64, reach: u64) -> Result<Arc<Block>, Error> {
        match &self.layout {
            Layout::Plain(plain) => plain.block(place..place.saturating_add(reach), &self.shape),
            Layout::ZipNum(zipnum) => zipnum.block(place, &self.shape),
        }
    }

    /// The block that ends at `place`.
    pub(super) fn block_until(&self, place: u64, reach: u64) -> Result<Arc<Block>, Error> {
        match &self.layout {
            Layout::Plain(plain) => plain.block(place.saturating_sub(reach)..place, &self.shape),
            Layout::ZipNum(zipnum) => zipnum.block(place - 1, &self.shape),
        }
    }

    /// An error if lines that belong at `place` cannot be reached.
    pub(super) fn gap_at(&self, place: u64) -> Option<Error> {
        match &self.layout {
            Layout::Plain(_) => None,
            Layout::ZipNum(zipnum) => zipnum.gap_before(place),
        }
    }

    /// An error for the position `at` in the text of the block whose text begins at `origin`.
    pub(super) fn error(&self, (origin, at): (u64, usize), kind: ErrorKind) -> Error {
        match &self.layout {
            Layout::Plain(_) => Error::new(&self.name, origin + at as u64, kind),
            Layout::ZipNum(zipnum) => zipnum.error(origin, kind),
        }
    }

    /// An error if the sample is far from sorted, and one to pass on if a few of its lines are out of order.
    pub(super) fn check_sample(&self) -> Result<Option<Error>, Error> {
        match self.disorder.map(|position| self.error(position, ErrorKind::Unsorted)) {
            Some(error) if self.is_shuffled => Err(error),
            error => Ok(error),
        }
    }
}

/// The text of an index as a source. Only a package's entry is inflated for that.
fn in_place(bytes: Bytes, is_gzip: bool, limits: &Limits) -> Result<Arc<dyn Source>, ErrorKind> {
    match &bytes {
        Bytes::Source(_) if is_gzip => Err(ErrorKind::NotSearchable(
            "a gzip file cannot be searched in place. If it is a ZipNum shard, open the summary (.idx) instead; \
             otherwise decompress it, or make a ZipNum set of it, as `sort --zipnum` does"
                .into(),
        )),
        Bytes::Source(source) => Ok(source.clone()),
        Bytes::Entry(package, name) if !is_gzip => Ok(package.open(name)?),
        Bytes::Entry(..) => Ok(Arc::new(zipnum::inflate(bytes.stream()?, 0, "the inflated index", limits)?)),
    }
}
