//! Holds the quick path equal to the general one.

use super::encoder::{Encoder, Style};
use super::writable::AnyRecord;
use crate::surt::Profile;
use crate::{Capture, Record};
use proptest::prelude::*;
use proptest::sample::select;

const KEYS: &str = "org,example)/a org,example:81)/ (org,example,)/a (org,example,:81)/ 7,2,0,192)/ (192.0.2.7)/ \
    org,xn--bcher-kva)/ org,abcdefghixn--bcher-kva)/ org,a-b)/ a)/ (a,)/ (,)/ (aC,)/ example.org/ dns:a )/ org,a) {a} - CDX a{b";
const TIMES: &str = "20240102030405 20240102030405000 20240102030405123 2024-01-02T03:04:05Z 2024-01-02T03:04:05.120Z \
    2024-13-02T03:04:05Z 20240002030405 2024-01-02T03:04:05+01:00 2024-01-02T03:04Z 2024 1704164645 2024-01-02T03:0a:05Z -";
const NAMES: &str = "url uri mime mct status hsc digest sha dig redirect robotflags length rle offset filename ref urlkey \
    timestamp charset rid method recordType other-mime other-hsc original mimetype a-name-of-more-than-sixteen-bytes \
    a-name-of-more-than-sixteen-other";
const VALUES: [&str; 27] = [
    "http://example.org/",
    "text/html",
    "warc/revisit",
    "warc/request",
    "200",
    "007",
    "0",
    "18446744073709551616",
    "-",
    "",
    "a b",
    "{}",
    "POST",
    "request",
    "a.warc.gz",
    "a[1].warc",
    "warcfile:a.warc#12",
    "warcfile:a%20b#012",
    "warcfile:#1",
    "warcfile:-#1",
    "s3://a#1",
    "3I42H3S6NNFQ2MSVX7XZKYAYSCX5QBYJ",
    "sha1:3I42H3S6NNFQ2MSVX7XZKYAYSCX5QBYJ",
    "3i42h3s6nnfq2msvx7xzkyayscx5qbyj",
    "md5:d41d8cd98f00b204e9800998ecf8427e",
    "é",
    "a\\\"b",
];
const USUAL: [[&str; 3]; 7] = [
    ["url", "uri", VALUES[0]],
    ["mime", "mct", "text/html"],
    ["status", "hsc", "200"],
    ["digest", "sha", VALUES[21]],
    ["length", "rle", "1043"],
    ["offset", "x", "334"],
    ["filename", "ref", "warcfile:a.warc.gz#334"],
];
const LETTERS: &str = "a N A b c k v V g n e u ?";
const TARGETS: [&str; 7] = ["cdxj", "jsonl", "openwayback", "cdx11", "cdx9", "N b", "N b s g"];

