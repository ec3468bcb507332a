//! What checking keys adds to a check, for keys of each profile, of mixed profiles, and wrong ones.

mod support;

use cdxkit::check::Checker;
use cdxkit::surt::Profile;
use cdxkit::{Format, Record};
use std::time::{Duration, Instant};
use support::generate::{self, Random};

const LINES: usize = 300_000;
const PASSES: usize = 5;

/// Sorted CDX-11 with these keys.
fn with_keys(records: &[Record<'_>], mut key: impl FnMut(&str) -> String) -> Vec<u8> {
    let line = |record: &Record<'_>| {
        format!("{} {}\n", key(record.url().unwrap()), record.to_string().split_once(' ').unwrap().1)
    };
    let mut lines: Vec<String> = records.iter().map(line).collect();
    lines.sort_unstable();
    [" CDX N b a m s k r M S V g\n".into(), lines.concat()].concat().into_bytes()
}

/// The two take turns, and the fastest pass of each counts.
fn race(name: &str, index: &[u8]) {
    let mut fastest = [Duration::MAX; 2];
    for pass in 0..2 * PASSES {
        let start = Instant::now();
        assert_eq!(Checker::new().keys(pass % 2 == 0).stream(index).finish().records(), LINES as u64);
        fastest[pass % 2] = fastest[pass % 2].min(start.elapsed());
    }
    let [keys, no_keys] = fastest;
    println!(
        "ratio check-{name}: cdxkit ({keys:.1?}) is {:.2}x no-keys ({no_keys:.1?})",
        no_keys.div_duration_f64(keys)
    );
}

fn main() {
    let cdx = generate::cdx(1, LINES);
    let records: Vec<_> = cdxkit::records(&cdx).map(Result::unwrap).collect();
    let race_both = |name: &str, cdx: Vec<u8>| {
        race(&format!("{name}-cdx11"), &cdx);
        race(&format!("{name}-cdxj"), &generate::converted(&cdx, Format::Cdxj));
    };
    for profile in Profile::ALL {
        race_both(&profile.to_string(), with_keys(&records, |url| profile.key_or_url(url)));
    }
    let mut random = Random(2);
    race_both("mixed", with_keys(&records, |url| Profile::ALL[random.below(10) as usize].key_or_url(url)));
    race_both("wrong", with_keys(&records, |url| Profile::Pywb.key_or_url(url) + "x"));
}
