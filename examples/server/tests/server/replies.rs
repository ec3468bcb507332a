//! What the server answers.

use crate::support::archive::{Warc, http, lines, plain, sorted};
use crate::support::crawl::{Crawl, url};
use crate::support::origin::Origin;
use crate::support::{Server, gzip};
use cdxkit::Format;
use cdxkit::archive::Indexer;
use std::fs;

/// Serves an archive under the index of `indexed`.
fn serving(indexed: &[u8], archive: &[u8]) -> (Server, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a"), archive).unwrap();
    fs::write(folder.path().join("a.cdxj"), sorted(&lines(Indexer::new(), Format::Cdxj, indexed))).unwrap();
    (Server::start(folder.path(), &[]), folder)
}

#[test]
fn every_container_is_served_from_files_and_over_ranges() {
    let crawl = Crawl::new(1000);
    let origin = Origin::start(crawl.folder.path());
    let places =
        ["index.cdxj", "index.idx", "all.wacz"].map(|name| [crawl.path(name), (origin.url.clone() + name).into()]);
    for place in places.as_flattened() {
        let server = Server::start(place, &[]);
        assert!(server.get("/cdx?url=*.example.org").text() == crawl.lines);
        for page in [0, 1, 500] {
            let (path, payload) = (format!("/2025id_/{}", url(page)), &crawl.payloads[page]);
            let (whole, head) = (server.get(&path), server.ask(&format!("HEAD {path} HTTP/1.1")));
            assert!(whole.status == 200 && whole.body == *payload);
            assert_eq!(head.field("content-length"), Some(&*payload.len().to_string()));
            assert_eq!(head.field("memento-datetime"), Some("Tue, 02 Jan 2024 03:04:05 GMT"));
        }
        let timemap = server.get(&format!("/timemap/link/{}", url(9)));
        let memento = timemap.text().split(['<', '>']).find_map(|link| link.strip_prefix(&server.url())).unwrap();
        assert_eq!(server.get(memento).body, crawl.payloads[9]);
    }
}

#[test]
fn each_link_of_a_timemap_and_of_a_memento_leads_to_its_own_capture() {
    let times = ["0000000", "0000001", "0000002", "0000003100", "0000003101", "0000003900"];
    let times = times.map(|time| format!("2024010{}", time.replacen('0', "1", 1)));
    let (folder, mut archive, mut index) = (tempfile::tempdir().unwrap(), Vec::new(), String::new());
    for time in &times {
        let stored = if *time == times[0] { "2024" } else { time };
        index += &format!("org,a)/?b {stored} {{\"offset\": {}, \"filename\": \"a\"}}\n", archive.len());
        let date = time.parse::<cdxkit::Timestamp>().unwrap().to_w3cdtf();
        archive.extend(Warc::response("http://a.org/?b", time).with("WARC-Date", &date).bytes());
    }
    fs::write(folder.path().join("a"), archive).unwrap();
    fs::write(folder.path().join("a.cdxj"), index).unwrap();
    let server = Server::start(folder.path().join("a.cdxj"), &["--max-results", "4"]);
    let links = |text: &str, relation: &str| {
        let links = text.split('<').filter_map(|link| link.split_once(&format!(">; rel=\"{relation}\"")));
        Vec::from_iter(links.map(|(url, _)| url.trim_start_matches(&server.url()).to_owned()))
    };

    let first = server.get("/timemap/link/http://a.org/?b");
    let rest = server.get(&format!("/timemap/link/http://a.org/{}", links(first.text(), "next")[0]));
    let mementos = links(&[first.text(), rest.text()].concat(), "memento");
    assert_eq!(mementos.len(), times.len());
    for (path, time) in mementos.iter().zip(&times) {
        let answer = server.get(path);
        let again = server.get(&links(answer.field("link").unwrap(), "memento")[0]);
        assert_eq!([answer.text(), again.text()], [time; 2], "{path}");
    }
}

