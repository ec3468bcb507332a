//! Choosing a capture, and decoding its payload.

use crate::support::archive::*;
use crate::support::gzip;
use cdxkit::archive::{Archives, ErrorKind, Indexer};
use cdxkit::source::Deferred;
use cdxkit::value::Location;
use cdxkit::{Format, Index, IndexBuilder, Limits};
use std::io::{self, Read};

/// `hello hello hello hello` in Brotli.
const BROTLI: &[u8] = &[31, 22, 0, 248, 141, 148, 110, 222, 68, 85, 134, 150, 108, 32, 111, 33, 79, 28, 224, 56];

fn index_of(archive: &[u8]) -> Index {
    IndexBuilder::new().add_source("index", sorted(&lines(Indexer::new(), Format::Cdxj, archive))).build().unwrap()
}

fn decoded(coding: &str, body: &[u8]) -> io::Result<Vec<u8>> {
    let archive = Warc::new("response", URL, http(&format!("Content-Encoding: {coding}\r\n"), body)).bytes();
    let archives = holding(archive).with_limits(Limits::new().decoded_payload(1000));
    let mut bytes = Vec::new();
    archives.fetch_at(&Location::new("a", 0), None)?.decoded_payload()?.read_to_end(&mut bytes).map(|_| bytes)
}

#[test]
fn a_body_is_decoded_if_it_is_really_encoded_and_damage_is_an_error() {
    let text = b"hello hello hello hello";
    let mut zlib = Vec::new();
    flate2::read::ZlibEncoder::new(&text[..], Default::default()).read_to_end(&mut zlib).unwrap();
    for (coding, body) in [
        ("gzip", &gzip(text)[..]),
        ("deflate", &zlib),
        ("deflate", &zlib[2..zlib.len() - 4]),
        ("zstd", &zstd(text)),
        ("br", BROTLI),
        ("zstd, GZIP", &gzip(&zstd(text))),
    ] {
        assert_eq!(decoded(coding, body).unwrap(), text, "{coding}");
        assert_eq!(decoded(coding, text).unwrap(), text, "{coding}");
        assert!(decoded(coding, &body[..body.len() - 2]).unwrap_err().to_string().contains("damaged"), "{coding}");
    }
    assert!(decoded("gzip", &gzip(&[0; 1001])).unwrap_err().to_string().contains("limit of 1000 bytes"));
}

#[test]
fn a_redirect_to_itself_and_a_damaged_record_are_passed_over_and_named() {
    let dated = |record: Warc, year| record.with("WARC-Date", &format!("{year}-01-01T00:00:00Z"));
    let archive = plain(&[
        dated(Warc::response(URL, "page"), 2020),
        dated(Warc::new("response", URL, http(CHUNKED, "1\r\na\r\n")), 2021),
        dated(Warc::new("response", URL, "HTTP/1.1 302 Found\r\nLocation: /#top\r\n\r\n"), 2022),
        dated(Warc::new("resource", URL, "screenshot"), 2023),
    ]);
    let mut replay = holding(archive.clone()).replay(&index_of(&archive), URL, None);
    assert_eq!(read(replay.response().unwrap().unwrap().stored().payload()).unwrap(), b"page");
    let kinds = Vec::from_iter(replay.passed_over().iter().map(|error| error.kind()));
    assert!(matches!(kinds[..], [ErrorKind::SelfRedirect, ErrorKind::BrokenChunks]));
}

#[test]
fn a_verified_response_goes_on_where_a_deferred_source_stopped_it() {
    let body = format!("1000\r\n{}\r\n", "a".repeat(0x1000)).repeat(500) + "0\r\n\r\n";
    let archive = Warc::new("response", URL, http(CHUNKED, body)).bytes();
    let source = Deferred::new("a", archive.len() as u64);
    let counted = Counted::new(source.clone());
    let mut replay = Archives::new(counted.storage()).replay(&index_of(&archive), URL, None).verify(true);
    let response = loop {
        match replay.response().map_err(|error| error.wanted().unwrap().range()) {
            Ok(response) => break response.unwrap(),
            Err(range) => source.supply(range.start, &archive[range.start as usize..range.end as usize]),
        }
    };
    assert!(counted.take() < 3 * archive.len() as u64);
    assert_eq!(response.stored().payload().unwrap().length(), Some(500 * 0x1000));
}

