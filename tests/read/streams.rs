//! Files as people save them, and streams that fail.

use crate::support::{self, Trickle, convert, generate, gzip};
use cdxkit::read::ErrorKind;
use cdxkit::{Capture, Format, Limits, Reader, Record, WriterBuilder};
use proptest::prelude::*;
use std::io::{self, Read, Write};

const FORMATS: [&str; 4] = ["cdx11", "cdxj", "jsonl", "openwayback"];
const ROWS: &str = "[[\"timestamp\",\"original\",\"statuscode\"],\n[\"2024\",\"http://a.example/[1]\",\"-\"],\n[\"2025\",\"http://a.example/\\\"\",\"200\"],\n[],\n[\"more\"]]\n";

type Outcome = Result<String, (u64, u64, String)>;

fn outcomes<'a>(records: impl Iterator<Item = Result<Record<'a>, cdxkit::read::Error>>) -> Vec<Outcome> {
    records
        .map(|it| {
            it.map(|record| format!("{:?}", Capture::from(record)))
                .map_err(|it| (it.line(), it.offset(), it.to_string()))
        })
        .collect()
}

fn read(bytes: impl AsRef<[u8]>) -> Vec<Outcome> {
    let whole = outcomes(cdxkit::records(&bytes));
    for size in [1, 3, 100] {
        assert_eq!(outcomes(Reader::new(Trickle(bytes.as_ref(), size))), whole, "{size} bytes at a time");
    }
    whole
}

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{FEFF}{text}").encode_utf16().flat_map(unit).collect()
}

fn samples() -> impl Iterator<Item = String> {
    let index = String::from_utf8(generate::cdx(1, 3)).unwrap().replace("CRAWL", "é😀");
    FORMATS.map(|format| convert(&index, format)).into_iter().chain([ROWS.into()])
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    for text in samples() {
        let (head, tail) = text.as_bytes().split_at(text.len() / 2);
        let saved = [
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', " \t\n\n").into_bytes(),
            format!("\u{FEFF}# spring\n\n{}", text.trim_end()).into_bytes(),
            utf16(&text, u16::to_le_bytes),
            gzip(&utf16(&text, u16::to_be_bytes)),
            [gzip(head), gzip(b""), gzip(tail)].concat(),
        ];
        let clean = read(&text);
        assert!(clean.len() > 1 && clean.iter().all(Result::is_ok));
        saved.iter().for_each(|bytes| assert_eq!(read(bytes), clean, "{}", String::from_utf8_lossy(bytes)));
    }
}

#[test]
fn joined_files_read_as_each_does() {
    for (first, second) in samples().flat_map(|first| samples().map(move |second| (first.clone(), second))) {
        // The specification forbids a second OpenWayback header.
        if !(first.starts_with('!') && second.starts_with('!')) {
            assert_eq!(read(format!("{first}\u{FEFF}{second}")), [read(&first), read(&second)].concat());
        }
    }
}

#[test]
fn what_cannot_be_read_is_named() {
    let cdx = String::from_utf8(generate::cdx(1, 2)).unwrap();
    let cases = [
        (cdx.replace('\n', "\r").into_bytes(), "carriage return"),
        (format!("# spring\n{cdx}").replace('\n', "\r").into_bytes(), "carriage return"),
        (utf16(&cdx, u16::to_le_bytes)[2..].to_vec(), "UTF-16"),
        (cdx.to_lowercase().into_bytes(), "case"),
        (cdx.to_uppercase().into_bytes(), "case"),
        (gzip(&gzip(cdx.as_bytes())), "compressed twice"),
        (b"{\"message\": \"No Captures found\"}".to_vec(), "server's error message"),
        (b"[ {\"name\": \"a\"} ]".to_vec(), "none of a capture's members"),
        (b"WARC/1.0\r\n".to_vec(), "WARC archive"),
        (b"org,a)/ 2024 {\"url\": \"caf\xE9\"}".to_vec(), "not UTF-8 at column 26"),
        (format!("org,a)/ 2024 {{\"a\": {}", "[".repeat(1_000_000)).into_bytes(), "JSON depth limit of 128"),
        (ROWS.as_bytes()[..50].to_vec(), "row is not a flat JSON array"),
    ];
    for (bytes, cause) in cases {
        let message = cdxkit::records(&bytes).next().unwrap().unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_line_that_never_ends_ends_the_reading() {
    let errors: Vec<_> =
        Reader::new(io::repeat(0)).with_limits(Limits::new().line_length(100)).map(Result::unwrap_err).collect();
    assert!(matches!(&errors[..], [long, endless] if !long.is_fatal() && endless.is_fatal()), "{errors:?}");
}

#[test]
fn headers_versions_and_resume_keys_are_exposed() {
    let mut records = cdxkit::records("!OpenWayback-CDXJ 1.2\n@keys []\n!OpenWayback-CDXJ 1.0\n@keys []\n");
    assert!(records.next().is_none());
    assert_eq!((records.headers().len(), records.version().unwrap().minor()), (3, 2));
    for reply in ["org,a)/ 20240102030405 http://a.org/ text/html 200 - 5\n\nmore\n", ROWS] {
        let mut reader = Reader::new(reply.as_bytes());
        assert!(reader.by_ref().all(|record| record.is_ok()));
        assert_eq!(reader.resume_key(), Some("more"));
    }
    let mut records = cdxkit::records("@one\n@two\n").with_limits(Limits::new().index_headers(6));
    assert!(matches!(records.next().unwrap().unwrap_err().kind(), ErrorKind::HeadersTooLarge { limit: 6, .. }));
}

#[test]
fn a_gzip_stream_cut_or_changed_anywhere_is_an_error() {
    let text = generate::cdx(1, 4);
    let (packed, clean) = (gzip(&text), read(&text));
    for at in 1..packed.len() {
        assert!(outcomes(Reader::new(&packed[..at])).last().unwrap().is_err(), "cut at {at}");
        let mut changed = packed.clone();
        changed[at] ^= 4;
        let outcomes = outcomes(Reader::new(&changed[..]));
        assert!(outcomes == clean || outcomes.iter().any(Result::is_err), "changed at {at}");
    }
}

/// Passes on `left` bytes, a few at a time and with interruptions, and then fails or takes no more.
struct Failing<S> {
    stream: S,
    left: usize,
    is_interrupted: bool,
    is_silent: bool,
}

impl<S> Failing<S> {
    fn new(stream: S, left: usize, is_silent: bool) -> Self {
        Self { stream, left, is_interrupted: false, is_silent }
    }

    fn pass(&mut self, most: usize, action: impl FnOnce(&mut S, usize) -> io::Result<usize>) -> io::Result<usize> {
        self.is_interrupted ^= true;
        match self.left {
            _ if self.is_interrupted => Err(io::ErrorKind::Interrupted.into()),
            0 if self.is_silent => Ok(0),
            0 => Err(io::Error::other("the disk is gone")),
            left => action(&mut self.stream, most.min(left).min(50)).inspect(|count| self.left -= count),
        }
    }
}

impl<R: Read> Read for Failing<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.pass(buffer.len(), |stream, length| stream.read(&mut buffer[..length]))
    }
}

