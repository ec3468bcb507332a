//! Runs a query: one cursor for each range of each file, merged.

use super::closest::{ClosestMerge, Origin};
use super::ordered::OrderedMerge;
use super::plan::Plan;
use super::query::{Options, Query};
use super::repeats::Repeats;
use crate::Record;
use crate::index::Error;
use crate::surt::Match;
use std::fmt;

/// The results of a search, read as they are asked for. It does not borrow the [`Index`](crate::Index).
///
/// It goes on after an error: past a bad line or lines out of order, and without the range of a file
/// that failed. After an error that [wants bytes](Error::wanted), it tries the same read again.
pub struct Search {
    /// What opening the files has shown may be missed. These errors are returned before any result.
    warnings: Vec<Error>,
    merge: Merge,
    options: Options,
    repeats: Option<Repeats>,
    left: usize,
}

enum Merge {
    Ordered(OrderedMerge),
    Closest(ClosestMerge),
}

impl Search {
    pub(super) fn new(plan: Plan, query: &Query) -> Self {
        let (needs_reordering, options) = (plan.needs_reordering(query), query.options.clone());
        let Plan { warnings, cursors } = plan;
        let merge = match options.closest {
            Some(target) => Merge::Closest(ClosestMerge::new(cursors, Origin::Instant(target))),
            None if needs_reordering => {
                Merge::Closest(ClosestMerge::new(cursors, if options.reverse { Origin::Future } else { Origin::Past }))
            }
            None => Merge::Ordered(OrderedMerge::new(cursors, query.kind == Match::Exact, options.reverse)),
        };
        Self { warnings, merge, left: options.limit.unwrap_or(usize::MAX), options, repeats: Repeats::of(query) }
    }
}

impl Iterator for Search {
    type Item = Result<Record<'static>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if let Some(warning) = self.warnings.pop() {
            return Some(Err(warning));
        }
        while self.left > 0 {
            let next = match &mut self.merge {
                Merge::Ordered(merge) => merge.next(&self.options),
                Merge::Closest(merge) => merge.next(&self.options, self.left),
            };
            let record = match next.transpose()? {
                Ok(record) => record,
                error => return Some(error),
            };
            if self.repeats.as_mut().is_some_and(|repeats| repeats.is_repeat(&record)) {
                continue;
            }
            self.left -= 1;
            return Some(Ok(record));
        }
        None
    }
}

impl std::iter::FusedIterator for Search {}

impl fmt::Debug for Search {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Search").field("options", &self.options).finish_non_exhaustive()
    }
}
