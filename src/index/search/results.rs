//! Runs a query: one cursor for each range of each file, merged.

use super::closest::{ClosestMerge, Origin};
use super::cursor::Cursor;
use super::file::SortedFile;
use super::ordered::OrderedMerge;
use super::plan;
use super::query::{Options, Query, Target};
use crate::Record;
use crate::index::Error;
use crate::surt::Match;
use std::fmt;
use std::sync::Arc;

/// The results of a search, read as they are asked for. It does not borrow the [`Index`](crate::Index).
///
/// It goes on after an error: past a bad line or lines out of order, and without the range of a file
/// that failed. After an error that [wants bytes](Error::wanted), it tries the same read again.
pub struct Search {
    /// What opening the files has shown may be missed. These errors are returned before any result.
    warnings: Vec<Error>,
    merge: Merge,
    options: Options,
    /// The last result, if results collapse.
    previous: Option<Box<Record<'static>>>,
    left: usize,
}

enum Merge {
    Ordered(OrderedMerge),
    Closest(ClosestMerge),
}

impl Search {
    pub(super) fn new(files: &[Arc<SortedFile>], skipped: &[Error], query: &Query) -> Result<Self, Error> {
        let (mut cursors, mut warnings, options) = (Vec::with_capacity(files.len()), Vec::new(), query.options.clone());
        for file in files {
            warnings.extend(file.check_sample()?);
            if let Target::Url(url) = &query.target {
                warnings.extend(file.doubt(url));
            }
            plan::push_cursors(file, query, &mut cursors);
        }
        warnings.extend(skipped.iter().rev().map(Error::as_left_out));
        let merge = match options.closest {
            Some(target) => Merge::Closest(ClosestMerge::new(cursors, Origin::Instant(target))),
            None if query.kind == Match::Exact && !cursors.iter().all(Cursor::is_chronological) => {
                Merge::Closest(ClosestMerge::new(cursors, if options.reverse { Origin::Future } else { Origin::Past }))
            }
            None => Merge::Ordered(OrderedMerge::new(cursors, query.kind == Match::Exact, options.reverse)),
        };
        Ok(Self { warnings, merge, left: options.limit.unwrap_or(usize::MAX), options, previous: None })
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
            if let Some(collapse) = self.options.collapse {
                if self.previous.as_ref().is_some_and(|previous| collapse.is_repeat(previous, &record)) {
                    continue;
                }
                self.previous = Some(Box::new(record.clone()));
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