impl<W: Write> Write for Failing<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.pass(bytes.len(), |stream, length| stream.write(&bytes[..length]))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_stream_that_fails_anywhere_gives_whole_records_and_then_its_error() {
    for text in samples() {
        let clean = read(&text);
        for bytes in [gzip(text.as_bytes()), utf16(&text, u16::to_le_bytes), text.into_bytes()] {
            for at in 0..=bytes.len() {
                let mut outcomes = outcomes(Reader::new(Failing::new(&bytes[..], at, false)));
                assert!(outcomes.pop().unwrap().unwrap_err().2.ends_with("the disk is gone"), "{at}");
                assert!(clean.starts_with(&outcomes), "{at}");
            }
        }
    }
}

#[test]
fn a_stream_that_takes_too_little_never_passes_for_written() {
    let index = generate::cdx(1, 3);
    for (gzip, is_silent) in [(false, false), (false, true), (true, false), (true, true)] {
        let write = |room| {
            let mut stream = Failing::new(Vec::new(), room, is_silent);
            let mut writer = WriterBuilder::new(Format::Cdxj).gzip(gzip).build(&mut stream);
            let written = cdxkit::records(&index).try_for_each(|record| writer.write(&record.unwrap()));
            written.and_then(|()| writer.finish()).map(|_| stream.stream)
        };
        let whole = write(usize::MAX).unwrap();
        assert_eq!(read(&whole), read(&index));
        (0..whole.len()).for_each(|room| assert!(write(room).is_err(), "{room}"));
    }
}

#[test]
fn a_writer_stays_failed() {
    let mut writer = cdxkit::Writer::new(Failing::new(io::sink(), 1, false), Format::OpenWayback);
    assert!(writer.flush().is_err() && writer.write(&Capture::default()).is_err() && writer.finish().is_err());
}

#[test]
fn an_empty_block_is_no_column_of_a_stated_legend() {
    let text = " CDX N b a\norg,a)/ 2024 http://a.org/{}\norg,b)/ 2024 {}\n";
    let urls: Vec<_> = cdxkit::records(text).map(|record| record.unwrap().into_parts().url).collect();
    assert_eq!(urls, [Some("http://a.org/{}".into()), None]);
    assert_eq!(outcomes(cdxkit::records(text)), read(text));
}

proptest! {
    #![proptest_config(support::seeded(400))]

    #[test]
    fn parts_and_streams_give_what_the_whole_does(
        lines in prop::collection::vec(prop::sample::select(&[
            " CDX N b a\n", "CDX b N a\n", "\tCDX\tN\tb\n", "org,a)/ 20240102030405 http://a.org/CDX\n", "2024 org,a)/ http://a.org/\r\n",
            "org,a)/\t2024\n", "org,a)/ 2024 {\"url\": \"a\"}\n", "\n", "# CDX N\n", "@keys []\n",
        ][..]), 0..30),
        parts in 0..8usize,
    ) {
        let text = format!(" CDX N b a\n{}", lines.concat());
        let without_causes = |outcomes: Vec<Outcome>| outcomes.into_iter().map(|it| it.map_err(|(line, offset, _)| (line, offset))).collect::<Vec<_>>();
        prop_assert_eq!(without_causes(outcomes(cdxkit::records(&text).split(parts).into_iter().flatten())), without_causes(read(&text)));
    }
}
