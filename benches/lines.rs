//! Parsing and checking lines, beside other crates and on real files. `formats.rs` has all the formats and conversions.
//!
//! `CDXKIT_BENCH_FILE` names a CDX-11 or CDXJ file whose lines are repeated in place of generated ones.

mod support;

use cdxkit::check::Checker;
use cdxkit::{Format, Reader, Record, Writer};
use criterion::{Criterion, Throughput};
use serde::Deserialize;
use std::borrow::Cow;
use support::{Race, generate};

const INPUT_BYTES: usize = 64 << 20;

/// What every contender has to yield for a line. It is summed, so that none of it can be left out.
#[derive(Default)]
struct Yield<'a> {
    texts: [Option<&'a str>; 5],
    numbers: [Option<u64>; 4],
}

impl Yield<'_> {
    #[inline(always)]
    fn sum(self) -> u64 {
        let lengths = self.texts.iter().map(|text| text.map_or(0, str::len) as u64);
        lengths.chain(self.numbers.map(|number| number.unwrap_or(0))).fold(0, u64::wrapping_add)
    }
}

#[inline(always)]
fn of_record(record: &Record<'_>) -> u64 {
    let time = record.timestamp().map(|time| {
        let date = u64::from(time.year()) * 10_000 + u64::from(time.month()) * 100 + u64::from(time.day());
        date * 1_000_000 + u64::from(time.hour()) * 10_000 + u64::from(time.minute()) * 100 + u64::from(time.second())
    });
    let digest = record.digest();
    let texts = [record.key(), record.url(), record.mime(), digest.as_ref().map(|it| it.as_str()), record.filename()];
    Yield { texts, numbers: [time, record.status().map(u64::from), record.length(), record.offset()] }.sum()
}

fn by_records(input: &[u8]) -> u64 {
    sum_of(cdxkit::records(input))
}

#[inline(never)]
fn sum_of(records: cdxkit::Records<'_>) -> u64 {
    let mut sum = 0u64;
    for record in records {
        sum = sum.wrapping_add(of_record(&record.unwrap()));
    }
    sum
}

fn by_reader(input: &[u8]) -> u64 {
    let (mut reader, mut sum) = (Reader::new(input), 0u64);
    while let Some(record) = reader.next_record().unwrap() {
        sum = sum.wrapping_add(of_record(&record));
    }
    sum
}

fn on_two_threads(input: &[u8]) -> u64 {
    std::thread::scope(|scope| {
        let threads: Vec<_> =
            cdxkit::records(input).split(2).into_iter().map(|part| scope.spawn(|| sum_of(part))).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).fold(0, u64::wrapping_add)
    })
}

/// A string that is borrowed unless it has escapes.
#[derive(Deserialize)]
struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

#[derive(Deserialize)]
struct Block<'a> {
    #[serde(borrow)]
    url: Option<Text<'a>>,
    #[serde(borrow)]
    mime: Option<Text<'a>>,
    status: Option<&'a str>,
    digest: Option<&'a str>,
    length: Option<&'a str>,
    offset: Option<&'a str>,
    filename: Option<&'a str>,
}

#[inline(always)]
fn of_block(key: &str, timestamp: &str, block: &Block<'_>) -> u64 {
    let [url, mime] = [&block.url, &block.mime].map(|text| text.as_ref().map(|text| &*text.0));
    let numbers = [timestamp.get(..14), block.status, block.length, block.offset].map(|text| text?.parse().ok());
    Yield { texts: [Some(key), url, mime, block.digest, block.filename], numbers }.sum()
}

fn by_json<'a>(input: &'a [u8], parse: impl Fn(&'a str) -> Block<'a>) -> u64 {
    let sums = std::str::from_utf8(input).unwrap().lines().map(|line| {
        let (key, rest) = line.split_once(' ').unwrap();
        let (timestamp, block) = rest.split_once(' ').unwrap();
        of_block(key, timestamp, &parse(block))
    });
    sums.fold(0, u64::wrapping_add)
}

#[inline(always)]
fn columns<'a>(mut fields: impl Iterator<Item = &'a str>) -> (&'a str, &'a str, Block<'a>) {
    let [key, timestamp, url, mime, status, digest, _, _, length, offset, filename] =
        std::array::from_fn(|_| fields.next().filter(|field| *field != "-"));
    let [url, mime] = [url, mime].map(|text| text.map(|text| Text(text.into())));
    (key.unwrap(), timestamp.unwrap(), Block { url, mime, status, digest, length, offset, filename })
}

