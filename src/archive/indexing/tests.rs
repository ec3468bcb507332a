//! Several threads give what one gives, with parts so small that every record lies across their borders.

use super::ahead::Plan;
use super::captures::Captures;
use super::indexer::Indexer;
use super::parallel::Archive;
use crate::Limits;
use crate::source::Source;
use crate::surt::RequestStyle;
use std::io::Write;
use std::sync::Arc;

struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound
    }
}

/// Plain, gzip or Zstandard. Level 0 and raw blocks leave what a body quotes to be found in the stored bytes.
fn store(random: &mut Random, container: usize, bytes: &[u8]) -> Vec<u8> {
    use ruzstd::encoding::{CompressionLevel, compress_to_vec};
    match container {
        0 => bytes.into(),
        1 => {
            let mut member =
                flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::new(random.below(2) as u32));
            member.write_all(bytes).unwrap();
            member.finish().unwrap()
        }
        _ if random.below(4) == 0 => compress_to_vec(bytes, CompressionLevel::Fastest),
        _ => compress_to_vec(bytes, CompressionLevel::Uncompressed),
    }
}

/// The frame of a dictionary, and the frames that need it.
fn with_dictionary() -> (&'static [u8], &'static [u8]) {
    let archive = include_bytes!("../../../tests/data/faults/zstd-with-dictionary/a.warc.zst");
    archive.split_at(8 + u32::from_le_bytes(*archive[4..].first_chunk().unwrap()) as usize)
}

fn record(random: &mut Random, is_arc: bool, body: &[u8]) -> Vec<u8> {
    let kind = if is_arc { "response" } else { ["request", "response", "response", "revisit"][random.below(4)] };
    let first_line = if kind == "request" { "POST / HTTP/1.1" } else { "HTTP/1.1 200 OK" };
    let content = [first_line.as_bytes(), b"\r\nContent-Type: text/plain\r\n\r\n", body].concat();
    let length = if random.below(25) == 0 { random.below(3 * content.len()) } else { content.len() };
    let (url, date) = (random.below(2), if random.below(25) == 0 { "never" } else { "20240102030405" });
    let header = match is_arc {
        true => format!("http://example.org/{url} 192.0.2.7 {date} text/plain {length}\n"),
        false => format!(
            "WARC/1.1\r\nWARC-Type: {kind}\r\nWARC-Target-URI: http://example.org/{url}\r\nWARC-Date: {date}\r\n\
             Content-Length: {length}\r\n\r\n"
        ),
    };
    [header.as_bytes(), &content, if is_arc { b"\n" } else { b"\r\n\r\n" }].concat()
}

fn archive(random: &mut Random, container: usize, is_arc: bool, count: usize, harm: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    for _ in 0..count {
        let body = match random.below(8) {
            0 if count > 3 => archive(random, container, is_arc, 3, harm),
            1 => b"\x1F\x8B\x08\0\x28\xB5\x2F\xFD\nWARC/1.1\r\nhttp://a".repeat(random.below(4)),
            _ => Vec::from_iter((0..random.below(200)).map(|_| b"ab=& \r\n"[random.below(7)])),
        };
        let record = record(random, is_arc, &body);
        let cut = random.below(record.len());
        let mut stored = match random.below(30) {
            0 => [store(random, container, &record[..cut]), store(random, container, &record[cut..])].concat(),
            1 => [store(random, container, b""), store(random, container, &record), b"\r\n".into()].concat(),
            2 => store(random, (container + 1) % 3, &record),
            3 if container == 2 => with_dictionary().0.into(),
            4 | 5 if container == 2 => with_dictionary().1.into(),
            _ => store(random, container, &record),
        };
        let at = random.below(stored.len());
        match random.below(harm) {
            0 => stored[at] ^= 1 << random.below(8),
            1 => stored.truncate(at),
            2 => stored.insert(at, 0),
            _ => {}
        }
        bytes.extend(stored);
    }
    bytes
}

#[test]
fn any_number_of_threads_gives_the_captures_and_the_errors_of_one() {
    let (mut random, mut taken, mut errors) = (Random(14), [0; 6], 0);
    for round in 0..240 {
        let (container, is_arc, harm) = (round % 3, round % 2 == 0, [6, 30, 1000][random.below(3)]);
        let mut bytes = Vec::from(if round % 12 < 6 && container == 2 { with_dictionary().0 } else { b"" });
        bytes.extend(archive(&mut random, container, is_arc, 30, harm));
        let limits = Limits::new().request_body(150).archive_header([180, 1 << 20][random.below(2)]);
        let format = ["N b a s k v S V g", "openwayback"][random.below(2)].parse().unwrap();
        let options = Indexer::new().format(format).request_keys(RequestStyle::Pywb).limits(limits);
        let (size, source) = (bytes.len() as u64, Arc::new(bytes) as Arc<dyn Source>);
        let captures = |plan| Archive::Source(source.clone(), 0).captures(&options, "a".into(), plan);
        let texts = |captures: &mut Captures<_>| Vec::from_iter(captures.map(|it| format!("{it:?}")));
        let expected = texts(&mut captures(None));
        errors += expected.iter().filter(|it| it.starts_with("Err")).count();
        for threads in [2, 3 + random.below(4)] {
            let part_size = 40 + random.below(3000) as u64;
            let mut captures = captures(Some(Plan { source: source.clone(), size, threads, part_size }));
            assert_eq!(texts(&mut captures), expected, "round {round}, {threads} threads, parts of {part_size}");
            taken[round % 6] += captures.notes_taken;
        }
    }
    assert!(errors > 500 && taken.iter().all(|&count| count > 1000), "{errors} errors, {taken:?} notes taken");
}
