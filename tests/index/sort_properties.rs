//! Whatever the budget, the threads and the inputs, the result is that of sorting in memory.

use crate::support;
use crate::support::sort::{JOBS, Job, sorted, streams};
use cdxkit::index::sort::{Error, Event, Output, Sorter};
use proptest::prelude::*;

const LEGEND: &[u8] = b" CDX N b\n";

/// Keys that share long prefixes, differ in bytes below a space or beyond ASCII, repeat, and may be huge.
fn line() -> impl Strategy<Value = Vec<u8>> {
    let start =
        prop::sample::select(vec![&b"0,1)/"[..], b"!a)/", b"org,example)/", b"\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF"]);
    let filler = prop_oneof![100 => 0..2usize, 40 => 0..30usize, 20 => 290..300usize, 1 => 5000..70_000usize];
    let end = prop::collection::vec(prop::sample::select(&b"ab\0\x01\t\xE9"[..]), 0..3);
    (start, filler, end, 0..3usize).prop_map(|(start, filler, end, digits)| {
        [start, &b"a".repeat(filler), &end, b" 2024", &b"01".repeat(digits), b"\n"].concat()
    })
}

fn inputs() -> impl Strategy<Value = Vec<Vec<u8>>> {
    let input = |most| prop::collection::vec(line(), 0..most).prop_map(|lines| lines.concat());
    prop_oneof![prop::collection::vec(input(400), 1..4), prop::collection::vec(input(8), 1..70)]
}

fn sorter() -> impl Strategy<Value = Sorter> {
    let memory = prop::sample::select(&[0, 20_000, 100_000, 2 << 20, usize::MAX][..]);
    (memory, 1..5usize).prop_map(|(memory, threads)| Sorter::new().memory(memory).threads(threads))
}

proptest! {
    #![proptest_config(support::seeded(100))]

    #[test]
    fn sorting_and_merging_equal_sorting_in_memory(inputs in inputs(), sorter in sorter(), is_unique: bool) {
        let all = sorted(&inputs.concat());
        let mut lines: Vec<&[u8]> = all.split_inclusive(|&byte| byte == b'\n').collect();
        let count = lines.len() as u64;
        if is_unique {
            lines.dedup();
        }
        for job in JOBS {
            let prepare = |text: &Vec<u8>| [LEGEND, &if job == Job::Merge { sorted(text) } else { text.clone() }].concat();
            let (texts, mut out) = (inputs.iter().map(prepare).collect::<Vec<_>>(), Vec::new());
            let report = job.run(&sorter.clone().unique(is_unique), streams(&texts), Output::stream(&mut out)).0?;
            prop_assert!(out == [LEGEND, &lines.concat()].concat());
            prop_assert_eq!((report.records(), report.records() + report.duplicates()), (lines.len() as u64, count));
        }
    }

    #[test]
    fn a_merge_names_the_line_that_is_out_of_order(inputs in inputs(), sorter in sorter(), which: prop::sample::Index) {
        let mut texts: Vec<Vec<u8>> = inputs.iter().map(|text| [LEGEND, &sorted(text)].concat()).collect();
        let which = which.index(texts.len());
        texts[which].extend(b"zz 2024\nz 2024\n");
        let lines: Vec<&[u8]> = texts[which].split(|&byte| byte == b'\n').collect();
        let expected = lines.windows(2).position(|pair| pair[0] > pair[1]).unwrap() as u64 + 2;
        match Job::Merge.run(&sorter, streams(&texts), Output::stream(std::io::sink())).0 {
            Err(Error::OutOfOrder { input, line, .. }) => prop_assert_eq!((input, line), (format!("in{which}"), expected)),
            other => prop_assert!(false, "{other:?}"),
        }
    }
}

#[test]
fn a_crawl_that_fills_many_batches_is_sorted_and_made_unique() {
    let crawl = support::generate::cdx(1, 6000);
    for (memory, threads) in [(300_000, 1), (300_000, 3), (2 << 20, 2), (64 << 20, 2)] {
        let sorter = Sorter::new().memory(memory).threads(threads).unique(true);
        assert!(Job::Sort.text(&sorter, &[&crawl, &crawl]).unwrap().as_bytes() == sorted(&crawl));
    }
}

#[test]
fn a_line_that_begins_another_comes_before_it() {
    let lines =
        (0..40).rev().flat_map(|length| [b'\0', b'a'].map(|byte| [b"2024 a", &[byte; 40][..length], b"\n"].concat()));
    let text = [b" CDX b a\n".to_vec()].into_iter().chain(lines).collect::<Vec<_>>().concat();
    assert_eq!(Job::Sort.text(&Sorter::new(), &[&text]).unwrap().as_bytes(), sorted(&text));
}

#[test]
fn long_lines_that_outgrow_the_budget_of_a_merge_go_by_way_of_temporary_files() {
    let sorter = Sorter::new().memory(2 << 20);
    for first in ["a 2024 {}\n", ""] {
        let text = |tag| format!("{first}b{}{tag} 2024 {{}}\nc{tag} 2024 {{}}\n", "x".repeat(300_000));
        let texts = [3, 1, 2, 0].map(text);
        assert!(Job::Merge.text(&sorter, &texts).unwrap().as_bytes() == sorted(texts.concat().as_bytes()));
        assert!(Job::Merge.text(&sorter.clone().temporary_folder("no/such/folder"), &texts).is_err());
    }
}

#[test]
fn progress_ends_at_the_totals() {
    let texts = [support::generate::cdx(1, 3000), support::gzip(&support::generate::cdx(2, 1000))];
    let (mut read, mut written) = (Vec::new(), Vec::new());
    let notify = |event: Event| match event {
        Event::Reading { bytes, .. } => read.push(bytes),
        Event::Writing { records, total, .. } => written.push((records, total)),
        other => panic!("{other:?}"),
    };
    Sorter::new().sort(streams(&texts), Output::stream(std::io::sink()), notify).unwrap();
    assert!(read.len() > 2 && read.is_sorted() && written.len() > 2 && written.is_sorted());
    assert_eq!((read.last(), written.last()), (Some(&(texts.concat().len() as u64)), Some(&(4000, 4000))));
}
