//! Every query equals a linear scan, in every layout.

use crate::support::{self, convert, data, shared, zipnum};
use cdxkit::index::Collapse;
use cdxkit::surt::{KeyRange, Match};
use cdxkit::value::Timestamp;
use cdxkit::{Index, IndexBuilder, Query, Record};
use proptest::prelude::*;
use proptest::sample::select;
use std::time::SystemTime;

#[derive(Clone, Debug, Default)]
pub struct Ask {
    key: String,
    kind: Match,
    from: Option<Timestamp>,
    to: Option<Timestamp>,
    closest: Option<Timestamp>,
    reverse: bool,
    only_ok: bool,
    collapse: Option<Collapse>,
    limit: Option<usize>,
}

fn instant(timestamp: Timestamp) -> SystemTime {
    timestamp.try_into().unwrap()
}

impl Ask {
    pub fn query(&self) -> Query {
        let mut query = Query::key(&self.key).matching(self.kind);
        query = self.from.into_iter().fold(query, Query::from);
        query = self.to.into_iter().fold(query, Query::to);
        query = self.closest.into_iter().fold(query, Query::closest);
        query = self.limit.into_iter().fold(query, Query::limit);
        query = if self.reverse { query.reverse() } else { query };
        query = if self.only_ok { query.filter(|record| record.status() == Some(200)) } else { query };
        self.collapse.into_iter().fold(query, Query::collapse)
    }

    fn search(&self, index: &Index) -> Vec<String> {
        index.search(&self.query()).unwrap().map(|record| record.unwrap().to_string()).collect()
    }

    fn scan(&self, records: &[Record<'_>]) -> Vec<String> {
        let ranges = KeyRange::for_key(&self.key, self.kind);
        let time = |record: &Record<'_>| instant(record.timestamp().unwrap());
        let mut found: Vec<&Record<'_>> = (records.iter())
            .filter(|record| ranges.iter().any(|range| range.contains(record.key().unwrap())))
            .filter(|record| self.from.is_none_or(|from| instant(from) <= time(record)))
            .filter(|record| self.to.is_none_or(|to| time(record) <= instant(to.end())))
            .filter(|record| !self.only_ok || record.status() == Some(200))
            .collect();
        if let Some(target) = self.closest {
            found.sort_by_key(|record| time(record).duration_since(instant(target)).unwrap_or_else(|it| it.duration()));
        } else {
            found.sort_by_key(|record| (self.kind == Match::Exact).then(|| time(record)));
            if self.reverse {
                found.reverse();
            }
        }
        if let Some(collapse) = self.collapse {
            // Runs are found in order of time, and of each the first result stays.
            let mut by_time: Vec<usize> = (0..found.len()).collect();
            if let Some(target) = self.closest {
                let side = |at: usize| if time(found[at]) < instant(target) { -1 } else { 1 };
                by_time.sort_by_key(|&at| (found[at].key(), side(at) * (at as i64 + 1)));
            }
            let shared = |record: &Record<'_>| match collapse {
                Collapse::Timestamp(count) => record.timestamp().map(|time| time.to_digits()[..count].to_owned()),
                Collapse::Digest => record.digest().map(|digest| digest.to_string()),
                _ => Some(String::new()),
            };
            let runs = by_time.chunk_by(|&a, &b| {
                found[a].key() == found[b].key() && shared(found[a]).is_some() && shared(found[a]) == shared(found[b])
            });
            let mut kept: Vec<usize> = runs.map(|run| *run.iter().min().unwrap()).collect();
            kept.sort_unstable();
            found = kept.into_iter().map(|at| found[at]).collect();
        }
        found.iter().take(self.limit.unwrap_or(usize::MAX)).map(ToString::to_string).collect()
    }
}

fn key() -> impl Strategy<Value = String> {
    let hosts = &["org,a)", "org,a:81)", "org,a,b)", "org,a-b)", "org,b)"][..];
    let long = format!("/{}", "x".repeat(100));
    let paths =
        vec!["/".into(), "/a".into(), "/a/b".into(), "/a!".into(), "/?q={\"é\"}".into(), long.clone(), long + "y"];
    (select(hosts), select(paths)).prop_map(|(host, path)| format!("{host}{path}"))
}