#[test]
fn a_name_in_an_openwayback_reference_is_tried_unescaped_and_as_it_is_written() {
    let line = format!(r#"(org,example,)/ 2024-01-02T03:04:05Z response {{"uri": "{URL}", "ref": "warcfile:a%41#0"}}"#);
    let line = cdxkit::records(&line).next().unwrap().unwrap();
    for stored in ["aA", "a%41"] {
        let archives = Archives::new(move |name: &str| match name == stored {
            true => Ok(Warc::response(URL, "page").bytes()),
            false => Err(io::ErrorKind::NotFound.into()),
        });
        assert_eq!(read(archives.fetch(&line).unwrap().payload()).unwrap(), b"page");
    }
}

#[test]
fn a_record_that_says_it_holds_http_has_a_head_under_any_scheme() {
    let record = || Warc::response("file:///a.pdf", "page");
    let whole = http("Content-Type: text/plain; charset=utf-8\r\n", "page");
    for (record, payload) in [(record().with("Content-Type", "application/http"), &b"page"[..]), (record(), &whole)] {
        let fetched = holding(record.bytes()).fetch_at(&Location::new("a", 0), None).unwrap();
        assert_eq!(read(fetched.payload()).unwrap(), payload);
        assert_eq!(captures(&record.bytes())[0].digest(), Some(sha1(payload)));
    }
}

/// The payload that is served from records of successive years, and how many partial responses were passed over.
/// The archive is deferred.
fn served(url: &str, records: impl IntoIterator<Item = Warc>) -> (String, usize) {
    let dated =
        records.into_iter().zip(1800..).map(|(it, year)| it.with("WARC-Date", &format!("{year}-01-01T00:00:00Z")));
    let archive = plain(&Vec::from_iter(dated));
    let source = Deferred::new("a", archive.len() as u64);
    let mut replay = Archives::new(Counted::new(source.clone()).storage()).replay(&index_of(&archive), url, None);
    let response = loop {
        match replay.response().map_err(|error| error.wanted().unwrap().range()) {
            Ok(response) => break response.unwrap(),
            Err(range) => source.supply(range.start, &archive[range.start as usize..range.end as usize]),
        }
    };
    assert!(replay.passed_over().iter().all(|error| matches!(error.kind(), ErrorKind::PartialResponse { .. })));
    let stored = holding(archive).fetch_at(response.stored().location(), None).unwrap();
    (io::read_to_string(stored.payload().unwrap()).unwrap(), replay.passed_over().len())
}

fn answer(status: u16, body: &str) -> Warc {
    Warc::new(
        "response",
        URL,
        format!("HTTP/1.1 {status} -\r\nContent-Range: bytes 0-2/{}\r\n\r\n{body}", 3 + usize::from(body != "all")),
    )
}

#[test]
fn a_304_and_a_partial_206_rank_below_other_responses() {
    let page = || Warc::response(URL, "page");
    assert_eq!(served(URL, [page(), answer(206, "pag"), answer(304, "")]), ("page".into(), 2));
    assert_eq!(served(URL, [page(), answer(206, "all")]), ("all".into(), 0));
    assert_eq!(served(URL, [answer(206, "pag"), Warc::new("metadata", URL, "note")]), ("pag".into(), 0));
    assert_eq!(served(URL, (0..150).map(|_| answer(206, "pag"))), ("pag".into(), 99));
    let again = Warc::new("revisit", URL, "").with("WARC-Payload-Digest", sha1("pag").as_str());
    assert_eq!(served(URL, [page(), answer(206, "pag"), again]), ("page".into(), 2));
}

#[test]
fn not_modified_stands_for_a_whole_page_before_an_empty_or_a_partial_one() {
    let revisit = || Warc::new("revisit", URL, "HTTP/1.1 304 Not Modified\r\n\r\n");
    for (status, body, expected) in [(204, "", "page"), (205, "", "page"), (206, "pag", "page"), (206, "all", "all")] {
        assert_eq!(served(URL, [Warc::response(URL, "page"), answer(status, body), revisit()]), (expected.into(), 0));
    }
    assert_eq!(served(URL, [answer(204, ""), revisit()]), ("".into(), 0));
}

#[test]
fn the_asked_letter_case_goes_before_a_nearer_capture_and_the_asked_scheme_does_not() {
    for (asked, older, newer, expected) in [
        ("http://a.org/Ab", "http://a.org/Ab", "http://a.org/aB", "older"),
        ("a.org/Ab", "https://www.a.org/Ab", "http://a.org/aB/", "older"),
        ("a.org/?a=X&b", "http://a.org/?a=X&b", "http://a.org/?b&a=x", "older"),
        ("http://a.org/Ab", "http://a.org/Ab", "https://www.A.org/Ab", "newer"),
        ("http://a.org/%c3%a9", "http://a.org/%c3%a9", "http://a.org/%C3%A9", "newer"),
        ("http://a.org/ab", "http://a.org/Ab", "http://a.org/aB", "newer"),
    ] {
        assert_eq!(
            served(asked, [Warc::response(older, "older"), Warc::response(newer, "newer")]).0,
            expected,
            "{asked}"
        );
    }
}

#[test]
fn bytes_after_an_encoded_stream_are_damage_unless_a_checksum_has_proved_its_end() {
    let text = b"hello hello hello hello";
    let mut raw = Vec::new();
    flate2::read::DeflateEncoder::new(&text[..], Default::default()).read_to_end(&mut raw).unwrap();
    for (coding, body, has_checksum) in
        [("gzip", gzip(text), true), ("zstd", zstd(text), true), ("deflate", raw, false), ("br", BROTLI.into(), false)]
    {
        let followed_by = |rest: &[u8]| decoded(coding, &[&body, rest].concat());
        assert_eq!(followed_by(b"\r\n\0").unwrap(), text, "{coding}");
        assert_eq!(followed_by(b"<!-- 3 ms -->").is_ok(), has_checksum, "{coding}");
        assert!(followed_by(&[&[!body[0]], &body[1..]].concat()).is_err(), "{coding}");
        assert_eq!(decoded(coding, b"\xFF\xFEa\0").unwrap(), b"\xFF\xFEa\0", "{coding}");
    }
}

#[test]
fn the_type_of_a_record_ranks_it_whatever_the_index_tells() {
    let (page, other) = (|kind| Warc::new(kind, URL, "page"), |kind| Warc::new(kind, URL, "other"));
    let revisit = || Warc::new("revisit", URL, "").with("WARC-Refers-To-Date", "2020-01-01T00:00:00Z");
    for records in [
        vec![page("response"), other("metadata")],
        vec![other("resource"), page("resource"), other("metadata")],
        vec![other("metadata"), page("metadata")],
        vec![answer(200, "page"), answer(304, "")],
        vec![answer(200, "other"), revisit(), answer(200, "page")],
        vec![answer(200, "page"), revisit(), other("resource")],
    ] {
        let dated = |(record, year): (Warc, _)| record.with("WARC-Date", &format!("{year}-01-01T00:00:00Z"));
        let archive = plain(&Vec::from_iter(records.into_iter().zip(2020..).map(dated)));
        for format in ["cdxj", "cdx11", "openwayback", "N b a m V g"] {
            let lines = sorted(&lines(Indexer::new(), format.parse().unwrap(), &archive));
            let index = IndexBuilder::new().add_source("index", lines.clone()).build().unwrap();
            let response = holding(archive.clone()).replay(&index, URL, None).response().unwrap().unwrap();
            assert_eq!(read(response.stored().payload()).unwrap(), b"page", "{lines}");
        }
    }
}

#[test]
fn a_redirect_to_itself_is_the_record_if_there_is_no_other_and_comes_from_its_own_archive() {
    let redirect = Warc::new("response", URL, "HTTP/1.1 302 Found\r\nLocation: /\r\n\r\n").bytes();
    let namesake = holding(Warc::response("http://example.com/", "other").bytes());
    let archives = namesake.with_storage(Counted::new(redirect.clone()).storage());
    let mut replay = archives.replay(&index_of(&redirect), URL, None);
    assert_eq!(read(replay.record().unwrap().unwrap().raw()).unwrap(), redirect);
    assert!(replay.passed_over().is_empty());
}

#[test]
fn an_encoded_body_that_is_cut_to_its_first_bytes_is_not_taken_for_text() {
    let sized = |coding, length| format!("{coding}\r\nContent-Length: {length}");
    for (coding, start) in [("gzip", &b"\x1F"[..]), ("zstd", b"(\xB5"), ("deflate", b"x\xDA")] {
        assert!(decoded(coding, start).is_err(), "{coding}");
    }
    for coding in ["gzip", "deflate", "br", "zstd"] {
        assert!(decoded(&sized(coding, 500), b"KLJ").is_err(), "{coding}");
        assert_eq!(decoded(&sized(coding, 500), b"").unwrap(), b"");
        assert_eq!(decoded(&sized(coding, 22), b"ok").unwrap(), b"ok");
    }
}

#[test]
fn a_coding_may_have_parameters() {
    let coding = "gzip;q=1.0\r\nTransfer-Encoding: chunked; a=b";
    let body = [format!("{:x}\r\n", gzip(b"page").len()).as_bytes(), &gzip(b"page"), b"\r\n0\r\n\r\n"].concat();
    assert_eq!(decoded(coding, &body).unwrap(), b"page");
}
