//! The `fetch` and `index_warc` examples, as an archivist runs them.

use crate::support::archive::*;
use crate::support::{example, gzip, zipnum};
use std::fs;

fn records() -> [Vec<u8>; 2] {
    let revisit = Warc::new("revisit", URL, http("", "")).with("WARC-Date", "2025-01-01T00:00:00Z");
    let revisit = revisit.with("WARC-Payload-Digest", sha1(CHUNKS).as_str());
    [Warc::new("response", URL, http(CHUNKED, CHUNKS)).bytes(), revisit.bytes()]
}

/// A folder with `a.warc.gz`, `b.warc.gz` and their `index`.
fn collection() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let [a, b, index] = ["a.warc.gz", "b.warc.gz", "index"].map(|name| folder.path().join(name));
    [&a, &b].into_iter().zip(records()).for_each(|(path, record)| fs::write(path, gzip(&record)).unwrap());
    let ran = example("index_warc", &[&a, &b, &"-o", &index], b"");
    assert_eq!((ran.status, &*ran.stderr), (0, ""));
    folder
}

#[test]
fn fetch_prints_the_latest_or_the_closest_record_or_the_payload_behind_a_revisit() {
    let folder = collection();
    let (index, [response, revisit]) = (folder.path().join("index"), records());
    assert_eq!(example("fetch", &[&index, &"example.org"], b"").stdout, revisit);
    assert_eq!(example("fetch", &[&index, &URL, &"--closest", &"2024"], b"").stdout, response);
    let ran = example("fetch", &[&index, &URL, &"--payload", &"--verify", &"--archives", &folder.path()], b"");
    assert_eq!((ran.status, ran.text()), (0, "hello world"));
}

#[test]
fn fetch_tells_bad_input_from_being_unable_to_run_and_leaves_no_file() {
    let folder = collection();
    let [index, original, output] = ["index", "a.warc.gz", "out"].map(|name| folder.path().join(name));
    let fails = |url: &str, status, message: &str| {
        let ran = example("fetch", &[&index, &url, &"--payload", &"-o", &output], b"");
        assert!(ran.status == status && ran.stderr.contains(message) && !output.exists(), "{}", ran.stderr);
    };
    fails("example.com", 1, "no capture of example.com");
    let member = fs::read(&original).unwrap();
    fs::write(&original, &member[..member.len() - 3]).unwrap();
    fails(URL, 1, "a.warc.gz: offset 0: the record is truncated");
    fs::write(&original, Warc::response(URL, "changed").bytes()).unwrap();
    let ran = example("fetch", &[&index, &URL, &"--verify"], b"");
    assert!(ran.status == 1 && ran.stdout.is_empty() && ran.stderr.contains("does not have the digest"));
    fs::remove_file(&original).unwrap();
    fails(URL, 2, "a.warc.gz");
    fs::write(&index, fs::read_to_string(&index).unwrap().lines().nth(1).unwrap()).unwrap();
    fails(URL, 1, "b.warc.gz: offset 0: the revisit is unresolved");
}

#[test]
fn index_warc_keeps_the_lines_before_a_damaged_record() {
    let members = records().map(|record| gzip(&record));
    let archive = members.concat();
    let ran = example("index_warc", &[&"--to", &"cdx11"], &archive[..archive.len() - 20]);
    assert_eq!((ran.status, ran.text().lines().count()), (1, 2));
    assert!(ran.stderr.starts_with(&format!("-: offset {}: the record is truncated", members[0].len())));
    assert_eq!(example("index_warc", &[&"no-such.warc"], b"").status, 2);
}

#[test]
fn fetch_warns_of_an_index_that_may_hide_captures_and_goes_on() {
    let odd_key = r#"org,example)/ 20240102030405 {"url": "http://elsewhere.example/z"}"#;
    for (name, content, warning) in [
        ("b.cdxj.gz", gzip(format!("{odd_key}\n").as_bytes())[..20].to_vec(), "left out of the search"),
        ("b.cdxj", format!("{odd_key}\n").into(), "key"),
    ] {
        let folder = collection();
        fs::rename(folder.path().join("index"), folder.path().join("a.cdxj")).unwrap();
        fs::write(folder.path().join(name), content).unwrap();
        let ran = example("fetch", &[&folder.path(), &URL, &"--payload"], b"");
        assert_eq!((ran.status, ran.text()), (1, "hello world"), "{name}: {}", ran.stderr);
        assert!(ran.stderr.contains(name) && ran.stderr.contains(warning), "{}", ran.stderr);
    }
}

