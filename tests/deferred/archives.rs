//! Fetching, payloads, ranges, revisits and replay.

use super::remote::{Files, Remote, compare, files, noise};
use crate::support::archive::{CHUNKED, URL, Warc, http, lines, sha1, sorted, zstd};
use crate::support::generate::Random;
use crate::support::{gzip, only_record, zipnum};
use cdxkit::archive::{Archives, Indexer};
use cdxkit::value::Location;
use cdxkit::{Format, Index, IndexBuilder, Query};
use std::sync::atomic::Ordering;

type Packing = fn(&[u8]) -> Vec<u8>;
const PACKINGS: [(&str, Packing); 3] = [("plain", <[u8]>::to_vec), ("gzip", gzip), ("zstd", zstd)];

fn in_chunks(payload: &[u8]) -> Vec<u8> {
    let chunk = |chunk: &[u8]| [format!("{:x}\r\n", chunk.len()).as_bytes(), chunk, b"\r\n"].concat();
    payload.chunks(5000).flat_map(chunk).chain(*b"0\r\n\r\n").collect()
}

/// A response and its revisit, with their index. The name of the index comes too.
fn crawl(content: Vec<u8>, packing: Packing, is_packaged: bool, has_lengths: bool) -> (Files, &'static str) {
    let revisit = Warc::new("revisit", URL, http("", "")).with("WARC-Date", "2025-01-02T03:04:05Z");
    let records = [Warc::new("response", URL, content), revisit.with("WARC-Refers-To-Date", "2024-01-02T03:04:05Z")];
    let archive = records.map(|record| packing(&record.bytes())).concat();
    let index = sorted(&lines(Indexer::new(), Format::Cdxj, &archive));
    let index = if has_lengths { index } else { index.replace("\"length\"", "\"other\"") }.into_bytes();
    match is_packaged {
        true => {
            (files([("a.wacz", zipnum::package(&[("archive/a", &archive), ("indexes/a.cdxj", &index)]))]), "a.wacz")
        }
        false => (files([("a", archive), ("a.cdxj", index)]), "a.cdxj"),
    }
}

fn open(remote: &Remote, name: &str) -> (Index, Archives) {
    let builder = IndexBuilder::new().add_stored(name, remote.storage());
    let index = remote.run(|| builder.build()).unwrap();
    let archives = index.packages().iter().cloned().fold(Archives::new(remote.storage()), Archives::with_storage);
    (index, archives)
}

#[test]
fn every_operation_on_a_record_resumes_whatever_is_evicted() {
    let mut random = Random(1);
    for (number, (name, packing)) in (0..18).zip(PACKINGS.into_iter().cycle()) {
        let size = if number / 3 % 2 == 0 { 300_000 + random.below(300_000) } else { 1 + random.below(9000) };
        let decoded = noise(number, size as usize);
        let (headers, payload) = match number / 6 {
            0 => ("", decoded.clone()),
            1 => (CHUNKED, decoded.clone()),
            _ => ("Content-Encoding: gzip\r\n", gzip(&decoded)),
        };
        let content = http(headers, if headers == CHUNKED { in_chunks(&payload) } else { payload.clone() });
        let (files, index) = crawl(content, packing, random.below(2) == 0, random.below(3) > 0);
        let (start, digest) = (random.below(size), sha1(&payload));
        let range = start..start + random.below(size);
        compare(&format!("{name} {number}"), &files, number, 4, |remote| {
            let (index, archives) = open(remote, index);
            let lines = remote.collect(index.search(&Query::url(URL)).unwrap());
            let [record, revisit] =
                [0, 1].map(|at| remote.run(|| archives.fetch(lines[at].as_ref().unwrap())).unwrap());
            assert!(remote.run(|| record.verify(&digest)).unwrap());
            assert_eq!(remote.run(|| record.payload_length()).unwrap(), payload.len() as u64);
            assert!(remote.read_all(record.decoded_payload().unwrap()).unwrap() == decoded);
            let part = remote.read_all(record.payload_range(range.clone()).unwrap()).unwrap();
            assert!(part == payload[start as usize..payload.len().min(range.end as usize)]);

            let original = remote.run(|| archives.original(&revisit, &index)).unwrap().unwrap();
            let mut replay = archives.replay(&index, URL, None);
            let response = remote.run(|| replay.response()).unwrap().unwrap();
            assert_eq!([original.location(), response.stored().location()], [record.location(); 2]);
            assert!(remote.read_all(response.stored().payload().unwrap()).unwrap() == payload);
            remote.read_all(original.raw().unwrap()).unwrap()
        });
    }
}

