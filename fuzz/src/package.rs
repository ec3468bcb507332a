//! Any bytes as a WACZ, which may hold others.

use cdxkit::check::Checker;
use cdxkit::index::Opener;
use cdxkit::source::{Storage, Wacz};
use cdxkit::{IndexBuilder, Limits, Query};

pub fn check(input: &[u8]) {
    let limits = Limits::new().line_length(4096).block_size(1 << 16).summary_size(1 << 20);
    if let Ok(package) = Wacz::new(input.to_vec(), limits) {
        for name in package.archives().into_iter().flatten() {
            // A listed archive may be damaged, but it is there.
            assert!(!package.open(&name).is_err_and(|error| error.kind() == std::io::ErrorKind::NotFound), "{name}");
        }
    }
    if let Ok(index) = IndexBuilder::new().limits(limits).add_source("a.wacz", input.to_vec()).build() {
        index.search(&Query::url("http://example.org/")).into_iter().flatten().for_each(drop);
    }
    let Ok(indexes) = Opener::new().limits(limits).source("a.wacz", input.to_vec()) else { return };
    let (mut records, mut has_faults) = (0, false);
    for reader in indexes.map(|index| index?.reader()) {
        has_faults |= reader.is_err();
        for record in reader.into_iter().flatten() {
            has_faults |= record.is_err();
            records += u64::from(record.is_ok());
        }
    }
    // What passes a check can be read whole. A check keeps longer summary keys, and so may meet a limit first.
    if let Ok(findings) = Checker::new().limits(limits).keys(false).source("a.wacz", input.to_vec()) {
        let report = findings.finish();
        assert!(report.errors() > 0 || !has_faults && report.records() >= records);
    }
}
