//! Archives that are damaged, and sources that fail.

use crate::support::archive::*;
use crate::support::generate::Random;
use crate::support::{Trickle, gzip};
use cdxkit::Capture;
use cdxkit::archive::{Archives, Error, ErrorKind, Indexer};
use cdxkit::source::Source;
use cdxkit::surt::RequestStyle;
use cdxkit::value::Location;
use std::io::{self, Read};

/// Three records with the payload `hello world`, as WARC and as ARC, plain and gzip.
fn archives() -> Vec<[Vec<u8>; 3]> {
    let contents = [http("", "hello world"), http(CHUNKED, CHUNKS), http("A: b\r\n", "hello world")];
    let plain = [contents.clone().map(|it| Warc::new("response", URL, it).bytes()), contents.map(|it| arc(URL, it))];
    plain.into_iter().flat_map(|records| [records.clone().map(|it| gzip(&it)), records]).collect()
}

fn index(archive: impl Read) -> (Vec<Capture>, Vec<Error>) {
    let (mut captures, mut errors) = (Vec::new(), Vec::new());
    for result in Indexer::new().request_keys(RequestStyle::Pywb).index("a", archive) {
        result.map_or_else(|error| errors.push(error), |capture| captures.push(capture));
    }
    (captures, errors)
}

fn payload(archives: &Archives, offset: u64) -> io::Result<Vec<u8>> {
    read(archives.fetch_at(&Location::new("a", offset), None).and_then(|record| record.payload()))
}

fn end(capture: &Capture) -> usize {
    (capture.offset().unwrap() + capture.length().unwrap()) as usize
}

/// Claims all its bytes, and has only the first `.1`. Then it fails, or with `.2` seems to end.
#[derive(Clone)]
struct Faulty(Vec<u8>, usize, bool);

impl Source for Faulty {
    fn size(&self) -> io::Result<u64> {
        self.0.size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        match self.0[..self.1].read_at(offset, buffer)? {
            0 if !self.2 => Err(io::Error::other("the disk failed")),
            count => Ok(count),
        }
    }
}

struct Failure;

impl Read for Failure {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::Error::other("the disk failed"))
    }
}

#[test]
fn reads_of_any_size_give_the_same_captures() {
    for archive in archives().iter().map(|records| records.concat()) {
        for size in 1..40 {
            let (found, errors) = index(Trickle(&archive, size));
            assert_eq!((found, errors.len()), (captures(&archive), 0));
        }
    }
}

#[test]
fn an_archive_cut_anywhere_keeps_the_whole_records_and_names_the_cut_one() {
    for archive in archives().iter().map(|records| records.concat()) {
        let whole = captures(&archive);
        for cut in 0..archive.len() {
            let (found, errors) = index(&archive[..cut]);
            let kept = whole.iter().filter(|it| end(it) <= cut).count();
            assert_eq!(found, whole[..kept], "{cut}: {errors:?}");
            let lost = whole.get(kept).and_then(Capture::offset).filter(|&offset| offset < cut as u64);
            assert_eq!(Vec::from_iter(errors.iter().map(|it| it.location().unwrap().offset())), Vec::from_iter(lost));
            assert!(errors.iter().all(|error| error.to_string().contains("truncated")), "{cut}: {errors:?}");

            for capture in &whole {
                match payload(&holding(&archive[..cut]), capture.offset().unwrap()) {
                    Ok(payload) => assert!(end(capture) <= cut && payload == b"hello world"),
                    Err(error) => assert!(end(capture) > cut && error.to_string().contains("truncated"), "{error}"),
                }
            }
        }
    }
}

#[test]
fn a_stream_that_fails_anywhere_gives_its_error_after_true_captures() {
    for archive in archives().iter().map(|records| records.concat()) {
        let whole = captures(&archive);
        for cut in 0..=archive.len() {
            let (found, errors) = index(archive[..cut].chain(Failure));
            assert!(whole.starts_with(&found) && found.len() >= whole.iter().filter(|it| end(it) + 20 <= cut).count());
            assert!(matches!(&errors[..], [error] if error.to_string().ends_with("the disk failed")), "{errors:?}");
        }
    }
}

