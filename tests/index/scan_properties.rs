//! A scan on any number of threads tells what readers tell, whatever holds the text.

use crate::support::generate::{Random, converted};
use crate::support::scan::{by_readers, by_scan};
use crate::support::{Trickle, gzip, seeded, zipnum};
use cdxkit::index::scan::Scanner;
use cdxkit::index::{self, NamedIndex, Opener};
use cdxkit::source::Source;
use cdxkit::{Format, Limits};
use proptest::prelude::*;
use std::io::{self, Read, Write};
use std::sync::Arc;

const ODD: &[&[u8]] = &[
    b" CDX N b a m s k r M S V g\n",
    b" CDX N b a\n",
    b"CDX a b s\r\n",
    b"\xEF\xBB\xBF CDX N b s\n",
    b" CDX n B A\n",
    b"!meta 0 {\"a\": 1}\n",
    b"@keys a b\n",
    b"!OpenWayback-CDXJ 1.0\n",
    b"# comment\n",
    b"\n",
    b"\n\n \r\n",
    b"\nresume-key\n",
    b"org,example)/ 20240102030405 http://example.org/ text/html 200 AAAA 12\n\nword\n",
    b"word\n",
    b"a\na\na\na\na\na\na\na\na\na\na\na\na\na\na\na\na\na\na\na\na\na\na\na\na\na\na\na\n",
    b"org,example)/ 20240102030405 http://example.org/\n",
    b"org,example)/caf\xE9 20240102030405 {\"url\": \"http://example.org/\\u00e9\"}\r\n",
    b"org,example)/ 2024 {\"url\": \"\x1F\x8B\x08\x00\x1F\x8B\x08\x00\"}\n",
    b"[::1])/ 2024 {}\n",
    b"Com,example)/ 2024 {}\n",
    b"org,example)/ 2024 {\"cut",
    b"[[\"urlkey\",\"timestamp\"],\n[\"org,a)/\",\"2024\"],[\"org,b)/\",\"2025\"],[1],\n[],[\"key\"]]\n",
    b"[{\"urlkey\": \"org,a)/\",\n\"url\": \"http://a.org/\"},\n",
];

/// Runs of records in all formats, with odd lines between them.
fn text(random: &mut Random) -> Vec<u8> {
    let mut text = Vec::new();
    for _ in 0..random.below(14) {
        match random.below(100) {
            0 => text.extend(b"!OpenWayback-CDXJ 2.0\n"),
            1 => text.extend(b"WARC/1.1\n"),
            2..=6 => text.extend((random.text(b"ab", 900, 3000) + "\n").bytes()),
            7..=49 => text.extend(ODD[random.below(ODD.len() as u64) as usize]),
            _ => {
                let lines = String::from_iter((0..=random.below(12)).map(|_| random.cdx_line()));
                let format: Format = random.pick(&["cdx11", "cdx9", "cdxj", "jsonl", "openwayback"]).parse().unwrap();
                let run = converted(lines.as_bytes(), format);
                let has_header = matches!(run[0], b' ' | b'!') && random.below(2) == 0;
                text.extend(run.split_inclusive(|&byte| byte == b'\n').skip(has_header.into()).flatten());
            }
        }
    }
    text
}

/// Members that end anywhere. Some are stored, so that gzip's magic and whole members show through, and some padded.
fn members(mut text: &[u8], random: &mut Random) -> Vec<u8> {
    let (mut bytes, longest) = (Vec::new(), 200 << random.below(6));
    loop {
        let member = text.split_off(..text.len().min(random.below(longest) as usize)).unwrap();
        let header =
            flate2::GzBuilder::new().extra(if random.below(3) == 0 { gzip(b"decoy 2024 {}\n") } else { vec![] });
        let mut encoder = header.write(&mut bytes, flate2::Compression::new(random.below(2) as u32));
        encoder.write_all(member).unwrap();
        encoder.finish().unwrap();
        bytes.resize(bytes.len() + random.below(300).saturating_sub(250) as usize, 0);
        if text.is_empty() {
            return bytes;
        }
    }
}

/// One raw block in a frame with a window of 128 KiB.
fn zstd(text: &[u8]) -> Vec<u8> {
    [&b"\x28\xB5\x2F\xFD\x00\x38"[..], &((text.len() as u32) << 3 | 1).to_le_bytes()[..3], text].concat()
}

fn utf16(text: &[u8]) -> Vec<u8> {
    format!("\u{FEFF}{}", String::from_utf8_lossy(text)).encode_utf16().flat_map(u16::to_le_bytes).collect()
}

