//! Opens an index that the catalog has found, so that it can be searched in place.
//!
//! One that is compressed as a whole or unsorted is loaded into memory, while the index has room for it.

use super::coverage::Coverage;
use super::odd_keys::OddKeys;
use super::plain::PlainFile;
use super::recent::RecentBlocks;
use super::settings::Settings;
use super::sorted_file::{Container, SortedFile};
use super::zipnum::ZipNumSet;
use crate::index::key_layout::KeyLayout;
use crate::index::open::{FoundIndex, IndexBytes, IndexKind};
use crate::index::{Error, ErrorKind};
use crate::read::LineParser;
use crate::source::{Source, Storage};
use crate::text;
use std::io::Read;
use std::sync::Arc;

/// How much of a file is read at a time to be sorted.
const REACH: u64 = 1 << 20;

impl SortedFile {
    /// With the error comes the index again, to be opened later if that would block.
    pub(crate) fn open(found: FoundIndex, settings: &mut Settings) -> Result<Self, (Error, Option<Box<FoundIndex>>)> {
        settings.files += 1;
        let mut loaded = 0;
        let (container, lines) = match found.kind {
            IndexKind::ZipNum(summary, shards) => (Container::ZipNum(ZipNumSet::new(summary, shards, settings)), None),
            IndexKind::Lines { ref bytes, is_gzip } => {
                let source = with_random_access(&found, bytes, is_gzip, settings, &mut loaded);
                let source = source.map_err(|kind| Error::new(&found.name, None, kind));
                match source.and_then(|source| PlainFile::new(&found.name, source, settings)) {
                    Ok(plain) => (Container::Plain(plain), Some(found.kind)),
                    Err(error) => return Err((error, Some(Box::new(found)))),
                }
            }
        };
        let mut parser = LineParser::new(settings.limits);
        parser.state_legend(settings.legend.clone());
        let mut file = Self {
            name: found.name,
            number: settings.files,
            container,
            key_layout: KeyLayout::default(),
            parser,
            profiles: Vec::new(),
            respelled: Vec::new(),
            odd_keys: OddKeys::default(),
            coverage: Coverage::default(),
            has_wrong_profile: false,
            is_rearranged: false,
            disorder: None,
            is_shuffled: false,
        };
        let Err(error) = file.learn(settings, loaded) else { return Ok(file) };
        let kind = match file.container {
            Container::ZipNum(set) => Some(IndexKind::ZipNum(set.summary, set.shards)),
            Container::Plain(_) => lines,
        };
        let (name, package) = (file.name, found.package);
        let (is_in_folder, has_siblings) = (found.is_in_folder, found.has_siblings);
        Err((error, kind.map(|kind| Box::new(FoundIndex { name, kind, is_in_folder, has_siblings, package }))))
    }

    /// Samples the file, and sorts it if need be. It has taken `loaded` bytes of the index's room so far.
    fn learn(&mut self, settings: &mut Settings, mut loaded: usize) -> Result<(), Error> {
        self.learn_from_sample(settings)?;
        if self.disorder.is_some()
            && let Some(text) = self.sorted_text(settings.room)?
        {
            (loaded, settings.files) = (text.len(), settings.files + 1);
            self.container = Container::Plain(PlainFile::new(&self.name, Arc::new(text), settings)?);
            (self.disorder, self.is_rearranged) = (None, true);
            self.learn_from_sample(settings)?;
        }
        settings.room -= loaded;
        Ok(())
    }

    /// All the lines in order. `None` if they take more than `room` bytes, or a ZipNum set lacks some of them.
    fn sorted_text(&self, room: usize) -> Result<Option<Vec<u8>>, Error> {
        let places = self.places();
        if self.text_size() > room as u64 || self.gap_at(places.start)?.is_some() {
            return Ok(None);
        }
        let (mut blocks, mut place, mut memory) = (Vec::new(), places.start, 0);
        while place < places.end {
            let block = match self.block_from(place, REACH, &mut RecentBlocks::default()) {
                Err(error) if !error.would_block() => return Ok(None),
                block => block?,
            };
            self.check_legends(&block)?;
            // Very short lines cost more in the lists of lines than in the text.
            memory += (block.text().len() + 1).max(block.len() * 32);
            place = block.places.end;
            if memory > room || self.gap_at(place)?.is_some() {
                return Ok(None);
            }
            blocks.push(block);
        }
        let mut lines: Vec<&[u8]> =
            blocks.iter().flat_map(|block| (0..block.len()).filter_map(|index| block.line(index))).collect();
        lines.sort_unstable();
        let mut text = lines.join(&b'\n');
        text.push(b'\n');
        Ok(Some(text))
    }
}

/// The text of an index, with random access. `loaded` is set to how much of the index's room it takes.
fn with_random_access(
    found: &FoundIndex,
    bytes: &IndexBytes,
    is_compressed: bool,
    settings: &Settings,
    loaded: &mut usize,
) -> Result<Arc<dyn Source>, ErrorKind> {
    let mut head = Vec::new();
    bytes.stream()?.take(4).read_to_end(&mut head)?;
    let load = |limit: usize| -> Result<Option<Vec<u8>>, ErrorKind> {
        let mut text = Vec::new();
        found.text(&settings.limits)?.take((limit as u64).saturating_add(1)).read_to_end(&mut text)?;
        text.shrink_to_fit();
        Ok(Some(text).filter(|text| text.len() <= limit))
    };
    let text = match (bytes, is_compressed || text::is_wrapped(&head)) {
        (IndexBytes::Source(source), false) => return Ok(source.clone()),
        (IndexBytes::Entry(package, name), false) => return Ok(package.open(name)?),
        (IndexBytes::Entry(..), true) => {
            let limit = settings.limits.block_size;
            load(limit)?.ok_or(ErrorKind::Limit { what: "the inflated index", name: "block size", limit })?
        }
        (IndexBytes::Source(_), true) => {
            let text = load(settings.room)?.ok_or_else(|| too_large(settings.limits.loaded_indexes))?;
            *loaded = text.len();
            text
        }
    };
    Ok(Arc::new(text))
}

fn too_large(limit: usize) -> ErrorKind {
    ErrorKind::NotSearchable(format!(
        "a file that is compressed as a whole, or is UTF-16, cannot be searched in place, and this one does not fit \
         in the loaded indexes limit of {limit} bytes. If it is a ZipNum shard, open the summary (.idx) instead; \
         otherwise convert it to plain text, or make a ZipNum set of it, as `sort --zipnum` does"
    ))
}
