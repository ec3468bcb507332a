//! From an archive to its captures.

use crate::support::archive::*;
use crate::support::gzip;
use cdxkit::archive::{ErrorKind, Indexer};
use cdxkit::surt::RequestStyle;
use cdxkit::{Capture, Format, Limits};
use std::io::{self, Cursor, Read};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Barrier};

fn request(method: &str, headers: &str, body: impl AsRef<[u8]>) -> Warc {
    let head = format!("{method} / HTTP/1.1\r\nContent-Type: application/x-www-form-urlencoded\r\n{headers}\r\n");
    Warc::new("request", URL, [head.as_bytes(), body.as_ref()].concat()).with("WARC-Record-ID", "<q>")
}

fn answer() -> Warc {
    Warc::response(URL, "hello").with("WARC-Record-ID", "<r>")
}

fn keys(style: RequestStyle, records: &[Warc]) -> Vec<String> {
    let captures = Indexer::new().request_keys(style).index("a", Cursor::new(plain(records)));
    captures.map(|capture| capture.unwrap().key().unwrap().replace("org,example)/", "")).collect()
}

#[test]
fn a_line_has_the_members_that_cdxj_indexer_writes() {
    let record = Warc::response("<http://www.Example.org/a b>", "hello").with("WARC-Date", "2024-01-02T03:04:05.678Z");
    let (record, digest) = (record.bytes(), sha1("hello"));
    for (stored, length) in [(record.clone(), record.len() - 4), (gzip(&record), gzip(&record).len())] {
        let (start, url) = ("org,example)/a%20b 20240102030405", "http://www.Example.org/a%20b");
        let members = format!(r#""mime": "text/plain", "status": "200", "digest": "{digest}", "length": "{length}""#);
        let cdxj = format!("{start} {{\"url\": \"{url}\", {members}, \"offset\": \"0\", \"filename\": \"a\"}}\n");
        assert_eq!(lines(Indexer::new(), Format::Cdxj, &stored), cdxj);
        let cdx = format!("{start} {url} text/plain 200 {} - - {length} 0 a", digest.to_base32());
        assert_eq!(lines(Indexer::new(), "cdx11".parse().unwrap(), &stored).lines().nth(1), Some(&*cdx));
    }
}

#[test]
fn responses_revisits_resources_and_metadata_are_taken() {
    let kinds = ["warcinfo", "request", "response", "revisit", "resource", "metadata", "conversion", "continuation"];
    let mut records =
        Vec::from(kinds.map(|kind| Warc::new(kind, &format!("urn:{kind}"), "a").with("Content-Type", "a/b")));
    records.push(Warc::new("metadata", URL, "via: x").with("Content-Type", "application/warc-fields"));
    let captures = captures(&plain(&records));
    let found: Vec<_> = captures.iter().map(|it| (it.url().unwrap(), it.mime(), it.digest().is_some())).collect();
    let expected = [
        ("urn:response", None, true),
        ("urn:revisit", Some("warc/revisit"), false),
        ("urn:resource", Some("a/b"), true),
        ("urn:metadata", Some("a/b"), true),
    ];
    assert_eq!(found, expected);
}

#[test]
fn a_stated_digest_is_kept_and_a_missing_one_is_of_the_body_as_sent() {
    let records =
        [answer().with("WARC-Payload-Digest", "sha256:ab"), Warc::new("response", URL, http(CHUNKED, CHUNKS))];
    let captures = captures(&plain(&records));
    assert_eq!((captures[0].get("digest").unwrap(), captures[1].digest()), ("sha256:ab".into(), Some(sha1(CHUNKS))));
}

#[test]
fn arc_lines_of_both_versions_and_with_raw_spaces_are_read() {
    let archive = "filedesc://a.arc 0.0.0.0 20240102030405 text/plain 5\n1 0\n\n\
        http://example.org/a 20240101 b 192.0.2.7 20240102030405 text/html; charset=x 1\na\n\
        http://example.org/ 192.0.2.7 202401020304 text/html 200 - - 9 a.arc 1\na\n";
    let lines = lines(Indexer::new(), "b a".parse().unwrap(), archive.as_bytes());
    assert_eq!(
        lines,
        " CDX b a\n20240102030405 http://example.org/a%2020240101%20b\n20240102030459 http://example.org/\n"
    );
}

#[test]
fn an_odd_date_is_read_with_its_zone_or_reported() {
    let time = |date| {
        let record = answer().with("WARC-Date", date).bytes();
        Indexer::new().index("a", &record[..]).next().unwrap().ok().map(|it| it.timestamp().unwrap().to_string())
    };
    for date in ["2024-01-02T05:04:05+0200", "2024-01-01 20:04:05 -07", "20240102T030405Z", "2024/1/2 3:04:05 GMT"] {
        assert_eq!(time(date).as_deref(), Some("20240102030405"), "{date}");
    }
    for date in ["2024-03-66T08:43:19Z", "2024-03-066T00:43:19-0800"] {
        assert_eq!(time(date).as_deref(), Some("20240306084319"), "{date}");
    }
    for date in ["2024-04-066T08:43:19Z", "2024-294T06:45:43Z", "2024-01-02 03:04:05 PM", "2024-01-02T03:04:05 EST"] {
        assert_eq!(time(date), None, "{date}");
    }
    // Days of the year, a Unix time, a fraction of a minute, and a zone that cannot be applied.
    for date in ["2024011064543", "2024294", "1704164645", "2024-01-02T03:04.5Z", "2024-02-30T03:04:05+01:00"] {
        assert_eq!(time(date), None, "{date}");
    }
}

#[test]
fn a_legend_gets_the_letters_that_a_record_can_fill() {
    let record = Warc::new("response", "http://example.org/a", "HTTP/1.1 301 Moved\r\nLocation: b\r\n\r\n").bytes();
    let lines = lines(Indexer::new().redirects(true), "h o p n r".parse().unwrap(), &record);
    assert_eq!(lines, " CDX h o p n r\nexample.org 80 /a 35 http://example.org/b\n");
}

#[test]
fn odd_line_ends_and_empty_members_between_records_are_passed_over() {
    let record = answer().bytes();
    let bare = &record[..record.len() - 4];
    let with_lf = String::from_utf8(Warc::new("resource", URL, "a").bytes()).unwrap().replace('\r', "");
    let parts: [&[u8]; 10] =
        [bare, b"\r\n", bare, b"\n\n \r\n\n", with_lf.as_bytes(), &gzip(b""), &gzip(bare), &gzip(b"\r\n"), b"\n", bare];
    assert_eq!(captures(&parts.concat()).len(), 5);
    assert_eq!(captures(b""), []);
}

#[test]
fn openwayback_captures_have_their_type_their_precision_and_their_ids() {
    let revisit = Warc::new("revisit", URL, http("Content-Type: text/html\r\n", ""))
        .with("WARC-Record-ID", "<v>")
        .with("WARC-Date", "2025-01-02T03:04:05.123456Z")
        .with("WARC-Refers-To", "<r>")
        .with("WARC-Refers-To-Target-URI", URL)
        .with("WARC-Refers-To-Date", "2024-01-02T03:04:05Z");
    let archive = plain(&[revisit, Warc::new("resource", URL, "abc").with("WARC-Concurrent-To", "<v>")]);
    let index = lines(Indexer::new(), Format::OpenWayback, &archive);
    let lines: Vec<_> = index.lines().collect();
    assert!(lines[1].starts_with("(org,example,)/ 2025-01-02T03:04:05.123456Z revisit {"), "{index}");
    let members = r#""rid": "<v>", "cle": 44, "mct": "text/html", "rou": "http://example.org/", "rod": "2024-01-02T03:04:05Z", "roi": "<r>"}"#;
    assert!(lines[1].ends_with(&format!("\"ref\": \"warcfile:a#0\", {members}")), "{index}");
    assert!(lines[2].contains("Z resource {") && lines[2].ends_with(r#""cle": 3, "ple": 3, "rct": "<v>"}"#), "{index}");
}

#[test]
fn a_request_keys_the_response_before_or_after_it_and_no_other() {
    let to = |record: Warc, id| record.with("WARC-Concurrent-To", id);
    let records = [
        answer(),
        to(request("POST", "", "a=1"), "<r>"),
        to(answer(), "<q>"),
        request("PUT", CHUNKED, CHUNKS),
        to(answer(), "<q>"),
        answer(),
        to(request("POST", "Content-Encoding: gzip\r\n", gzip(b"b=2")), "<r>"),
        answer(),
        to(request("GET", "", ""), "<r>"),
        answer(),
        to(request("POST", "", "c=3"), "<other>"),
    ];
    let expected = ["?__wb_method=post&a=1", "", "?__wb_method=put&hello%20world", "?__wb_method=post&b=2", "", ""];
    assert_eq!(keys(RequestStyle::CdxjIndexer, &records), expected);
}

#[test]
fn other_styles_also_key_revisits_other_methods_and_links_that_point_ahead() {
    let revisit = Warc::new("revisit", URL, "").with("WARC-Record-ID", "<r>");
    let records = [request("OPTIONS", "", "").with("WARC-Concurrent-To", "<r>"), revisit];
    assert_eq!(keys(RequestStyle::Pywb, &records), ["?__wb_method=options"]);
    assert_eq!(keys(RequestStyle::CdxjIndexer, &records), [""]);
}

#[test]
fn a_request_past_the_limit_is_named_and_its_response_is_kept() {
    let indexer = Indexer::new().request_keys(RequestStyle::Pywb).limits(Limits::new().request_body(1000));
    for request in
        [request("POST", "", [b'a'; 1001]), request("POST", "Content-Encoding: gzip\r\n", gzip(&[b'a'; 9000]))]
    {
        let archive = plain(&[request, answer().with("WARC-Concurrent-To", "<q>")]);
        let results: Vec<_> = indexer.index("a", &archive[..]).collect();
        let [Err(error), Ok(capture)] = &results[..] else { panic!("{results:?}") };
        assert!(error.to_string().contains("request body limit of 1000 bytes"));
        assert_eq!(capture.key(), Some("org,example)/"));
    }
}

#[test]
fn several_archives_come_in_their_order_with_any_number_of_threads() {
    let archive =
        |count: usize| plain(&Vec::from_iter((0..count).map(|at| Warc::response(&format!("{URL}{at}"), "a"))));
    let archives = [archive(1500), archive(0), b"junk\n".to_vec(), archive(3), archive(1), archive(700)];
    let text = |result: Result<Capture, _>| format!("{result:?}");
    let named = || archives.iter().enumerate().map(|(at, bytes)| (at.to_string(), Cursor::new(bytes.clone())));
    let expected: Vec<_> = named().flat_map(|(name, bytes)| Indexer::new().index(name, bytes)).map(text).collect();
    for threads in [0, 1, 2, 9] {
        let opened = named()
            .map(|(name, bytes)| (name, Ok(bytes)))
            .chain([("lost".into(), Err(io::ErrorKind::NotFound.into()))]);
        let mut results: Vec<_> = Indexer::new().threads(threads).index_all(opened).collect();
        assert!(matches!(results.pop().unwrap().unwrap_err().kind(), ErrorKind::Io(_)));
        assert!(results.into_iter().map(text).eq(expected.iter().cloned()));
    }
}

/// Calls a function at each read, and is empty.
struct OnRead<F>(F);

impl<F: FnMut()> Read for OnRead<F> {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.0();
        Ok(0)
    }
}

#[test]
fn archives_are_read_at_once_and_opened_only_as_threads_come_free() {
    let (both, opened) = (Arc::new(Barrier::new(2)), AtomicUsize::new(0));
    let archives = (0..100).map(|at| {
        opened.fetch_add(1, Ordering::Relaxed);
        let both = both.clone();
        ("a", Ok(OnRead(move || _ = (at < 2).then(|| both.wait())).chain(Cursor::new(answer().bytes()))))
    });
    let mut captures = Indexer::new().threads(2).index_all(archives);
    assert!(captures.next().unwrap().is_ok());
    assert_eq!(opened.load(Ordering::Relaxed), 2);
    assert_eq!(captures.count(), 99);
}

#[test]
#[should_panic = "the reader broke"]
fn a_reader_that_panics_does_not_pass_for_an_empty_archive() {
    Indexer::new().threads(2).index_all([("a", Ok(OnRead(|| panic!("the reader broke"))))]).for_each(drop);
}
