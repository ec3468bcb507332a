//! Many clients, and storage that fails.

use crate::support::Server;
use crate::support::archive::Warc;
use crate::support::crawl::{Crawl, Outcomes};
use crate::support::origin::Origin;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

#[test]
fn with_slow_readers_and_failing_storage_no_reply_is_wrong() {
    let crawl = Crawl::new(2000);
    for (seed, name) in (1..).zip(["index.cdxj", "index.idx", "all.wacz"]) {
        let origin = Origin::start(crawl.folder.path());
        // With no cache, every client evicts what the others were supplied.
        let server = Server::start(format!("{}{name}", origin.url), &["--cache", "0"]);
        let (troubled, calm) = (Outcomes::default(), Outcomes::default());
        origin.odds.store(15, Relaxed);
        crawl.load(server.port, seed, 5, &troubled);
        assert!([&troubled.right, &troubled.refused, &troubled.aborted].iter().all(|it| it.load(Relaxed) > 0));
        origin.odds.store(0, Relaxed);
        crawl.load(server.port, seed, 2, &calm);
        assert_eq!(calm.right.load(Relaxed), 128, "{name}: {calm:?}");
    }
}

#[test]
fn a_client_that_stalls_is_dropped_and_the_next_one_gets_its_place() {
    // More than the buffers of a connection hold.
    const SIZE: usize = 32 << 20;
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a"), Warc::response("http://a.org/", vec![b'a'; SIZE]).bytes()).unwrap();
    std::fs::write(folder.path().join("a.cdxj"), r#"org,a)/ 2024 {"offset": 0, "filename": "a"}"#).unwrap();
    let server = Server::start(folder.path().join("a.cdxj"), &["--connections", "1", "--timeout", "1"]);
    for sent in ["", "GET / HTTP/1.1\r\n", "GET / HTTP/1.1\r\n\r\n", "GET /id_/a.org HTTP/1.1\r\n\r\n"] {
        let (start, mut stalled) = (Instant::now(), TcpStream::connect(("127.0.0.1", server.port)).unwrap());
        stalled.write_all(sent.as_bytes()).unwrap();
        assert_eq!(server.get("/cdx?url=a.org").status, 200);
        assert!(start.elapsed() >= Duration::from_secs(1), "{sent}");
        assert!(stalled.read_to_end(&mut Vec::new()).unwrap_or(0) < SIZE, "{sent}");
    }
}
