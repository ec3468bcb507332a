//! Ranges of keys that stand together in a sorted index.

#[cfg(feature = "index")]
use super::respell;
use super::split_key::{SplitKey, is_ipv4};
use crate::surt::match_kind::Match;
use crate::surt::steps::escape;
use crate::surt::steps::parts;
use crate::surt::steps::url::host_of_url;
use crate::text;

/// A set of keys that share a prefix, and so stand together in a sorted index.
///
/// Seek to [`prefix`](Self::prefix), read on while keys begin with it, and take those that the
/// range [`contains`](Self::contains). Keys are spelled as in a line: a space, a line break, NUL
/// and a leading `!`, `@` or `#` are percent-encoded.
///
/// ```
/// use cdxkit::surt::{Match, Profile};
///
/// let ranges = Profile::Pywb.ranges("example.org", Match::Domain);
/// let found = |key| ranges.iter().any(|range| range.contains(key));
/// assert!(found("org,example,shop:8080)/cart"));
/// assert!(!found("org,example-shop)/cart"));
/// ```
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct KeyRange {
    prefix: String,
    test: Condition,
}

/// What the rest of a key, after the prefix, must satisfy for the key to be in the range.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Condition {
    AnythingFollows,
    NothingFollows,
    PortFollows,
    HostFirstIn { domain: String },
    UrlAt { host: String, or_below: bool },
}

impl KeyRange {
    /// The ranges for a search by a stored key, whose style is told by its shape.
    ///
    /// A bare `org,example` or `example.org` names a host too. For a key with no host, a host or
    /// domain search is an exact one.
    pub fn for_key(key: &str, kind: Match) -> Vec<KeyRange> {
        let or_below = match kind {
            Match::Exact => return vec![Self::exact(key)],
            Match::Prefix => return vec![Self::starting_with(key)],
            Match::Host => false,
            Match::Domain => true,
        };
        let by_shape = |key: &str| {
            Self::for_openwayback_host(key, or_below)
                .or_else(|| Self::for_surt_host(key, or_below))
                .or_else(|| Self::for_url_host(key, or_below))
                .or_else(|| Self::for_host_first_host(key, or_below))
        };
        let completed = || {
            let is_surt = key.contains(',') || !key.contains('.');
            by_shape(&[key, if is_surt { ")/" } else { "/" }].concat())
        };
        let ranges = by_shape(key).or_else(|| completed().filter(|_| key != "-"));
        disjoint(ranges.unwrap_or_else(|| vec![Self::exact(key)]))
    }

    /// What every key in the range begins with. It may be empty.
    pub fn prefix(&self) -> &str {
        &self.prefix
    }

    /// Whether the range holds only the key that equals its prefix.
    pub fn is_exact(&self) -> bool {
        self.test == Condition::NothingFollows
    }

    /// Whether a stored key is in the range.
    #[inline]
    pub fn contains(&self, key: impl AsRef<[u8]>) -> bool {
        match key.as_ref().strip_prefix(self.prefix.as_bytes()) {
            Some(rest) => self.test.passes(rest),
            None => false,
        }
    }

    pub(super) fn exact(key: impl Into<String>) -> Self {
        Self::new(key.into(), Condition::NothingFollows)
    }

    pub(super) fn starting_with(prefix: impl Into<String>) -> Self {
        Self::new(prefix.into(), Condition::AnythingFollows)
    }

    fn new(prefix: String, test: Condition) -> Self {
        let prefix = escape::for_line(prefix.into()).into_owned();
        Self { prefix, test }
    }

    #[cfg(feature = "index")]
    pub(super) fn respelled(self) -> Self {
        let mut prefix = String::new();
        respell::respell_to_openwayback(&self.prefix, &mut prefix);
        Self { prefix, ..self }
    }

    /// The same range with its prefix in another spelling.
    #[cfg(feature = "index")]
    pub(crate) fn with_prefix(self, prefix: String) -> Self {
        Self { prefix, ..self }
    }

    fn with_port(host: &str) -> Self {
        Self::new(format!("{host}:"), Condition::PortFollows)
    }

    pub(super) fn for_surt_host(key: &str, or_below: bool) -> Option<Vec<Self>> {
        let host = SplitKey::of_surt(key)?.host;
        let mut ranges = vec![Self::starting_with(format!("{host})")), Self::with_port(host)];
        ranges.extend(or_below.then(|| Self::starting_with(format!("{host},"))));
        Some(ranges)
    }

    pub(super) fn for_openwayback_host(key: &str, or_below: bool) -> Option<Vec<Self>> {
        let host = SplitKey::of_openwayback(key)?.host;
        let comma = if is_ipv4(host) { "" } else { "," };
        let start = format!("({host}{comma}");
        let mut ranges = if or_below && !comma.is_empty() {
            vec![Self::starting_with(start)]
        } else {
            vec![Self::with_port(&start), Self::starting_with(start + ")")]
        };
        // The port of an IPv6 address with no brackets reads as one more group, before the comma.
        ranges.extend((host.contains(':')).then(|| Self::with_port(&format!("({host}"))));
        Some(ranges)
    }

    pub(super) fn for_host_first_host(key: &str, or_below: bool) -> Option<Vec<Self>> {
        let host = SplitKey::of_host_first(key)?.host;
        Some(if or_below && !is_ipv4(host) && !host.contains(':') {
            let domain = host.to_owned();
            vec![Self::new(String::new(), Condition::HostFirstIn { domain })]
        } else {
            vec![Self::starting_with(format!("{host}/")), Self::with_port(host)]
        })
    }

    pub(super) fn for_url_host(url: &str, or_below: bool) -> Option<Vec<Self>> {
        let host = text::to_text(host_of_url(url.as_bytes())?).to_ascii_lowercase();
        Some(vec![Self::new(String::new(), Condition::UrlAt { host, or_below })])
    }

    fn covers(&self, other: &Self) -> bool {
        self == other || self.test == Condition::AnythingFollows && other.prefix.starts_with(&self.prefix)
    }
}

impl Condition {
    fn passes(&self, rest: &[u8]) -> bool {
        match self {
            Self::AnythingFollows => true,
            Self::NothingFollows => rest.is_empty(),
            Self::PortFollows => {
                let after = parts::trim_start(rest, |byte| byte.is_ascii_digit());
                after.len() < rest.len() && matches!(after, [b')' | b'/', ..] | [b',', b')', ..])
            }
            Self::HostFirstIn { domain } => {
                let (head, path) = parts::cut(rest, b'/');
                let (host, port) = parts::cut(head, b':');
                path.is_some() && port.is_none_or(parts::is_number) && is_at(host, domain, true)
            }
            Self::UrlAt { host, or_below } => host_of_url(rest).is_some_and(|found| is_at(found, host, *or_below)),
        }
    }
}

fn is_at(found: &[u8], host: &str, or_below: bool) -> bool {
    let (labels, end) = found.split_at(found.len().saturating_sub(host.len()));
    end.eq_ignore_ascii_case(host.as_bytes()) && (labels.is_empty() || or_below && labels.ends_with(b"."))
}

/// Sorts the ranges into index order, and drops each range that another one covers.
pub(super) fn disjoint(mut ranges: Vec<KeyRange>) -> Vec<KeyRange> {
    ranges.sort_unstable();
    ranges.dedup_by(|later, earlier| earlier.covers(later));
    ranges
}
