//! What to search for.

use super::window::LineWindow;
use crate::Record;
use crate::surt::Match;
use crate::value::Timestamp;
use std::fmt;
use std::sync::Arc;

/// What to search an [`Index`](crate::Index) for.
///
/// Results come in the order of the index. Those for one URL or key come in order of time, whichever
/// files and keys they are under. The steps apply in this order: match, time range, filter, order,
/// collapse, limit.
///
/// ```
/// use cdxkit::surt::Match;
/// use cdxkit::{Index, Query};
///
/// let index = Index::open("samples/crawl.cdx")?;
/// let query = Query::url("example.org")
///     .matching(Match::Domain)
///     .from("202406".parse()?)
///     .filter(|record| record.mime() != Some("warc/revisit"));
/// let found = index.search(&query)?.collect::<Result<Vec<_>, _>>()?;
/// assert_eq!(found[0].url(), Some("https://shop.example.org/cart?lang=en&id=7"));
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Query {
    pub(super) target: Target,
    pub(super) kind: Match,
    pub(super) window: LineWindow,
    pub(super) options: Options,
}

#[derive(Clone)]
pub(super) enum Target {
    Url(Arc<[u8]>),
    Key(String),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Options {
    pub(super) from: Option<Timestamp>,
    pub(super) to: Option<Timestamp>,
    pub(super) closest: Option<Timestamp>,
    pub(super) reverse: bool,
    pub(super) limit: Option<usize>,
    pub(super) filters: Vec<Filter>,
    pub(super) collapse: Option<Collapse>,
}

#[derive(Clone)]
pub(super) struct Filter(Arc<dyn Fn(&Record<'_>) -> bool + Send + Sync>);

/// What makes a capture a repeat of its neighbour in time. Captures under different keys never are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Collapse {
    /// The same key, which leaves one result for each.
    Key,
    /// The same digest, which leaves the captures in which the payload changed.
    Digest,
    /// The same first digits of the timestamp: 8 leave one capture a day, and 10 one an hour.
    Timestamp(usize),
}

impl Query {
    /// The captures of a URL, given as text or as bytes. It needs no scheme, and `*` is an ordinary
    /// character. For a request other than GET, see [`Request::append_to`](crate::surt::Request::append_to).
    pub fn url(url: impl AsRef<[u8]>) -> Self {
        Self::new(Target::Url(url.as_ref().into()))
    }

    /// The captures under a key as it is stored. With [`Match::Prefix`], the empty key gives all.
    pub fn key(key: impl Into<String>) -> Self {
        Self::new(Target::Key(key.into()))
    }

    fn new(target: Target) -> Self {
        Self { target, kind: Match::Exact, window: LineWindow::default(), options: Options::default() }
    }

    #[cfg(feature = "api")]
    pub(crate) fn within(self, window: LineWindow) -> Self {
        Self { window, ..self }
    }

    /// Widens the search from the exact URL or key to a prefix, a host or a domain.
    pub fn matching(mut self, kind: Match) -> Self {
        self.kind = kind;
        self
    }

    /// Only captures from the start of this period on. One with no valid timestamp is in no range.
    pub fn from(mut self, timestamp: Timestamp) -> Self {
        self.options.from = Some(timestamp);
        self
    }

    /// Only captures up to the end of this period: `2024` takes in all of that year.
    pub fn to(mut self, timestamp: Timestamp) -> Self {
        self.options.to = Some(timestamp);
        self
    }

    /// Orders by distance from the start of this period, and by line where that is the same.
    /// Captures with no valid timestamp come last. It overrides [`reverse`](Self::reverse).
    ///
    /// An exact search seeks to the time. A wider one has to read its whole range first, and keeps
    /// all of it in memory, up to [`Limits::summary_size`](crate::Limits::summary_size), unless it
    /// has a limit and does not collapse.
    pub fn closest(mut self, timestamp: Timestamp) -> Self {
        self.options.closest = Some(timestamp);
        self
    }

    /// Reverses the order, so that an exact search begins with the latest capture.
    pub fn reverse(mut self) -> Self {
        self.options.reverse = true;
        self
    }

    /// At most this many records.
    pub fn limit(mut self, count: usize) -> Self {
        self.options.limit = Some(count);
        self
    }

    /// Only records that pass this test, and any others that were given.
    pub fn filter(mut self, test: impl Fn(&Record<'_>) -> bool + Send + Sync + 'static) -> Self {
        self.options.filters.push(Filter(Arc::new(test)));
        self
    }

    /// Of each run of captures that repeat each other, leaves the one that comes first in the results: the earliest,
    /// the latest with [`reverse`](Self::reverse), or the nearest with [`closest`](Self::closest).
    pub fn collapse(mut self, by: Collapse) -> Self {
        self.options.collapse = Some(by);
        self
    }
}

impl Options {
    pub(super) fn admit(&self, record: &Record<'_>) -> bool {
        let is_in_range = |time: Timestamp| {
            self.from.is_none_or(|from| from.instant() <= time.instant()) && self.to.is_none_or(|to| time <= to.end())
        };
        (self.from.is_none() && self.to.is_none() || record.timestamp().is_some_and(is_in_range))
            && self.filters.iter().all(|filter| filter.0(record))
    }
}

impl Target {
    pub(super) fn len(&self) -> usize {
        match self {
            Self::Url(url) => url.len(),
            Self::Key(key) => key.len(),
        }
    }
}

impl fmt::Debug for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Url(url) => f.debug_tuple("Url").field(&crate::text::to_text(url)).finish(),
            Self::Key(key) => f.debug_tuple("Key").field(key).finish(),
        }
    }
}

impl fmt::Debug for Filter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Filter")
    }
}
