//! Sees to it that no block is read twice when a ZipNum set comes as several inputs, as `folder/*` gives it.

use super::found::IndexKind;
use super::opener::NamedIndex;
use crate::index::zipnum::{Shards, Summary, joined, unlisted};
use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// What the inputs so far have led to. Every path is canonical.
#[derive(Default)]
pub(crate) struct Overlaps {
    /// The gzip files that were read whole, any of which may turn out to be a shard.
    whole: HashSet<PathBuf>,
    summaries: HashSet<PathBuf>,
    /// The shards and `.loc` files of those summaries, and the blocks that they list.
    listed: HashMap<PathBuf, Vec<Range<u64>>>,
}

impl Overlaps {
    /// Takes from the next index what earlier ones have given, and says whether it is still to be read.
    pub(crate) fn admit(&mut self, index: &mut NamedIndex<'_>) -> bool {
        let Some((path, kind)) = index.file() else { return true };
        let Ok(path) = path.canonicalize() else { return true };
        match kind {
            IndexKind::Lines { .. } if self.listed.contains_key(&path) => return false,
            IndexKind::Lines { is_gzip, .. } => self.whole.extend(is_gzip.then_some(path)),
            // A summary that is named twice is read twice, as any file is.
            IndexKind::ZipNum(summary, shards) if self.summaries.insert(path) => self.trim(summary, shards),
            IndexKind::ZipNum(..) => {}
        }
        true
    }

    fn trim(&mut self, summary: &mut Summary, shards: &mut Shards) {
        let canonical = |name: &str| Path::new(name).canonicalize().ok();
        let files = Vec::from_iter((0..shards.count()).map(|shard| canonical(&shards.find(shard).ok()?)));
        let own = summary.listed();
        summary.retain(|entry| {
            let Some(file) = &files[entry.shard as usize] else { return true };
            let block = entry.offset..entry.offset.saturating_add(entry.length.into());
            !self.whole.contains(file)
                && self.listed.get(file).is_none_or(|listed| unlisted(listed, block).next().is_some())
        });
        for (file, mut ranges) in files.into_iter().zip(own).filter_map(|(file, ranges)| Some((file?, ranges))) {
            let listed = self.listed.entry(file).or_default();
            ranges.append(listed);
            *listed = joined(ranges);
        }
        self.listed.extend(canonical(&shards.table_name).map(|table| (table, Vec::new())));
    }
}
