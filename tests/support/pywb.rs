//! pywb's server, on a loopback port.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

pub struct Pywb(Child, u16);

impl Pywb {
    /// Serves the collections in `folder/collections`.
    pub fn start(folder: &Path) -> Self {
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let mut command = Command::new(super::peer("venv/bin/wayback"));
        command.args(["--bind", "127.0.0.1", "--port", &port.to_string()]).current_dir(folder);
        let mut pywb = Self(command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap(), port);
        while TcpStream::connect(("127.0.0.1", port)).is_err() {
            assert_eq!(pywb.0.try_wait().unwrap(), None, "pywb has ended");
            std::thread::sleep(Duration::from_millis(100));
        }
        pywb
    }

    pub fn port(&self) -> u16 {
        self.1
    }

    /// The status, the content type and the body of the response.
    pub fn get(&self, path: &str) -> (u16, String, String) {
        let (mut server, mut response) = (TcpStream::connect(("127.0.0.1", self.1)).unwrap(), String::new());
        server.write_all(format!("GET {path} HTTP/1.0\r\n\r\n").as_bytes()).unwrap();
        server.read_to_string(&mut response).unwrap();
        let (head, body) = response.split_once("\r\n\r\n").unwrap();
        let content_type = head.lines().find_map(|line| line.strip_prefix("Content-Type: ")).unwrap_or_default();
        (head.split(' ').nth(1).unwrap().parse().unwrap(), content_type.into(), body.into())
    }

    /// The [`captures`] that a search finds.
    pub fn search(&self, collection: &str, url: &str, kind: &str) -> Vec<[String; 3]> {
        let url: String = url::form_urlencoded::byte_serialize(url.as_bytes()).collect();
        let (status, _, body) = self.get(&format!("/{collection}/cdx?url={url}&matchType={kind}&output=json"));
        assert_eq!(status, 200, "{body}");
        captures(body.as_bytes())
    }
}

/// The key, timestamp and offset of each capture.
pub fn captures(index: &[u8]) -> Vec<[String; 3]> {
    let fields = |record: cdxkit::Record| ["urlkey", "timestamp", "offset"].map(|it| record.get(it).unwrap().into());
    cdxkit::records(index).map(|record| fields(record.unwrap())).collect()
}

impl Drop for Pywb {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}
