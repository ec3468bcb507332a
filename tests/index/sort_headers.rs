//! Legends, headers and formats in a sort and in a merge.

use crate::support;
use crate::support::sort::{JOBS, Job};
use cdxkit::index::sort::{Error, Input, Output, Sorter};
use cdxkit::{Limits, Reader};

const CDX9: &str = "org,a)/ 20240102030405 http://a.org/ text/html 200 AAAA - 10 a.warc.gz\n";

/// What both jobs give, in one pass and in several.
fn outcome(sorter: Sorter, texts: &[&str]) -> Result<String, String> {
    let run = |job: Job, memory| job.text(&sorter.clone().memory(memory), texts).map_err(|error| error.to_string());
    let outcomes = JOBS.map(|job| [run(job, 0), run(job, 64 << 20)]).concat();
    assert!(outcomes.iter().all(|it| *it == outcomes[0]), "{outcomes:?}");
    outcomes[0].clone()
}

#[test]
fn the_legend_is_written_once_with_its_leading_space() {
    let texts = ["CDX N b\nb 2024\n", "", " CDX N b\n", "\u{FEFF} CDX N b\r\n# note\r\n\r\na 2024"];
    assert_eq!(outcome(Sorter::new(), &texts).unwrap(), " CDX N b\na 2024\nb 2024\n");
    assert_eq!(outcome(Sorter::new(), &[" CDX N b\n"]).unwrap(), " CDX N b\n");
    assert_eq!(outcome(Sorter::new(), &[]).unwrap(), "");
}

#[test]
fn a_legend_is_written_only_if_an_input_or_the_caller_states_it() {
    assert_eq!(outcome(Sorter::new(), &[CDX9]).unwrap(), CDX9);
    let legend = " CDX N b a m s k r V g\n";
    assert_eq!(outcome(Sorter::new(), &[CDX9, legend]).unwrap(), [legend, CDX9].concat());
    let sorter = Sorter::new().legend("N b".parse().unwrap());
    assert_eq!(outcome(sorter.clone(), &["b 2024\n", "", "a 2024\n"]).unwrap(), " CDX N b\na 2024\nb 2024\n");
    assert_eq!(outcome(sorter, &["", "\n", "a 2024 {}\n", "\n"]).unwrap(), "a 2024 {}\n");
}

#[test]
fn headers_come_once_and_above_records_that_sort_below_them() {
    let texts = ["@keys [1]\n!meta {}\n0,1)/ 2024 {}\n", "", "!meta {}\n!context []\n!a)/ 2024 {}\n"];
    let expected = "!context []\n!meta {}\n@keys [1]\n!a)/ 2024 {}\n0,1)/ 2024 {}\n";
    assert_eq!(outcome(Sorter::new(), &texts).unwrap(), expected);
}

#[test]
fn the_highest_minor_version_counts_and_another_major_is_refused() {
    let [a, b, c] =
        ["1.9", "1.10", "2.0"].map(|it| format!("!OpenWayback-CDXJ {it}\n(org,)/{it} 2024 response {{}}\n"));
    let expected = "!OpenWayback-CDXJ 1.10\n(org,)/1.10 2024 response {}\n(org,)/1.9 2024 response {}\n";
    assert_eq!(outcome(Sorter::new(), &[&a, "!OpenWayback-CDXJ 1.0\n", &b]).unwrap(), expected);
    assert_eq!(Job::Sort.text(&Sorter::new(), &[format!("{a}{b}")]).unwrap(), expected);
    let message = outcome(Sorter::new(), &[&a, &c]).unwrap_err();
    assert!(message.starts_with("in1: line 1: ") && message.contains("major versions cannot be mixed"), "{message}");
}

#[test]
fn a_merge_refuses_a_new_header_below_a_record() {
    let error = Job::Merge.text(&Sorter::new(), &["a 2024 {}\nb 2024 {}\n!meta {}\n"]).unwrap_err();
    assert!(matches!(error, Error::LateHeader { line: 2, .. }), "{error}");
}

#[test]
fn formats_and_legends_that_differ_are_to_be_converted_first() {
    for (texts, place) in [
        (&["a 2024 {}\n", CDX9][..], "in1: line 1"),
        (&[" CDX N b\na 2024\n", " CDX A b\nb 2024\n"], "in1: line 2"),
        (&[" CDX N b\na 2024\n CDX A b\nb 2024\n"], "in0: line 4"),
        (&["a 2024 {}\nb 2024 response {}\n"], "in0: line 2"),
        (&["a 2024 {}\n", "!OpenWayback-CDXJ 1.0\n"], "in1: line 1"),
    ] {
        let message = outcome(Sorter::new(), texts).unwrap_err();
        assert!(message.starts_with(place) && message.ends_with("convert them to one format first"), "{message}");
    }
}

#[test]
fn the_header_limit_holds_for_all_inputs_together() {
    let sorter = Sorter::new().limits(Limits::new().index_headers(15));
    assert!(outcome(sorter, &["!meta [1]\n", "!meta [2]\n"]).unwrap_err().contains("index header limit"));
}

#[test]
fn a_repaired_line_keeps_its_bytes() {
    let text = CDX9.replace("http://a.org/", "http://a.org/a b");
    assert!(support::only_record(&text).is_repaired());
    assert_eq!(outcome(Sorter::new(), &[&text]).unwrap(), text);
}

/// Sorts each file, and checks that the output reads as the same records in order.
fn keeps_the_records_of_each_file(folder: std::path::PathBuf) -> usize {
    let mut count = 0;
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let (records, errors): (Vec<_>, Vec<_>) = Reader::open(&path).unwrap().partition(Result::is_ok);
        let mut records: Vec<_> =
            records.into_iter().flatten().map(|it| (it.as_bytes().to_vec(), it.format())).collect();
        records.sort_by(|a, b| a.0.cmp(&b.0));
        let mut out = Vec::new();
        let (result, bad_lines) =
            Job::Sort.run(&Sorter::new().memory(50_000), vec![Input::file(&path)], Output::stream(&mut out));
        let is_mixed = records.iter().any(|record| record.1 != records[0].1);
        if is_mixed || errors.iter().any(|it| it.as_ref().unwrap_err().is_fatal()) {
            assert!(result.is_err() && out.is_empty(), "{path:?}");
            continue;
        }
        let again: Vec<_> =
            cdxkit::records(&out).map(Result::unwrap).map(|it| (it.as_bytes().to_vec(), it.format())).collect();
        assert!(again == records, "{path:?}");
        assert_eq!((result.unwrap().bad_lines() as usize, bad_lines.len()), (errors.len(), errors.len()), "{path:?}");
        count += 1;
    }
    count
}

#[test]
fn odd_inputs_keep_their_records_and_report_their_bad_lines() {
    assert!(keeps_the_records_of_each_file(support::data("read")) > 25);
}

#[test]
#[ignore = "needs ../shared"]
fn real_indexes_keep_their_records() {
    assert!(keeps_the_records_of_each_file(support::shared("corpus/indexes")) > 20);
}
