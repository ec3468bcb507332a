//! Exact lookups in a file of a million lines beside pywb's binary search, and the memory of a large summary.

#[path = "../tests/support/allocator.rs"]
#[allow(dead_code, reason = "only the peak is used")]
mod allocator;
mod support;

use cdxkit::{Format, Index, IndexBuilder, Query};
use criterion::Throughput;
use std::fmt::Write as _;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;
use support::Race;
use support::generate::{self, Random};

#[global_allocator]
static ALLOCATOR: allocator::Counting = allocator::Counting;

const LINES: usize = 1_000_000;
const LOOKUPS: usize = 10_000;

fn count(index: &Index, queries: impl Iterator<Item = Query>) -> usize {
    queries.map(|query| index.search(&query).unwrap().map(Result::unwrap).count()).sum()
}

fn lookups(folder: &Path, lines: &[&[u8]]) {
    let (path, keys_path) = (folder.join("index.cdxj"), folder.join("keys"));
    std::fs::write(&path, lines.concat()).unwrap();
    let mut random = Random(2);
    let wanted: Vec<_> = (0..LOOKUPS)
        .map(|_| cdxkit::records(lines[random.below(LINES as u64) as usize]).next().unwrap().unwrap())
        .collect();
    let keys: Vec<&str> = wanted.iter().map(|record| record.key().unwrap()).collect();
    std::fs::write(&keys_path, keys.join("\n")).unwrap();

    let mut pywb = Command::new(support::peers().join("venv/bin/python"));
    pywb.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/peers/binsearch.py")).args([&path, &keys_path]);
    let mut pywb = pywb.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("`.ci/run` installs pywb");
    let (mut requests, mut answers) = (pywb.stdin.take().unwrap(), BufReader::new(pywb.stdout.take().unwrap()).lines());

    let index = Index::open(&path).unwrap();
    let by_key = |index: &Index| count(index, keys.iter().copied().map(Query::key));
    let found = by_key(&index);
    let mut criterion = support::criterion();
    Race::new(&mut criterion, "lookup", Throughput::Elements(LOOKUPS as u64))
        .run("cdxkit", || by_key(&index))
        .run("by-url", || count(&index, wanted.iter().map(|record| Query::url(record.url().unwrap()))))
        .run("newly-opened", || by_key(&Index::open(&path).unwrap()))
        .run_timed("pywb", || {
            writeln!(requests).unwrap();
            let answer = answers.next().unwrap().unwrap();
            let (nanoseconds, count) = answer.split_once(' ').unwrap();
            assert_eq!(count.parse(), Ok(found));
            Duration::from_nanos(nanoseconds.parse().unwrap())
        })
        .report();
    drop(requests);
    pywb.wait().unwrap();
}

fn summaries(folder: &Path, lines: &[&[u8]]) {
    for layout in ["cluster", "wacz"] {
        let mut summary = String::from(if layout == "wacz" { "!meta 0 {\"format\": \"cdxj-gzip-1.0\"}\n" } else { "" });
        for (number, line) in lines.iter().enumerate() {
            let (start, offset) = (std::str::from_utf8(line).unwrap().split_once(" {").unwrap().0, number * 200_000);
            let _ = match layout {
                "wacz" => writeln!(
                    summary,
                    r#"{start} {{"offset": {offset}, "length": 200000, "digest": "sha256:{number:064x}"}}"#
                ),
                _ => writeln!(summary, "{start}\tcdx-{:05}.gz\t{offset}\t200000\t{number}", number / 3000),
            };
        }
        std::fs::write(folder.join("index.idx"), &summary).unwrap();
        let peak =
            allocator::cost(|| drop(IndexBuilder::new().add_path(folder.join("index.idx")).build().unwrap())).peak;
        println!(
            "memory summary-{layout}: {LINES} blocks in {} MB of text open in {} MB",
            summary.len() / 1_000_000,
            peak / 1_000_000
        );
    }
}

fn main() {
    let cdxj = generate::converted(&generate::cdx(1, LINES), Format::Cdxj);
    let mut lines: Vec<&[u8]> = cdxj.split_inclusive(|&byte| byte == b'\n').collect();
    lines.sort_unstable();
    let folder = tempfile::tempdir().unwrap();
    lookups(folder.path(), &lines);
    summaries(folder.path(), &lines);
}
