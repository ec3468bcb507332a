//! The counts of one batch, the totals of all, and the report that is made of them.

use crate::sketch::{Count, Distinct, Frequent};
use cdxkit::index::scan::{Batch, Error};
use serde::Serialize;
use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::hash::Hash;

/// Up to this many hosts, and this many pairs of media type and status, are counted exactly.
const MOST_HOSTS: usize = 100_000;
const MOST_PAIRS: usize = 10_000;
/// No real host or media type is longer.
const LONGEST_NAME: usize = 255;

type Pair = (Box<str>, Option<u16>);

#[derive(Default)]
pub struct BatchCounts {
    all: Count,
    without_host: u64,
    without_length: u64,
    hosts: Vec<(Box<str>, Count)>,
    pairs: Vec<(Pair, Count)>,
    years: Vec<(Option<u16>, Count)>,
}

/// Counts by key, with no lookup while the key stays the same, as it does in a sorted index.
struct Runs<K> {
    counts: HashMap<K, Count>,
    current: Option<(K, Count)>,
}

impl<K: Hash + Eq> Runs<K> {
    fn new() -> Self {
        Self { counts: HashMap::new(), current: None }
    }

    fn add(&mut self, key: K, count: Count) {
        match &mut self.current {
            Some((current, sum)) if *current == key => *sum += count,
            current => {
                if let Some((key, sum)) = current.replace((key, count)) {
                    *self.counts.entry(key).or_default() += sum;
                }
            }
        }
    }

    /// A key may come twice.
    fn finish<N>(self, name: impl Fn(K) -> N) -> Vec<(N, Count)> {
        self.counts.into_iter().chain(self.current).map(|(key, count)| (name(key), count)).collect()
    }
}

impl BatchCounts {
    pub fn of(batch: Batch) -> Self {
        let (mut counts, mut hosts, mut pairs, mut years) = (Self::default(), Runs::new(), Runs::new(), Runs::new());
        for record in batch.records() {
            let length = record.length();
            let count = Count { captures: 1, bytes: length.unwrap_or(0).into() };
            counts.all += count;
            counts.without_length += u64::from(length.is_none());
            match record.host() {
                Some(host) => hosts.add(host, count),
                None => counts.without_host += 1,
            }
            pairs.add((record.mime(), record.status()), count);
            years.add(record.timestamp().map(|timestamp| timestamp.year()), count);
        }
        counts.hosts = hosts.finish(shortened);
        counts.pairs = pairs.finish(|(mime, status)| (shortened(media_type(mime).into()), status));
        counts.years = years.finish(|year| year);
        counts
    }
}

/// In lower case and without parameters, and empty if there is none.
fn media_type(mime: Option<&str>) -> String {
    mime.and_then(|mime| mime.split(';').next()).unwrap_or_default().trim().to_ascii_lowercase()
}

fn shortened(name: Cow<str>) -> Box<str> {
    match name.char_indices().find(|&(at, _)| at >= LONGEST_NAME) {
        Some((end, _)) => format!("{}…", &name[..end]).into(),
        None => name.into(),
    }
}

#[derive(Default)]
pub struct Totals {
    /// The figures that are plain sums.
    report: Report,
    hosts: Frequent<Box<str>, MOST_HOSTS>,
    distinct_hosts: Distinct,
    pairs: Frequent<Pair, MOST_PAIRS>,
    years: BTreeMap<Option<u16>, Count>,
}

#[derive(Default, Serialize)]
pub struct Report {
    pub captures: u64,
    pub hosts: u64,
    /// The sum of the records' lengths.
    pub bytes: u128,
    pub captures_without_host: u64,
    pub captures_without_length: u64,
    pub bad_lines: u64,
    /// How many indexes were refused, or not read to their end.
    pub incomplete_indexes: u64,
    pub top_hosts: Vec<Host>,
    pub media_types: Vec<MediaType>,
    pub years: Vec<Year>,
    /// Each figure that is an estimate, and how far it can be off.
    pub estimates: BTreeMap<&'static str, String>,
}

#[derive(Serialize)]
pub struct Host {
    pub host: String,
    pub captures: u64,
    pub bytes: u128,
    /// If not, both figures are lower bounds.
    pub exact: bool,
}

#[derive(Serialize)]
pub struct MediaType {
    pub media_type: Option<String>,
    pub captures: u64,
    /// By status, and `-` for none.
    pub statuses: BTreeMap<String, u64>,
}

#[derive(Serialize)]
pub struct Year {
    pub year: Option<u16>,
    pub captures: u64,
    pub bytes: u128,
}

impl Totals {
    pub fn add(&mut self, counts: BatchCounts) {
        self.report.captures += counts.all.captures;
        self.report.bytes += counts.all.bytes;
        self.report.captures_without_host += counts.without_host;
        self.report.captures_without_length += counts.without_length;
        self.hosts.add(counts.hosts, |host| self.distinct_hosts.add(host));
        self.pairs.add(counts.pairs, |_| {});
        counts.years.into_iter().for_each(|(year, count)| *self.years.entry(year).or_default() += count);
    }

    pub fn add_error(&mut self, error: &Error) {
        match error {
            Error::Read { error, .. } if !error.is_fatal() => self.report.bad_lines += 1,
            _ => self.report.incomplete_indexes += 1,
        }
    }

    pub fn report(self, top: usize) -> Report {
        let Self { mut report, hosts, distinct_hosts, pairs, years } = self;
        report.hosts = hosts.entries.len() as u64;
        if !hosts.is_exact() {
            report.hosts = distinct_hosts.estimate().clamp(MOST_HOSTS as u64 + 1, report.captures);
            report.estimates.insert("hosts", "the number is most likely within 2% of the true one".into());
            report.estimates.insert("top_hosts", lower_bounds("a host", hosts.floor));
        }
        if !pairs.is_exact() {
            report.estimates.insert("media_types", lower_bounds("a status of a media type", pairs.floor));
        }

        let mut hosts = Vec::from_iter(hosts.entries);
        hosts.sort_unstable_by(|a, b| (b.1.count.captures, &a.0).cmp(&(a.1.count.captures, &b.0)));
        report.top_hosts = Vec::from_iter(hosts.into_iter().take(top).map(|(host, entry)| {
            let Count { captures, bytes } = entry.count;
            Host { host: host.into(), captures, bytes, exact: entry.missed == 0 }
        }));

        let mut statuses_of: BTreeMap<String, BTreeMap<String, u64>> = BTreeMap::new();
        for ((name, status), entry) in pairs.entries {
            let status = status.map_or("-".into(), |status| status.to_string());
            statuses_of.entry(name.into()).or_default().insert(status, entry.count.captures);
        }
        report.media_types = Vec::from_iter(statuses_of.into_iter().map(|(name, statuses)| MediaType {
            media_type: Some(name).filter(|name| !name.is_empty()),
            captures: statuses.values().sum(),
            statuses,
        }));
        report.media_types.sort_by_key(|it| Reverse(it.captures));
        report.media_types.truncate(top);

        report.years =
            years.into_iter().map(|(year, Count { captures, bytes })| Year { year, captures, bytes }).collect();
        report
    }
}

fn lower_bounds(what: &str, floor: u64) -> String {
    format!("counts are lower bounds; {what} can have up to {floor} more captures, listed or not")
}