fn timestamp() -> impl Strategy<Value = Timestamp> {
    let parts =
        [&["2019", "2020"][..], &["01", "10"], &["01", "20"], &["0000", "1200"], &["00", "30"], &["000", "500"]];
    (parts.map(select), select(&[4, 6, 8, 12, 14, 14, 14, 14, 17][..]))
        .prop_map(|(parts, digits)| parts.concat()[..digits].parse().unwrap())
}

pub fn line() -> impl Strategy<Value = String> {
    let padding = prop_oneof![20 => 0..200usize, 1 => 2000..9000usize];
    (key(), timestamp(), select(&[200, 404][..]), padding).prop_map(|(key, timestamp, status, padding)| {
        let digest = ["A", "A", "B"][padding % 3].repeat(32);
        format!(
            "{key} {timestamp} {{\"status\": {status}, \"digest\": \"{digest}\", \"filename\": \"f{}\"}}\n",
            "x".repeat(padding)
        )
    })
}

pub fn ask() -> impl Strategy<Value = Ask> {
    let kinds = select(&[Match::Exact, Match::Exact, Match::Exact, Match::Prefix, Match::Host, Match::Domain][..]);
    let times = [(); 3].map(|()| prop::option::weighted(0.4, timestamp()));
    let collapses = select(&[Collapse::Key, Collapse::Digest, Collapse::Timestamp(6), Collapse::Timestamp(8)][..]);
    let flags = ([0.4, 0.2].map(prop::bool::weighted), prop::option::weighted(0.4, collapses));
    (key(), kinds, times, flags, prop::option::of(0..6usize)).prop_map(
        |(key, kind, [from, to, closest], ([reverse, only_ok], collapse), limit)| Ask {
            key,
            kind,
            from,
            to,
            closest,
            reverse,
            only_ok,
            collapse,
            limit,
        },
    )
}

pub fn sorted(text: &str) -> Vec<&str> {
    let mut lines: Vec<&str> = text.lines().collect();
    lines.sort_unstable();
    lines
}

proptest! {
    #![proptest_config(support::seeded(60))]

    #[test]
    fn every_query_of_a_plain_file_equals_a_scan(
        lines in prop::collection::vec(line(), 0..250),
        asks in prop::collection::vec(ask(), 40),
        format in select(&["cdxj", "cdx11", "jsonl", "openwayback", "\tCDX\tN\tb\ts\tg", "N s b g"][..]),
        end in select(&["\n", "\r\n", "\n\n"][..]),
        cache in select(&[0, 1 << 20][..]),
    ) {
        let text = sorted(&convert(lines.concat(), format)).join(end);
        let records: Vec<_> = cdxkit::records(&text).map(Result::unwrap).collect();
        let index = IndexBuilder::new().cache_size(cache).add_source("index", text.clone()).build().unwrap();
        for mut ask in asks {
            if format == "openwayback" {
                ask.key = support::only_record(&convert(format!("{} 2024 {{}}", ask.key), format)).key().unwrap().into();
            }
            prop_assert_eq!(ask.search(&index), ask.scan(&records), "{:?}", ask);
        }
    }

    #[test]
    fn every_query_of_a_zipnum_set_equals_a_scan_whatever_its_summary_says(
        lines in prop::collection::vec(line(), 0..150),
        asks in prop::collection::vec(ask(), 30),
        block in 1..9usize,
        fault in 0..5,
    ) {
        let text = lines.concat();
        let lines = sorted(&text);
        let (summary, shard) = zipnum::set(&lines, block, |lines| match fault {
            0 => zipnum::first_line(&lines[lines.len() - 1..]),
            1 => lines[0].split([' ', '{']).next().unwrap().into(),
            2 => "a".into(),
            3 => "z".into(),
            _ => zipnum::first_line(lines),
        });
        let index = zipnum::builder(summary, shard).cache_size(30_000).build().unwrap();
        let records: Vec<_> = lines.into_iter().map(support::only_record).collect();
        for ask in asks {
            prop_assert_eq!(ask.search(&index), ask.scan(&records), "{:?}", ask);
        }
    }

    #[test]
    fn several_files_are_searched_as_their_merge_is(
        lines in prop::collection::vec(line(), 0..150),
        asks in prop::collection::vec(ask(), 30),
    ) {
        let parts = lines.chunks(40).map(|part| sorted(&part.concat()).join("\n"));
        let index = parts.fold(IndexBuilder::new(), |builder, part| builder.add_source("part", part)).build().unwrap();
        let text = lines.concat();
        let records: Vec<_> = sorted(&text).into_iter().map(support::only_record).collect();
        for ask in asks {
            prop_assert_eq!(ask.search(&index), ask.scan(&records), "{:?}", ask);
        }
    }
}

