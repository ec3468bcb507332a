//! Files that a release wrote must read in every later one. Never write those in `tests/data/release` again.
//!
//! 0.1.0's `convert` made the single files from five captures, and its `sort --zipnum` made the sets, each of two
//! blocks, from the captures of `set_capture`. 0.2.0 wrote the five captures as gzip, as sets of two shards, and as Parquet.

use crate::support::data;
use cdxkit::check::Checker;
use cdxkit::surt::Match;
use cdxkit::{Index, Query, Reader, Record};
use std::path::PathBuf;

const PLAIN_FILES: [&str; 7] =
    ["crawl.cdx9", "crawl.cdx10", "crawl.cdx11", "legend.cdx", "crawl.cdxj", "compact.cdxj", "crawl.openwayback"];
const UNSEARCHABLE_FILES: [&str; 3] = ["crawl.jsonl", "crawl.cdx11.gz", "crawl.cdxj.gz"];
const SETS: [&str; 6] =
    ["wacz-cdx11", "wacz-cdxj", "wacz-openwayback", "cluster-cdx11", "cluster-cdxj", "cluster-openwayback"];

/// The timestamp, URL, status, file name and offset of each capture.
const CAPTURES: [&str; 5] = [
    "20240102030405 https://www.example.org/ 200 spring.warc.gz 333",
    "20240601120000 https://www.example.org/ 200 summer.warc.gz 340",
    "20240102030409 https://www.example.org/about/ 200 spring.warc.gz 1864",
    "20240102030411 http://example.org/old 301 spring.warc.gz 4611",
    "20240601120004 https://shop.example.org/cart?lang=en&id=7 200 summer.warc.gz 1390",
];
const DIGESTS: [&str; 5] = [
    "G7HRM7BGOKSKMSXZAHMUQTTV53QOFSMK",
    "G7HRM7BGOKSKMSXZAHMUQTTV53QOFSMK",
    "2WAXX5NUWNNCS2BDKCO5OVDQBJVNKIVV",
    "3I42H3S6NNFQ2MSVX7XZKYAYSCX5QBYJ",
    "QNZ5LVRKZ6JZVTQC3MHIFFNWD4YFMQUA",
];
const LENGTHS: [u64; 5] = [1043, 553, 2251, 412, 688];

fn released(name: &str) -> PathBuf {
    data("release/0.1.0").join(name)
}

fn set_capture(number: usize) -> String {
    let (page, visit) = (number / 100, number % 100);
    format!("2024010203{:02}{:02} https://example.org/{page:02} 200 a.warc.gz {visit}", visit / 10, visit % 10)
}

fn facts(record: &Record<'_>) -> String {
    let (timestamp, url, status) = (record.timestamp().unwrap(), record.url().unwrap(), record.status().unwrap());
    format!("{timestamp} {url} {status} {} {}", record.filename().unwrap(), record.offset().unwrap())
}

fn found(index: &Index, query: Query) -> Vec<String> {
    index.search(&query).unwrap().map(|record| facts(&record.unwrap())).collect()
}

#[test]
fn released_files_of_each_format_give_their_captures() {
    for name in PLAIN_FILES.into_iter().chain(UNSEARCHABLE_FILES) {
        let records: Vec<_> = Reader::open(released(name)).unwrap().map(Result::unwrap).collect();
        assert_eq!(records.iter().map(facts).collect::<Vec<_>>(), CAPTURES, "{name}");
        let has_lengths = !["crawl.cdx9", "crawl.cdx10"].contains(&name);
        for ((record, digest), length) in records.iter().zip(DIGESTS).zip(LENGTHS) {
            assert!(record.digest().unwrap().to_string().ends_with(digest), "{name}");
            assert_eq!(record.length(), has_lengths.then_some(length), "{name}");
        }
    }
}

#[test]
fn released_plain_files_are_searched_by_their_keys() {
    for name in PLAIN_FILES {
        let index = Index::open(released(name)).unwrap();
        assert_eq!(found(&index, Query::url("https://www.example.org/")), CAPTURES[..2], "{name}");
        assert_eq!(found(&index, Query::url("https://shop.example.org/cart?lang=en&id=7")), CAPTURES[4..], "{name}");
    }
}

#[test]
fn released_zipnum_sets_of_both_layouts_are_searched_and_have_no_errors() {
    let captures: Vec<_> = (0..3100).map(set_capture).collect();
    for name in SETS {
        let summary = released(name).join("index.idx");
        let index = Index::open(&summary).unwrap();
        assert_eq!(found(&index, Query::key("").matching(Match::Prefix)), captures, "{name}");
        assert_eq!(found(&index, Query::url("https://example.org/29")), captures[2900..3000], "{name}");
        assert_eq!(found(&index, Query::url("https://example.org/30")), captures[3000..], "{name}");
        let report = Checker::new().path(&summary).unwrap().finish();
        assert_eq!(report.records(), 3100, "{name}");
        assert_eq!(report.errors(), 0, "{name}: {report:?}");
    }
}

#[test]
fn released_sharded_sets_and_gzip_are_searched() {
    for name in ["sharded-wacz/index.idx", "sharded-cluster/index.idx", "crawl.cdxj.gz"] {
        let index = Index::open(data("release/0.2.0").join(name)).unwrap();
        assert_eq!(found(&index, Query::url("example.org").matching(Match::Domain)), CAPTURES, "{name}");
    }
}

#[cfg(feature = "parquet")]
mod table {
    use super::*;
    use cdxkit::{Capture, table::ParquetReader};

    #[test]
    fn released_tables_of_each_compression_give_their_captures() {
        let expected: Vec<Capture> =
            Reader::open(released("crawl.cdxj")).unwrap().map(|it| it.unwrap().into()).collect();
        for name in ["snappy.parquet", "zstd.parquet", "gzip.parquet"] {
            let captures = ParquetReader::open(data("release/0.2.0").join(name)).unwrap();
            assert_eq!(captures.map(Result::unwrap).collect::<Vec<_>>(), expected, "{name}");
        }
    }
}
