//! The indexes of all inputs, in turn.

use super::input::Input;
use crate::index::open::Overlaps;
use crate::index::{self, Indexes, NamedIndex, Opener};
use std::path::PathBuf;

pub(super) enum Queued<'a> {
    /// An index, and the path of the input that it is in.
    Index(Box<NamedIndex<'a>>, Option<PathBuf>),
    /// A file of a folder that was refused, or a part of a shard that no summary lists.
    Skipped(index::Error),
    Failed(index::Error),
}

/// Opens each input when the indexes before it have been taken.
pub(super) fn queue<'a>(inputs: impl Iterator<Item = Input<'a>>, opener: Opener) -> impl Iterator<Item = Queued<'a>> {
    let mut overlaps = Overlaps::default();
    let all = inputs.flat_map(move |input| {
        let path = input.path().map(PathBuf::from);
        let (indexes, failure) = match input.open(&opener) {
            Ok(indexes) => (indexes, None),
            Err(error) => (Indexes::default(), Some(Queued::Failed(error))),
        };
        indexes
            .map(move |index| index.map_or_else(Queued::Skipped, |it| Queued::Index(Box::new(it), path.clone())))
            .chain(failure)
    });
    all.filter_map(move |mut queued| match &mut queued {
        Queued::Index(index, _) => overlaps.admit(index).then_some(queued),
        _ => Some(queued),
    })
}
