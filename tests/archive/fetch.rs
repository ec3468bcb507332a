//! From an index line to the record and its payload.

use crate::support::archive::*;
use crate::support::generate::Random;
use crate::support::{gzip, only_record};
use cdxkit::archive::{AllCaptures, Archives, Body, Error, ErrorKind, Fetched, Indexer};
use cdxkit::source::{Deferred, Folder, Wanted};
use cdxkit::value::{Algorithm, Digest, Location, RecordType};
use std::io::{self, Read};

fn first(archive: impl Into<Vec<u8>>) -> Fetched {
    holding(archive).fetch_at(&Location::new("a", 0), None).unwrap()
}

fn chunked(body: &str) -> Warc {
    Warc::new("response", URL, http(CHUNKED, body))
}

#[test]
fn exactly_the_record_is_read_from_any_kind_of_archive_with_any_length() {
    let content = http("Server: test\r\nServer: again\r\n", "hello");
    for record in [Warc::new("response", URL, content.clone()).bytes(), arc(URL, &content)] {
        for stored in [record.clone(), gzip(&record)] {
            let (size, archives) = (stored.len() as u64, holding(stored.repeat(3)));
            for length in [None, Some(0), Some(size - 4), Some(size), Some(u64::MAX)] {
                let fetched = archives.fetch_at(&Location::new("a", size), length).unwrap();
                assert_eq!((fetched.record_type(), fetched.url()), (Some(RecordType::Response), Some(URL.into())));
                assert_eq!(fetched.timestamp(), "20240102030405".parse().ok());
                assert_eq!(fetched.headers().get("content-length"), Some(&*content.len().to_string()));
                let http = fetched.http().unwrap();
                assert_eq!((http.first_line(), http.status()), ("HTTP/1.1 200 OK", Some(200)));
                assert_eq!(http.headers().iter().collect::<Vec<_>>(), [("Server", "test"), ("Server", "again")]);
                assert_eq!(read(fetched.payload()).unwrap(), b"hello");
                assert_eq!(read(fetched.raw()).unwrap(), record);
                assert!(fetched.verify(&sha1("hello")).unwrap() && !fetched.verify(&sha1("other")).unwrap());
            }
        }
    }
}

#[test]
fn a_gzip_header_may_have_an_extra_field_a_name_and_a_comment() {
    let builder = flate2::GzBuilder::new().extra(*b"sl\x02\0\0\0").filename("a.warc").comment("note");
    let mut member = builder.write(Vec::new(), flate2::Compression::fast());
    io::Write::write_all(&mut member, &Warc::response(URL, "hello").bytes()).unwrap();
    assert_eq!(read(first(member.finish().unwrap()).payload()).unwrap(), b"hello");
}

#[test]
fn chunks_are_removed_and_either_digest_verifies() {
    let record = first(chunked(CHUNKS).bytes());
    assert_eq!(read(record.payload()).unwrap(), b"hello world");
    let sha256 = Digest::compute(Algorithm::Sha256, &b"hello world"[..]).unwrap();
    assert!([sha1(CHUNKS), sha1("hello world"), sha256].iter().all(|digest| record.verify(digest).unwrap()));
    assert!(record.verify(&"md5:5d41402abc4b2a76b9719d911017c592".parse().unwrap()).is_ok_and(|is_same| !is_same));
    assert!(record.verify(&"md5:5eb63bbbe01eeed093cb22bb8f5acdc3".parse().unwrap()).unwrap());
}

#[test]
fn a_body_that_the_crawler_decoded_already_is_left_alone() {
    for body in ["", "<html>\r\n", "12", "12\n", "0\n", "add\nsubtract\n", "2\r\n345\r\n", "a b\r\n0123456789\r\n"] {
        assert_eq!(read(first(chunked(body).bytes()).payload()).unwrap(), body.as_bytes());
    }
}

#[test]
fn broken_chunks_are_an_error_unless_the_crawler_says_that_it_stopped() {
    for body in ["5\r\nhello\r\nzz", "5\r\nhello\r\n9\r\nabc", "5\r\nhello\r\nfffffffffffffffff\r\n"] {
        assert!(read(first(chunked(body).bytes()).payload()).unwrap_err().to_string().contains("chunked"));
    }
    let stopped = chunked("9\r\nabc").with("WARC-Truncated", "length");
    assert_eq!(read(first(stopped.bytes()).payload()).unwrap(), b"abc");
}

