//! ZipNum sets and packages made by hand, so that they can be as faulty as published ones.

use cdxkit::IndexBuilder;
use cdxkit::source::Source;
use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// The summary in the WACZ layout, and the shard. `hint` makes each block's summary key from its lines.
pub fn set(lines: &[impl AsRef<str>], block: usize, hint: impl Fn(&[&str]) -> String) -> (String, Vec<u8>) {
    let mut summary = String::from("!meta 0 {\"format\": \"cdxj-gzip-1.0\", \"filename\": \"index.cdx.gz\"}\n");
    let mut shard = Vec::new();
    for lines in lines.iter().map(AsRef::as_ref).collect::<Vec<_>>().chunks(block) {
        let member = super::gzip((lines.join("\n") + "\n").as_bytes());
        let digest = cdxkit::value::Digest::compute(cdxkit::value::Algorithm::Sha256, &member[..]).unwrap();
        let (offset, length) = (shard.len(), member.len());
        summary +=
            &format!("{} {{\"offset\": {offset}, \"length\": {length}, \"digest\": \"{digest}\"}}\n", hint(lines));
        shard.extend(member);
    }
    (summary, shard)
}

/// The key and the timestamp of the first line, as a summary should have them.
pub fn first_line(lines: &[&str]) -> String {
    lines[0].split(' ').take(2).collect::<Vec<_>>().join(" ")
}

pub fn builder(summary: String, shard: impl Source + 'static) -> IndexBuilder {
    let (summary, shard): (Arc<dyn Source>, Arc<dyn Source>) = (Arc::new(summary), Arc::new(shard));
    IndexBuilder::new().add_stored("index.idx", move |name: &str| match name {
        "index.idx" => Ok(summary.clone()),
        "index.cdx.gz" => Ok(shard.clone()),
        _ => Err(io::ErrorKind::NotFound.into()),
    })
}

/// A ZIP file of these entries. Those that end in `.idx` are deflated, as tools have them.
pub fn package(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut zip = rawzip::ZipArchiveWriter::new(&mut bytes);
    for (name, content) in entries {
        let is_deflated = name.ends_with(".idx");
        let method = if is_deflated { rawzip::CompressionMethod::DEFLATE } else { rawzip::CompressionMethod::STORE };
        let (mut entry, config) = zip.new_file(*name).compression_method(method).start().unwrap();
        let stream: Box<dyn Write> = match is_deflated {
            true => Box::new(flate2::write::DeflateEncoder::new(&mut entry, flate2::Compression::fast())),
            false => Box::new(&mut entry),
        };
        let mut data = config.wrap(stream);
        data.write_all(content).unwrap();
        let descriptor = data.finish().unwrap().1;
        entry.finish(descriptor).unwrap();
    }
    zip.finish().unwrap();
    bytes
}

/// A source that counts its reads and their bytes.
pub struct Counted {
    bytes: Vec<u8>,
    counts: [AtomicU64; 2],
}

impl Counted {
    pub fn new(bytes: impl Into<Vec<u8>>) -> Arc<Self> {
        Arc::new(Self { bytes: bytes.into(), counts: Default::default() })
    }

    /// Reads and bytes since the last call.
    pub fn take(&self) -> [u64; 2] {
        self.counts.each_ref().map(|count| count.swap(0, Ordering::Relaxed))
    }
}

impl Source for Counted {
    fn size(&self) -> io::Result<u64> {
        self.bytes.size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        self.counts[0].fetch_add(1, Ordering::Relaxed);
        self.counts[1].fetch_add(buffer.len() as u64, Ordering::Relaxed);
        self.bytes.read_at(offset, buffer)
    }
}
