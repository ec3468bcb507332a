//! Answers many queries in the order asked, from sweeps that read in the order of the index.

use super::file::SortedFile;
use super::plan::Plan;
use super::query::Query;
use super::results::Search;
use super::sweep::{Member, Sweep};
use crate::index::Error;
use std::sync::Arc;
use std::{fmt, iter, vec};

/// The answers to many queries, in the order asked: for each, what [`Index::search`](crate::Index::search) gives.
///
/// It takes as many queries as its [memory](Self::memory) allows, and reads for all of them in one pass, which
/// inflates each ZipNum block once. Then it gives their answers, and takes the next queries. A search with too many
/// results to hold reads the rest as they are asked for. A [filter](Query::filter) may see a record more than once,
/// and records past the limit.
///
/// An error that [wants bytes](Error::wanted) is no answer: supply them, and the batch goes on from where it stood.
///
/// ```
/// use cdxkit::{Index, Query};
///
/// let index = Index::open("samples/crawl.cdx")?;
/// let urls = ["example.org/about", "example.org/missing", "example.org"];
/// let mut counts = Vec::new();
/// for search in index.search_batch(urls.map(Query::url)) {
///     counts.push(search?.collect::<Result<Vec<_>, _>>()?.len());
/// }
/// assert_eq!(counts, [1, 0, 2]);
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[must_use]
pub struct BatchSearch<I> {
    files: Arc<[Arc<SortedFile>]>,
    skipped: Arc<[Error]>,
    queries: iter::Fuse<I>,
    /// Queries that were taken from `queries` and come before the rest of it, the last first.
    put_off: Vec<Query>,
    /// A sweep that waits for bytes.
    sweep: Option<Sweep>,
    answers: vec::IntoIter<Member>,
    /// The most queries for the next sweep. It follows what fitted in the last, so that little is read in vain.
    width: usize,
    memory: usize,
}

impl<I: Iterator<Item = Query>> BatchSearch<I> {
    pub(super) fn new(files: Arc<[Arc<SortedFile>]>, skipped: Arc<[Error]>, queries: I) -> Self {
        let (put_off, sweep, answers) = Default::default();
        Self { files, skipped, queries: queries.fuse(), put_off, sweep, answers, width: usize::MAX, memory: 64 << 20 }
    }

    /// About the most memory for queries and for results that wait their turn. Default: 64 MiB, which holds some
    /// 30,000 lookups in one file.
    pub fn memory(mut self, bytes: usize) -> Self {
        self.memory = bytes;
        self
    }

    fn next_sweep(&mut self) -> Sweep {
        let mut sweep = Sweep::new(self.memory);
        while sweep.len() < self.width
            && sweep.has_room()
            && let Some(query) = self.put_off.pop().or_else(|| self.queries.next())
        {
            let plan = Plan::new(&self.files, &self.skipped, &query);
            sweep.add(query, plan);
        }
        sweep
    }
}

impl<I: Iterator<Item = Query>> Iterator for BatchSearch<I> {
    type Item = Result<Search, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.answers.len() == 0 {
            self.answers = vec::IntoIter::default();
            let mut sweep = self.sweep.take().unwrap_or_else(|| self.next_sweep());
            if let Err(error) = sweep.run() {
                self.sweep = Some(sweep);
                return Some(Err(error));
            }
            let (members, put_off) = sweep.finish();
            self.width = if put_off.is_empty() { self.width.saturating_mul(2) } else { members.len() };
            self.put_off.extend(put_off);
            self.answers = members.into_iter();
        }
        let Member { query, plan, .. } = self.answers.next()?;
        Some(plan.map(|plan| Search::new(plan, &query)))
    }
}

impl<I: Iterator<Item = Query>> iter::FusedIterator for BatchSearch<I> {}

impl<I> fmt::Debug for BatchSearch<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BatchSearch").field("memory", &self.memory).finish_non_exhaustive()
    }
}
