//! Sees to it that no block is read twice, when the files of a folder or a package name each other.

use super::found::{FoundIndex, IndexKind};
use crate::index::zipnum::joined;
use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Fails if [`drop_repeats`] would have to wait to learn where a shard is.
pub(super) fn await_shared_shards(group: &mut [FoundIndex]) -> io::Result<()> {
    if group.iter().filter(|found| matches!(found.kind, IndexKind::ZipNum(..))).count() < 2 {
        return Ok(());
    }
    for found in group {
        if let IndexKind::ZipNum(_, shards) = &mut found.kind {
            let mut errors = (0..shards.count()).filter_map(|shard| shards.find(shard).err());
            errors.find(|error| error.kind() == io::ErrorKind::WouldBlock).map_or(Ok(()), Err)?;
        }
    }
    Ok(())
}

/// Drops the shards, since their summaries stand for them. Returns how often each name of a shard is mentioned.
pub(crate) fn drop_shards(group: &mut Vec<FoundIndex>) -> HashMap<PathBuf, usize> {
    let mut mentions: HashMap<PathBuf, usize> = HashMap::new();
    for found in group.iter() {
        if let IndexKind::ZipNum(_, shards) = &found.kind {
            shards.display_names().for_each(|name| *mentions.entry(name.into()).or_default() += 1);
        }
    }
    group.retain(|found| !mentions.contains_key(Path::new(&found.name)));
    mentions
}

/// Drops the shards, and the blocks that a longer summary lists too.
///
/// With `keeps_summaries_whole`, a summary goes only if all of its blocks do.
pub(super) fn drop_repeats(group: &mut Vec<FoundIndex>, keeps_summaries_whole: bool) {
    let mut mentions = drop_shards(group);
    mentions.retain(|_, count| *count > 1);
    if mentions.is_empty() {
        return;
    }

    let sets = group.iter_mut().enumerate().filter_map(|(place, found)| match &mut found.kind {
        IndexKind::ZipNum(summary, shards) if !summary.entries().is_empty() => Some((place, summary, shards)),
        _ => None,
    });
    let mut sets: Vec<_> = sets.collect();
    sets.sort_by_key(|(_, summary, _)| Reverse(summary.entries().len()));
    let (mut listed, mut repeats) = (HashSet::new(), HashSet::new());
    let (mut ranges, mut sharers) = (HashMap::<_, Vec<Range<u64>>>::new(), Vec::new());
    for (place, summary, shards) in sets {
        let mut shared_file = |shard| {
            let name = shards.find(shard).unwrap_or_else(|_| shards.display_name(shard));
            mentions.get_key_value(Path::new(&name)).map(|(name, _)| name)
        };
        let count = summary.entries().iter().map(|entry| entry.shard + 1).max().unwrap_or(0);
        let files: Vec<_> = (0..count).map(&mut shared_file).collect();
        for ((shard, file), own) in (0..).zip(&files).zip(summary.listed()) {
            if let Some(file) = *file {
                ranges.entry(file).or_default().extend(own);
                sharers.push((place, shard, file));
            }
        }
        let block = |shard: u32, offset: u64, length: u32| files[shard as usize].map(|file| (file, offset, length));
        let is_listed = |shard, offset, length| block(shard, offset, length).is_some_and(|it| listed.contains(&it));
        if summary.entries().iter().all(|it| is_listed(it.shard, it.offset, it.length)) {
            repeats.insert(place);
        } else if !keeps_summaries_whole {
            summary.retain(|it| !is_listed(it.shard, it.offset, it.length));
        }
        listed.extend(summary.entries().iter().filter_map(|it| block(it.shard, it.offset, it.length)));
    }
    // What one summary lists is no gap in another.
    let ranges: HashMap<_, Arc<[_]>> = ranges.into_iter().map(|(file, all)| (file, joined(all).into())).collect();
    for (place, shard, file) in sharers {
        if let IndexKind::ZipNum(_, shards) = &mut group[place].kind {
            shards.share(shard, ranges[file].clone());
        }
    }
    let mut places = 0..;
    group.retain(|_| places.next().is_some_and(|place| !repeats.contains(&place)));
}