#[test]
fn a_range_is_served_or_refused_or_ignored() {
    let archive = Warc::response("http://a.org/", "0123456789").bytes();
    let (server, _folder) = serving(&archive, &archive);
    for (range, status, shown, body) in [
        ("2-4", 206, Some("bytes 2-4/10"), "234"),
        ("8-99999999999999999999999", 206, Some("bytes 8-9/10"), "89"),
        ("-3", 206, Some("bytes 7-9/10"), "789"),
        ("10-", 416, Some("bytes */10"), ""),
        ("-0", 416, Some("bytes */10"), ""),
        ("4-2", 200, None, "0123456789"),
        ("0-1,4-5", 200, None, "0123456789"),
        ("2-4\r\nIf-Range: \"a\"", 200, None, "0123456789"),
    ] {
        let answer = server.ask(&format!("GET /id_/http://a.org/ HTTP/1.1\r\nRange: bytes={range}"));
        assert_eq!((answer.status, answer.field("content-range"), answer.text()), (status, shown, body), "{range}");
    }
}

#[test]
fn a_bad_request_is_named_and_a_cut_reply_can_be_resumed() {
    let crawl = Crawl::new(30);
    let server = Server::start(crawl.path("index.cdxj"), &["--max-results", "20"]);
    let bad = server.get("/cdx?url=a.org&sort=%3Cb%3E");
    assert!(bad.status == 400 && bad.text().contains("sort") && bad.field("content-type") == Some("application/json"));
    for path in ["/", "/2024id_/http://absent.org/", "/soonid_/http://a.org/", "/2024id_/"] {
        assert_eq!(server.get(path).status, 404, "{path}");
    }
    assert_eq!(server.ask("DELETE /cdx HTTP/1.1").status, 405);
    assert!(server.get("/cdx/search/cdx?url=*.example.org&output=json&limit=1").text().starts_with("[[\"urlkey\""));

    let first = server.get("/cdx?url=*.example.org");
    let (lines, key) = first.text().split_once("\n\n").unwrap();
    let rest = server.get(&format!("/cdx?url=*.example.org&resumeKey={}", key.trim()));
    assert_eq!((first.field("x-max-results"), lines.lines().count()), (Some("20"), 20));
    assert_eq!(format!("{lines}\n{}", rest.text()), crawl.lines);
}

#[test]
fn archived_headers_cannot_add_to_ours_or_break_them() {
    let fields = "Set-Cookie: a=b\r\nContent-Security-Policy: default-src *\r\nContent-Length: 2\r\nConnection: upgrade\r\n\
        Transfer-Encoding: identity\r\nRefresh: 0;url=/\r\nLink: </a>\r\nMemento-Datetime: never\r\nBad Name: a\r\n\
        Content-Type: text/html\rSet-Cookie: c=d\0\r\nLocation: /b\r\n";
    let statuses =
        [("200 OK", 200), ("101 Switching", 502), ("999 Odd", 502), ("OK", 502), ("204 -", 204), ("304 -", 304)];
    let crowd = "X-Many: a\r\n".repeat(500);
    let content = |status| format!("HTTP/1.1 {status}\r\n{fields}{crowd}\r\nhello");
    let records =
        statuses.iter().enumerate().map(|(at, it)| Warc::new("response", &format!("http://a.org/{at}"), content(it.0)));
    let archive = plain(&Vec::from_iter(records));
    let (server, _folder) = serving(&archive, &archive);
    for (at, (_, status)) in statuses.into_iter().enumerate() {
        let answer = server.get(&format!("/id_/http://a.org/{at}"));
        assert_eq!((answer.status, answer.text()), (status, if matches!(status, 204 | 304) { "" } else { "hello" }));
        assert!(answer.field("content-security-policy").unwrap().starts_with("sandbox;"));
        assert_eq!(answer.field("x-content-type-options"), Some("nosniff"));
        assert_eq!(answer.field("x-archive-orig-set-cookie"), Some("a=b"));
        assert!(answer.field("memento-datetime").unwrap().ends_with("GMT") && answer.field("link").is_some());
        let absent = ["set-cookie", "refresh", "location", "transfer-encoding", "x-archive-orig-content-length"];
        assert_eq!(absent.map(|name| answer.field(name)), [None; 5]);
        assert!(answer.fields.len() < 100 && answer.field("x-archive-fields-left-out").is_some());
        assert!(answer.fields.iter().all(|(_, value)| !value.contains(char::is_control)));
    }
}

