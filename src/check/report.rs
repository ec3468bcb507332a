//! An index at a glance.

use super::{Code, Severity};
use crate::Format;
use crate::surt::{Detector, Profile};
use crate::value::Timestamp;

/// What a check has seen, from [`Findings::finish`](super::Findings::finish).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Report {
    pub(super) formats: Vec<Format>,
    pub(super) records: u64,
    pub(super) period: Option<(Timestamp, Timestamp)>,
    pub(super) is_out_of_order: bool,
    pub(super) detector: Detector,
    pub(super) counts: Vec<(Code, u64)>,
}

impl Report {
    /// The formats of the records, in the order met. No more than 16 are listed.
    pub fn formats(&self) -> &[Format] {
        &self.formats
    }

    /// How many records could be read.
    pub fn records(&self) -> u64 {
        self.records
    }

    /// The earliest valid timestamp.
    pub fn earliest(&self) -> Option<Timestamp> {
        self.period.map(|period| period.0)
    }

    /// The latest valid timestamp.
    pub fn latest(&self) -> Option<Timestamp> {
        self.period.map(|period| period.1)
    }

    /// Whether each file is in order of key and timestamp.
    pub fn is_sorted(&self) -> bool {
        !self.is_out_of_order
    }

    /// The profiles that fit the most keys. It is empty if none fits, or keys were not checked.
    pub fn profiles(&self) -> Vec<Profile> {
        self.detector.best()
    }

    /// Each code that was found and how often, errors first. Repeats that were not given out count too.
    pub fn counts(&self) -> impl Iterator<Item = (Code, u64)> {
        self.counts.iter().copied()
    }

    /// How many findings are errors.
    pub fn errors(&self) -> u64 {
        self.total(Severity::Error)
    }

    /// How many findings are warnings.
    pub fn warnings(&self) -> u64 {
        self.total(Severity::Warning)
    }

    fn total(&self, severity: Severity) -> u64 {
        self.counts().filter(|(code, _)| code.severity() == severity).map(|(_, count)| count).sum()
    }
}
