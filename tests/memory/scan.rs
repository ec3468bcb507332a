//! What a scan allocates. It runs on one thread here, since the allocator counts for each.

use crate::support::allocator::cost;
use crate::support::{generate, gzip};
use cdxkit::Limits;
use cdxkit::index::Opener;
use cdxkit::index::scan::Scanner;

const BATCH: usize = 4 << 10;

#[test]
fn a_scan_holds_no_more_for_ten_times_the_input_of_any_kind() {
    let rows = format!("[[\"urlkey\",\"{}\"]", "n".repeat(2000));
    let kinds = [
        ("records", vec![], generate::cdx(1, 100)),
        ("bad lines", vec![], b"a\n".repeat(3000)),
        ("one line", vec![], vec![b'a'; 50_000]),
        ("rows that grow", rows.into(), b",[1,2]".repeat(200)),
    ];
    for (kind, start, part) in kinds {
        for times in [1, 10] {
            let bytes = [gzip(&start), gzip(&part).repeat(times)].concat();
            let indexes = Opener::new().limits(Limits::new().line_length(20_000)).source("a", bytes).unwrap();
            let scan =
                || Scanner::new().threads(1).batch_size(BATCH).scan(indexes, |_| (), |_| Ok::<_, ()>(())).unwrap();
            let peak = cost(scan).peak;
            assert!(peak < 64 * BATCH, "{kind}, {times} times: {peak}");
        }
    }
}