#[test]
fn a_fault_is_the_same_as_over_blocking_storage() {
    let record = Warc::response(URL, noise(1, 3000)).bytes();
    let mut corrupt = gzip(&record);
    corrupt[2000] ^= 1;
    let stored = [("whole", gzip(&record.repeat(2))), ("cut", record[..2500].into()), ("corrupt", corrupt)];
    let files = files(stored);
    for (name, offset, cause) in [("whole", 1500, "single"), ("cut", 0, "ends inside"), ("corrupt", 0, "corrupt")] {
        compare(name, &files, 1, 4, |remote| {
            let archives = Archives::new(remote.storage());
            let record = remote.run(|| archives.fetch_at(&Location::new(format!("missing/{name}"), offset), None));
            let error = record.and_then(|record| remote.read_all(record.payload()?)).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
            error
        });
    }
}

#[test]
fn a_large_payload_takes_few_requests_and_a_look_at_it_few_bytes() {
    let payload = vec![7; 20 << 20];
    let archive = Warc::response(URL, &payload).bytes();
    let line = |member: String| format!(r#"org,example)/ 20240102030405 {{"filename": "a", "offset": 0{member}}}"#);
    let lines = [(line(format!(r#", "length": {}"#, archive.len())), 10), (line(String::new()), 20)];
    let files = files([("a", archive)]);
    for (line, most_requests) in lines {
        let remote = Remote::deferred(&files, 128 << 20);
        let archives = Archives::new(remote.storage());
        let record = remote.run(|| archives.fetch(&only_record(&line))).unwrap();
        assert_eq!(record.payload_length().unwrap(), payload.len() as u64);
        let body = record.payload_range(15 << 20..(15 << 20) + 1000).unwrap();
        assert_eq!((body.length(), remote.read_all(body).unwrap().len()), (Some(1000), 1000));
        assert!(remote.supplied.get() <= 130 << 10 && remote.read.load(Ordering::Relaxed) <= 130 << 10);

        remote.requests.set(0);
        assert!(remote.read_all(record.payload().unwrap()).unwrap() == payload);
        assert!(remote.requests.get() <= most_requests, "{}", remote.requests.get());
    }
}

#[test]
fn every_range_of_a_payload_is_its_slice() {
    let payload = b"hello world";
    for (_, packing) in PACKINGS {
        for content in [http("", payload), http(CHUNKED, crate::support::archive::CHUNKS)] {
            let archive = packing(&Warc::new("response", URL, content).bytes());
            let record = crate::support::archive::holding(archive).fetch_at(&Location::new("a", 0), None).unwrap();
            for (start, end) in (0..14).flat_map(|start| (0..14).map(move |end| (start, end))) {
                let body = record.payload_range(start as u64..end as u64).unwrap();
                let expected = payload.get(start..end.min(payload.len())).unwrap_or_default();
                assert_eq!(body.length(), Some(expected.len() as u64));
                assert_eq!(crate::support::archive::read(Ok(body)).unwrap(), expected);
            }
        }
    }
}

#[test]
fn a_body_past_the_check_limit_is_not_read_before_it_is_served() {
    let (files, index) = crawl(http("", noise(1, 600_000)), gzip, false, true);
    for (limit, is_read) in [(600_000, true), (599_999, false)] {
        let remote = Remote::blocking(&files);
        let (index, archives) = open(&remote, index);
        assert!(archives.replay(&index, URL, None).check_limit(limit).response().unwrap().is_some());
        assert_eq!(remote.read.load(Ordering::Relaxed) > 600_000, is_read);
    }
}