#[test]
fn a_source_that_fails_or_comes_up_short_anywhere_never_gives_a_payload() {
    for record in archives().into_iter().flatten() {
        for (cut, is_short) in (0..record.len()).flat_map(|cut| [(cut, false), (cut, true)]) {
            let source = Faulty(record.clone(), cut, is_short);
            let error = payload(&Archives::new(move |_: &str| Ok(source.clone())), 0).unwrap_err();
            assert!(error.to_string().starts_with("a: offset 0: "), "{error}");
        }
    }
}

#[test]
fn a_changed_byte_in_a_gzip_member_is_an_error_or_changes_nothing() {
    let records = &archives()[0];
    let (archive, whole) = (records.concat(), captures(&records.concat()));
    for (at, bit) in (records[0].len()..end(&whole[1])).flat_map(|at| [(at, 1), (at, 0x80)]) {
        let mut damaged = archive.clone();
        damaged[at] ^= bit;
        let (found, errors) = index(&damaged[..]);
        assert!(
            found[0] == whole[0] && (found == whole || !errors.is_empty()) && found.iter().all(|it| whole.contains(it))
        );
        assert!(payload(&holding(damaged), records[0].len() as u64).ok().is_none_or(|it| it == b"hello world"));
    }
}

#[test]
fn a_body_keeps_failing_once_it_has_failed() {
    let mut member = gzip(&Warc::response(URL, "hello").bytes());
    *member.iter_mut().nth_back(5).unwrap() ^= 1;
    let record = holding(member).fetch_at(&Location::new("a", 0), None).unwrap();
    let mut body = record.payload().unwrap();
    for _ in 0..3 {
        let error = body.read_to_end(&mut Vec::new()).unwrap_err().downcast::<Error>().unwrap();
        assert!(matches!(error.kind(), ErrorKind::Corrupt));
    }
    assert!(record.verify(&sha1("hello")).is_err());
}

#[test]
fn a_wrong_content_length_is_named_and_the_records_before_it_are_kept() {
    let good = || Warc::response(URL, "hello world, and more").bytes();
    let stated = |length| Warc::response(URL, "a").with("Content-Length", length);
    let wrong =
        (-20..0).chain(5..100).chain([100_000]).map(|by| Warc::response(URL, "hello world, and more").misstated(by));
    for bad in wrong.chain(["", "-1", "x", "18446744073709551615"].map(stated)) {
        for store in [gzip, zstd, <[u8]>::to_vec] {
            let parts = [good(), bad.bytes(), good()].map(|it| store(&it));
            let (found, errors) = index(&parts.concat()[..]);
            let start = format!("a: offset {}: ", parts[0].len());
            let is_named = |error: String| error.starts_with(&start) && error.contains("Content-Length");
            assert!(matches!(&errors[..], [error] if is_named(error.to_string())), "{errors:?}");
            assert!(found[0].offset() == Some(0) && found.iter().all(|it| it.offset() != Some(parts[0].len() as u64)));
            assert!(found.len() == 2);
            assert!(is_named(payload(&holding(parts.concat()), parts[0].len() as u64).unwrap_err().to_string()));
        }
    }
}

#[test]
fn a_request_that_is_a_few_bytes_longer_than_it_says_costs_nothing() {
    let request = Warc::new("request", URL, "GET / HTTP/1.1\r\nHost: a\r\n").misstated(-3);
    let records = [request.bytes(), Warc::response(URL, "hello").bytes()];
    assert_eq!((captures(&records.concat()).len(), captures(&records.map(|it| gzip(&it)).concat()).len()), (1, 1));
}