#[test]
fn a_redirect_stays_in_the_archive() {
    let targets = [
        ("../b c", Some("http://a.org/b%20c")),
        ("//b.org/../../../x", Some("http://b.org/x")),
        (r"https://b.org\..\%2e%2e\x", Some("https://b.org/x")),
        ("javascript:alert(1)", None),
    ];
    let redirect = |target| format!("HTTP/1.1 302 Found\r\nLocation: {target}\r\n\r\n");
    let records =
        targets.iter().enumerate().map(|(at, it)| Warc::new("response", &format!("http://a.org/{at}"), redirect(it.0)));
    let archive = plain(&Vec::from_iter(records));
    let (server, _folder) = serving(&archive, &archive);
    for (at, (_, target)) in targets.into_iter().enumerate() {
        let answer = server.get(&format!("/id_/http://a.org/{at}"));
        let expected = target.map(|target| format!("{}/20240102030405id_/{target}", server.url()));
        assert_eq!((answer.status, answer.field("location")), (302, expected.as_deref()));
    }
}

#[test]
fn a_revisit_has_the_coding_of_its_original() {
    let original = Warc::new("response", "http://a.org/", http("Content-Encoding: gzip\r\n", gzip(b"hello")));
    let revisit = Warc::new("revisit", "http://a.org/", http("Content-Type: text/css\r\n", ""));
    let revisit = revisit.with("WARC-Date", "2025-01-01T00:00:00Z").with("WARC-Refers-To-Date", "2024-01-02T03:04:05Z");
    let archive = plain(&[original, revisit]);
    let answer = serving(&archive, &archive).0.get("/id_/http://a.org/");
    assert_eq!(["content-type", "content-encoding"].map(|name| answer.field(name)), [Some("text/css"), Some("gzip")]);
    assert_eq!(
        (answer.field("memento-datetime"), &answer.body),
        (Some("Wed, 01 Jan 2025 00:00:00 GMT"), &gzip(b"hello"))
    );
}

#[test]
fn damage_at_the_very_end_of_a_payload_never_leaves_a_whole_reply() {
    for size in [100, 2 << 20] {
        let sound = gzip(&Warc::response("http://a.org/", vec![b'a'; size]).bytes());
        let mut damaged = sound.clone();
        damaged[sound.len() - 6] ^= 1;
        let answer = serving(&sound, &damaged).0.get("/id_/http://a.org/");
        assert_eq!((answer.status, answer.is_whole), if size == 100 { (500, true) } else { (200, false) });
    }
}

#[test]
fn a_bad_line_midway_does_not_end_a_reply_as_if_whole() {
    let crawl = Crawl::new(2000);
    fs::write(crawl.path("index.cdxj"), crawl.lines.clone() + "org,example,z)/ 20240102030405 {\"url\n").unwrap();
    let server = Server::start(crawl.path("index.cdxj"), &[]);
    assert!(!server.get("/cdx?url=*.example.org").is_whole);
    assert!(server.ask("GET /cdx?url=*.example.org HTTP/1.0").text().ends_with("the reply is incomplete\n"));
    assert_eq!(["/cdx?url=z.example.org", "/id_/z.example.org"].map(|path| server.get(path).status), [500; 2]);
}

#[test]
fn no_file_name_leads_outside_the_archives() {
    let folder = tempfile::tempdir().unwrap();
    let (inside, outside) = (folder.path().join("inside"), folder.path().join("outside"));
    fs::create_dir(&inside).unwrap();
    let record = Warc::response("http://a.org/", "hello").bytes();
    [&outside, &inside.join("a")].iter().for_each(|path| fs::write(path, &record).unwrap());
    let origin = Origin::start(&inside);
    let (absolute, url) = (outside.display().to_string(), origin.url.replace("crawl/", "outside"));
    for name in
        ["a", "../outside", "b/../../outside", r"..\\outside", "%2e%2e/outside", "..%2foutside", &absolute, &url]
    {
        let line = format!(r#"org,a)/ 20240102030405 {{"url": "http://a.org/", "offset": 0, "filename": "{name}"}}"#);
        fs::write(inside.join("a.cdxj"), line).unwrap();
        for options in [&[][..], &["--archives", &origin.url]] {
            let status = Server::start(inside.join("a.cdxj"), options).get("/id_/http://a.org/").status;
            assert_eq!(status, if name == "a" { 200 } else { 500 }, "{name}");
        }
    }
    for path in origin.paths.lock().unwrap().iter() {
        let resolved = url::Url::parse(&origin.url).unwrap().join(path).unwrap();
        assert!(resolved.as_str().starts_with(&origin.url) && !path.to_lowercase().contains("%2f"), "{path}");
    }
}
