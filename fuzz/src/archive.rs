//! Any bytes as a WARC or ARC file.

use super::{Trickle, gzip, only_record, written};
use cdxkit::archive::{Archives, Indexer};
use cdxkit::surt::RequestStyle;
use cdxkit::{Capture, Format, Limits};
use std::io;

pub fn check(input: &[u8]) {
    let indexer = Indexer::new().limits(Limits::new().request_body(1 << 16)).format(Format::OpenWayback);
    let indexer = if input.len().is_multiple_of(2) { indexer.request_keys(RequestStyle::Warcio) } else { indexer };
    for archive in [input.to_vec(), gzip(input)] {
        let captures = |size| -> Vec<Capture> { indexer.index("a.warc", Trickle(&archive, size)).flatten().collect() };
        let whole = captures(usize::MAX);
        assert_eq!(captures(7), whole);

        let stored = archive.clone();
        let archives = Archives::new(move |_: &str| Ok(stored.clone()));
        for capture in whole {
            let line = written(&capture, Format::OpenWayback);
            let record = archives.fetch(&only_record(&line)).unwrap();
            io::copy(&mut record.raw().unwrap(), &mut io::sink()).unwrap();
            // A digest that the indexer computed has to verify.
            if let Some(digest) = capture.digest().filter(|_| record.headers().get("WARC-Payload-Digest").is_none()) {
                assert!(record.verify(&digest).unwrap());
            }
        }
    }
}
