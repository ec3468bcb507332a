//! A record of any dialect comes back from a table as its capture.

use super::{from_file, to_batch, to_file};
use crate::support::{self, write_all};
use cdxkit::table::{self, Compression, ParquetBuilder};
use cdxkit::{Capture, Reader, Record};
use proptest::prelude::*;
use proptest::sample::select;
use std::path::Path;

const TIMES: &[&str] = &[
    "20240102030405",
    "2024",
    "202401021",
    "20240102030405000",
    "20240102030405120",
    "202401020304051",
    "20240230000000",
    "00000101000000",
    "99991231235959",
    "1700000000",
    "2024-01-02T03:04:05Z",
    "2024-01-02T03:04:05.123456789Z",
    "1969-12-31T23:59:59.999999Z",
    "2024-01-02T03:04+01:00",
    "-",
];
const WORDS: &[&[u8]] = &[
    b"-",
    b"0",
    b"200",
    b"0200",
    b"-1",
    b"32768",
    b"9223372036854775807",
    b"9223372036854775808",
    b"n/a",
    b"text/html",
    b"warc/revisit",
    b"sha1:3I42H3S6NNFQ2MSVX7XZKYAYSCX5QBYJ",
    b"sha256:00",
    b"http://Example.org:80/a?b#c",
    b"dns:a.b",
    b"http://example.org/caf\xE9",
    "http://é.example/\"\\".as_bytes(),
    b"a.warc.gz",
    b"AIF",
];
const NAMES: &[&str] = &[
    "url",
    "mime",
    "status",
    "digest",
    "length",
    "offset",
    "filename",
    "redirect",
    "robotflags",
    "mime-detected",
    "charset",
    "charset",
    "languages",
    "truncated",
    "uri",
    "ref",
    "sha",
    "dig",
    "mct",
    "hsc",
    "rle",
    "urlkey",
    "timestamp",
    "original",
    "other-url",
    "other-original",
    "recordType",
    "method",
    "x",
    "",
    "\\u00e9\\\"",
];
const VALUES: &[&str] = &[
    r#""a""#,
    r#""b c""#,
    r#""""#,
    r#""-""#,
    r#""200""#,
    r#""007""#,
    r#""\u00e9\n""#,
    r#""POST""#,
    "200",
    "0",
    r#""warcfile:a%20b.warc#12""#,
    r#""http://a.example/""#,
    "1.50",
    "-1",
    "1e3",
    "18446744073709551616",
    "null",
    "true",
    r#"[1, {"a": "b"}]"#,
];

fn json_line() -> impl Strategy<Value = Vec<u8>> {
    let members = prop::collection::vec((select(NAMES), select(VALUES)), 0..7);
    let types = select(&["response", "revisit", "request", "odd"][..]);
    (0..3, select(TIMES), types, members, select(&["", " "][..])).prop_map(|(dialect, time, kind, members, space)| {
        let rest: String = members.iter().map(|(name, value)| format!(",{space}\"{name}\":{space}{value}")).collect();
        let block = format!("{{{}}}", rest.trim_start_matches([',', ' ']));
        match dialect {
            0 => format!("org,example)/ {time} {block}\n"),
            1 => format!("!OpenWayback-CDXJ 1.0\n(org,example,)/ {time} {kind} {block}\n"),
            _ => format!("{{\"urlkey\": \"org,example)/\", \"timestamp\": \"{time}\"{rest}}}\n"),
        }
        .into_bytes()
    })
}

fn classic_line() -> impl Strategy<Value = Vec<u8>> {
    let letters = select(&b"NAaamskcrMSVvgeunb"[..]);
    (select(TIMES), prop::collection::vec((letters, select(WORDS)), 1..12)).prop_map(|(time, fields)| {
        let legend = fields.iter().flat_map(|&(letter, _)| [b' ', letter]);
        let values = fields.iter().flat_map(|(_, word)| [b" ", *word].concat());
        b" CDX b".iter().copied().chain(legend).chain(format!("\n{time}").bytes()).chain(values).chain(*b"\n").collect()
    })
}

fn assert_comes_back(records: &[Record], options: &ParquetBuilder) {
    let expected = Vec::from_iter(records.iter().map(Capture::from));
    let by_arrow = Vec::from_iter(table::captures(&to_batch(records)).unwrap().map(Result::unwrap));
    for back in [by_arrow, from_file(&to_file(options, records)), from_file(&to_file(options, &expected))] {
        assert_eq!(back.len(), expected.len());
        for ((back, expected), record) in back.iter().zip(&expected).zip(records) {
            assert_eq!(back, expected, "{record}");
            assert_eq!((back.get("charset"), back.get("digest")), (expected.get("charset"), expected.get("digest")));
        }
        for format in ["cdx11", "openwayback"] {
            let rewritten = |captures: &[Capture]| {
                let (index, _) = write_all(captures, format.parse().unwrap());
                Vec::from_iter(cdxkit::records(&index).map(|record| record.ok().map(Capture::from)))
            };
            assert_eq!(rewritten(&back), rewritten(&expected), "{format}");
        }
    }
}

proptest! {
    #![proptest_config(support::seeded(if cfg!(debug_assertions) { 60 } else { 2000 }))]

    #[test]
    fn records_of_any_dialect_come_back(
        indexes in prop::collection::vec(prop_oneof![3 => json_line(), 1 => classic_line()], 0..40),
        compression in select(&[Compression::Snappy, Compression::Snappy, Compression::Zstd][..]),
        group in 8..60usize,
        has_url_parts: bool,
    ) {
        let records = Vec::from_iter(indexes.iter().flat_map(|index| cdxkit::records(index).flatten()));
        prop_assert!(indexes.len() < 10 || records.len() * 2 > indexes.len());
        let options = ParquetBuilder::new().compression(compression).row_group_size(group).url_parts(has_url_parts);
        assert_comes_back(&records, &options);
    }
}

/// Says how many records the files have.
fn assert_folder_comes_back(folder: &Path) -> usize {
    let files = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let count = files.filter(|path| !path.ends_with("EXPECTED.tsv")).map(|path| {
        let records = Vec::from_iter(Reader::open(path).unwrap().flatten());
        assert_comes_back(&records, &ParquetBuilder::new().compression(Compression::Gzip));
        records.len()
    });
    count.sum()
}

#[test]
fn every_odd_case_comes_back() {
    assert!(assert_folder_comes_back(&support::data("read")) > 50);
}

#[test]
#[ignore = "needs ../shared"]
fn every_corpus_index_comes_back() {
    let expected = std::fs::read_to_string(support::shared("corpus/indexes/EXPECTED.tsv")).unwrap();
    let counts = expected.lines().skip(1).map(|line| line.split('\t').nth(1).unwrap().parse::<usize>().unwrap());
    assert_eq!(assert_folder_comes_back(&support::shared("corpus/indexes")), counts.sum::<usize>());
}