#[test]
fn fetch_does_not_replace_what_it_reads() {
    let folder = collection();
    let index = folder.path().join("index");
    for name in ["index", "a.warc.gz", "b.warc.gz"] {
        let output = folder.path().join(name);
        let before = fs::read(&output).unwrap();
        let ran = example("fetch", &[&index, &URL, &"--payload", &"-o", &output], b"");
        assert!(ran.status == 2 && ran.stderr.contains("would replace"), "{name}: {}", ran.stderr);
        assert_eq!(fs::read(&output).unwrap(), before);
    }
    let output = folder.path().join("page");
    fs::write(&output, "old").unwrap();
    let named = folder.path().join("a.cdxj");
    fs::rename(index, &named).unwrap();
    assert_eq!(example("fetch", &[&folder.path(), &URL, &"--payload", &"-o", &named], b"").status, 2);
    assert_eq!(example("fetch", &[&folder.path(), &URL, &"--payload", &"-o", &output], b"").status, 0);
    assert_eq!(fs::read(&output).unwrap(), b"hello world");
}

#[test]
fn fetch_notes_a_capture_that_is_not_the_whole_page_or_is_of_another_url() {
    let answer = |head: &str| Warc::new("response", "http://a.org/b", format!("HTTP/1.1 {head}\r\n\r\nabc"));
    for (record, note) in [
        (answer("304 Not Modified"), "status 304"),
        (answer("206 Partial\r\nContent-Range: bytes 0-2/10"), "status 206"),
        (answer("206 Partial\r\nContent-Range: bytes 0-2/3"), ""),
        (answer("200 OK\r\nContent-Length: 100"), "3 bytes, but its Content-Length is 100"),
        (answer("200 OK\r\nContent-Length: 100\r\nContent-Encoding: gzip"), ""),
        (answer("200 OK\r\nContent-Length: 900\r\nContent-Encoding: gzip"), "its Content-Length is 900"),
        (answer("200 OK\r\nContent-Length: 1"), "3 bytes, but its Content-Length is 1"),
        (answer("200 OK").with("WARC-Truncated", "time"), "truncated the capture: time"),
        (Warc::response("http://a.org/B", "abc"), "is of http://a.org/B"),
        (Warc::response("https://www.a.org/b/", "abc"), ""),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let index = folder.path().join("index");
        fs::write(folder.path().join("a"), record.bytes()).unwrap();
        fs::write(&index, lines(cdxkit::archive::Indexer::new(), cdxkit::Format::Cdxj, &record.bytes())).unwrap();
        let ran = example("fetch", &[&index, &"a.org/b", &"--payload"], b"");
        assert_eq!((ran.status, ran.text()), (0, "abc"));
        assert!(ran.stderr.contains(note) && ran.stderr.is_empty() == note.is_empty(), "{note}: {}", ran.stderr);
    }
}

#[test]
fn fetch_reads_the_archives_of_a_wacz_by_the_lines_that_index_warc_made_of_it() {
    let folder = tempfile::tempdir().unwrap();
    let [package, index] = ["a.wacz", "index"].map(|name| folder.path().join(name));
    fs::write(&package, zipnum::package(&[("archive/a.warc", &records().concat())])).unwrap();
    assert_eq!(example("index_warc", &[&package, &"-o", &index], b"").status, 0);
    let ran = example("fetch", &[&index, &URL, &"--payload", &"--archives", &package], b"");
    assert_eq!((ran.status, ran.text()), (0, "hello world"));
    assert_eq!(example("fetch", &[&index, &URL, &"--archives", &package, &"-o", &package], b"").status, 2);
}
