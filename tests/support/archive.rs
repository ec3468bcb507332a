//! Archives that tests and benchmarks build for themselves, and storage that counts or fails.

use cdxkit::archive::{Archives, Body, Error, Indexer};
use cdxkit::source::{Source, Storage};
use cdxkit::value::{Algorithm, Digest};
use cdxkit::{Capture, Format, Writer};
use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

pub const URL: &str = "http://example.org/";
pub const CHUNKED: &str = "Transfer-Encoding: chunked\r\n";
pub const CHUNKS: &str = "5\r\nhello\r\n6;a=b\r\n world\r\n0\r\nExpires: never\r\n\r\n";

pub fn http(headers: &str, body: impl AsRef<[u8]>) -> Vec<u8> {
    [b"HTTP/1.1 200 OK\r\n", headers.as_bytes(), b"\r\n", body.as_ref()].concat()
}

pub fn sha1(bytes: impl AsRef<[u8]>) -> Digest<'static> {
    Digest::compute(Algorithm::Sha1, bytes.as_ref()).unwrap()
}

pub fn zstd(bytes: &[u8]) -> Vec<u8> {
    ruzstd::encoding::compress_to_vec(bytes, ruzstd::encoding::CompressionLevel::Fastest)
}

pub struct Warc {
    fields: Vec<(String, String)>,
    content: Vec<u8>,
}

impl Warc {
    pub fn new(kind: &str, url: &str, content: impl Into<Vec<u8>>) -> Self {
        let record = Self { fields: Vec::new(), content: content.into() };
        let length = record.content.len().to_string();
        let record = record.with("WARC-Type", kind).with("WARC-Target-URI", url);
        record.with("WARC-Date", "2024-01-02T03:04:05Z").with("Content-Length", &length)
    }

    pub fn response(url: &str, body: impl AsRef<[u8]>) -> Self {
        Self::new("response", url, http("Content-Type: text/plain; charset=utf-8\r\n", body))
    }

    /// Adds a field, or replaces it.
    pub fn with(mut self, name: &str, value: &str) -> Self {
        self.fields.retain(|(it, _)| it != name);
        self.fields.push((name.into(), value.into()));
        self
    }

    pub fn misstated(self, by: isize) -> Self {
        let length = self.content.len().saturating_add_signed(by);
        self.with("Content-Length", &length.to_string())
    }

    pub fn head(&self) -> String {
        let fields: String = self.fields.iter().map(|(name, value)| format!("{name}: {value}\r\n")).collect();
        format!("WARC/1.1\r\n{fields}\r\n")
    }

    pub fn bytes(&self) -> Vec<u8> {
        [self.head().as_bytes(), &self.content, b"\r\n\r\n"].concat()
    }
}

pub fn arc(url: &str, content: impl AsRef<[u8]>) -> Vec<u8> {
    let head = format!("{url} 192.0.2.7 20240102030405 text/plain {}\n", content.as_ref().len());
    [head.as_bytes(), content.as_ref(), b"\n"].concat()
}

pub fn plain(records: &[Warc]) -> Vec<u8> {
    records.iter().flat_map(Warc::bytes).collect()
}

pub fn captures(archive: &[u8]) -> Vec<Capture> {
    Indexer::new().index("a", archive).map(Result::unwrap).collect()
}

/// The index of an archive that is named `a`.
pub fn lines(indexer: Indexer, format: Format, archive: &[u8]) -> String {
    let mut lines = Vec::new();
    let mut writer = Writer::new(&mut lines, format.clone());
    indexer.format(format).index("a", archive).for_each(|capture| writer.write(&capture.unwrap()).unwrap());
    writer.finish().unwrap();
    String::from_utf8(lines).unwrap()
}

pub fn sorted(lines: &str) -> String {
    let mut lines: Vec<_> = lines.split_inclusive('\n').collect();
    lines.sort_unstable();
    lines.concat()
}

/// Storage that has these bytes under every name.
pub fn holding(archive: impl Into<Vec<u8>>) -> Archives {
    Archives::new(Counted::new(archive.into()).storage())
}

pub fn read(body: Result<Body, Error>) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    body?.read_to_end(&mut bytes).map(|_| bytes)
}

pub struct Counted(Box<dyn Source>, AtomicU64);

impl Counted {
    pub fn new(source: impl Source + 'static) -> Arc<Self> {
        Arc::new(Self(Box::new(source), AtomicU64::new(0)))
    }

    pub fn storage(self: &Arc<Self>) -> impl Storage + use<> {
        let source = self.clone();
        move |_: &str| Ok(source.clone())
    }

    /// How many bytes were read since the last call.
    pub fn take(&self) -> u64 {
        self.1.swap(0, Ordering::Relaxed)
    }
}

impl Source for Counted {
    fn size(&self) -> io::Result<u64> {
        self.0.size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read_at(offset, buffer).inspect(|&count| _ = self.1.fetch_add(count as u64, Ordering::Relaxed))
    }
}
