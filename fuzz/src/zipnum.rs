//! Any text as a ZipNum summary, and as the keys of a summary over sound blocks.

use super::gzip;
use cdxkit::check::Checker;
use cdxkit::source::{Source, Storage};
use cdxkit::surt::Match;
use cdxkit::{IndexBuilder, Limits, Query};
use std::io;
use std::sync::{Arc, LazyLock};

const KEYS: [&str; 6] = ["a)/", "b)/", "b)/", "b)/", "b)/x", "c)/"];

/// A block for each key.
static BLOCKS: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    KEYS.iter().zip(2020..).map(|(key, year)| gzip(format!("{key} {year} {{}}\n").as_bytes())).collect()
});

fn storage(summary: Vec<u8>) -> impl Storage + Clone {
    let (summary, shard): (Arc<dyn Source>, Arc<dyn Source>) = (Arc::new(summary), Arc::new(BLOCKS.concat()));
    move |name: &str| match name {
        "index.idx" => Ok(summary.clone()),
        "index.cdx.gz" => Ok(shard.clone()),
        _ => Err(io::Error::from(io::ErrorKind::NotFound)),
    }
}

pub fn check(input: &[u8]) {
    let (limits, raw) = (Limits::new().block_size(1 << 20), storage(input.into()));
    if let Ok(index) = IndexBuilder::new().limits(limits).add_stored("index.idx", raw.clone()).build() {
        let near = Query::key("b)/").closest("2022".parse().unwrap());
        for query in [Query::key("b)/").reverse(), near, Query::key("b)").matching(Match::Prefix)] {
            let records = index.search(&query).into_iter().flatten().flatten();
            assert!(records.into_iter().all(|record| record.as_bytes().contains(&b'b')));
        }
    }
    if let Ok(findings) = Checker::new().limits(limits).stored("index.idx", raw) {
        assert!(findings.into_iter().all(|finding| finding.file().is_some()));
    }

    let (mut summary, mut offset) = (Vec::from(*b"!meta 0 {\"format\": \"cdxj-gzip-1.0\"}\n"), 0);
    let mut hints =
        input.split(|byte| !byte.is_ascii_graphic() || b"!#{".contains(byte)).filter(|hint| !hint.is_empty());
    for block in &*BLOCKS {
        summary.extend(hints.next().unwrap_or(b"b"));
        summary.extend(format!(" {{\"offset\": {offset}, \"length\": {}}}\n", block.len()).bytes());
        offset += block.len();
    }
    let index = IndexBuilder::new().add_stored("index.idx", storage(summary)).build().unwrap();
    for key in KEYS {
        for query in [Query::key(key), Query::key(key).reverse()] {
            assert_eq!(
                index.search(&query).unwrap().map(Result::unwrap).count(),
                KEYS.iter().filter(|it| **it == key).count()
            );
        }
    }
}
