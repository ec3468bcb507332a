//! Promises that hold for generated archives of every container and framing.

use crate::support::archive::*;
use crate::support::generate::Random;
use crate::support::gzip;
use cdxkit::archive::Indexer;
use cdxkit::source::Source;
use cdxkit::value::Location;
use std::collections::HashSet;
use std::io::{self, Write};
use std::sync::{Arc, Mutex};
use std::thread::{self, ThreadId};

type Store = fn(&[u8]) -> Vec<u8>;

/// Plain, and a record in one member or frame and in two. Their number is odd, so each meets both WARC and ARC.
const CONTAINERS: [Store; 5] = [<[u8]>::to_vec, gzip, zstd, |it| in_two(gzip, it), |it| in_two(zstd, it)];

fn in_two(store: Store, record: &[u8]) -> Vec<u8> {
    let (first, second) = record.split_at(record.len() - 3);
    [store(first), store(second)].concat()
}

fn record(is_arc: bool, url: &str, content: Vec<u8>) -> Vec<u8> {
    if is_arc { arc(url, content) } else { Warc::new("response", url, content).bytes() }
}

/// A message in one of the framings, and its body as it is stored.
fn message(random: &mut Random, payload: &str) -> (Vec<u8>, String) {
    let (first, second) = payload.split_at(1 + random.below(payload.len() as u64 - 1) as usize);
    let chunks = format!("{:x}\r\n{first}\r\n{:x};a\r\n{second}\r\n0\r\n\r\n", first.len(), second.len());
    let (head, body) = match random.below(6) {
        0 => (http("", ""), payload.into()),
        1 => (http(CHUNKED, ""), chunks),
        2 => (http(CHUNKED, ""), payload.into()),
        3 => (http(CHUNKED, ""), format!("0\r\nx{payload}")),
        4 => ([b"HTTP/1.1 100 Continue\r\n\r\n", &*http("", "")].concat(), payload.into()),
        _ => (Vec::new(), payload.into()),
    };
    ([&head, body.as_bytes()].concat(), body)
}

#[test]
fn if_verify_passes_then_changing_any_served_byte_makes_it_fail() {
    let (mut random, mut changes) = (Random(13), 0);
    for round in 0..300 {
        let payload = random.text(b"012az\r\n", 2, 16);
        let (content, body) = message(&mut random, &payload);
        let fetch = |content| {
            let archive = CONTAINERS[round % 5](&record(round % 2 == 0, URL, content));
            (holding(archive.clone()).fetch_at(&Location::new("a", 0), None).unwrap(), archive)
        };
        let (sound, archive) = fetch(content.clone());
        let Ok(served) = read(sound.payload()) else { continue };
        assert!(served == payload.as_bytes() || served == body.as_bytes(), "{body:?}");
        let digests = [sha1(&served), captures(&archive)[0].digest().unwrap().into_owned()];
        assert!(digests.iter().all(|digest| sound.verify(digest).unwrap()), "{body:?}");
        for at in content.len() - body.len()..content.len() {
            let mut changed = content.clone();
            changed[at] = random.pick(&["0", "1", "z", "\n"]).as_bytes()[0];
            let (changed, _) = fetch(changed);
            if read(changed.payload()).ok().as_ref() != Some(&served) {
                assert!(!digests.iter().any(|digest| changed.verify(digest).unwrap_or(false)), "{body:?} at {at}");
                changes += 1;
            }
        }
    }
    assert!(changes > 1000);
}

