//! How a scan ends, how far it reads ahead, and writing from several threads.

use crate::support::generate::{self, Random};
use crate::support::scan::by_scan;
use crate::support::{gzip, write_all};
use cdxkit::index::scan::{Batch, Event, Scanner};
use cdxkit::index::sort::{Input, Output, Sorter};
use cdxkit::index::{Indexes, Opener};
use cdxkit::{Format, Record, WriterBuilder, write};
use std::io::{self, Read};
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

/// Repeats its bytes for ever, and counts what it has given.
struct Endless<'a>(Vec<u8>, &'a AtomicUsize);

impl Read for Endless<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = (&self.0[self.1.load(Ordering::Relaxed) % self.0.len()..]).read(buffer)?;
        self.1.fetch_add(count, Ordering::Relaxed);
        Ok(count)
    }
}

fn endless(is_gzip: bool, given: &AtomicUsize) -> Indexes<'_> {
    let text = generate::cdx(1, 20);
    Opener::new().stream("-", Endless(if is_gzip { gzip(&text) } else { text }, given)).unwrap()
}

fn small_batches(threads: usize) -> Scanner {
    Scanner::new().threads(threads).batch_size(2000)
}

fn inflated(bytes: &[u8]) -> Vec<u8> {
    let mut text = Vec::new();
    flate2::read::GzDecoder::new(bytes).read_to_end(&mut text).unwrap();
    text
}

#[test]
fn an_error_from_the_caller_ends_the_scan_and_little_was_read_ahead() {
    for is_gzip in [false, true] {
        let (given, mut batches) = (AtomicUsize::new(0), 0);
        let result = small_batches(4).scan(
            endless(is_gzip, &given),
            |_| (),
            |event| {
                batches += usize::from(matches!(event, Ok(Event::Batch(()))));
                (0..20).for_each(|_| thread::yield_now());
                if batches == 50 { Err("enough") } else { Ok(()) }
            },
        );
        assert_eq!(result, Err("enough"));
        assert!(given.into_inner() < 140_000);
    }
}

#[test]
fn a_panic_on_any_thread_reaches_the_caller() {
    for (threads, is_in_work) in [(1, true), (4, true), (4, false)] {
        let given = AtomicUsize::new(0);
        let give_up = |line: u64| (line > 200).then(|| panic::resume_unwind(Box::new("given up")));
        let work = |batch: Batch| (is_in_work.then(|| give_up(batch.lines()[0])), batch.lines()[0]).1;
        let scan = || {
            small_batches(threads).scan(endless(true, &given), work, |event| {
                event.map(|event| {
                    if let Event::Batch(line) = event {
                        _ = give_up(line)
                    }
                })
            })
        };
        assert_eq!(panic::catch_unwind(AssertUnwindSafe(scan)).unwrap_err().downcast_ref(), Some(&"given up"));
    }
}

#[test]
fn a_fold_adds_each_record_once_and_one_thread_is_the_callers() {
    for threads in [1, 3] {
        let indexes = Opener::new().source("a", generate::cdx(2, 500)).unwrap();
        let add = |total: &mut Vec<_>, batch: Batch| {
            total.extend(batch.lines().iter().map(|&it| (it, thread::current().id())))
        };
        let totals = small_batches(threads).fold(indexes, Vec::new, add, |event| event.map(drop)).unwrap();
        assert!(totals.len() <= threads);
        assert!(threads > 1 || totals[0].iter().all(|it| it.1 == thread::current().id()));
        let mut lines = Vec::from_iter(totals.concat().iter().map(|it| it.0));
        lines.sort_unstable();
        assert_eq!(lines, Vec::from_iter(2..=501));
    }
}

#[test]
fn rows_that_grow_far_beyond_their_text_make_short_batches() {
    let rows = format!("[[\"urlkey\",\"{}\"]{}]", "n".repeat(10_000), ",[1,2]".repeat(300));
    let (told, batches) = by_scan(Opener::new().source("a", rows).unwrap(), &small_batches(3));
    assert_eq!(told.records.len(), 300);
    assert!(batches.iter().all(|batch| batch[0] <= 4));
}

#[test]
fn all_text_before_a_wrong_checksum_is_read() {
    let mut bytes = gzip(&generate::cdx(3, 30));
    let checksum = bytes.len() - 8;
    bytes[checksum] ^= 1;
    let results = Vec::from_iter(cdxkit::records(&bytes));
    assert_eq!(results.iter().position(Result::is_err), Some(30));
    assert!(results[30].as_ref().unwrap_err().to_string().contains("checksum"));
}

#[test]
fn lines_that_are_encoded_in_parts_are_those_of_one_writer() {
    let mut random = Random(4);
    for case in 0..60 {
        let line = |number| {
            let key = if case % 2 == 0 && number == 1 + case / 2 { 0 } else { number + 100 };
            format!(
                "org,a)/{key:03} 20240102030405{} {{\"url\": \"http://a.org/{key:03}\", \"m{}\": 1}}\n",
                random.pick(&["", "678"]),
                random.below(70)
            )
        };
        let text = String::from_iter((0..40).map(line));
        let records: Vec<Record> = cdxkit::records(&text).map(Result::unwrap).collect();
        let format: Format = random.pick(&["cdx11", "N b", "cdxj", "jsonl", "openwayback"]).parse().unwrap();
        let (options, mut written, mut rest) = (WriterBuilder::new(format.clone()), Vec::new(), &records[..]);
        let mut writer = options.build(&mut written);
        while !rest.is_empty() {
            match rest.split_off(..rest.len().min(random.below(4) as usize)).unwrap() {
                [one] if random.below(2) == 0 => writer.write(one).unwrap(),
                part => writer.write_encoded(&options.encode(part)).unwrap(),
            }
        }
        let other = options.clone().rekey(cdxkit::surt::Profile::Warcio).encode(&records);
        assert!(matches!(writer.write_encoded(&other), Err(write::Error::OtherOptions)));
        let summary = writer.finish().unwrap();
        assert_eq!((written, summary), write_all(&records, format));
    }
}

/// Several chunks of text that is quick to compress.
fn long_text() -> Vec<u8> {
    let line = |number| format!("org,a)/{number:05} 2024 {{\"url\": \"{}\"}}\n", "http://a.org/".repeat(100));
    String::from_iter((0..1300).map(line)).into()
}

#[test]
fn gzip_is_one_member_with_the_same_bytes_on_any_number_of_threads() {
    let text = long_text();
    let write = |threads, count| {
        let mut bytes = Vec::new();
        let mut writer = WriterBuilder::new(Format::Cdxj).gzip(true).threads(threads).build(&mut bytes);
        for (number, record) in cdxkit::records(&text).take(count).enumerate() {
            writer.write(&record.unwrap()).unwrap();
            (number == 10).then(|| writer.flush().unwrap());
        }
        writer.finish().unwrap();
        bytes
    };
    let bytes = write(1, usize::MAX);
    assert!(inflated(&bytes) == text && bytes == write(3, usize::MAX));
    assert_eq!(inflated(&write(3, 0)), b"");
}

#[test]
fn a_sort_gives_the_same_gzip_from_gzip_on_any_number_of_threads() {
    let text = long_text();
    let members = Vec::from_iter(text.chunks(100_000).flat_map(gzip));
    let sort = |threads| {
        let mut bytes = Vec::new();
        let (input, output) = (Input::stream("-", &members[..]), Output::stream(&mut bytes).gzip(true));
        Sorter::new().threads(threads).sort([input], output, |_| {}).unwrap();
        bytes
    };
    let bytes = sort(1);
    assert!(inflated(&bytes) == text && bytes == sort(3));
}
