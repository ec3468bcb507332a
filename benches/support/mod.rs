//! What the benchmarks share: seeded input, and ratios between contenders in one run.
#![allow(dead_code, reason = "each benchmark uses a part")]

#[path = "../../tests/support/generate.rs"]
pub mod generate;

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, SamplingMode, Throughput};
use std::hint::black_box;
use std::time::{Duration, Instant};

/// Criterion with few samples, since each one is a pass over all of a large input.
pub fn criterion() -> Criterion {
    let (warm_up, measurement) = (Duration::from_millis(300), Duration::from_millis(1500));
    Criterion::default().sample_size(10).warm_up_time(warm_up).measurement_time(measurement).configure_from_args()
}

/// A criterion group that also keeps each contender's fastest pass, which noise disturbs least.
pub struct Race<'c> {
    name: String,
    group: BenchmarkGroup<'c, WallTime>,
    fastest: Vec<(String, Duration)>,
}

impl<'c> Race<'c> {
    pub fn new(criterion: &'c mut Criterion, name: &str, throughput: Throughput) -> Self {
        let mut group = criterion.benchmark_group(name);
        group.throughput(throughput).sampling_mode(SamplingMode::Flat);
        Self { name: name.into(), group, fastest: Vec::new() }
    }

    pub fn run<T>(self, contender: &str, mut pass: impl FnMut() -> T) -> Self {
        self.run_timed(contender, || {
            let start = Instant::now();
            black_box(pass());
            start.elapsed()
        })
    }

    /// For a contender that times itself, such as a peer that leaves out its own start.
    pub fn run_timed(mut self, contender: &str, mut pass: impl FnMut() -> Duration) -> Self {
        let mut fastest = None;
        let mut pass = || {
            let time = pass();
            fastest = Some(time.min(fastest.unwrap_or(time)));
            time
        };
        self.group.bench_function(contender, |bencher| bencher.iter_custom(|count| (0..count).map(|_| pass()).sum()));
        self.fastest.extend(fastest.map(|time| (contender.into(), time)));
        self
    }

    /// Prints how many times as fast as each other contender the first one was.
    pub fn report(self) {
        self.group.finish();
        if let Some(((first, ours), others)) = self.fastest.split_first() {
            for (other, theirs) in others {
                let ratio = theirs.as_secs_f64() / ours.as_secs_f64();
                println!("ratio {}: {first} ({ours:.1?}) is {ratio:.2}x {other} ({theirs:.1?})", self.name);
            }
        }
    }
}

/// The folder with the Python and Node peers, which `.ci/run` installs.
pub fn peers() -> std::path::PathBuf {
    std::env::var_os("CDXKIT_PEERS")
        .map_or_else(|| concat!(env!("CARGO_MANIFEST_DIR"), "/../target/peers").into(), Into::into)
}
