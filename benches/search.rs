//! Exact lookups in a file of a million lines beside pywb's binary search, in a ZipNum set beside converting it, and
//! in thousands of files; and the memory of a large summary.

#[path = "../tests/support/allocator.rs"]
#[allow(dead_code, reason = "only the peak is used")]
mod allocator;
mod support;

use cdxkit::index::Opener;
use cdxkit::index::zipnum::{Layout, WriterBuilder};
use cdxkit::{Format, Index, IndexBuilder, Query, Writer};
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

fn queries(lines: &[&[u8]], count: usize) -> Vec<Query> {
    let mut random = Random(3);
    let lines = std::iter::repeat_with(|| lines[random.below(lines.len() as u64) as usize]).take(count);
    lines.map(|line| Query::url(cdxkit::records(line).next().unwrap().unwrap().url().unwrap())).collect()
}

fn count_in_batch(index: &Index, queries: &[Query]) -> usize {
    index.search_batch(queries.iter().cloned()).map(|search| search.unwrap().map(Result::unwrap).count()).sum()
}

/// 2,000 lookups in a set of 170 blocks. Each contender opens the set anew.
fn batches(folder: &Path, lines: &[&[u8]]) {
    let (lines, summary) = (&lines[..170 * 3000], folder.join("set.idx"));
    let mut writer = WriterBuilder::new(Layout::Cluster).name("set").create(folder).unwrap();
    cdxkit::records(&lines.concat()).for_each(|record| writer.write(&record.unwrap()).unwrap());
    assert_eq!(writer.finish().unwrap().blocks(), 170);
    let (queries, open) = (queries(lines, 2000), || Index::open(&summary).unwrap());
    let found = count(&open(), queries.iter().cloned());
    let mut out = Vec::new();
    let mut convert = |format: &str| {
        out.clear();
        let mut reader = Opener::new().path(&summary).unwrap().next().unwrap().unwrap().reader().unwrap();
        let mut writer = Writer::new(&mut out, format.parse::<Format>().unwrap());
        while let Some(record) = reader.next_record().unwrap() {
            writer.write(&record).unwrap();
        }
        writer.finish().unwrap();
    };
    Race::new(&mut support::criterion(), "batch", Throughput::Elements(queries.len() as u64))
        .run("cdxkit", || assert_eq!(count_in_batch(&open(), &queries), found))
        .run("convert-to-cdxj", || convert("cdxj"))
        .run("convert-to-cdx11", || convert("cdx11"))
        .run("one-by-one", || count(&open(), queries.iter().cloned()))
        .report();
}

/// Lookups in 3,000 files that each span all keys, as the indexes of single WARCs do.
fn many_files(folder: &Path, lines: &[&[u8]]) {
    const FILES: usize = 3000;
    let folder = folder.join("many");
    std::fs::create_dir(&folder).unwrap();
    for file in 0..FILES {
        let text: Vec<&[u8]> = lines[file..].iter().step_by(FILES).copied().collect();
        std::fs::write(folder.join(format!("{file}.cdxj")), text.concat()).unwrap();
    }
    let peak = allocator::cost(|| drop(Index::open(&folder).unwrap())).peak;
    println!("memory many-files: {FILES} files of {LINES} lines in all open in {} MB", peak / 1_000_000);
    let (queries, builder) = (queries(lines, 20), IndexBuilder::new().add_path(&folder));
    // With no cache there is no room for the filters of keys, so every file is read.
    let (index, unfiltered) = (builder.build().unwrap(), builder.cache_size(0).build().unwrap());
    let found = count_in_batch(&index, &queries);
    Race::new(&mut support::criterion(), "many-files", Throughput::Elements(queries.len() as u64))
        .run("cdxkit", || assert_eq!(count(&index, queries.iter().cloned()), found))
        .run("every-file-read", || assert_eq!(count(&unfiltered, queries.iter().cloned()), found))
        .report();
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
    batches(folder.path(), &lines);
    many_files(folder.path(), &lines);
    summaries(folder.path(), &lines);
}
