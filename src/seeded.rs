//! The settings of the property tests in this crate.

use proptest::test_runner::{Config, RngSeed};

/// The same cases in every run: `times` as many as by default, or as `PROPTEST_CASES` says.
pub(crate) fn seeded(times: u32) -> Config {
    let default = Config::default();
    Config { cases: default.cases * times, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..default }
}
