//! Any bytes as a WARC or ARC file.

use super::{Trickle, gzip, only_record, written};
use cdxkit::archive::{Archives, Indexer};
use cdxkit::surt::RequestStyle;
use cdxkit::{Capture, Format, Limits};
use std::io::{self, Read};

pub fn check(input: &[u8]) {
    let limits =
        Limits::new().request_body(1 << 16).zstd_window(1 << 20).zstd_dictionary(1 << 20).decoded_payload(1 << 20);
    let indexer = Indexer::new().limits(limits).format(Format::OpenWayback);
    let indexer = if input.len().is_multiple_of(2) { indexer.request_keys(RequestStyle::Warcio) } else { indexer };
    // The input also stands as a body in each coding, as a date, and as a Zstandard frame and dictionary.
    let fields = [
        "Transfer-Encoding: chunked",
        "Content-Encoding: br",
        "Content-Encoding: deflate",
        "Content-Encoding: zstd, gzip",
    ];
    let head = format!("HTTP/1.1 200 OK\r\n{}\r\n\r\n", fields[input.len() % fields.len()]);
    let line = format!("http://a/ 192.0.2.7 20240102030405 a/b {}\n{head}", head.len() + input.len());
    let date = input.split(|&byte| byte == b'\n').next().unwrap_or_default();
    let dated = b"WARC/1.1\nWARC-Type: resource\nWARC-Target-URI: urn:a\nContent-Length: 0\nWARC-Date: ";
    for archive in [
        input.to_vec(),
        gzip(input),
        [line.as_bytes(), input].concat(),
        [dated, date, b"\n\n\n\n"].concat(),
        [b"\x28\xB5\x2F\xFD", input].concat(),
        [b"\x5D\x2A\x4D\x18", &(input.len() as u32).to_le_bytes()[..], input].concat(),
    ] {
        let captures = |size| -> Vec<Capture> { indexer.index("a.warc", Trickle(&archive, size)).flatten().collect() };
        let whole = captures(usize::MAX);
        assert_eq!(captures(7), whole);
        // A source goes back by seeking, and an input of this size never has to go back further than a stream can.
        let sought = indexer.clone().threads(1).index_sources([("a.warc", Ok(archive.clone()))]);
        assert!(archive.len() > 1 << 16 || sought.flatten().eq(whole.iter().cloned()));

        let stored = archive.clone();
        let archives = Archives::new(move |_: &str| Ok(stored.clone())).with_limits(limits);
        for capture in whole {
            let line = written(&capture, Format::OpenWayback);
            let record = archives.fetch(&only_record(&line)).unwrap();
            io::copy(&mut record.raw().unwrap(), &mut io::sink()).unwrap();
            if let Ok(mut decoded) = record.decoded_payload() {
                let _ = decoded.read_to_end(&mut Vec::new());
            }
            let Ok(mut payload) = record.payload() else { continue };
            assert_eq!(payload.length(), Some(io::copy(&mut payload, &mut io::sink()).unwrap()));
            // A digest that the indexer computed has to verify.
            if let Some(digest) = capture.digest().filter(|_| record.headers().get("WARC-Payload-Digest").is_none()) {
                assert!(record.verify(&digest).unwrap());
            }
        }
    }
}
