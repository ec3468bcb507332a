//! Indexing beside mere decompression and cdxj-indexer, on two threads beside one and FastWARC, and what one fetch reads.
//!
//! `CDXKIT_BENCH_ARCHIVE` names a gzip archive to use instead of the generated ones.

#[path = "../tests/support/archive.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod archive_support;
mod support;

use archive_support::{Counted, Warc, http, zstd};
use cdxkit::archive::{Archives, Indexer};
use cdxkit::value::{Algorithm, Digest};
use cdxkit::{Format, Writer};
use criterion::{Criterion, Throughput};
use flate2::bufread::MultiGzDecoder;
use flate2::{Compression, write::GzEncoder};
use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use support::Race;
use support::generate::Random;

/// As stored.
const SIZE: usize = 64 << 20;

/// A request and a response for each page, and one in five pages an image. Bodies have 256 bytes to `256 << scales`.
fn crawl(scales: u64, store: fn(&[u8]) -> Vec<u8>) -> Vec<u8> {
    let (mut random, mut archive) = (Random(5), Vec::new());
    let words: Vec<String> = (0..4000).map(|_| random.word()).collect();
    while archive.len() < SIZE {
        let (url, scale, is_image) = (random.url(), 256 << random.below(scales), random.below(5) == 0);
        let (size, mut body) = ((scale + random.below(scale)) as usize, Vec::new());
        while body.len() < size {
            let common = 1 + random.below(4000);
            match random.below(8) {
                _ if is_image => body.extend(random.below(u64::MAX).to_le_bytes()),
                0 => {
                    body.extend(random.pick(&["</p>\n<p>", "<div class=\"item\">", "</div>\n", "<a href=\"/"]).bytes())
                }
                _ => body.extend(words[random.below(common) as usize].bytes().chain(*b" ")),
            }
        }
        let mime = if is_image { "image/jpeg" } else { "text/html; charset=utf-8" };
        let headers = format!(
            "Date: Tue, 02 Jan 2024 03:04:05 GMT\r\nServer: nginx\r\nContent-Type: {mime}\r\nContent-Length: {}\r\n\
             ETag: \"{}\"\r\nCache-Control: max-age=600\r\nVary: Accept-Encoding\r\nConnection: close\r\n",
            body.len(),
            random.word()
        );
        let request = format!("GET {url} HTTP/1.1\r\nUser-Agent: Mozilla/5.0 (compatible)\r\nAccept: */*\r\n\r\n");
        let digest = Digest::compute(Algorithm::Sha1, &body[..]).unwrap();
        let response = Warc::new("response", &url, http(&headers, &body)).with("WARC-Payload-Digest", digest.as_str());
        for record in [Warc::new("request", &url, request), response] {
            let id = format!("<urn:uuid:{}>", random.text(b"0123456789abcdef", 32, 32));
            let record = record.with("WARC-Record-ID", &id).with("WARC-IP-Address", "192.0.2.7");
            archive.extend(store(&record.with("Content-Type", "application/http").bytes()));
        }
    }
    archive
}

fn gzip(record: &[u8]) -> Vec<u8> {
    let mut member = GzEncoder::new(Vec::new(), Compression::default());
    member.write_all(record).unwrap();
    member.finish().unwrap()
}

fn index_file(path: &Path, threads: usize) -> Vec<u8> {
    let mut lines = Vec::new();
    let mut writer = Writer::new(&mut lines, Format::Cdxj);
    let captures = Indexer::new().threads(threads).index_sources([("a.warc.gz", File::open(path))]);
    captures.for_each(|capture| writer.write(&capture.unwrap()).unwrap());
    writer.finish().unwrap();
    lines
}

fn index(archive: &[u8]) -> Vec<u8> {
    let mut lines = Vec::new();
    let mut writer = Writer::new(&mut lines, Format::Cdxj);
    Indexer::new().index("a.warc.gz", archive).for_each(|capture| writer.write(&capture.unwrap()).unwrap());
    writer.finish().unwrap();
    lines
}

