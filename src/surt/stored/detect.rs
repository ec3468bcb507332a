//! Telling which profiles wrote an index.

use std::cmp::Reverse;

use super::fit::fitting;
use crate::surt::profile::Profile;
use crate::surt::steps::parts;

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
