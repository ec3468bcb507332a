//! From a revisit to its original.

use crate::support::archive::*;
use cdxkit::archive::{Archives, Error, ErrorKind, Indexer};
use cdxkit::source::{Deferred, Wanted};
use cdxkit::surt::Profile;
use cdxkit::value::{Algorithm, Digest, Location};
use cdxkit::{Format, Index, IndexBuilder, Query};

const OTHER: &str = "http://example.com/other";
const DATE: &str = "WARC-Date";
const REFERS_TO_URL: &str = "WARC-Refers-To-Target-URI";
const REFERS_TO_DATE: &str = "WARC-Refers-To-Date";
const THEN: &str = "2024-01-02T03:04:05Z";

fn revisit() -> Warc {
    Warc::new("revisit", URL, http("", "")).with(DATE, "2030-01-01T00:00:00Z")
}

fn revisit_of(payload: &str) -> Warc {
    revisit().with("WARC-Payload-Digest", sha1(payload).as_str())
}

fn index_of(lines: &str) -> Index {
    IndexBuilder::new().add_source("index", sorted(lines)).build().unwrap()
}

/// The payload of the latest capture, which a query with a limit has found.
fn latest_payload(archives: &Archives, index: &Index) -> Result<String, Error> {
    let line = index.search(&Query::url(URL).reverse().limit(1)).unwrap().next().unwrap().unwrap();
    let original = archives.original(&archives.fetch(&line)?, index)?.unwrap();
    Ok(String::from_utf8(read(original.payload()).unwrap()).unwrap())
}

/// What the revisit among the records resolves to, which is the same in every format.
fn resolved(records: &[Warc]) -> Result<String, String> {
    let archive = plain(records);
    let results = ["cdxj", "cdx11", "openwayback"].map(|format| {
        let index = index_of(&lines(Indexer::new(), format.parse().unwrap(), &archive));
        latest_payload(&holding(archive.clone()), &index).map_err(|error| error.to_string())
    });
    assert!(results.iter().all(|it| *it == results[0]), "{results:?}");
    results[0].clone()
}

#[test]
fn the_digest_under_the_same_key_goes_before_what_the_revisit_refers_to() {
    let revisit = revisit_of("one").with(REFERS_TO_URL, OTHER).with(REFERS_TO_DATE, THEN);
    let later = |record: Warc| record.with(DATE, "2029-01-01T00:00:00Z");
    let records = [
        Warc::response(URL, "one"),
        later(Warc::response(URL, "two")),
        later(revisit_of("one")),
        Warc::response(OTHER, "three"),
        revisit,
    ];
    assert_eq!(resolved(&records).unwrap(), "one");
}

#[test]
fn an_original_under_another_url_is_found_by_its_date_or_its_digest() {
    for revisit in [revisit().with(REFERS_TO_DATE, "2024-01-02T03:04:05.25Z"), revisit_of("one")] {
        let original = Warc::response(OTHER, "one").with(DATE, "2024-01-02T03:04:05.25Z");
        let next = Warc::response(OTHER, "two").with(DATE, "2024-01-02T03:04:06Z");
        assert_eq!(resolved(&[original, next, revisit.with(REFERS_TO_URL, &format!("<{OTHER}>"))]).unwrap(), "one");
    }
}

#[test]
fn of_two_captures_in_one_second_the_very_url_is_taken() {
    let revisit = revisit().with(REFERS_TO_URL, "https://example.org/").with(REFERS_TO_DATE, THEN);
    let records = [Warc::response(URL, "moved"), Warc::response("https://example.org/", "page"), revisit];
    assert_eq!(resolved(&records).unwrap(), "page");
}

#[test]
fn a_chain_of_revisits_is_followed_and_a_circle_is_not() {
    let link = |to: &str| {
        revisit().with("WARC-Target-URI", OTHER).with(DATE, THEN).with(REFERS_TO_URL, URL).with(REFERS_TO_DATE, to)
    };
    let start = || revisit().with(REFERS_TO_URL, OTHER).with(REFERS_TO_DATE, THEN);
    assert_eq!(resolved(&[Warc::response(URL, "one"), link(THEN), start()]).unwrap(), "one");
    assert!(resolved(&[link("2030-01-01T00:00:00Z"), start()]).unwrap_err().contains("unresolved"));
}

#[test]
fn a_revisit_with_no_original_says_that_it_is_unresolved() {
    for revisit in [revisit(), revisit_of("two"), revisit().with(REFERS_TO_DATE, "2024-01-02T03:04:06Z")] {
        let error = resolved(&[revisit, Warc::response(URL, "")]).unwrap_err();
        assert!(error.starts_with("a: offset 0: the revisit is unresolved"), "{error}");
    }
}

