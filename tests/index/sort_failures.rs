//! Inputs, outputs and temporary files that fail never pass for a success, and never cost a line.

use crate::support::sort::{Cramped, JOBS, Job, file_names, inflate, sorted, streams};
use crate::support::{self, Trickle};
use cdxkit::index::sort::{Error, Input, Output, Sorter};
use cdxkit::index::zipnum::{Layout, WriterBuilder};
use std::fs;
use std::io::{self, Read};

const INDEX: &[u8] = b"!meta {}\norg,a)/ 2024 {\"url\": \"a\"}\norg,b)/ 2024 {}\norg,c)/ 2024 {\"status\": 200}\n";
const BROKEN: &str = "org,a)/ 2024 {}\norg,b)/ 2024 {\"cut\n";

struct Failing;

impl Read for Failing {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::ErrorKind::ConnectionReset.into())
    }
}

/// Runs both jobs into a file, and checks that they end for the sake of `input` and leave nothing.
fn assert_unreadable<'a, R: Read + Send + 'a>(input: impl Fn() -> R) {
    let folder = tempfile::tempdir().unwrap();
    for job in JOBS {
        let inputs = vec![Input::stream("good", INDEX), Input::stream("bad", input())];
        let error = job.run(&Sorter::new(), inputs, Output::file(folder.path().join("out"))).0.unwrap_err();
        assert!(matches!(&error, Error::Read { input, .. } if input == "bad"), "{error}");
        assert_eq!(file_names(&folder), [""; 0]);
    }
}

#[test]
fn an_input_that_fails_at_any_byte_leaves_no_file() {
    for bytes in [INDEX, &support::gzip(INDEX)] {
        (0..=bytes.len()).for_each(|end| assert_unreadable(|| Trickle(&bytes[..end], 5).chain(Failing)));
    }
}

#[test]
fn gzip_that_is_cut_at_any_byte_leaves_no_file() {
    let gzip = support::gzip(INDEX);
    (2..gzip.len()).for_each(|end| assert_unreadable(|| &gzip[..end]));
}

#[test]
fn each_line_of_text_that_is_cut_at_any_byte_is_written_or_reported() {
    for (end, job) in (1..INDEX.len()).flat_map(|end| JOBS.map(|job| (end, job))) {
        let (text, mut out) = (&INDEX[..end], Vec::new());
        let (result, bad_lines) = job.run(&Sorter::new(), streams(&[text]), Output::stream(&mut out));
        let count = |text: &[u8]| text.split_inclusive(|&byte| byte == b'\n').count();
        assert_eq!(count(&out) + bad_lines.len(), count(text), "{end}");
        assert_eq!(result.unwrap().bad_lines(), bad_lines.len() as u64);
    }
}

#[test]
fn an_output_that_fails_or_comes_up_short_at_any_byte_is_an_error() {
    for (job, is_gzip) in JOBS.into_iter().flat_map(|job| [(job, false), (job, true)]) {
        let run = |room, has_error| {
            let mut out = Cramped::new(room, has_error);
            let result = job.run(&Sorter::new(), streams(&[INDEX]), Output::stream(&mut out).gzip(is_gzip)).0;
            result.map(|_| out.bytes)
        };
        let whole = run(usize::MAX, true).unwrap();
        assert_eq!(if is_gzip { inflate(&whole).unwrap() } else { whole.clone() }, INDEX);
        assert!((0..whole.len()).all(|room| run(room, true).is_err() && run(room, false).is_err()));
    }
}

#[test]
fn an_output_that_fails_while_another_thread_merges_gives_its_own_error() {
    let (crawl, sorter) = (support::generate::cdx(1, 15_000), Sorter::new().memory(1 << 20).threads(2));
    for room in [100, crawl.len() / 2, crawl.len() - 1] {
        let error = Job::Sort.run(&sorter, streams(&[&crawl]), Output::stream(Cramped::new(room, true))).0.unwrap_err();
        assert!(matches!(&error, Error::Io(error) if error.kind() == io::ErrorKind::StorageFull), "{error}");
    }
}

#[test]
fn the_gzip_stream_of_a_failed_merge_does_not_look_whole() {
    let (text, mut out) = ([&sorted(&support::generate::cdx(1, 3000))[..], b" CDX N b\na 2024\n"].concat(), Vec::new());
    assert!(Job::Merge.run(&Sorter::new(), streams(&[text]), Output::stream(&mut out).gzip(true)).0.is_err());
    assert!(!out.is_empty() && inflate(&out).is_err());
}

#[test]
fn the_temporary_folder_is_needed_only_past_the_budget_and_is_named_if_it_fails() {
    let crawl = [support::generate::cdx(1, 2000)];
    for threads in [1, 3] {
        let sorter = Sorter::new().temporary_folder("no/such/folder").threads(threads);
        assert!(Job::Sort.text(&sorter.clone().memory(1 << 20), &crawl).is_ok());
        let message = Job::Sort.text(&sorter.memory(100_000), &crawl).unwrap_err().to_string();
        assert!(message.starts_with("a temporary file in no/such/folder: "), "{message}");
    }
}

#[test]
fn a_panic_in_the_callback_reaches_the_caller_and_leaves_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let text = [&support::generate::cdx(1, 2000)[..], b"bad\n"].concat();
    let sort = || {
        let sorter = Sorter::new().memory(100_000).threads(3).temporary_folder(&folder);
        let notify = |event: cdxkit::index::sort::Event| assert!(!format!("{event:?}").contains("BadLine"));
        sorter.sort(streams(&[&text]), Output::file(folder.path().join("out")), notify).is_ok()
    };
    assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(sort)).is_err());
    assert_eq!(file_names(&folder), [""; 0]);
}

#[test]
fn a_file_with_bad_lines_is_not_replaced_by_its_own_records() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("index.cdx.gz");
    fs::write(&path, BROKEN).unwrap();
    let inputs: [&dyn Fn() -> Input<'static>; 2] =
        [&|| Input::file(folder.path().join("./index.cdx.gz")), &|| Input::stream("-", fs::File::open(&path).unwrap())];
    for (job, input) in JOBS.into_iter().flat_map(|job| inputs.map(|input| (job, input))) {
        for output in [Output::file(&path), Output::zipnum(&folder, WriterBuilder::new(Layout::Wacz))] {
            let (result, bad_lines) = job.run(&Sorter::new(), vec![input()], output);
            assert!(matches!(result, Err(Error::WouldLoseLines { .. })) && bad_lines.len() == 1);
            assert_eq!(file_names(&folder), ["index.cdx.gz"]);
            assert_eq!(fs::read_to_string(&path).unwrap(), BROKEN);
        }
    }
}

#[test]
fn bad_lines_of_another_file_do_not_keep_an_input_from_being_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let [all, new] = ["all", "new"].map(|name| folder.path().join(name));
    fs::write(&all, "org,z)/ 2024 {}\n").and(fs::write(&new, BROKEN)).unwrap();
    let (result, bad_lines) =
        Job::Sort.run(&Sorter::new(), vec![Input::file(&all), Input::file(&new)], Output::file(&all));
    assert_eq!(result.unwrap().records(), 2);
    assert!(bad_lines[0].starts_with(&format!("{}: line 2: ", new.display())));
    assert_eq!(fs::read_to_string(&all).unwrap(), "org,a)/ 2024 {}\norg,z)/ 2024 {}\n");
}