#[test]
fn odd_messages_give_their_payload_and_verify_against_their_own_index() {
    let interim = [b"HTTP/1.1 100 Continue\r\n\r\n", &*http("", "hello")].concat();
    for (kind, url, content, status, payload) in [
        ("response", URL, &b"<html>\n\nold"[..], None, &b"<html>\n\nold"[..]),
        ("response", URL, &interim, Some(200), b"hello"),
        ("response", URL, b"\r\nHTTP/1.0 404\nA: \xE9\n\nhello", Some(404), b"hello"),
        ("response", URL, b"HTTP/1.1 204 No Content", Some(204), b""),
        ("response", "HTTP://EXAMPLE.ORG/", &http("", "hello"), Some(200), b"hello"),
        ("response", "dns:example.org", b"a\n\nb", None, b"a\n\nb"),
        ("resource", URL, &interim, None, &interim),
    ] {
        let archive = Warc::new(kind, url, content).bytes();
        let record = first(archive.clone());
        assert_eq!(record.http().and_then(|http| http.status()), status);
        assert_eq!(read(record.payload()).unwrap(), payload);
        assert!(record.verify(&captures(&archive)[0].digest().unwrap()).unwrap());
    }
}

#[test]
fn a_fetch_reads_about_one_record_whatever_the_size_of_the_archive() {
    for size in [100, 10_000, 1_000_000] {
        let record = Warc::response(URL, Random(1).text(b"abcdefghijklmnop \n", size, size)).bytes();
        for (stored, copies) in [(gzip(&record), 3), (gzip(&record), 30), (record.clone(), 30)] {
            let (length, counted) = (stored.len() as u64, Counted::new(stored.repeat(copies)));
            for (hint, most) in [(Some(length), length), (None, length + (length / 4).max(2048))] {
                let fetched = Archives::new(counted.storage()).fetch_at(&Location::new("a", length), hint).unwrap();
                assert_eq!(read(fetched.payload()).unwrap().len() as u64, size);
                assert!((length..=most).contains(&counted.take()));
            }
        }
    }
}