#[test]
fn an_absent_digest_does_not_match_another_absent_one() {
    let archive = plain(&[Warc::response(URL, "one"), revisit()]);
    let index = index_of(&lines(Indexer::new(), "N b a m V g".parse().unwrap(), &archive));
    assert!(matches!(latest_payload(&holding(archive), &index).unwrap_err().kind(), ErrorKind::Unresolved));
}

#[test]
fn a_record_that_is_no_revisit_has_no_original() {
    let archive = Warc::response(URL, "one").bytes();
    let (index, archives) = (index_of(&lines(Indexer::new(), Format::Cdxj, &archive)), holding(archive));
    assert!(archives.original(&archives.fetch_at(&Location::new("a", 0), None).unwrap(), &index).unwrap().is_none());
}

#[test]
fn a_missing_copy_is_passed_over_and_is_named_if_it_was_the_only_one() {
    let near = Warc::response(URL, "one").with(DATE, "2029-01-01T00:00:00Z");
    let archive = plain(&[near, revisit_of("one"), Warc::response(URL, "one")]);
    let lines = lines(Indexer::new(), Format::Cdxj, &archive).replacen("\"a\"", "\"lost\"", 1);
    let archives = Archives::new(move |name: &str| match name {
        "a" => Ok(archive.clone()),
        _ => Err(std::io::ErrorKind::NotFound.into()),
    });
    assert_eq!(latest_payload(&archives, &index_of(&lines)).unwrap(), "one");
    let without_copy: String = lines.split_inclusive('\n').take(2).collect();
    assert!(
        latest_payload(&archives, &index_of(&without_copy)).unwrap_err().to_string().starts_with("lost: offset 0: ")
    );
}

#[test]
fn the_original_may_be_in_an_index_with_other_keys() {
    let url = "http://example.org/A/";
    let archive = plain(&[revisit_of("one").with("WARC-Target-URI", url), Warc::response(url, "one")]);
    let line = |profile, at| {
        format!("{}\n", lines(Indexer::new().profile(profile), Format::Cdxj, &archive).lines().nth(at).unwrap())
    };
    let (revisits, originals) = (line(Profile::Pywb, 0), line(Profile::Warcio, 1));
    let index = IndexBuilder::new().add_source("new", revisits.clone()).add_source("old", originals).build().unwrap();
    let archives = holding(archive);
    let revisit = archives.fetch(&cdxkit::records(&revisits).next().unwrap().unwrap()).unwrap();
    assert_eq!(read(archives.original(&revisit, &index).unwrap().unwrap().payload()).unwrap(), b"one");
}

#[test]
fn wanted_bytes_are_asked_for_and_not_taken_for_a_missing_original() {
    let archive = plain(&[Warc::response(URL, "one"), revisit_of("one")]);
    let index = index_of(&lines(Indexer::new(), Format::Cdxj, &archive));
    let source = Deferred::new("a", archive.len() as u64);
    let archives = Archives::new({
        let source = source.clone();
        move |_: &str| Ok(source.clone())
    });
    for _ in 0..2 {
        let range = latest_payload(&archives, &index).unwrap_err().wanted().map(Wanted::range).unwrap();
        source.supply(range.start, &archive[range.start as usize..]);
    }
    assert_eq!(latest_payload(&archives, &index).unwrap(), "one");
}

fn not_modified() -> Warc {
    Warc::new("revisit", URL, "HTTP/1.1 304 Not Modified\r\n\r\n").with(DATE, "2030-01-01T00:00:00Z")
}

fn redirect(url: &str) -> Warc {
    Warc::new("response", url, "HTTP/1.1 302 Found\r\nContent-Type: a/b\r\nLocation: /login\r\n\r\nmoved")
}

#[test]
fn not_modified_stands_for_the_page_and_not_for_a_redirect_or_a_resource_beside_it() {
    let screenshot = || Warc::new("resource", URL, "screenshot").with("Content-Type", "image/png");
    for (beside, revisit) in [
        (redirect(URL), not_modified().with(REFERS_TO_DATE, THEN)),
        (screenshot(), not_modified().with(REFERS_TO_DATE, THEN)),
        (screenshot().with(DATE, "2025-01-01T00:00:00Z"), not_modified()),
    ] {
        assert_eq!(resolved(&[beside, Warc::response(URL, "page"), revisit]).unwrap(), "page");
    }
}

