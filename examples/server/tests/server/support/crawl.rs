//! A crawl whose every reply is known, and clients that check theirs.

use super::archive::{Warc, lines, sorted};
use super::generate::Random;
use super::{client, gzip, zipnum};
use cdxkit::Format;
use cdxkit::archive::Indexer;
use std::fs;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub const HOSTS: usize = 4;
const LARGE: usize = 8;

/// In a folder: the archive `a`, and its lines as `index.cdxj`, as `index.idx` and in `all.wacz`.
pub struct Crawl {
    pub folder: tempfile::TempDir,
    pub payloads: Vec<Vec<u8>>,
    pub lines: String,
}

#[derive(Debug, Default)]
pub struct Outcomes {
    pub right: AtomicU64,
    pub refused: AtomicU64,
    pub aborted: AtomicU64,
}

pub fn url(page: usize) -> String {
    format!("http://h{}.example.org/{page}?a=b", page % HOSTS)
}

impl Crawl {
    /// The first few pages are larger than what is checked before it is served. Every other record is gzip.
    pub fn new(pages: usize) -> Self {
        let (folder, mut random) = (tempfile::tempdir().unwrap(), Random(1));
        let payloads = Vec::from_iter((0..pages).map(|page| {
            let size = if page < LARGE { 1_200_000 } else { 1 + random.below(500) };
            Vec::from_iter((0..size).map(|_| random.below(256) as u8))
        }));
        let records = payloads.iter().enumerate().map(|(page, payload)| {
            let record = Warc::response(&url(page), payload).bytes();
            if page % 2 == 0 && page < 100 { gzip(&record) } else { record }
        });
        let archive = Vec::from_iter(records).concat();
        let lines = sorted(&lines(Indexer::new(), Format::Cdxj, &archive));
        let (summary, shard) = zipnum::set(&Vec::from_iter(lines.lines()), 100, zipnum::first_line);
        let package = zipnum::package(&[("archive/a", &archive), ("indexes/index.cdxj", lines.as_bytes())]);
        let files = [("a", archive), ("index.cdxj", lines.clone().into()), ("index.idx", summary.into())];
        for (name, bytes) in files.into_iter().chain([("index.cdx.gz", shard), ("all.wacz", package)]) {
            fs::write(folder.path().join(name), bytes).unwrap();
        }
        Self { folder, payloads, lines }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn lines_of(&self, key_start: &str) -> String {
        self.lines.split_inclusive('\n').filter(|line| line.starts_with(key_start)).collect()
    }

    /// Runs 64 clients, of which a quarter read slowly. A reply has to be right, or to show that it has failed.
    pub fn load(&self, port: u16, seed: u64, requests_each: usize, outcomes: &Outcomes) {
        let hosts = Vec::from_iter((0..HOSTS).map(|host| self.lines_of(&format!("org,example,h{host})"))));
        let check = |random: &mut Random, is_slow| {
            let pages = if random.below(4) == 0 { LARGE } else { self.payloads.len() };
            let page = random.below(pages as u64) as usize;
            let (memento, payload) = (format!("GET /2024id_/{} HTTP/1.1", url(page)), &self.payloads[page][..]);
            let (start, host) = (random.below(payload.len() as u64) as usize, page % HOSTS);
            let line = self.lines_of(&format!("org,example,h{host})/{page}?"));
            let (head, status, expected) = match random.below(4) {
                0 => (format!("GET /cdx?url={} HTTP/1.1", url(page)), 200, line.as_bytes()),
                1 => (format!("GET /cdx?url=h{host}.example.org/* HTTP/1.1"), 200, hosts[host].as_bytes()),
                2 => (format!("{memento}\r\nRange: bytes={start}-"), 206, &payload[start..]),
                _ => (memento, 200, payload),
            };
            match client::ask(port, &head, is_slow) {
                Some(answer) if answer.status == 503 => &outcomes.refused,
                Some(answer) => {
                    assert!(answer.status == status && expected.starts_with(&answer.body), "{head}: {}", answer.status);
                    assert!(!answer.is_whole || answer.body.len() == expected.len(), "{head}");
                    if answer.is_whole { &outcomes.right } else { &outcomes.aborted }
                }
                None => &outcomes.aborted,
            }
        };
        std::thread::scope(|scope| {
            for client in 0..64 {
                let (mut random, check) = (Random(seed * 64 + client), &check);
                scope.spawn(move || {
                    (0..requests_each).for_each(|_| _ = check(&mut random, client % 4 == 0).fetch_add(1, Relaxed))
                });
            }
        });
    }
}
