//! Telling which profiles wrote an index.

use std::cmp::Reverse;

use super::rekey;
use crate::surt::profile::Profile;
use crate::surt::steps::escape;
use crate::surt::steps::parts::{self, Parts};
use crate::text;

/// Tells which profiles fit an index, from the URLs and stored keys of its records.
///
/// Most URLs have the same key under several profiles, so the answer is a set. Memory is constant.
///
/// ```
/// use cdxkit::surt::{Detector, Profile};
///
/// let mut detector = Detector::new();
/// detector.add("https://www.example.org/a/", "org,example)/a");
/// assert_eq!(detector.best(), [Profile::Pywb, Profile::Wayback]);
/// detector.add("https://www.www.example.org/", "org,example)/");
/// assert_eq!(detector.best(), [Profile::Wayback]);
/// ```
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Detector {
    counted: u64,
    unmatched: u64,
    matched: Counts,
    /// How many request keys each profile fits up to the query.
    matched_requests: Counts,
}

type Counts = [u64; Profile::ALL.len()];

impl Detector {
    /// A detector that has seen nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes in one record. It does not count if its URL is not HTTP or its key is a request key.
    pub fn add(&mut self, url: impl AsRef<[u8]>, key: impl AsRef<[u8]>) {
        let (url, key) = (url.as_ref(), key.as_ref());
        if let Some(fits) = fitting(url, key) {
            self.add_fitting(fits);
        } else if let Some(fits) = fitting(parts::cut(url, b'?').0, parts::cut(key, b'?').0) {
            count(fits, &mut self.matched_requests);
        }
    }

    /// Counts one record, given the bit set of profiles that [`fitting`] returned for it.
    pub(crate) fn add_fitting(&mut self, fits: u16) {
        self.counted += 1;
        self.unmatched += u64::from(fits == 0);
        count(fits, &mut self.matched);
    }

    /// The profiles that fit the most records, one bit each.
    #[cfg(feature = "check")]
    pub(crate) fn leading(&self) -> u16 {
        let most = highest(self.matched).max(1);
        self.matched.iter().enumerate().map(|(index, &count)| u16::from(count == most) << index).sum()
    }

    /// How many records counted.
    pub fn counted(&self) -> u64 {
        self.counted
    }

    /// Every profile with the number of records that it fits, best first. Ties are in the order
    /// of [`Profile::ALL`].
    pub fn ranking(&self) -> Vec<(Profile, u64)> {
        let mut ranking: Vec<_> = Profile::ALL.iter().copied().zip(self.matched).collect();
        ranking.sort_by_key(|&(_, matched)| Reverse(matched));
        ranking
    }

    /// The profiles that fit the most records. It is empty when none fits any.
    ///
    /// When no record counted, request keys decide, by what stands before their query.
    pub fn best(&self) -> Vec<Profile> {
        let matched = if self.counted == 0 { self.matched_requests } else { self.matched };
        let most = highest(matched);
        let counts = Profile::ALL.iter().zip(matched);
        let best = counts.filter(|&(_, matched)| matched == most && most > 0);
        best.map(|(&profile, _)| profile).collect()
    }

    /// How many records fit no profile.
    pub fn unmatched(&self) -> u64 {
        self.unmatched
    }

    /// How many records fit some profile but not the best one. More than none is a sign that
    /// several tools wrote the index.
    pub fn mixed(&self) -> u64 {
        self.counted - self.unmatched - highest(self.matched)
    }
}

fn count(fits: u16, counts: &mut Counts) {
    for (index, count) in counts.iter_mut().enumerate() {
        *count += u64::from(fits >> index & 1);
    }
}

fn highest(counts: Counts) -> u64 {
    counts.into_iter().max().unwrap_or(0)
}

/// One bit for each index in [`Profile::ALL`], set if that profile's tools store `key` for `url`.
/// `None` when the record says nothing about profiles.
pub(crate) fn fitting(url: &[u8], key: &[u8]) -> Option<u16> {
    let (scheme, _) = parts::scheme(url)?;
    if !parts::is_http(scheme) || matches!(key, b"" | b"-") || rekey::is_request_key(key) {
        return None;
    }
    let key = escape::for_line(text::to_text(key));
    let is_stored = |computed: &str| {
        // Escaping lengthens a key, so it is tried only when the computed key is shorter than the stored one.
        computed == key || computed.len() < key.len() && escape::for_line(computed.into()) == key
    };
    let is_surt = can_only_be_surt(url, key.as_bytes());
    let mut fits = 0;
    let mut computed = String::with_capacity(url.len() + 8);
    for (index, &profile) in Profile::ALL.iter().enumerate() {
        if is_surt && matches!(profile, Profile::OpenWayback | Profile::HostFirst | Profile::Aggressive) {
            continue;
        }
        computed.clear();
        if profile.key_into(url, &mut computed).is_err() {
            computed.push_str(&text::to_text(url));
        }
        let mut fit = is_stored(&computed);
        if !fit {
            profile.other_spellings(url, &computed, |other| fit |= is_stored(&other));
        }
        fits |= u16::from(fit) << index;
    }
    Some(fits)
}

/// Whether the key begins like `org,example)` and the URL's host is plain. The OpenWayback, host-first and
/// aggressive profiles cannot have written such a key, so they need not be tried.
fn can_only_be_surt(url: &[u8], key: &[u8]) -> bool {
    let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || b".-_:".contains(byte);
    let has_plain_host = |(_, parts): (_, Parts<'_>)| {
        parts.authority.last().is_some_and(u8::is_ascii_alphanumeric) && parts.authority.iter().all(is_plain)
    };
    parts::cut(key, b'/').0.ends_with(b")") && !key.starts_with(b"(") && Parts::of(url).is_some_and(has_plain_host)
}