fn decompress(archive: &[u8]) -> usize {
    let (mut decoder, mut buffer) = (MultiGzDecoder::new(archive), vec![0; 256 << 10]);
    std::iter::repeat_with(|| decoder.read(&mut buffer).unwrap()).take_while(|&count| count > 0).sum()
}

fn time_peer(peer: &Path, arguments: &[&OsStr]) -> Duration {
    let start = Instant::now();
    assert!(Command::new(peer).args(arguments).stdout(Stdio::null()).status().unwrap().success());
    start.elapsed()
}

fn race(criterion: &mut Criterion, name: &str, archive: Vec<u8>) {
    let mut race = Race::new(criterion, name, Throughput::Bytes(archive.len() as u64))
        .run("cdxkit", || index(&archive))
        .run("decompressing", || decompress(&archive));
    let peer = support::peers().join("venv/bin/cdxj-indexer");
    if peer.exists() {
        let file = tempfile::NamedTempFile::with_suffix(".warc.gz").unwrap();
        std::fs::write(&file, &archive).unwrap();
        // The time that Python takes to start is left out.
        let start = (0..3).map(|_| time_peer(&peer, &["--help".as_ref()])).min().unwrap();
        race = race.run_timed("cdxj-indexer", || time_peer(&peer, &[file.path().as_ref()]).saturating_sub(start));
    } else {
        println!("{} is missing, and is left out", peer.display());
    }
    race.report();
    race_threads(criterion, name, &archive, true);
    report_fetches(name, archive);
}

/// FastWARC does less: by default it writes only the offset, the type and the URL of each record.
fn race_threads(criterion: &mut Criterion, name: &str, archive: &[u8], is_gzip: bool) {
    let file = tempfile::NamedTempFile::with_suffix(".warc.gz").unwrap();
    std::fs::write(&file, archive).unwrap();
    assert!(index_file(file.path(), 2) == index(archive));
    let mut race = Race::new(criterion, &format!("{name}-threads"), Throughput::Bytes(archive.len() as u64))
        .run("2 threads", || index_file(file.path(), 2))
        .run("1 thread", || index_file(file.path(), 1));
    let peer = support::peers().join("fastwarc/bin/fastwarc");
    if !peer.exists() {
        println!("{} is missing, and is left out", peer.display());
    } else if is_gzip {
        let start = (0..3).map(|_| time_peer(&peer, &["--help".as_ref()])).min().unwrap();
        let arguments = ["index".as_ref(), file.path().as_ref()];
        race = race.run_timed("fastwarc index", || time_peer(&peer, &arguments).saturating_sub(start));
    }
    race.report();
}

fn report_fetches(name: &str, archive: Vec<u8>) {
    let (lines, counted) = (index(&archive), Counted::new(archive));
    let archives = Archives::new(counted.storage());
    let lines: Vec<_> = cdxkit::records(&lines).map(Result::unwrap).collect();
    let stored: u64 = lines.iter().filter_map(|line| line.length()).sum();
    for (way, has_length) in [("with", true), ("without", false)] {
        for line in &lines {
            let record = archives.fetch_at(&line.location().unwrap(), line.length().filter(|_| has_length)).unwrap();
            io::copy(&mut record.raw().unwrap(), &mut io::sink()).unwrap();
        }
        let ratio = counted.take() as f64 / stored as f64;
        println!("ratio {name}: {} fetches {way} a length read {ratio:.2}x their records' bytes", lines.len());
    }
}

fn main() {
    let mut criterion = support::criterion();
    match std::env::var_os("CDXKIT_BENCH_ARCHIVE") {
        Some(path) => race(&mut criterion, "index-file", std::fs::read(path).unwrap()),
        None => {
            race(&mut criterion, "index-crawl", crawl(10, gzip));
            race(&mut criterion, "index-small-records", crawl(5, gzip));
            race_threads(&mut criterion, "index-zstd", &crawl(10, zstd), false);
        }
    }
    criterion.final_summary();
}
