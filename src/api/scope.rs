//! Which captures `url` and `matchType` ask for.
//!
//! A [`Query`] finds them under the keys of any profile, but takes in more than pywb does: a host's other ports, and
//! the URL before the last character of a prefix that ends in `/` or `?`.
//! Those are left out by their `pywb` keys.

use super::error::Error;
use crate::surt::{self, Match, Profile};
use crate::{Query, Record, text};
use std::ops::Range;

#[derive(Clone, Debug)]
pub(super) struct Scope {
    pub(super) url: Vec<u8>,
    pub(super) kind: Match,
    /// What the `pywb` key of a capture begins with, where that is narrower than the query.
    starts: Vec<String>,
}

impl Scope {
    /// A `*` is a wildcard only if no kind of match is given.
    pub(super) fn new(url: &[u8], kind: Option<Match>) -> Result<Self, Error> {
        let (url, kind) = match (kind, url) {
            (Some(kind), _) => (url, kind),
            (None, [b'*', b'.', domain @ ..]) => (domain, Match::Domain),
            (None, [prefix @ .., b'*']) => (prefix, Match::Prefix),
            (None, _) => (url, Match::Exact),
        };
        if url.is_empty() && kind != Match::Prefix {
            return Err(Error::parameter("url", "it names no host"));
        }
        let mut scope = Self { url: url.into(), kind, starts: Vec::new() };
        if matches!(kind, Match::Host | Match::Domain) || kind == Match::Prefix && matches!(url, [.., b'/' | b'?']) {
            scope.starts = scope.pywb_starts().unwrap_or_default();
        }
        Ok(scope)
    }

    pub(super) fn query(&self) -> Query {
        if self.url.is_empty() { Query::key("") } else { Query::url(&self.url) }.matching(self.kind)
    }

    /// Whether a result of the query is asked for.
    pub(super) fn admits(&self, record: &Record<'_>) -> bool {
        let is_inside = |key: &str| self.starts.iter().any(|start| key.starts_with(start));
        if self.starts.is_empty() || record.key().is_some_and(is_inside) {
            return true;
        }
        let key = match record.url() {
            Some(url) => pywb_key(url.as_bytes()),
            None => record.key().filter(|key| !key.starts_with('(') && key.contains(")/")).map(str::to_owned),
        };
        key.is_none_or(|key| is_inside(&key))
    }

    /// The lines that pywb reads in an index with its own keys.
    pub(super) fn pywb_lines(&self) -> Option<Range<Vec<u8>>> {
        let starts = self.pywb_starts()?;
        Some(starts.first()?.as_bytes().into()..[starts.last()?.as_bytes(), &[0xFF]].concat())
    }

    /// What those lines begin with, in order.
    fn pywb_starts(&self) -> Option<Vec<String>> {
        let key = pywb_key(&self.url)?;
        let host = key.split_once(")/")?.0;
        Some(match (self.kind, self.url.last().map(|&byte| char::from(byte))) {
            (Match::Host, _) => vec![format!("{host})")],
            (Match::Domain, _) => vec![format!("{host})"), format!("{host},")],
            (Match::Prefix, Some(end @ ('/' | '?'))) if !key.ends_with(end) => vec![format!("{key}{end}")],
            (Match::Prefix, _) => vec![key],
            (Match::Exact, _) => vec![key + " "],
        })
    }
}

/// The key of a URL that has a host, with or without a scheme.
fn pywb_key(url: &[u8]) -> Option<String> {
    surt::host_of(&text::to_text(url))?;
    match url.split(|&byte| byte == b'/').next() {
        Some([] | [.., b':']) => Profile::Pywb.key(url).ok(),
        _ => Profile::Pywb.key([b"http://", url].concat()).ok(),
    }
}
