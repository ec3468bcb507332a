//! What the tests and the benchmark share: the running server, a strict client, a crawl and a range server.
#![allow(dead_code, reason = "the tests and the benchmark each use a part")]

#[path = "../../../../../tests/support/archive.rs"]
pub mod archive;
pub mod client;
pub mod crawl;
#[path = "../../../../../tests/support/generate.rs"]
pub mod generate;
pub mod origin;
#[path = "../../../../../tests/support/pywb.rs"]
pub mod pywb;
#[path = "../../../../../tests/support/zipnum.rs"]
pub mod zipnum;

use std::ffi::OsStr;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn repository() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../.."))
}

/// A path in the folder of peers that `.ci/install-peers` fills.
pub fn peer(path: &str) -> PathBuf {
    let path = std::env::var_os("CDXKIT_PEERS").map_or(repository().join("target/peers"), PathBuf::from).join(path);
    assert!(path.exists(), "{} is missing", path.display());
    path
}

pub struct Server {
    pub process: Child,
    pub port: u16,
}

impl Server {
    pub fn start(index: impl AsRef<OsStr>, options: &[&str]) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_cdxkit-server"));
        command.arg(index).args(["--port", "0"]).args(options).env("NO_PROXY", "127.0.0.1");
        let (mut process, mut url) =
            (command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap(), String::new());
        BufReader::new(process.stdout.take().unwrap()).read_line(&mut url).unwrap();
        let port = url.strip_prefix("http://127.0.0.1:").expect("the server has not started");
        Self { process, port: port.trim_end_matches(['/', '\n']).parse().unwrap() }
    }

    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}", self.port)
    }

    pub fn get(&self, path: &str) -> client::Answer {
        self.ask(&format!("GET {path} HTTP/1.1"))
    }

    /// `head` is the request line, and any header lines after it.
    pub fn ask(&self, head: &str) -> client::Answer {
        client::ask(self.port, head, false).expect("there is no response")
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}
