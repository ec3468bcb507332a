//! The options of a scan, and its two forms.

use super::inputs::Inputs;
use super::run::Crew;
use super::{Batch, Error, Event};
use crate::index::{self, NamedIndex};
use crate::read::{Inflaters, Rules};
use crate::threads::{Pool, lock};
use std::cell::Cell;
use std::sync::{Arc, Mutex};

/// The parsed records and errors of a batch may take this many times the size of its text.
const BUDGET: usize = 16;

/// Reads indexes from start to end on several threads, in bounded memory.
///
/// It takes what an [`Opener`](index::Opener) opens. The records, line numbers and errors are those that a
/// [`Reader`](crate::Reader) gives, and where one batch ends does not depend on the number of threads.
/// A block of a ZipNum set is read once, also if its shard is among the indexes.
///
/// ```
/// use cdxkit::index::Opener;
/// use cdxkit::index::scan::{Batch, Event, Scanner};
///
/// let indexes = Opener::new().path("samples/crawl.cdx")?;
/// let urls = |batch: Batch| Vec::from_iter(batch.records().iter().filter_map(|it| it.url().map(String::from)));
/// let mut all = Vec::new();
/// Scanner::new().scan(indexes, urls, |event| {
///     if let Event::Batch(urls) = event? {
///         all.extend(urls);
///     }
///     Ok::<(), cdxkit::Error>(())
/// })?;
/// assert_eq!(all.len(), 5);
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Scanner {
    threads: usize,
    batch_size: usize,
    is_strict: bool,
}

impl Scanner {
    /// A scanner on all cores, that goes on after a bad line.
    pub fn new() -> Self {
        Self { threads: 0, batch_size: 256 << 10, is_strict: false }
    }

    /// How many threads work, with the caller's, up to 256. 0, the default, is one for each core, and 1 starts none.
    pub fn threads(mut self, count: usize) -> Self {
        self.threads = count;
        self
    }

    /// About how many bytes of text make a batch. Default: 256 KiB.
    ///
    /// Each thread has about two batches under way. A batch is shorter at the end of an index, and where its
    /// records and errors would take far more memory than its text.
    pub fn batch_size(mut self, bytes: usize) -> Self {
        self.batch_size = bytes.max(1);
        self
    }

    /// Ends an index at its first bad line, so that no batch has a record from after that line.
    pub fn strict(mut self, yes: bool) -> Self {
        self.is_strict = yes;
        self
    }

    /// Calls `work` once for each batch, on any thread, and gives its results to `each` in order, on this thread.
    ///
    /// `each` is also given every [`Error`]. While it is busy, no more is read.
    ///
    /// # Errors
    ///
    /// The first that `each` returns. It ends the scan, once the calls of `work` that have begun are over.
    ///
    /// # Panics
    ///
    /// If `work` or `each` does.
    pub fn scan<'i, T: Send, E>(
        &self,
        indexes: impl IntoIterator<Item = Result<NamedIndex<'i>, index::Error>>,
        work: impl Fn(Batch<'_>) -> T + Sync,
        mut each: impl FnMut(Result<Event<'_, T>, Error>) -> Result<(), E>,
    ) -> Result<(), E> {
        let pool = Arc::new(Pool::without_threads(self.threads));
        let segment = (self.batch_size / 4).clamp(16, 64 << 10);
        let inflaters = (pool.threads() > 1).then(|| Inflaters { pool: pool.clone(), segment });
        let rules = Rules { budget: self.batch_size.saturating_mul(BUDGET), is_strict: self.is_strict };
        let (mut indexes, bytes) = (indexes.into_iter(), Cell::new(0));
        Crew::new(&pool, rules, &work).scan(Inputs::new(&mut indexes, inflaters, self.batch_size, &bytes), &mut each)
    }

    /// A scan in no order: adds each batch to one of a few totals, at most one for each thread, and returns those.
    ///
    /// `start` makes an empty total. Which batches share one is left to chance. Errors still come in order.
    ///
    /// ```
    /// use cdxkit::index::Opener;
    /// use cdxkit::index::scan::{Batch, Scanner};
    ///
    /// let indexes = Opener::new().path("samples/crawl.cdx")?;
    /// let count = |total: &mut usize, batch: Batch| *total += batch.records().len();
    /// let totals = Scanner::new().fold(indexes, || 0, count, |event| event.map(drop))?;
    /// assert_eq!(totals.iter().sum::<usize>(), 5);
    /// # Ok::<(), cdxkit::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`scan`](Self::scan).
    ///
    /// # Panics
    ///
    /// If one of the functions does.
    pub fn fold<'i, A: Send, E>(
        &self,
        indexes: impl IntoIterator<Item = Result<NamedIndex<'i>, index::Error>>,
        start: impl Fn() -> A + Sync,
        add: impl Fn(&mut A, Batch<'_>) + Sync,
        each: impl FnMut(Result<Event<'_, ()>, Error>) -> Result<(), E>,
    ) -> Result<Vec<A>, E> {
        let idle = Mutex::new(Vec::new());
        let work = |batch: Batch<'_>| {
            let total = lock(&idle).pop();
            let mut total = total.unwrap_or_else(&start);
            add(&mut total, batch);
            lock(&idle).push(total);
        };
        self.scan(indexes, work, each)?;
        Ok(std::mem::take(&mut *lock(&idle)))
    }
}

impl Default for Scanner {
    fn default() -> Self {
        Self::new()
    }
}