#[test]
fn an_archive_gzipped_as_one_member_is_named_as_such() {
    for records in archives().iter().skip(1).step_by(2) {
        let archive = gzip(&records.concat());
        let (found, errors) = index(&archive[..]);
        assert!(found.is_empty() && matches!(&errors[..], [error] if matches!(error.kind(), ErrorKind::SingleMember)));
        for offset in [0, records[0].len() as u64, 10_000] {
            assert!(payload(&holding(archive.clone()), offset).unwrap_err().to_string().contains("single gzip member"));
        }
    }
}

#[test]
fn a_record_with_no_date_is_skipped_and_junk_after_the_last_is_named() {
    let records = plain(&[Warc::response(URL, "a").with("WARC-Date", "today"), Warc::response(URL, "b")]);
    let (found, errors) = index(records.chain(&b"\0\0\0"[..]));
    assert_eq!(found.len(), 1);
    assert!(matches!(Vec::from_iter(errors.iter().map(Error::kind))[..], [ErrorKind::NoDate, ErrorKind::NoRecord]));
}

#[test]
fn whatever_is_indexed_in_a_mangled_archive_can_be_fetched_and_verifies() {
    let (mut random, mut verified) = (Random(1), 0);
    for records in archives().iter().skip(1).step_by(2).cycle().take(2000) {
        let mut records = records.clone();
        for _ in 0..=random.below(3) {
            let record = &mut records[random.below(3) as usize];
            let at = random.below(record.len() as u64) as usize;
            let text =
                random.pick(&["", "\n", "\r\n\r\n", " ", ":", "\t", "9", "f", "é", "\u{85}", "WARC/", "<", "\x1F"]);
            record.splice(at..at + random.below(2) as usize, text.bytes());
        }
        let archive = if random.below(2) == 0 { records.concat() } else { records.map(|it| gzip(&it)).concat() };
        for capture in index(&archive[..]).0 {
            let record = holding(archive.clone()).fetch_at(&capture.location().unwrap(), capture.length()).unwrap();
            assert!(read(record.payload()).is_ok() || record.http().is_some());
            assert_eq!(record.verify(&capture.digest().unwrap()).ok(), read(record.payload()).ok().map(|_| true));
            verified += 1;
        }
    }
    assert!(verified > 2000);
}

fn urls(archive: &[u8]) -> (Vec<String>, usize) {
    let (found, errors) = index(archive);
    (found.iter().map(|it| it.url().unwrap().replace(URL, "")).collect(), errors.len())
}

#[test]
fn what_a_damaged_first_record_holds_does_not_hide_the_others() {
    let inner = Warc::response("http://quoted.example/", "a").bytes();
    for body in [gzip(b"a page"), zstd(b"a page"), gzip(&inner), arc("http://quoted.example/", "a")] {
        for store in [gzip, zstd, <[u8]>::to_vec] {
            let first = Warc::response(URL, [&b"\n"[..], &body, b"rest\n"].concat()).bytes();
            let others = ["1", "2"].map(|path| store(&Warc::response(&format!("{URL}{path}"), "a").bytes()));
            let (found, errors) = urls(&[&first[3..], &others.concat()].concat());
            assert!(found.ends_with(&["1".into(), "2".into()]) && errors > 0, "{found:?}");
        }
    }
}

#[test]
fn an_arc_line_that_is_cut_after_its_url_does_not_get_the_next_record() {
    let [first, cut, next] = ["1", "2", "3"].map(|path| arc(&format!("{URL}{path}"), http("", path)));
    let line = String::from_utf8(cut).unwrap();
    for end in (line.find(' ').unwrap() + 2..=line.find('\n').unwrap()).filter(|&end| !line[..end].ends_with('/')) {
        let archive = [&first, &line.as_bytes()[..end], &next].concat();
        assert_eq!(urls(&archive), (vec!["1".into(), "3".into()], 1), "{}", &line[..end]);
        assert!(payload(&holding(archive), first.len() as u64).is_err());
    }
}