fn word(words: &'static str) -> impl Strategy<Value = &'static str> {
    let words: Vec<_> = words.split(' ').collect();
    prop_oneof![Just(words[0]), select(words)]
}

/// A usual line of any dialect, with a few values replaced and a few members put in.
fn index() -> impl Strategy<Value = String> {
    let replaced = prop::collection::vec((0..7usize, select(&VALUES[..])), 0..3);
    let added = prop::collection::vec((0..8usize, word(NAMES), select(&VALUES[..])), 0..4);
    let style =
        (0..7, select(&["", " "][..]), any::<bool>(), select(&["response", "response", "revisit", "request"][..]));
    let letters = prop::collection::vec((0..9usize, word(LETTERS)), 1..4);
    (word(KEYS), word(TIMES), replaced, added, letters, style).prop_map(
        |(key, time, replaced, added, letters, (dialect, gap, bare, kind))| {
            let mut members: Vec<_> = USUAL.iter().map(|it| (it[usize::from(dialect == 2)], it[2])).collect();
            replaced.into_iter().for_each(|(at, value)| members[at].1 = value);
            let columns: Vec<_> = [key, time].into_iter().chain(members.iter().map(|it| it.1)).collect();
            added.into_iter().for_each(|(at, name, value)| members.insert(at, (name, value)));
            let member = |(name, value): &(&str, &str)| match bare && serde_json::from_str::<u64>(value).is_ok() {
                true => format!("\"{name}\":{gap}{value}"),
                false => format!("\"{name}\":{gap}\"{value}\""),
            };
            let block = members.iter().map(member).collect::<Vec<_>>().join(&format!(",{gap}"));
            match dialect {
                0 => format!("{key} {time} {{{block}}}"),
                1 => format!("{{{},{gap}{},{gap}{block}}}", member(&("urlkey", key)), member(&("timestamp", time))),
                2 => format!("{key} {time} {kind} {{{block}}}"),
                3 => format!(" CDX N b a m s k S V g\n{}", columns.join(" ")),
                4 | 5 => {
                    let mut legend: Vec<_> = "N b a m s k S V g u e".split(' ').collect();
                    letters.into_iter().for_each(|(at, letter)| legend[at] = letter);
                    format!(" CDX {}\n{} <urn:a> {}", legend.join(" "), columns.join(" "), columns[2])
                }
                _ => format!("\tCDX\tN\tb\ta\tm\ts\tk\tS\t{}\tg\n{}", if bare { 'V' } else { 'v' }, columns.join("\t")),
            }
        },
    )
}

/// The text and the summary, and whether the quick path wrote it.
fn written(record: AnyRecord<'_>, style: &Style, may_be_quick: bool) -> ((String, super::Summary), bool) {
    let mut encoder = Encoder::new(style);
    encoder.plan.take_if(|_| !may_be_quick);
    encoder.push(record);
    ((String::from_utf8_lossy(encoder.lines.pending()).into(), encoder.take_summary()), encoder.general.is_empty())
}

fn assert_same(record: &Record<'_>, twin: &Record<'_>) -> usize {
    let capture = Capture::from(twin);
    assert_eq!(Capture::from(record), capture);
    let mut quick_count = 0;
    for (format, options) in TARGETS.iter().flat_map(|format| (0..3).map(move |options| (format, options))) {
        let style = Style {
            format: format.parse().unwrap(),
            compact: options == 1,
            rekey: (options == 2).then_some(Profile::Warcio),
        };
        let pairs = [
            (AnyRecord::Record(record), AnyRecord::Record(twin)),
            (AnyRecord::Capture(&capture), AnyRecord::Capture(&capture)),
        ];
        for (quick, general) in pairs {
            let (line, is_quick) = written(quick, &style, true);
            assert_eq!(line, written(general, &style, false).0, "{quick:?} {style:?}");
            quick_count += usize::from(is_quick);
        }
    }
    quick_count
}

/// The line by the quick parser, and by the general one, which a blank at the end calls for.
fn assert_same_for(index: &str) -> usize {
    let line = index.rsplit('\n').next().unwrap();
    let thrice = format!("{index}\n{line}\n{line} \n");
    match &crate::records(&thrice).collect::<Vec<_>>()[..] {
        [_, Ok(record), Ok(twin)] if record.as_bytes() == twin.as_bytes() => assert_same(record, twin),
        _ => 0,
    }
}

proptest! {
    #![proptest_config(crate::seeded::seeded(3))]

    #[test]
    fn the_quick_paths_write_what_the_general_ones_write(index in index()) {
        assert_same_for(&index);
    }
}

#[test]
fn lines_around_the_longest_quick_one_are_written_whole() {
    for length in (3960..4240).step_by(7).chain([8100, 65_400]) {
        let long = "a".repeat(length);
        for [key, url, other] in [[&*long, "a", "a"], ["a", &long, "a"], ["a", "a", &long]] {
            let line = format!(r#"org,a)/{key} 20240102030405 {{"url": "{url}", "status": "200", "x": "{other}"}}"#);
            assert!(assert_same_for(&line) > 0 || length > 4000);
        }
    }
}

#[test]
fn a_usual_line_takes_the_quick_path_between_all_formats() {
    let line = r#"org,example)/ 20240102030405 {"url": "http://example.org/", "charset": "UTF-8", "offset": "1", "filename": "a.warc"}"#;
    let capture = Capture::from(Record::parse(line).unwrap());
    for format in ["cdxj", "jsonl", "openwayback"] {
        // With a new key and the same format, the rest of a line is copied by the general path.
        assert!(assert_same_for(&capture.to_line(&format.parse().unwrap())) >= TARGETS.len() * 6 - 1, "{format}");
    }
    let wget =
        " CDX a b a m s k r M V g u\nhttp://a.org/ 20240102030405 http://a.org/ text/html 200 - - - 1 a.warc <urn:a>";
    assert_eq!(assert_same_for(wget), TARGETS.len() * 6);
}