fn split_lines(input: &[u8]) -> impl Iterator<Item = (&str, &str, Block<'_>)> {
    std::str::from_utf8(input).unwrap().lines().skip(1).map(|line| columns(line.split(' ')))
}

fn by_split(input: &[u8]) -> u64 {
    split_lines(input).map(|(key, timestamp, block)| of_block(key, timestamp, &block)).fold(0, u64::wrapping_add)
}

fn by_csv(input: &[u8]) -> u64 {
    let mut reader = csv::ReaderBuilder::new().delimiter(b' ').quoting(false).flexible(true).from_reader(input);
    let (mut row, mut sum) = (csv::StringRecord::new(), 0u64);
    while reader.read_record(&mut row).unwrap() {
        let (key, timestamp, block) = columns(row.iter());
        sum = sum.wrapping_add(of_block(key, timestamp, &block));
    }
    sum
}

fn race<'c>(criterion: &'c mut Criterion, name: &str, input: &[u8]) -> Race<'c> {
    Race::new(criterion, name, Throughput::Bytes(input.len() as u64))
}

fn parse<'c>(criterion: &'c mut Criterion, name: &str, input: &[u8]) -> Race<'c> {
    race(criterion, name, input)
        .run("cdxkit", || by_records(input))
        .run("reader", || by_reader(input))
        .run("two-threads", || on_two_threads(input))
        .run("memchr", || memchr::memchr_iter(b'\n', input).count())
}

fn bench_cdxj(criterion: &mut Criterion, input: &[u8]) {
    assert_eq!(by_records(input), by_json(input, |block| serde_json::from_str(block).unwrap()));
    parse(criterion, "parse-cdxj", input)
        .run("serde_json", || by_json(input, |block| serde_json::from_str(block).unwrap()))
        .run("sonic-rs", || by_json(input, |block| sonic_rs::from_str(block).unwrap()))
        .report();
}

fn bench_cdx(criterion: &mut Criterion, input: &[u8]) {
    assert_eq!([by_records(input); 2], [by_split(input), by_csv(input)]);
    parse(criterion, "parse-cdx", input).run("split", || by_split(input)).run("csv", || by_csv(input)).report();
}

fn bench_check(criterion: &mut Criterion, name: &str, input: &[u8]) {
    race(criterion, name, input)
        .run("check", || Checker::new().keys(false).repeats(5).stream(input).finish())
        .run("reader", || by_reader(input))
        .run("records", || by_records(input))
        .report();
}

/// The same work on the input and on ten times its lines. Linear time gives a ratio of ten.
fn bench_scaling(criterion: &mut Criterion, input: &[u8]) {
    let tenth = &input[..=memchr::memrchr(b'\n', &input[..input.len() / 10]).unwrap()];
    let convert = |input: &[u8]| {
        let mut writer = Writer::new(std::io::sink(), Format::Cdxj);
        Reader::new(input).for_each(|record| writer.write(&record.unwrap()).unwrap());
        writer.finish().unwrap()
    };
    let check = |input: &[u8]| Checker::new().repeats(5).stream(input).finish();
    race(criterion, "scale-convert", input).run("1x", || convert(tenth)).run("10x", || convert(input)).report();
    race(criterion, "scale-check", input).run("1x", || check(tenth)).run("10x", || check(input)).report();
}

/// The header, and the lines over and over until they are long enough.
fn stretched(index: &[u8]) -> Vec<u8> {
    let (header, lines) = index.split_at(if index[0] == b' ' { memchr::memchr(b'\n', index).unwrap() + 1 } else { 0 });
    [header, &lines.repeat(INPUT_BYTES.div_ceil(lines.len()))].concat()
}

fn main() {
    let mut criterion = support::criterion();
    let inputs = match std::env::var_os("CDXKIT_BENCH_FILE") {
        Some(path) => vec![stretched(&std::fs::read(path).unwrap())],
        None => {
            let cdx = generate::cdx(1, INPUT_BYTES / 210);
            let mut lines: Vec<&[u8]> = cdx.split_inclusive(|&byte| byte == b'\n').collect();
            lines.sort_unstable();
            let cdx = lines.concat();
            vec![generate::converted(&cdx, Format::Cdxj), cdx]
        }
    };
    for input in &inputs {
        assert!(input.len() >= INPUT_BYTES);
        if input[0] == b' ' {
            bench_cdx(&mut criterion, input);
            bench_check(&mut criterion, "check-cdx", input);
            bench_scaling(&mut criterion, input);
        } else {
            bench_cdxj(&mut criterion, input);
            bench_check(&mut criterion, "check-cdxj", input);
        }
    }
    criterion.final_summary();
}
