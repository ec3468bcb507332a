//! The properties that the fuzz targets assert. `tests/fuzz/mod.rs` replays the kept inputs through them.

pub mod archive;
pub mod cdx;
pub mod cdxj;
pub mod keys;
pub mod package;
pub mod query;
pub mod reader;
pub mod values;
pub mod zipnum;

use cdxkit::write::Writable;
use cdxkit::{Format, Record, Writer};
use std::io::{self, Read, Write};

fn written(item: &impl Writable, format: Format) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes, format);
    writer.write(item).unwrap();
    writer.finish().unwrap();
    bytes
}

fn only_record(bytes: &[u8]) -> Record<'_> {
    let mut records: Vec<_> = cdxkit::records(bytes).collect();
    assert!(matches!(records[..], [Ok(_)]), "{:?} gives {records:?}", String::from_utf8_lossy(bytes));
    records.remove(0).unwrap()
}

/// Everything that a record tells.
fn facts(record: &Record<'_>) -> String {
    let texts = [record.key(), record.url(), record.mime(), record.filename()];
    let numbers = (record.status(), record.offset(), record.length());
    format!("{:?}", (texts, numbers, record.timestamp(), record.digest(), cdxkit::Capture::from(record)))
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::none());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// A stream that gives at most `.1` bytes a read.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(self.1);
        self.0.read(&mut buffer[..length])
    }
}