#[test]
fn odd_bytes_before_an_arc_line_are_named_and_cost_no_record() {
    let [first, next] = ["1", "2"].map(|path| arc(&format!("{URL}{path}"), http("", path)));
    for odd in ["x", "junk", "ht", "<a href=\"http://link.example/?a\">some te", "\u{e9} "] {
        assert_eq!(urls(&[&first, odd.as_bytes(), &next].concat()), (vec!["1".into(), "2".into()], 1), "{odd}");
    }
    for lost in 1..URL.len() {
        assert_eq!(urls(&[&first, &next[lost..]].concat()), (vec!["1".into()], 1), "{lost}");
    }
}

#[test]
fn a_record_without_a_type_is_named_and_one_of_an_unknown_type_is_not() {
    for (kind, errors) in [("", 1), ("\0\0\0", 1), ("x-extension", 0)] {
        let archive = plain(&[Warc::new(kind, URL, "a"), Warc::response(URL, "b")]);
        assert_eq!(urls(&archive), (vec!["".into()], errors), "{kind}");
    }
}

#[test]
fn a_length_that_reaches_a_blank_line_of_the_next_record_is_refused_by_a_fetch_too() {
    let next = Warc::response(URL, gzip(b"next"));
    for into in [next.head().len() - 4, next.bytes().len() - gzip(b"next").len() - 8] {
        let archive = [Warc::response(URL, "own").misstated(4 + into as isize).bytes(), next.bytes()].concat();
        assert_eq!(urls(&archive), (vec!["".into()], 1));
        assert!(payload(&holding(archive), 0).unwrap_err().to_string().contains("Content-Length"));
    }
}

#[test]
fn an_arc_line_that_is_cut_inside_its_host_does_not_join_the_next_url() {
    let [first, next] = ["1", "http://a.example/?b=http://c.example/"].map(|path| arc(&format!("{URL}{path}"), "a"));
    assert_eq!(urls(&[&first[..], &next].concat()).1, 0);
    let next = arc(&format!("{URL}3"), "a");
    for end in "http://e".len()..URL.len() {
        let archive = [&first, &URL.as_bytes()[..end], &next].concat();
        assert_eq!(urls(&archive), (vec!["1".into(), "3".into()], 1), "{end}");
    }
}

#[test]
fn padding_in_place_of_the_line_ends_costs_no_record() {
    let record = Warc::response(URL, "a").bytes();
    let padded = [&record[..record.len() - 4], b"\0\0"].concat();
    for store in [gzip, <[u8]>::to_vec] {
        assert_eq!(urls(&store(&padded).repeat(2)).0.len(), 2);
        assert_eq!(urls(&store(&Warc::response(URL, "a\0\0").misstated(-2).bytes())), (vec![], 1));
    }
}

#[test]
fn a_digest_tells_a_length_that_is_off_by_line_ends_from_odd_line_ends() {
    let stating = |body: &str| Warc::response(URL, body).with("WARC-Payload-Digest", sha1(body).as_str());
    for store in [gzip, <[u8]>::to_vec] {
        for (body, by) in [("page", 2), ("page", 4), ("page\n", -1)] {
            let error = payload(&holding(store(&stating(body).misstated(by).bytes())), 0).unwrap_err();
            assert!(error.to_string().contains("Content-Length"), "{by}");
        }
        let sound = stating("page\r\n").bytes();
        for archive in [sound[..sound.len() - 2].to_vec(), [&sound[..], b"\r\n"].concat()] {
            assert_eq!(payload(&holding(store(&archive)), 0).unwrap(), b"page\r\n");
        }
    }
}

#[test]
fn a_warc_header_that_is_cut_before_its_first_value_is_named() {
    let [first, next] = ["1", "2/WARC/1.1"].map(|path| Warc::response(&format!("{URL}{path}"), "a").bytes());
    for end in 1..="WARC/1.1\r\nWARC-Type".len() {
        let archive = [&first, &first[..end], &next].concat();
        assert_eq!(urls(&archive), (vec!["1".into(), "2/WARC/1.1".into()], 1), "{end}");
    }
}
