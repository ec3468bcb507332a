//! What huge records and headers cost.

use crate::support::allocator::{Cost, cost};
use crate::support::archive::*;
use crate::support::gzip;
use cdxkit::Limits;
use cdxkit::archive::{AllCaptures, Archives, ErrorKind, Indexer};
use cdxkit::source::Source;
use cdxkit::value::Location;
use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const MIB: usize = 1 << 20;

/// A start, and then one pattern over and over up to a size. It counts what is read.
struct Repeated {
    start: Vec<u8>,
    pattern: Vec<u8>,
    size: usize,
    read: AtomicUsize,
}

impl Repeated {
    fn new(start: &[u8], pattern: &[u8], size: usize) -> Arc<Self> {
        let pattern = pattern.repeat(1 + 4096 / pattern.len());
        Arc::new(Self { start: start.into(), pattern, size: start.len() + size, read: AtomicUsize::new(0) })
    }

    fn archives(self: &Arc<Self>) -> Archives {
        let source = self.clone();
        Archives::new(move |_: &str| Ok(source.clone()))
    }
}

impl Source for Repeated {
    fn size(&self) -> io::Result<u64> {
        Ok(self.size as u64)
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let mut bytes = match (offset as usize).checked_sub(self.start.len()) {
            Some(past) => &self.pattern[past % self.pattern.len()..],
            None => &self.start[offset as usize..],
        };
        let count = buffer.len().min(self.size - offset as usize);
        bytes.read(&mut buffer[..count]).inspect(|&count| _ = self.read.fetch_add(count, Relaxed))
    }
}

struct Streamed(Arc<Repeated>, u64);

impl Read for Streamed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read_at(self.1, buffer).inspect(|&count| self.1 += count as u64)
    }
}

#[test]
fn memory_does_not_grow_with_the_size_of_a_record() {
    let (message, chunk) = (http(CHUNKED, ""), [&b"3f9\r\n"[..], &[b'a'; 0x3f9], b"\r\n"].concat());
    let head = Warc::new("response", URL, "").with("Content-Length", &(message.len() + 16 * MIB).to_string());
    let head = head.with("WARC-Truncated", "length").head();
    let plain = Repeated::new(&[head.as_bytes(), &message].concat(), &chunk, 16 * MIB);
    let mut whole = Vec::new();
    Streamed(plain.clone(), 0).read_to_end(&mut whole).unwrap();
    for source in [plain, Repeated::new(&gzip(&whole), b"-", 0)] {
        let Cost { peak, .. } = cost(|| {
            let capture = Indexer::new().index("a", Streamed(source.clone(), 0)).next().unwrap().unwrap();
            let record = source.archives().fetch_at(&capture.location().unwrap(), capture.length()).unwrap();
            assert_eq!(io::copy(&mut record.payload().unwrap(), &mut io::sink()).unwrap(), 16 * 1024 * 0x3f9);
            assert!(record.verify(&capture.digest().unwrap()).unwrap());
        });
        assert!(peak < MIB, "{peak}");
    }
}

#[test]
fn a_gigabyte_of_header_is_refused_at_once_with_or_without_gzip() {
    let message = Warc::new("response", URL, "").with("Content-Length", "2000000000").head() + "HTTP/1.1 200 OK\r\n";
    for (start, pattern) in
        [("", "a"), ("", "\0"), ("WARC/1.1\r\nA: ", "a"), ("WARC/1.1\r\n", "A: b\r\n"), (&message, "a")]
    {
        // After a full flush, deflate's blocks stand alone, and one run of them can be repeated.
        let mut deflate = flate2::Compress::new(flate2::Compression::fast(), false);
        let mut blocks = |text: &str| {
            let mut out = Vec::with_capacity(MIB);
            deflate.compress_vec(text.as_bytes(), &mut out, flate2::FlushCompress::Full).unwrap();
            out
        };
        let (opening, run) = ([&gzip(b"")[..10], &blocks(start)].concat(), blocks(&pattern.repeat(MIB)));
        for source in [
            Repeated::new(start.as_bytes(), pattern.as_bytes(), 1 << 30),
            Repeated::new(&opening, &run, 1024 * run.len()),
        ] {
            let Cost { peak, .. } = cost(|| {
                let indexed = Indexer::new().index("a", Streamed(source.clone(), 0)).next().unwrap().unwrap_err();
                for error in [indexed, source.archives().fetch_at(&Location::new("a", 0), None).unwrap_err()] {
                    assert!(error.to_string().ends_with("archive header limit of 1048576 bytes"), "{error}");
                }
            });
            assert!(peak < 5 * MIB && source.read.load(Relaxed) < source.size / 100, "{peak}");
        }
    }
}

#[test]
fn the_header_limit_can_be_set_and_a_header_of_just_that_size_passes() {
    let record = Warc::new("resource", URL, "a").with("Note", &"a".repeat(2 * MIB));
    for (limit, passes) in [(record.head().len(), true), (record.head().len() - 1, false)] {
        let limits = Limits::new().archive_header(limit);
        let indexed = Indexer::new().limits(limits).index("a", &record.bytes()[..]).next().unwrap().map(drop);
        let fetched = holding(record.bytes()).with_limits(limits).fetch_at(&Location::new("a", 0), None).map(drop);
        for result in [indexed, fetched] {
            assert_eq!(result.is_ok(), passes);
            assert!(result.err().is_none_or(|error| matches!(error.kind(), ErrorKind::HeadersTooLarge { .. })));
        }
    }
}

#[test]
fn threads_that_are_ahead_wait_instead_of_gathering_captures() {
    let record = Warc::new("resource", URL, "a").with("WARC-Payload-Digest", &"a".repeat(100_000)).bytes();
    let [streamed, shared] = [(); 2].map(|()| Repeated::new(b"", &record, 20_000 * record.len()));
    let indexer = Indexer::new().threads(2);
    assert_waits(indexer.index_all([0, 1].map(|_| ("a", Ok(Streamed(streamed.clone(), 0))))), &streamed);
    assert_waits(indexer.index_sources([("a", Ok(shared.clone()))]), &shared);
}

fn assert_waits(mut captures: AllCaptures<'_>, source: &Arc<Repeated>) {
    assert!(captures.next().unwrap().is_ok());
    // These captures are as large as their records, so what has been read is what is held.
    let mut read = 0;
    while std::mem::replace(&mut read, source.read.load(Relaxed)) != read {
        assert!(read < 90 * MIB, "{read}");
        std::thread::sleep(std::time::Duration::from_millis(200));
    }
    // The threads let go of the source as they end.
    drop(captures);
    while Arc::strong_count(source) > 1 {
        std::thread::yield_now();
    }
}
