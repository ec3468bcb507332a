//! Any bytes as an index.

use super::{Trickle, facts, gzip};
use cdxkit::check::{Checker, Code};
use cdxkit::read::Lines;
use cdxkit::{Limits, Reader, Record};

fn outcomes<'a>(
    records: impl Iterator<Item = Result<Record<'a>, cdxkit::read::Error>>,
) -> Vec<Result<String, (u64, u64, String)>> {
    records.map(|it| it.map(|record| facts(&record)).map_err(|it| (it.line(), it.offset(), it.to_string()))).collect()
}

fn lines(stream: impl std::io::Read, limits: Limits) -> Vec<Result<Vec<u8>, u64>> {
    let mut lines = Lines::new(stream).with_limits(limits);
    std::iter::from_fn(|| lines.next_line().map(|line| line.map(Vec::from)).map_err(|it| it.line()).transpose())
        .collect()
}

pub fn check(input: &[u8]) {
    let limits = Limits::new().line_length(400);
    let whole = outcomes(cdxkit::records(input).with_limits(limits));
    // How much of a corrupt compressed stream comes out before its error depends on the size of the reads.
    if !matches!(input, [0x1F, 0x8B, ..] | [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..]) {
        let padded = [gzip(input), vec![0; input.len() % 5]].concat();
        assert_eq!(outcomes(cdxkit::records(&padded).with_limits(limits)), whole);
        assert_eq!(lines(Trickle(input, 1 + input.len() % 9), limits), lines(input, limits));
        assert_eq!(outcomes(Reader::new(Trickle(input, 1 + input.len() % 9)).with_limits(limits)), whole);
        let report = Checker::new().limits(limits).stream(input).finish();
        // A checker also refuses a summary without its shards, and opens a ZIP file.
        let is_refused = report.counts().any(|(code, _)| code == Code::Unreadable) && report.records() == 0;
        if is_refused || input.starts_with(b"PK") {
            return;
        }
        assert_eq!(report.records(), whole.iter().flatten().count() as u64);
        assert!(report.errors() > 0 || whole.iter().all(Result::is_ok));
    }
    // Parts of a file that changes format can infer other legends, but may lose no line in silence.
    let parts = outcomes(cdxkit::records(input).with_limits(limits).split(3).into_iter().flatten());
    assert!(parts == whole || parts.iter().chain(&whole).any(Result::is_err) || parts.len() == whole.len());
}
