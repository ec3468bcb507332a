//! Any bytes as an index.

use super::{Trickle, facts};
use cdxkit::check::Checker;
use cdxkit::{Limits, Reader, Record};

fn outcomes<'a>(
    records: impl Iterator<Item = Result<Record<'a>, cdxkit::read::Error>>,
) -> Vec<Result<String, (u64, u64, String)>> {
    records.map(|it| it.map(|record| facts(&record)).map_err(|it| (it.line(), it.offset(), it.to_string()))).collect()
}

pub fn check(input: &[u8]) {
    let limits = Limits::new().line_length(400);
    let whole = outcomes(cdxkit::records(input).with_limits(limits));
    // How much of a corrupt gzip stream comes out before its error depends on the size of the reads.
    if !input.starts_with(b"\x1F\x8B") {
        assert_eq!(outcomes(Reader::new(Trickle(input, 1 + input.len() % 9)).with_limits(limits)), whole);
        let report = Checker::new().limits(limits).stream(input).finish();
        assert_eq!(report.records(), whole.iter().flatten().count() as u64);
        assert!(report.errors() > 0 || whole.iter().all(Result::is_ok));
    }
    // Parts of a file that changes format can infer other legends, but may lose no line in silence.
    let parts = outcomes(cdxkit::records(input).with_limits(limits).split(3).into_iter().flatten());
    assert!(parts == whole || parts.iter().chain(&whole).any(Result::is_err) || parts.len() == whole.len());
}
