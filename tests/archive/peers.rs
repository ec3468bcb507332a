//! Other tools' archives and indexes, and the tools themselves.

use crate::support::archive::*;
use crate::support::{self, example, gzip, peer, shared};
use cdxkit::archive::Archives;
use cdxkit::source::Folder;
use cdxkit::surt::Match;
use cdxkit::{IndexBuilder, Query};
use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::Command;
use std::{fs, net, thread};

fn index_warc(archive: &Path, options: &[&str]) -> support::Ran {
    let args: Vec<&dyn AsRef<OsStr>> = options.iter().map(|it| it as _).chain([&archive as _]).collect();
    example("index_warc", &args, b"")
}

fn python(script: &str, folder: &Path, options: &[&str]) -> Vec<u8> {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/peers").join(script);
    let ran = Command::new(peer("venv/bin/python")).arg(script).arg(folder).args(options).output().unwrap();
    assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stderr));
    ran.stdout
}

/// What cdxj-indexer makes of each file in a folder, if it does not fail.
fn cdxj_indexer(folder: &Path, options: &[&str]) -> BTreeMap<String, Option<String>> {
    serde_json::from_slice(&python("archive_index.py", folder, options)).unwrap()
}

#[test]
#[ignore = "needs ../shared"]
fn index_warc_reproduces_every_expected_index() {
    let expected: Vec<_> =
        fs::read_dir(shared("corpus/archives/expected")).unwrap().map(|it| it.unwrap().path()).collect();
    assert!(!expected.is_empty());
    for path in expected {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let (name, options) = match name.strip_suffix(".post-append") {
            Some(name) => (name, &["--post-append"][..]),
            None if path.extension().unwrap() == "cdx" => (name, &["--to", "cdx11"][..]),
            None => (name, &[][..]),
        };
        let ran = index_warc(&shared("corpus/archives").join(name), options);
        assert_eq!((ran.status, ran.text()), (0, &*fs::read_to_string(&path).unwrap()), "{name}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn every_capture_of_the_corpus_is_fetched_resolved_and_verified() {
    for (names, count) in [
        (&["indexes/iana.cdxj", "indexes/dupes.cdxj"][..], 183),
        (&["indexes/url-agnostic-revisit.cdxj"], 2),
        (&["indexes/example-arc.cdx"], 2),
        (&["wacz/iana.wacz"], 183),
        (&["archives/expected/example-iana.org-chunked.warc.cdxj"], 1),
    ] {
        let paths = names.iter().map(|name| shared("corpus").join(name));
        let index = paths.fold(IndexBuilder::new(), IndexBuilder::add_path).build().unwrap();
        let archives = match index.packages() {
            [package] => Archives::new(package.clone()),
            _ => Archives::new(Folder::new(shared("corpus/archives"))),
        };
        let lines: Vec<_> =
            index.search(&Query::key("").matching(Match::Prefix)).unwrap().map(Result::unwrap).collect();
        assert_eq!(lines.len(), count);
        for line in lines {
            let record = archives.fetch(&line).unwrap();
            let stored = archives.original(&record, &index).unwrap().unwrap_or(record);
            assert!(stored.verify(&line.digest().unwrap()).unwrap(), "{line:?}");
            assert!(read(stored.payload()).is_ok(), "{line:?}");
        }
    }
}

#[test]
#[ignore = "needs cdxj-indexer"]
fn odd_archives_are_indexed_as_cdxj_indexer_does() {
    // The corrections that the manual lists: how many lines only the tool has, and how many only we have.
    let corrections = |name: &str| match name.trim_end_matches(".gz") {
        "arc-v2" | "arc-mime-space" => (1, 1),
        "arc" | "status" | "status-blank-first" | "status-continue" | "url-brackets" | "url-upper" => (1, 1),
        "http-none" => (2, 2),
        "url-schemes" => (5, 5),
        "kinds" => (0, 1),
        "url-empty" | "url-none" | "url-none-metadata" => (1, 0),
        _ => (0, 0),
    };
    // With request keys it computes a missing digest of no bytes at all, and a capture holds no `null`.
    let mended = |index: &str| {
        let index = index.replace(sha1("").as_str(), sha1("hello").as_str());
        index.replace("\"requestBody\": null", "\"requestBody\": \"\"")
    };
    let folder = tempfile::tempdir().unwrap();
    python("archive_odd.py", folder.path(), &[]);
    let plain = cdxj_indexer(folder.path(), &[]);
    assert!(plain.values().flatten().count() > 100);
    for (name, theirs) in plain.iter().filter_map(|(name, index)| index.as_ref().map(|index| (name, index))) {
        let ran = index_warc(&folder.path().join(name), &[]);
        let only = |one: &str, other: &str| one.lines().filter(|line| !other.lines().any(|it| it == *line)).count();
        assert_eq!((only(theirs, ran.text()), only(ran.text(), theirs)), corrections(name), "{name}");
        assert!(ran.text() == theirs || corrections(name) != (0, 0), "{name}");
    }
    for (name, theirs) in cdxj_indexer(folder.path(), &["--post-append"]) {
        if name.starts_with("post-") {
            let ours = index_warc(&folder.path().join(&name), &["--post-append"]);
            let ours = ours
                .text()
                .replace(sha1(http("Content-Type: text/html\r\n", "hello")).as_str(), sha1("hello").as_str());
            // The tool does not key the revisit of a POST, and reads only the first `WARC-Concurrent-To`.
            let is_corrected = |at, line: &str| {
                line.contains("warc/revisit") || (at, name.trim_end_matches(".gz")) == (0, "post-two-links")
            };
            let unkeyed = |(at, line): (usize, &str)| match is_corrected(at, line) {
                true => {
                    line.replace("?__wb_method=post&a=1", "").replace(r#", "requestBody": "a=1", "method": "POST""#, "")
                }
                false => line.into(),
            };
            let ours = String::from_iter(ours.split_inclusive('\n').enumerate().map(unkeyed));
            assert_eq!(ours, mended(&theirs.unwrap()), "{name}");
        }
    }
}

/// The path, the answer and the payload of each page.
fn pages() -> Vec<(&'static str, Vec<u8>, Vec<u8>)> {
    let sized = |path, headers: &str, body: Vec<u8>| {
        (path, http(&format!("{headers}Content-Length: {}\r\n", body.len()), &body), body)
    };
    vec![
        sized("/", "Content-Type: text/html; charset=utf-8\r\n", b"<p>hello</p>".into()),
        sized("/large?b=2&a=%C3%A9", "", (0..600_000u32).flat_map(u32::to_le_bytes).collect()),
        sized("/gzip", "Content-Encoding: gzip\r\n", gzip(b"hello")),
        sized("/empty", "", Vec::new()),
        ("/chunked", http(CHUNKED, "5\r\nhello\r\n6\r\n world\r\n0\r\n\r\n"), b"hello world".into()),
        ("/moved", b"HTTP/1.1 302 Found\r\nLocation: /\r\nContent-Length: 2\r\n\r\nno".into(), b"no".into()),
    ]
}

fn serve() -> net::SocketAddr {
    let listener = net::TcpListener::bind("127.0.0.1:0").unwrap();
    let (address, pages) = (listener.local_addr().unwrap(), pages());
    thread::spawn(move || {
        for mut connection in listener.incoming().map(Result::unwrap) {
            let lines = BufReader::new(&connection).lines().map(Result::unwrap);
            let request: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
            let page = pages.iter().find(|page| request[0].split(' ').nth(1) == Some(page.0));
            connection.write_all(&page.unwrap().1).unwrap();
        }
    });
    address
}

#[test]
#[ignore = "needs wget and cdxj-indexer"]
fn a_crawl_by_wget_is_indexed_as_cdxj_indexer_does_and_its_own_cdx_fetches() {
    let (origin, pages) = (format!("http://{}", serve()), pages());
    for (name, options) in [("crawl.warc.gz", &[][..]), ("crawl.warc", &["--no-warc-compression"])] {
        let folder = tempfile::tempdir().unwrap();
        let mut wget = Command::new("wget");
        wget.args(["--no-config", "--no-proxy", "--no-http-keep-alive", "-q", "-O", "-", "--warc-cdx"]).args(options);
        wget.arg("--warc-file").arg(folder.path().join("crawl")).args(pages.iter().map(|page| origin.clone() + page.0));
        assert!(wget.output().unwrap().status.success());

        for (ours, theirs) in [(&[][..], &[][..]), (&["--to", "cdx11"], &["-11"])] {
            let theirs = cdxj_indexer(folder.path(), theirs).remove(name).flatten();
            assert_eq!(index_warc(&folder.path().join(name), ours).text(), theirs.unwrap());
        }
        let (path, archives) = (folder.path().join("crawl.cdx"), Archives::new(Folder::new(folder.path())));
        let cdx = fs::read_to_string(&path).unwrap();
        // wget writes its lines in the order of the crawl, and a search needs them sorted.
        fs::write(&path, sorted(&cdx)).unwrap();
        assert_eq!(cdxkit::records(&cdx).count(), pages.len() + 1);
        for line in cdxkit::records(&cdx).map(Result::unwrap) {
            let (record, url) = (archives.fetch(&line).unwrap(), line.url().unwrap());
            let payload = &pages.iter().find(|page| url.strip_prefix(&origin) == Some(page.0)).unwrap().2;
            assert!(read(record.payload()).unwrap() == *payload && record.verify(&line.digest().unwrap()).unwrap());
            let ran = example("fetch", &[&path, &url, &"--payload"], b"");
            assert!(ran.status == 0 && ran.stdout == *payload, "{url}: {}", ran.stderr);
        }
    }
}
