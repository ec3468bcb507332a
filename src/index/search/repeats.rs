//! Tells which results of a search repeat an earlier one.
//!
//! The captures of one key, in order of time, fall into runs that have one day, one digest or the like. Of each run,
//! the result that comes first is kept. Results run away from the first of their key: in one direction, or with
//! `closest` in both. So it is enough to remember, for each key, the last result on either side.

use super::query::{Collapse, Query};
use crate::Record;
use crate::surt::Match;
use crate::value::{Digest, Timestamp};
use std::collections::BTreeMap;

/// What the captures of one run have in common.
#[derive(Clone, PartialEq)]
enum Trait {
    Key,
    Digest(Digest<'static>),
    Period(String),
}

pub(super) struct Repeats {
    collapse: Collapse,
    closest: Option<Timestamp>,
    /// The results come in order of time or distance, so a key can come back after another.
    are_keys_mixed: bool,
    /// For each key, the trait of its last result before `closest`, and of its last other result.
    last: BTreeMap<String, [Option<Trait>; 2]>,
}

impl Repeats {
    /// `None` if the query does not collapse.
    pub(super) fn of(query: &Query) -> Option<Self> {
        let closest = query.options.closest;
        let are_keys_mixed = closest.is_some() || query.kind == Match::Exact;
        Some(Self { collapse: query.options.collapse?, closest, are_keys_mixed, last: BTreeMap::new() })
    }

    /// Takes in the next result, and says whether it is a repeat.
    pub(super) fn is_repeat(&mut self, record: &Record<'_>) -> bool {
        let own = trait_of(record, self.collapse);
        // A capture with no valid timestamp does not part those of one day.
        if own.is_none() && self.collapse != Collapse::Digest {
            return false;
        }
        let key = key_of(record);
        let Some(sides) = self.last.get_mut(key) else {
            if !self.are_keys_mixed {
                self.last.clear();
            }
            self.last.insert(key.into(), [own.clone(), own]);
            return false;
        };
        let is_before = self.closest.zip(record.timestamp()).is_some_and(|(at, time)| time.instant() < at.instant());
        let last = &mut sides[usize::from(!is_before)];
        let is_repeat = own.is_some() && own == *last;
        *last = own;
        is_repeat
    }
}

/// Whether two neighbours in a file are of one run.
pub(super) fn are_of_one_run(one: &Record<'_>, other: &Record<'_>, collapse: Collapse) -> bool {
    key_of(one) == key_of(other) && trait_of(one, collapse).is_some_and(|it| Some(it) == trait_of(other, collapse))
}

fn key_of<'r>(record: &'r Record<'_>) -> &'r str {
    record.key().or(record.url()).unwrap_or_default()
}

fn trait_of(record: &Record<'_>, collapse: Collapse) -> Option<Trait> {
    Some(match collapse {
        Collapse::Key => Trait::Key,
        Collapse::Digest => Trait::Digest(record.digest()?.into_owned()),
        Collapse::Timestamp(count) => Trait::Period(record.timestamp()?.spell_digits(count.min(23)).as_str().into()),
    })
}