#[test]
fn every_stale_offset_is_an_error_that_names_the_file_and_the_offset() {
    let (ours, other) = (Warc::response(URL, "hello").bytes(), Warc::response("http://example.com/", "x").bytes());
    let request = Warc::new("request", URL, "GET / HTTP/1.1\r\n\r\n").bytes();
    let arcs = [arc(URL, http("", "hello")), arc("http://example.com/", http("", "x"))];
    for records in
        [&[ours.clone(), other.clone(), request.clone()][..], &[ours, other, request].map(|it| gzip(&it)), &arcs]
    {
        let archives = holding(records.concat());
        for offset in (1..records.concat().len() as u64 + 2).chain([u64::MAX]) {
            let line = format!(r#"k 2024 {{"url": "{URL}", "status": 200, "offset": {offset}, "filename": "a"}}"#);
            let error = archives.fetch(&only_record(&line)).unwrap_err().to_string();
            assert!(error.starts_with(&format!("a: offset {offset}: ")) && error.contains("stale"), "{error}");
        }
    }
}

#[test]
fn a_url_that_the_indexer_respelled_is_not_taken_for_a_stale_offset() {
    let archives = holding(Warc::response("<http://example.org/é b>", "hello").bytes());
    for url in ["http://example.org:80/%E9%20b", "example.org/%C3%A9%20b", "http://example.org/é b?__wb_method=POST"] {
        let line = format!(r#"k 2024 {{"url": "{url}", "offset": 0, "filename": "a"}}"#);
        assert_eq!(archives.fetch(&only_record(&line)).unwrap().url().unwrap(), "http://example.org/é%20b");
    }
    let error = archives.fetch(&only_record("k 2024 {}")).unwrap_err();
    assert!(matches!((error.kind(), error.location()), (ErrorKind::NoLocation, None)));
}

#[test]
fn a_file_name_cannot_lead_outside_the_storage() {
    let root = tempfile::tempdir().unwrap();
    let (inside, secret) = (root.path().join("inside"), root.path().join("secret.warc"));
    std::fs::create_dir(&inside).unwrap();
    for path in [&secret, &inside.join("a.warc")] {
        std::fs::write(path, Warc::response(URL, "hello").bytes()).unwrap();
    }
    let unguarded = {
        let inside = inside.clone();
        move |name: &str| std::fs::File::open(inside.join(name))
    };
    for archives in [
        Archives::new(Folder::new(root.path().join("none"))).with_storage(Folder::new(&inside)),
        Archives::new(unguarded),
    ] {
        for name in ["../secret.warc", "x/../../secret.warc", "..\\secret.warc", "../a.warc", secret.to_str().unwrap()]
        {
            let error = archives.fetch_at(&Location::new(name, 0), None).unwrap_err();
            assert!(error.to_string().contains("outside"), "{error}");
        }
        for name in ["a.warc", "./a.warc", "crawl/a.warc", "/crawler/a.warc"] {
            assert_eq!(read(archives.fetch_at(&Location::new(name, 0), None).unwrap().payload()).unwrap(), b"hello");
        }
    }
}

#[test]
fn a_deferred_source_can_be_supplied_one_byte_at_a_time() {
    for stored in
        [chunked(CHUNKS).bytes(), gzip(&chunked(&CHUNKS.replace("5\r\nhello\r\n", &"1\r\na\r\n".repeat(200))).bytes())]
    {
        let source = Deferred::new("a", stored.len() as u64);
        let supply = |wanted: &Wanted| source.supply(0, &stored[..=wanted.range().start as usize]);
        let archives = Archives::new({
            let source = source.clone();
            move |_: &str| Ok(source.clone())
        });
        let mut attempts = std::iter::repeat_with(|| archives.fetch_at(&Location::new("a", 0), None));
        let record = attempts.find_map(|it| it.map_err(|error| supply(error.wanted().unwrap())).ok()).unwrap();
        let (mut body, mut payload) = (record.payload().unwrap(), Vec::new());
        while let Err(error) = body.read_to_end(&mut payload) {
            supply(Wanted::of(&error).unwrap());
        }
        assert_eq!(payload, read(first(stored).payload()).unwrap());
    }
}

const _: () = {
    const fn is_shared<T: Send + Sync + 'static>() {}
    const fn is_sent<T: Send>() {}
    is_shared::<(Archives, Fetched, Body, Indexer, Error)>();
    is_sent::<AllCaptures<'_>>();
};

#[test]
fn of_several_archives_with_one_name_the_one_with_the_lines_record_is_taken() {
    let warc = |url, year| {
        String::from_utf8(Warc::response(url, year).bytes()).unwrap().replace("2024-01", &format!("{year}-01"))
    };
    let stored = [warc("http://other.example/", "2021"), warc(URL, "2020"), warc(URL, "2021")];
    let archives = stored.into_iter().fold(Archives::default(), |archives, warc| {
        archives.with_storage(
            move |name: &str| if name == "my crawl" { Ok(warc.clone()) } else { Err(io::ErrorKind::NotFound.into()) },
        )
    });
    for year in ["2020", "2021"] {
        let line = format!(" CDX b a V g\n{year}0102030405 {URL} 0 my%20crawl");
        assert_eq!(read(archives.fetch(&only_record(&line)).unwrap().payload()).unwrap(), year.as_bytes());
    }
}

#[test]
fn one_segment_does_not_pass_for_the_payload() {
    let warc = String::from_utf8(Warc::response(URL, "hello").bytes()).unwrap();
    let segment = first(warc.replace("WARC-Type", "WARC-Segment-Number: 1\r\nWARC-Type"));
    assert!(matches!(segment.payload().unwrap_err().kind(), ErrorKind::Segmented));
}

#[test]
fn another_capture_of_the_url_is_a_stale_offset_unless_something_vouches_for_it() {
    let [own, other] = ["hello", "other"].map(|body| format!(r#""digest": "{}","#, sha1(body).as_str()));
    let bare = || Warc::response(URL, "hello").with("WARC-Record-ID", "<urn:a>");
    let (stating, bare) = (bare().with("WARC-Payload-Digest", sha1("hello").as_str()).bytes(), bare().bytes());
    for (record, time, members, is_taken) in [
        (&stating, "20180102030405", &*other, false),
        (&stating, "20180102030405", "", false),
        (&stating, "20180102030405", &own, true),
        (&stating, "20180102030405", r#""rid": "urn:a","#, true),
        (&stating, "20240102030406", &other, false),
        (&stating, "20240102030406", r#""rid": "<urn:b>","#, false),
        (&stating, "20240103030405", "", true),
        (&stating, "20240103030406", "", false),
        (&stating, "2024", &other, true),
        (&bare, "20180102030405", &own, true),
        (&bare, "20180102030405", &other, false),
        (&bare, "20240102040405", &other, true),
    ] {
        let line = format!(r#"k {time} {{"url": "{URL}", {members} "offset": 0, "filename": "a"}}"#);
        let source = Deferred::new("a", record.len() as u64);
        let archives = Archives::new(Counted::new(source.clone()).storage());
        let fetched = loop {
            let fetched = archives.fetch(&only_record(&line));
            let Some(wanted) = fetched.as_ref().err().and_then(Error::wanted) else { break fetched };
            source.supply(0, &record[..=wanted.range().start as usize]);
        };
        match fetched {
            Ok(_) => assert!(is_taken, "{line}"),
            Err(error) => assert!(!is_taken && matches!(error.kind(), ErrorKind::OtherRecord { .. }), "{line}"),
        }
    }
}

#[test]
fn a_line_with_two_offsets_is_fetched_where_both_were_set() {
    let (old, new) = (Warc::response(URL, "old").bytes(), Warc::response(URL, "new").bytes());
    let mut line: cdxkit::cdx::RecordBuf = format!(" CDX b a V v g\n20240102030405 {URL} 7 0 a").parse().unwrap();
    assert_eq!(line.set_offset(old.len() as u64).uncompressed_offset(), Some(0));
    line.set_uncompressed_offset(old.len() as u64);
    let line = format!("{}\n{line}", line.legend());
    assert_eq!(read(holding([old, new].concat()).fetch(&only_record(&line)).unwrap().payload()).unwrap(), b"new");
}
