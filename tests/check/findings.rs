//! Each finding is made when it should be, and only then.

use crate::support::{self, gzip, shared, zipnum};
use cdxkit::check::{Checker, Code, Finding};
use cdxkit::source::Source;
use std::collections::BTreeSet;
use std::sync::Arc;

const SHA: &str = "3I42H3S6NNFQ2MSVX7XZKYAYSCX5QBYJ";

fn cdx() -> String {
    format!(
        " CDX N b a m s k r M S V g\norg,a)/x 20240102030405 http://a.org/x/ text/html 200 {SHA} - - 10 20 a.warc.gz\n"
    )
}

pub fn cdxj() -> String {
    support::convert(cdx(), "cdxj")
}

fn openwayback() -> String {
    support::convert(cdx(), "openwayback").replace('}', r#", "rid": "<urn:uuid:1>"}"#)
}

fn codes(findings: impl Iterator<Item = Finding>) -> Vec<Code> {
    findings.map(|finding| finding.code()).collect()
}

/// Each input differs from a clean one in one thing.
fn line_cases() -> Vec<(Code, u64, Vec<u8>)> {
    let (cdx, cdxj, owb) = (cdx(), cdxj(), openwayback());
    let (row, member) = (cdx.lines().nth(1).unwrap(), |json: &str| owb.replace('}', &format!(", {json}}}")));
    let keyed = |key: &str| owb.replace("(org,a,)/x", key).replace("http://a.org/x/", "-");
    let texts = [
        (Code::BadLine, 3, format!("{cdx}Error while reading\n")),
        (Code::BadJson, 1, cdxj.replace('}', "")),
        (Code::BadLegend, 1, format!(" CDX key date\n{cdxj}")),
        (Code::PastLimit, 1, cdxj.replace("\"200\"", &"[".repeat(200))),
        (Code::BadVersion, 1, owb.replace("1.0", "2.0")),
        (Code::MisplacedHeader, 3, format!("{owb}!OpenWayback-CDXJ 1.0\n")),
        (Code::MixedFormats, 3, format!("{cdx}{cdxj}")),
        (Code::FirstCharacter, 2, keyed("!(org,a,)/x").replace("!(org,a,)", "!a")),
        (Code::FirstCharacter, 2, keyed("{a/x")),
        (Code::MissingKey, 1, cdxj.replace("org,a)/x", "-")),
        (Code::MissingMember, 1, cdxj.replace("\"offset\"", "\"other\"")),
        (Code::MissingMember, 2, owb.replace("\"ref\"", "\"other\"")),
        (Code::MemberType, 1, cdxj.replace("\"200\"", "[200]")),
        (Code::MemberType, 1, cdxj.replace("\"a.warc.gz\"", "7")),
        (Code::MemberType, 2, member(r#""rct": true"#)),
        (Code::BadNumber, 1, cdxj.replace("\"20\"", "-20")),
        (Code::BadNumber, 2, member(r#""ple": 1.5"#)),
        (Code::BadTimestamp, 1, cdxj.replace("20240102030405", "yesterday")),
        (Code::TimestampForm, 1, cdxj.replace("20240102030405", "202401")),
        (Code::TimestampForm, 2, owb.replace("05Z", "05+01:00")),
        (Code::ImpossibleDate, 2, cdx.replace("20240102", "20230229")),
        (Code::DigestForm, 2, owb.replace(SHA, &format!("sha1:{SHA}"))),
        (Code::DigestForm, 2, owb.replace("\"sha\"", "\"dig\"")),
        (Code::BadReference, 2, owb.replace("#20", "")),
        (Code::RevisitOnlyKey, 2, member(r#""rou": "http://a.org/""#)),
        (Code::RedundantMismatch, 2, member(r#""ssu": "(org,a,)/x", "srt": "response", "sts": "2023""#)),
        (Code::Unsorted, 3, format!("{cdx}{}\n", row.replace("2024", "2023"))),
        (Code::MixedProfiles, 3, format!("{cdx}{}\n", row.replace(")/x", ")/x/"))),
        (Code::NoLegend, 1, format!("{row}\n")),
        (Code::BareLegend, 1, cdx[1..].into()),
        (Code::UnknownLetter, 2, cdx.replace(" M ", " w ")),
        (Code::NoHeader, 1, owb.replace("!OpenWayback-CDXJ 1.0\n", "")),
        (Code::LateHeader, 2, format!("{cdxj}@keys []\n")),
        (Code::ByteOrderMark, 1, format!("\u{FEFF}{cdxj}")),
        (Code::SkippedLine, 1, format!("# spring\n{cdxj}")),
        (Code::LineEnd, 2, cdx.replace('\n', "\r\n")),
        (Code::LineEnd, 1, cdxj.trim_end().into()),
        (Code::RepairedLine, 2, cdx.replace("a.warc", "a b.warc")),
        (Code::AbsentValue, 1, cdxj.replace("\"status\"", "\"other\"")),
        (Code::AbsentValue, 2, cdx.replace(" 20 ", " - ")),
        (Code::MissingRecommended, 2, owb.replace("\"rid\"", "\"other\"")),
        (Code::UnusualTimestamp, 2, cdx.replace("20240102030405", "2024")),
        (Code::OddStatus, 2, cdx.replace(" 200 ", " 0 ")),
        (Code::OddDigest, 1, cdxj.replace('}', r#", "recordDigest": "sha256:00"}"#)),
        (Code::OddRecordType, 2, owb.replace("response", "snapshot")),
        (Code::ReferencePath, 2, owb.replace("a.warc", "crawl/a.warc")),
        (Code::ShortCustomKey, 2, member(r#""ip": "192.0.2.7""#)),
        (Code::KeyForm, 2, keyed("org,a)/x")),
        (Code::PunycodeKey, 2, keyed("(org,xn--bcher-kva,)/x")),
        (Code::UnknownKey, 2, cdx.replace(")/x", ")/y")),
        (Code::TieOrder, 3, format!("{cdx}{}\n", row.replace(" 10 ", " 1 "))),
        (Code::Duplicate, 3, format!("{cdx}{row}\n")),
    ];
    let latin1 = |text: &str| text.replace("html", "htm\u{e9}").chars().map(|it| it as u8).collect::<Vec<u8>>();
    let packed = gzip(cdx.as_bytes());
    let bytes = [
        (Code::Unreadable, 3, packed[..packed.len() - 1].to_vec()),
        (Code::BadEncoding, 1, latin1(&cdxj)),
        (Code::NotUtf8, 2, latin1(&cdx)),
    ];
    texts.map(|(code, line, text)| (code, line, text.into_bytes())).into_iter().chain(bytes).collect()
}

fn zipnum_cases() -> Vec<(Option<Code>, String, Vec<u8>)> {
    let lines = ["2021", "2022", "2023", "2024"].map(|year| cdxj().trim_end().replace("2024", year));
    let (summary, shard) = zipnum::set(&lines, 2, zipnum::first_line);
    let set = |code, (summary, shard)| (Some(code), summary, shard);
    let unended = gzip(lines[0].as_bytes());
    vec![
        (None, summary.clone(), shard.clone()),
        set(Code::BadBlock, (summary.clone(), shard[..shard.len() - 1].into())),
        set(Code::SummaryKey, zipnum::set(&lines[..2], 2, |lines| zipnum::first_line(&lines[1..]))),
        set(Code::SummaryGap, (summary.split_inclusive('\n').take(2).collect(), shard)),
        set(Code::ShortSummaryKey, zipnum::set(&lines, 4, |_| "org,a)/x".into())),
        set(Code::OddBlock, (format!("org,a)/x 20210102030405\tindex.cdx.gz\t0\t{}\n", unended.len()), unended)),
    ]
}

fn package_cases() -> Vec<(Option<Code>, Vec<u8>)> {
    let index = cdxj();
    let entries = [("indexes/i.cdxj", index.as_bytes()), ("datapackage.json", b"{}"), ("archive/a.warc.gz", b"record")];
    let mut damaged = zipnum::package(&entries);
    let at = damaged.windows(6).position(|it| it == b"record").unwrap();
    damaged[at] ^= 1;
    let mut deflated = entries.to_vec();
    // `package` deflates the entries with this extension.
    deflated.push(("archive/plain.idx", b"record"));
    vec![
        (None, zipnum::package(&entries)),
        (Some(Code::BadEntry), damaged),
        (Some(Code::MissingArchive), zipnum::package(&entries[..2])),
        (Some(Code::NoDatapackage), zipnum::package(&[entries[0], entries[2]])),
        (Some(Code::DeflatedArchive), zipnum::package(&deflated)),
        (Some(Code::CompressedTwice), std::fs::read(support::data("faults/wacz-deflated-archive/a.wacz")).unwrap()),
    ]
}

#[test]
fn each_fault_of_a_package_gives_its_own_finding_also_in_a_stream_or_another_package() {
    for (code, package) in package_cases() {
        let outer = zipnum::package(&[("inner.wacz", &package), ("datapackage.json", b"{}")]);
        assert_eq!(codes(Checker::new().stream(&package[..])), Vec::from_iter(code));
        assert_eq!(codes(Checker::new().source("a.wacz", package).unwrap()), Vec::from_iter(code));
        assert_eq!(codes(Checker::new().source("all.wacz", outer).unwrap()), Vec::from_iter(code));
    }
}

#[test]
fn clean_files_have_no_findings() {
    for text in [cdx(), cdxj(), openwayback(), support::convert(cdx(), "jsonl"), String::new()] {
        assert_eq!(codes(Checker::new().stream(text.as_bytes())), [], "{text}");
    }
}

#[test]
fn each_fault_gives_its_own_finding_at_its_line() {
    for (code, line, bytes) in line_cases() {
        let found: Vec<_> = Checker::new().stream(&bytes[..]).map(|it| (it.code(), it.line())).collect();
        // A key of the wrong form is not the key of its URL either.
        let also = matches!(code, Code::FirstCharacter | Code::KeyForm | Code::PunycodeKey)
            .then_some((Code::UnknownKey, Some(line)));
        let found: Vec<_> = found.into_iter().filter(|finding| Some(*finding) != also).collect();
        assert_eq!(found, [(code, Some(line))], "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn two_legends_on_top_that_differ_are_an_error() {
    let text = format!(" CDX N b a\n{}", cdx());
    assert_eq!(codes(Checker::new().source("index", text).unwrap()), [Code::LateHeader, Code::MixedFormats]);
}

#[test]
fn utf16_is_an_error() {
    let utf16: Vec<u8> = format!("\u{FEFF}{}", cdxj()).encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(codes(Checker::new().stream(&utf16[..])), [Code::ByteOrderMark, Code::BadEncoding]);
}

#[test]
fn each_fault_of_a_summary_gives_its_own_finding() {
    for (code, summary, shard) in zipnum_cases() {
        let files: [Arc<dyn Source>; 2] = [Arc::new(summary), Arc::new(shard)];
        let storage = move |name: &str| match ["index.idx", "index.cdx.gz"].iter().position(|it| *it == name) {
            Some(at) => Ok(files[at].clone()),
            None => Err(std::io::ErrorKind::NotFound.into()),
        };
        assert_eq!(codes(Checker::new().stored("index.idx", storage).unwrap()), Vec::from_iter(code));
    }
}

#[test]
fn every_code_is_triggered_and_documented() {
    let triggered =
        line_cases().into_iter().map(|case| case.0).chain(zipnum_cases().into_iter().filter_map(|case| case.0));
    let triggered = triggered.chain(package_cases().into_iter().filter_map(|case| case.0));
    assert_eq!(BTreeSet::from_iter(triggered), BTreeSet::from_iter(Code::ALL.iter().copied()));
    let (errors, warnings) = include_str!("../../docs/checking.md").split_once("## Warnings").unwrap();
    for code in Code::ALL {
        let table = if code.severity() == cdxkit::check::Severity::Error { errors } else { warnings };
        assert!(table.contains(&format!("| `{code}` |")), "{code}");
    }
}

#[test]
fn a_locales_order_gets_a_hint_and_a_plain_swap_does_not() {
    let message = |keys: [&str; 2]| {
        let text = format!(" CDX N b\n{} 20240102030405\n{} 20240102030405\n", keys[0], keys[1]);
        Checker::new().stream(text.as_bytes()).next().unwrap().message().to_owned()
    };
    assert!(message(["org,a,b)/", "org,a)/z"]).contains("LC_ALL=C"));
    assert!(message(["org,a)/a", "org,a)/B"]).contains("LC_ALL=C"));
    assert!(!message(["org,a)/b", "org,a)/a"]).contains("LC_ALL=C"));
}

#[test]
#[ignore = "needs ../shared"]
fn sound_real_indexes_have_no_errors() {
    for path in ["indexes/commoncrawl.cdxj", "indexes/iana.cdx", "wacz/iana.wacz", "zipnum/zipnum-sample.idx"] {
        let report = Checker::new().path(shared("corpus").join(path)).unwrap().finish();
        assert!(report.records() > 100 && report.errors() == 0, "{path}: {report:?}");
    }
}
