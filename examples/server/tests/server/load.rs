//! Many clients, and storage that fails.

use crate::support::Server;
use crate::support::archive::Warc;
use crate::support::crawl::{Crawl, Outcomes};
use crate::support::origin::Origin;
use std::io::{BufRead, BufReader, Read, Write};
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

/// More than the buffers of a connection hold.
const SIZE: usize = 32 << 20;

fn serve_a_large_page(options: &[&str]) -> (Server, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a"), Warc::response("http://a.org/", vec![b'a'; SIZE]).bytes()).unwrap();
    std::fs::write(folder.path().join("a.cdxj"), r#"org,a)/ 2024 {"offset": 0, "filename": "a"}"#).unwrap();
    (Server::start(folder.path().join("a.cdxj"), options), folder)
}

#[test]
fn a_client_that_stalls_is_dropped_and_the_next_one_gets_its_place() {
    let (server, _folder) = serve_a_large_page(&["--connections", "1", "--timeout", "1"]);
    for sent in ["", "GET / HTTP/1.1\r\n", "GET /id_/a.org HTTP/1.1\r\n\r\n"] {
        let (start, mut stalled) = (Instant::now(), TcpStream::connect(("127.0.0.1", server.port)).unwrap());
        stalled.write_all(sent.as_bytes()).unwrap();
        assert_eq!(server.get("/cdx?url=a.org").status, 200);
        assert!(start.elapsed() >= Duration::from_secs(1), "{sent}");
        assert!(stalled.read_to_end(&mut Vec::new()).unwrap_or(0) < SIZE, "{sent}");
    }
}

#[test]
fn a_client_that_reads_slowly_but_steadily_gets_the_whole_reply() {
    let (server, _folder) = serve_a_large_page(&["--timeout", "3"]);
    let (mut stream, mut bytes) = (TcpStream::connect(("127.0.0.1", server.port)).unwrap(), Vec::new());
    stream.write_all(b"GET /id_/a.org HTTP/1.1\r\nConnection: close\r\n\r\n").unwrap();
    for _ in 0..80 {
        (&stream).take(16 << 10).read_to_end(&mut bytes).unwrap();
        std::thread::sleep(Duration::from_millis(60));
    }
    stream.read_to_end(&mut bytes).unwrap();
    assert!(bytes.len() > SIZE, "{} bytes", bytes.len());
}

#[test]
fn a_connection_is_kept_alive_only_while_a_place_is_free_and_it_is_in_use() {
    let (server, _folder) = serve_a_large_page(&["--connections", "2", "--timeout", "3"]);
    let ask = || {
        let mut stream = BufReader::new(TcpStream::connect(("127.0.0.1", server.port)).unwrap());
        stream.get_mut().write_all(b"HEAD /cdx?url=a.org HTTP/1.1\r\n\r\n").unwrap();
        let mut head = (&mut stream).lines().map(Result::unwrap).take_while(|line| !line.is_empty());
        (head.any(|line| line == "connection: close"), stream)
    };
    let (is_closed, mut idle) = ask();
    assert!(!is_closed);
    assert!(ask().0, "the last place was not given up");
    idle.get_ref().set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    idle.read_to_end(&mut Vec::new()).unwrap();
}