fn damage(mut bytes: Vec<u8>, random: &mut Random) -> Vec<u8> {
    let at = random.below(bytes.len() as u64 + 1) as usize;
    match random.below(8) {
        0 => bytes.truncate(at),
        1 if at < bytes.len() => bytes[at] ^= 1 << random.below(8),
        2 => bytes.extend(b"trailing text"),
        _ => {}
    }
    bytes
}

fn file(random: &mut Random) -> Vec<u8> {
    let text = text(random);
    let bytes = match random.below(9) {
        0..=2 => text,
        3 => gzip(&text),
        4 => zstd(&text),
        5 => utf16(&text),
        6 => members(&utf16(&text), random),
        _ => members(&text, random),
    };
    damage(bytes, random)
}

/// The summary and the shard. Blocks may lack their last line end.
fn set(random: &mut Random) -> (Vec<u8>, Vec<u8>) {
    let text = String::from_utf8_lossy(&text(random)).into_owned();
    let lines = Vec::from_iter(text.split('\n'));
    let (summary, shard) = zipnum::set(&lines, 1 + random.below(9) as usize, |_| "org,example)/ 2024".into());
    (summary.into(), damage(shard, random))
}

struct Broken;

impl Read for Broken {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::Error::other("the line is down"))
    }
}

type Opened<'a> = Vec<Result<NamedIndex<'a>, index::Error>>;

fn flat(opened: Result<index::Indexes<'_>, index::Error>) -> Opened<'_> {
    opened.map_or_else(|error| vec![Err(error)], Vec::from_iter)
}

fn compare<'a>(random: &mut Random, open: impl Fn(&Opener) -> Opened<'a>) -> Result<(), TestCaseError> {
    let opener = Opener::new().limits(Limits::new().line_length(if random.below(3) == 0 { 1000 } else { 1 << 20 }));
    let opener = if random.below(8) == 0 { opener.legend("N b a".parse().unwrap()) } else { opener };
    let (is_strict, size) = (random.below(5) == 0, 8 << random.below(10));
    let scanner = Scanner::new().strict(is_strict).batch_size(size + random.below(size as u64) as usize);
    let one = by_scan(open(&opener).into_iter(), &scanner.clone().threads(1));
    let read = by_readers(open(&opener).into_iter(), is_strict);
    for (scanned, read) in [(&one.0.records, &read.records), (&one.0.others, &read.others)] {
        for at in 0..=read.len() {
            prop_assert_eq!(scanned.get(at), read.get(at));
        }
    }
    prop_assert_eq!(by_scan(open(&opener).into_iter(), &scanner.threads(2 + random.below(3) as usize)), one);
    Ok(())
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..seeded(120) })]

    #[test]
    fn files_are_scanned_as_they_are_read(seed: u64) {
        let random = &mut Random(seed);
        let files = Vec::from_iter((0..=random.below(3)).map(|_| file(random)));
        compare(random, |opener| {
            let open = |(number, bytes): (usize, &Vec<u8>)| flat(opener.source(number.to_string(), bytes.clone()));
            files.iter().enumerate().flat_map(open).collect()
        })?;
    }

    #[test]
    fn streams_are_scanned_as_they_are_read_also_if_they_fail(seed: u64) {
        let random = &mut Random(seed);
        let (bytes, portion, fails) = (file(random), 1 + random.below(500) as usize, random.below(3) == 0);
        let stream = || Trickle(&bytes, portion).chain(Broken.take(fails.into()));
        compare(random, |opener| flat(opener.stream("-", stream())))?;
    }
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..seeded(50) })]

    #[test]
    fn zipnum_sets_are_scanned_as_they_are_read(seed: u64) {
        let random = &mut Random(seed);
        let (summary, shard) = set(random);
        let (summary, shard): (Arc<dyn Source>, Arc<dyn Source>) = (Arc::new(summary), Arc::new(shard));
        let storage = move |name: &str| match name {
            "index.idx" => Ok(summary.clone()),
            "index.cdx.gz" => Ok(shard.clone()),
            _ => Err(io::ErrorKind::NotFound.into()),
        };
        compare(random, |opener| flat(opener.stored("index.idx", storage.clone())))?;
    }

    #[test]
    fn packages_are_scanned_as_they_are_read(seed: u64) {
        let random = &mut Random(seed);
        let ((summary, shard), other) = (set(random), file(random));
        let entries = [("indexes/index.idx", &summary[..]), ("indexes/index.cdx.gz", &shard), ("indexes/a.cdxj", &other)];
        let package = zipnum::package(&entries);
        compare(random, |opener| flat(opener.source("a.wacz", package.clone())))?;
    }
}