#[test]
fn not_modified_is_unresolved_rather_than_given_another_page() {
    for records in [
        [redirect("http://www.example.org/"), not_modified().with(REFERS_TO_DATE, THEN)],
        [Warc::response(URL, "later"), not_modified().with(REFERS_TO_DATE, "2019-294T00:00:00Z")],
        [Warc::response(&format!("{URL}A"), "other"), not_modified().with(REFERS_TO_URL, &format!("{URL}a"))],
    ] {
        assert!(resolved(&records).unwrap_err().contains("unresolved"));
    }
}

#[test]
fn a_record_with_another_digest_is_no_original_where_the_index_has_no_digests() {
    let stating = |body| Warc::response(URL, body).with("WARC-Payload-Digest", sha1(body).as_str());
    for wanted in ["one", "two"] {
        let archive = plain(&[stating("one"), stating("two"), revisit_of(wanted).with(REFERS_TO_DATE, THEN)]);
        let index = index_of(&lines(Indexer::new(), "N b a m V g".parse().unwrap(), &archive));
        assert_eq!(latest_payload(&holding(archive), &index).unwrap(), wanted);
    }
}

#[test]
fn the_named_record_is_the_original_though_its_digest_is_of_its_chunks() {
    let original = Warc::new("response", URL, http(CHUNKED, CHUNKS)).with("WARC-Record-ID", "<urn:a>");
    let revisit = revisit_of("hello world").with("WARC-Refers-To", "<urn:a>");
    assert_eq!(resolved(&[original, revisit]).unwrap(), "hello world");
}

#[test]
fn the_named_date_is_the_original_though_its_digest_is_of_its_chunks() {
    let original = || Warc::new("response", URL, http(CHUNKED, CHUNKS));
    assert_eq!(resolved(&[original(), revisit_of("hello world").with(REFERS_TO_DATE, THEN)]).unwrap(), "hello world");
    assert!(resolved(&[original(), revisit_of("other").with(REFERS_TO_DATE, THEN)]).is_err());
}

#[test]
fn a_digest_of_another_algorithm_finds_the_payload_that_has_it() {
    for wanted in ["one", "two"] {
        let digest = Digest::compute(Algorithm::Sha256, wanted.as_bytes()).unwrap();
        let revisit = || revisit().with("WARC-Payload-Digest", digest.as_str());
        for revisit in [revisit(), revisit().with(REFERS_TO_DATE, THEN)] {
            assert_eq!(resolved(&[Warc::response(URL, "one"), Warc::response(URL, "two"), revisit]).unwrap(), wanted);
        }
    }
}

#[test]
fn a_digest_finds_its_payload_in_an_index_without_digests_over_a_deferred_source() {
    let wanted = "one".repeat(100_000);
    let archive = plain(&[Warc::response(URL, "two"), Warc::response(URL, &wanted), revisit_of(&wanted)]);
    let index = index_of(&lines(Indexer::new(), "N b a V g".parse().unwrap(), &archive));
    let source = Deferred::new("a", archive.len() as u64);
    let mut replay = Archives::new(Counted::new(source.clone()).storage()).replay(&index, URL, None);
    let response = loop {
        match replay.response().map_err(|error| error.wanted().unwrap().range()) {
            Ok(response) => break response.unwrap(),
            Err(range) => source.supply(range.start, &archive[range.start as usize..range.end as usize]),
        }
    };
    assert!(replay.passed_over().is_empty());
    assert_eq!(response.stored().payload_length().unwrap(), wanted.len() as u64);
}

#[test]
fn the_date_that_fits_in_every_digit_goes_before_others_of_its_second() {
    let dates = [THEN, "2024-01-02T03:04:05.123111Z", "2024-01-02T03:04:05.123456Z"];
    for named in dates {
        let mut records = Vec::from_iter(dates.map(|date| Warc::response(URL, date).with(DATE, date)));
        records.push(revisit().with(REFERS_TO_DATE, named));
        assert_eq!(resolved(&records).unwrap(), named);
    }
}

#[test]
fn not_modified_does_not_stand_for_an_error_page_behind_a_revisit_with_no_head() {
    let missing = Warc::new("response", URL, "HTTP/1.1 404 Not Found\r\n\r\ngone").with(DATE, "2020-01-01T00:00:00Z");
    let again = Warc::new("revisit", URL, "").with("WARC-Payload-Digest", sha1("gone").as_str());
    let records = [missing, Warc::response(URL, "page"), again.with(DATE, "2025-01-01T00:00:00Z"), not_modified()];
    assert_eq!(resolved(&records).unwrap(), "page");
}
