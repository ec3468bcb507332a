//! Other people's clients.

use crate::support::crawl::Crawl;
use crate::support::pywb::Pywb;
use crate::support::{Server, client, peer, repository};
use std::fs;
use std::process::Command;

/// Lists a domain, and fails if it looks up or connects to anything but the server.
const PAGE_THROUGH: &str = r#"
import sys
source, port = sys.argv[1], int(sys.argv[2])
def guard(event, args):
    if event in ("socket.connect", "socket.getaddrinfo"):
        assert tuple(args[1] if event == "socket.connect" else args)[:2] == ("127.0.0.1", port), args
sys.addaudithook(guard)
import cdx_toolkit
captures = cdx_toolkit.CDXFetcher(source=source).iter("*.example.org", pageSize=4, limit=10**6)
for capture in captures:
    print(capture["url"])
    pages = captures.page + 1
print(pages, file=sys.stderr)
"#;

#[test]
#[ignore = "needs cdx_toolkit"]
fn cdx_toolkit_pages_through_a_domain() {
    let crawl = Crawl::new(30_000);
    let expected = Vec::from_iter(cdxkit::records(&crawl.lines).map(|line| line.unwrap().url().unwrap().to_owned()));
    for name in ["index.cdxj", "index.idx"] {
        let server = Server::start(crawl.path(name), &[]);
        let mut python = Command::new(peer("cdx-toolkit/bin/python"));
        python.args(["-c", PAGE_THROUGH, &format!("{}/cdx", server.url()), &server.port.to_string()]).env_clear();
        let output = python.env("CDXT_DEFAULT_MIN_RETRY_INTERVAL", "0").env("HOME", crawl.path("")).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        assert!(str::from_utf8(&output.stdout).unwrap().lines().eq(&expected), "{name}");
        let asked = str::from_utf8(&output.stderr).unwrap().lines().last().unwrap().parse::<u32>().unwrap();
        assert!(asked >= 3, "{name}: {asked} pages");
    }
}

#[test]
#[ignore = "needs pywb and ../shared"]
fn pywb_replays_pages_with_the_server_as_its_remote_index() {
    let (corpus, folder) = (repository().join("../shared/corpus"), tempfile::tempdir().unwrap());
    let archives = corpus.join("archives").display().to_string();
    let server = Server::start(corpus.join("indexes/iana.cdxj"), &["--archives", &archives]);
    let config = "collections:\n  remote:\n    index:\n      type: cdx\n      \
        api_url: SERVER/cdx?url={url}&closest={closest}&sort=closest\n      replay_url: SERVER/{timestamp}id_/{url}\n";
    fs::write(folder.path().join("config.yaml"), config.replace("SERVER", &server.url())).unwrap();
    let pywb = Pywb::start(folder.path());
    let ask = |path: &str| client::ask(pywb.port(), &format!("GET /remote/{path} HTTP/1.1"), false).unwrap();

    let page = ask("20140126200624mp_/http://www.iana.org/");
    assert_eq!((page.status, page.field("memento-datetime")), (200, Some("Sun, 26 Jan 2014 20:06:24 GMT")));
    assert!(page.text().contains("Internet Assigned Numbers Authority") && page.text().contains("/remote/2014"));
    // This capture is a revisit.
    let path = "20140126200912id_/http://www.iana.org/_css/2013.1/screen.css";
    let (relayed, direct) = (ask(path), server.get(&format!("/{path}")));
    assert!(relayed.status == 200 && direct.body.len() > 10_000 && relayed.body == direct.body);
}