#[test]
fn damage_to_one_record_loses_no_other_without_an_error_that_says_so() {
    let (mut random, mut lost) = (Random(14), 0);
    for round in 0..2000 {
        let (store, is_arc, victim) = (CONTAINERS[round % 5], round % 2 == 0, random.below(4) as usize);
        let mut parts = Vec::from_iter((0..4).map(|at| {
            let mut payload = random.text(b"abc \r\n", 2, 200);
            if at != victim && random.below(3) == 0 {
                payload += str::from_utf8(&record(is_arc, "http://quoted.example/", http("", "a"))).unwrap();
            }
            store(&record(is_arc, &format!("{URL}{at}"), message(&mut random, &payload).0))
        }));
        let part = &mut parts[victim];
        let at = random.below(part.len() as u64) as usize;
        match random.below(4) {
            0 => part[at] ^= 1 << random.below(8),
            1 => part.truncate(at),
            2 => drop(part.splice(at..at, random.text(b"9x\0\n", 1, 9).bytes())),
            _ => drop(part.drain(at..part.len().min(at + 9))),
        }
        let results: Vec<_> = Indexer::new().index_sources([("a", Ok(parts.concat()))]).collect();
        // A plain record that has lost just as many bytes as the next ones have is a sound record that quotes them.
        let (start, length) =
            (parts[..victim].concat().len() as u64, |end: usize| parts[victim..end].concat().len() as u64);
        let stated = results.iter().flatten().find(|it| it.offset() == Some(start)).and_then(|it| it.length());
        if round % 5 == 0 && (victim + 2..=4).any(|end| stated.is_some_and(|it| it.abs_diff(length(end)) <= 4)) {
            continue;
        }
        for at in (0..4).filter(|&at| at != victim) {
            let (url, offset) = (format!("{URL}{at}"), parts[..at].concat().len() as u64);
            if !results.iter().flatten().any(|it| it.url().is_some_and(|own| own.ends_with(&url))) {
                let mut skipped = results.iter().filter_map(|it| it.as_ref().err()?.skipped());
                assert!(skipped.any(|range| range.contains(&offset)), "round {round}, record {at}: {results:?}");
                lost += 1;
            }
        }
    }
    assert!(lost < 50, "{lost}");
}

#[test]
fn a_far_too_large_length_costs_only_its_record_and_a_quoted_record_is_not_taken() {
    let quoting = Warc::response(URL, Warc::response("http://quoted.example/", "a".repeat(9000)).bytes()).bytes();
    let archive = [Warc::response(URL, "a").misstated(1 << 40).bytes(), quoting].concat().repeat(300);
    let results: Vec<_> = Indexer::new().index_sources([("a", Ok(archive))]).collect();
    assert_eq!(results.len(), 600);
    assert!(results.chunks(2).all(|pair| pair[0].is_err() && pair[1].as_ref().unwrap().url() == Some(URL)));
}

/// Bytes that note which threads read them, and that fail from an offset on.
struct Watched(Vec<u8>, u64, Mutex<HashSet<ThreadId>>);

impl Source for Watched {
    fn size(&self) -> io::Result<u64> {
        self.0.size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        self.2.lock().unwrap().insert(thread::current().id());
        if offset + buffer.len() as u64 > self.1 {
            Err(io::Error::other("lost"))
        } else {
            self.0.read_at(offset, buffer)
        }
    }
}

/// The library's own tests hold this for small parts. Here the records also lie across the borders of its reads.
#[test]
fn a_large_archive_is_shared_among_threads_and_gives_what_one_thread_gives() {
    let mut random = Random(15);
    let stored: Store = |bytes| {
        let mut member = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::none());
        member.write_all(bytes).unwrap();
        member.finish().unwrap()
    };
    for (round, store) in [stored, stored, <[u8]>::to_vec].into_iter().enumerate() {
        let (quoted, mut archive) = (store(&Warc::response(URL, "a".repeat(5000)).bytes()), Vec::new());
        while archive.len() < 3 << 20 {
            let count = 1 << random.below(7);
            let record = Warc::response(&random.url(), quoted.repeat(count)).with("WARC-Payload-Digest", "a:b");
            let mut member = store(&record.bytes());
            if random.below(8) == 0 {
                member.remove(random.below(member.len() as u64) as usize);
            }
            archive.extend(member);
        }
        let source = Arc::new(Watched(archive, if round == 1 { 5 << 19 } else { u64::MAX }, Mutex::default()));
        let index = |threads| {
            let results = Indexer::new().threads(threads).index_sources([("a", Ok(source.clone()))]);
            (Vec::from_iter(results.map(|it| format!("{it:?}"))), source.2.lock().unwrap().drain().count())
        };
        let (expected, readers) = index(1);
        assert!(readers == 1 && expected.iter().any(|it| it.starts_with("Err")));
        for threads in [2, 8] {
            let (results, readers) = index(threads);
            assert!(results == expected && readers > 1, "round {round}, {threads} threads");
        }
    }
}
