//! Keys per second beside `surt-rs`. `CDXKIT_BENCH_URLS` names a file of URLs to use instead.

use std::hint::black_box;
use std::time::{Duration, Instant};

use cdxkit::surt::{Detector, Profile};
use criterion::{Criterion, Throughput};

/// More than the caches hold, and far more than a branch predictor can learn.
const INPUT_BYTES: usize = 64 << 20;
const BATCH: usize = 20_000;

const WORDS: &str = "news about images blog archive en static assets products category article wp-content uploads \
    search index media css js library research events people report music travel contact forum view item 2019 2024";
const SUFFIXES: &str = "com com com com org org net de co.uk gov edu fr no io com.au";
const NAMES: &str = "id page q lang v ver utm_source utm_medium ref sort category p itemId format width";
const EXTENSIONS: &str = ".html .html .php .jpg .png .css .js .pdf .aspx";
const ESCAPES: &str = "%20 %20 %2C %2F %3A %C3%A9 %E6%97%A5%E6%9C%AC";

/// A seeded source of URLs like those of a crawl: a fifth have a query, and one in twelve an escape.
struct Crawl(u64);

impl Crawl {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % limit
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    fn pick(&mut self, list: &'static str) -> &'static str {
        let index = self.below(list.split(' ').count());
        list.split(' ').nth(index).unwrap()
    }

    fn phrase(&mut self, most_words: usize) -> String {
        let mut phrase = self.pick(WORDS).to_owned();
        if self.one_in(8) {
            phrase[..1].make_ascii_uppercase();
        }
        for _ in 0..self.below(most_words) {
            phrase += if self.one_in(16) { self.pick(ESCAPES) } else { self.pick("- - - _") };
            phrase += self.pick(WORDS);
        }
        phrase
    }

    fn url(&mut self) -> String {
        let mut url = self.pick("https:// https:// http://").to_owned();
        match self.below(10) {
            0..5 => url += "www.",
            5..7 => url += &format!("{}.", self.pick(WORDS)),
            _ => {}
        }
        url += &format!("{}{}.{}", self.pick(WORDS), self.pick(WORDS), self.pick(SUFFIXES));
        if self.one_in(100) {
            url += self.pick(":80 :8080");
        }
        url += "/";
        for _ in 0..self.below(4) {
            url += &format!("{}/", self.pick(WORDS));
        }
        if !self.one_in(4) {
            url += &self.phrase(4);
            url += if self.one_in(3) { "" } else { self.pick(EXTENSIONS) };
        }
        if self.one_in(5) {
            for index in 0..=self.below(4) {
                let value = if self.one_in(2) { self.below(100_000).to_string() } else { self.phrase(2) };
                url += &format!("{}{}={value}", if index == 0 { '?' } else { '&' }, self.pick(NAMES));
            }
        }
        url
    }
}

fn input(size: usize) -> String {
    if let Some(path) = std::env::var_os("CDXKIT_BENCH_URLS") {
        return std::fs::read_to_string(path).expect("CDXKIT_BENCH_URLS names a text file");
    }
    let (mut crawl, mut text) = (Crawl(1), String::new());
    while text.len() < size {
        text += &crawl.url();
        text.push('\n');
    }
    text
}

fn ours(profile: Profile, urls: &[&str]) {
    let mut key = String::new();
    for url in urls {
        key.clear();
        black_box((profile.key_into(url, &mut key).is_ok(), &key));
    }
}

fn peer(urls: &[&str]) {
    for url in urls {
        black_box(surt_rs::generate_surt(url).ok());
    }
}

fn timed(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

/// The two sides take turns on each batch, so that a busy machine slows both alike.
fn print_ratio(profile: Profile, urls: &[&str]) {
    let time_both = |batch: &[&str]| {
        let nanoseconds = |seconds: f64| seconds * 1e9 / batch.len() as f64;
        (nanoseconds(timed(|| ours(profile, batch))), nanoseconds(timed(|| peer(batch))))
    };
    let mut rounds: Vec<_> = urls.chunks(BATCH).cycle().take(45).map(time_both).collect();
    rounds.sort_by(|a, b| (a.1 / a.0).total_cmp(&(b.1 / b.0)));
    let (ours, peer) = rounds[rounds.len() / 2];
    println!("{profile}: {:.1}x surt-rs ({ours:.0} ns and {peer:.0} ns a URL, in the median round)", peer / ours);
}

fn main() {
    // `cargo test --benches` runs each function once, and with no optimization.
    let is_timed = std::env::args().any(|argument| argument == "--bench");
    let text = input(if is_timed { INPUT_BYTES } else { 1 << 16 });
    let urls: Vec<&str> = text.lines().collect();
    let profiles = [Profile::Pywb, Profile::Wayback, Profile::Warcio];

    let mut criterion = Criterion::default().warm_up_time(Duration::from_millis(500)).configure_from_args();
    let mut group = criterion.benchmark_group("keys");
    let batch = BATCH.min(urls.len());
    group.throughput(Throughput::Elements(batch as u64)).sample_size(10).measurement_time(Duration::from_secs(2));
    let mut batches = urls.chunks_exact(batch).cycle();
    for profile in profiles {
        group.bench_function(profile.to_string(), |b| b.iter(|| ours(profile, batches.next().unwrap())));
    }
    group.bench_function("surt-rs", |b| b.iter(|| peer(batches.next().unwrap())));
    group.bench_function("detect", |b| {
        let records: Vec<_> = urls[..batch].iter().map(|url| (url, Profile::Pywb.key_or_url(url))).collect();
        let mut detector = Detector::new();
        b.iter(|| records.iter().for_each(|(url, key)| black_box(&mut detector).add(url, key)));
    });
    group.finish();

    if is_timed {
        profiles.into_iter().for_each(|profile| print_ratio(profile, &urls));
    }
}
