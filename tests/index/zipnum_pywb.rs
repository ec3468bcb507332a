//! pywb itself searches what we have written, through its CDX server on a loopback port.

use crate::support;
use cdxkit::index::sort::{Input, Output, Sorter};
use cdxkit::index::zipnum::{Layout, WriterBuilder};
use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Duration;
use std::{fs, thread};

const BLOCK_LINES: usize = 50;

struct Pywb(Child, u16);

impl Pywb {
    fn start(folder: &Path) -> Self {
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let mut command = Command::new(support::peer("venv/bin/wayback"));
        command.args(["--bind", "127.0.0.1", "--port", &port.to_string()]).current_dir(folder);
        let mut pywb = Self(command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap(), port);
        while TcpStream::connect(("127.0.0.1", port)).is_err() {
            assert_eq!(pywb.0.try_wait().unwrap(), None, "pywb has ended");
            thread::sleep(Duration::from_millis(100));
        }
        pywb
    }

    /// The key, timestamp and offset of each capture that is found.
    fn search(&self, collection: &str, url: &str, kind: &str) -> Vec<[String; 3]> {
        let url: String = url::form_urlencoded::byte_serialize(url.as_bytes()).collect();
        let (mut server, mut reply) = (TcpStream::connect(("127.0.0.1", self.1)).unwrap(), String::new());
        let request = format!("GET /{collection}/cdx?url={url}&matchType={kind}&output=json HTTP/1.0\r\n\r\n");
        server.write_all(request.as_bytes()).unwrap();
        server.read_to_string(&mut reply).unwrap();
        assert_eq!(reply.split(' ').nth(1), Some("200"), "{reply}");
        captures(reply.split_once("\r\n\r\n").unwrap().1.as_bytes())
    }
}

impl Drop for Pywb {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

fn captures(index: &[u8]) -> Vec<[String; 3]> {
    let fields = |record: cdxkit::Record| ["urlkey", "timestamp", "offset"].map(|it| record.get(it).unwrap().into());
    cdxkit::records(index).map(|record| fields(record.unwrap())).collect()
}

#[test]
#[ignore = "needs pywb"]
fn pywb_finds_captures_in_a_cdxj_file_and_in_clusters() {
    let folder = tempfile::tempdir().unwrap();
    let indexes = |collection: &str| {
        let path = folder.path().join("collections").join(collection).join("indexes");
        fs::create_dir_all(&path).map(|()| path).unwrap()
    };
    let sort =
        |text: &[u8], output| Sorter::new().memory(50_000).sort([Input::stream("-", text)], output, |_| {}).unwrap();
    let cdx = support::generate::cdx(1, 10 * BLOCK_LINES);
    let cdxj = support::convert(&cdx, "cdxj");
    let options = WriterBuilder::new(Layout::Cluster).block_lines(BLOCK_LINES);
    sort(cdxj.as_bytes(), Output::file(indexes("plain").join("index.cdxj")));
    sort(cdxj.as_bytes(), Output::zipnum(indexes("cluster"), options.clone()));
    sort(&cdx, Output::zipnum(indexes("classic"), options.clone()));

    let sorted = fs::read(indexes("plain").join("index.cdxj")).unwrap();
    let records: Vec<_> = cdxkit::records(&sorted).map(Result::unwrap).collect();
    for (number, part) in (0..).zip(records.chunks(2 * BLOCK_LINES)) {
        let text = support::write_all(part.iter().cloned(), "cdx11".parse().unwrap()).0;
        sort(&text, Output::zipnum(indexes("shards"), options.clone().shard(number)));
    }
    options.join(indexes("shards"), 5).unwrap();

    let (pywb, all) = (Pywb::start(folder.path()), captures(&sorted));
    let those =
        |is_wanted: &dyn Fn(&str) -> bool| all.iter().filter(|it| is_wanted(&it[0])).cloned().collect::<Vec<_>>();
    for collection in ["plain", "cluster", "classic", "shards"] {
        for record in records.chunks(BLOCK_LINES).flat_map(|block| [&block[0], &block[BLOCK_LINES - 1]]) {
            let expected = those(&|key| Some(key) == record.key());
            assert_eq!(pywb.search(collection, record.url().unwrap(), "exact"), expected, "{collection}");
        }
        // These span blocks and shards, and the first begins just below the legend.
        for domain in ["com", "org", "uk"] {
            let expected = those(&|key| key.starts_with(&format!("{domain},")));
            assert!(expected.len() > BLOCK_LINES);
            assert_eq!(pywb.search(collection, domain, "domain"), expected, "{collection}");
        }
    }
}