#[test]
fn collapsing_leaves_one_capture_a_day_for_each_key_of_a_url_in_any_order() {
    let file = |key: &str, hours: [u32; 3]| -> String {
        let times =
            ["20240101", "20240102"].into_iter().flat_map(|day| hours.map(|hour| format!("{day}{hour:02}0000")));
        times.map(|time| format!("{key} {time} {{\"url\": \"http://a.org/b/\"}}\n")).collect()
    };
    let files = [file("org,a)/b", [1, 12, 23]), file("org,a)/b", [2, 11, 21]), file("org,a)/b/", [3, 10, 20])];
    let index = files.into_iter().fold(IndexBuilder::new(), |all, it| all.add_source("part", it)).build().unwrap();
    let hours = |query: Query| -> Vec<String> {
        let results = index.search(&query.collapse(Collapse::Timestamp(8))).unwrap();
        results.map(|record| record.unwrap().timestamp().unwrap().to_digits()[7..10].into()).collect()
    };
    let query = Query::url("http://a.org/b/");
    assert_eq!(hours(query.clone()), ["101", "103", "201", "203"]);
    assert_eq!(hours(query.clone().reverse()), ["223", "220", "123", "120"]);
    assert_eq!(hours(query.closest("20240102001000".parse().unwrap())), ["201", "123", "203", "120"]);
}

fn assert_set_equals_scan(summary: &std::path::Path, plain: &[u8]) {
    let index = Index::open(summary).unwrap();
    let records: Vec<_> = cdxkit::records(plain).map(Result::unwrap).collect();
    assert!(!records.is_empty());
    for record in &records {
        let key = record.key().unwrap();
        for (key, kind) in
            [(key, Match::Exact), (key, Match::Prefix), (key, Match::Domain), (&key[..key.len() - 1], Match::Exact)]
        {
            for (reverse, from, closest) in [
                (false, None, None),
                (true, None, None),
                (false, record.timestamp(), None),
                (false, None, record.timestamp()),
            ] {
                let ask = Ask { key: key.into(), kind, reverse, from, closest, ..Ask::default() };
                assert_eq!(ask.search(&index), ask.scan(&records), "{summary:?} {ask:?}");
            }
        }
    }
}

#[test]
fn each_faulty_layout_equals_a_scan() {
    for folder in data("zipnum").read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        assert_set_equals_scan(&folder.join("index.idx"), &std::fs::read(folder.join("plain.cdxj")).unwrap());
    }
}

#[test]
#[ignore = "needs ../shared"]
fn each_published_set_equals_a_scan() {
    for set in ["zipnum-sample", "cdxj-indexer/index", "js-wacz/index"] {
        let path = |extension| shared(&format!("corpus/zipnum/{set}.{extension}"));
        let (shard, mut plain) = (std::fs::read(path("cdx.gz")).unwrap(), Vec::new());
        let mut rest = &shard[..];
        // Some blocks lack their last line feed.
        while !rest.is_empty() {
            std::io::copy(&mut flate2::bufread::GzDecoder::new(&mut rest), &mut plain).unwrap();
            plain.push(b'\n');
        }
        assert_set_equals_scan(&path("idx"), &plain);
    }
}
