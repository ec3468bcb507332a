//! What holds for every query, dialect and container: pages, resume keys and deferred reads lose and repeat nothing.

use super::crawl::{self, LEGEND, answer, body};
use crate::support::generate::Random;
use crate::support::{self, zipnum};
use cdxkit::api::{Error, Reply, Request};
use cdxkit::source::{Deferred, Source};
use cdxkit::{Index, IndexBuilder};
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Lines of CDXJ, sorted only as far as their timestamps, of which a few stand twice.
fn cdxj(seed: u64, count: usize) -> Vec<String> {
    let text = support::convert(LEGEND.to_owned() + &crawl::lines(seed, count).concat(), "cdxj");
    let mut lines: Vec<String> = text.lines().rev().chain(text.lines().step_by(9)).map(str::to_owned).collect();
    lines.sort_by_key(|line| zipnum::first_line(&[line]));
    lines
}

fn cluster(lines: &[String]) -> IndexBuilder {
    let (summary, shard) = zipnum::set(lines, 5, zipnum::first_line);
    zipnum::builder(summary, shard)
}

fn indexes() -> Vec<Index> {
    let cdx = LEGEND.to_owned() + &crawl::lines(1, 200).concat();
    let plain = |format| IndexBuilder::new().add_source("plain", support::convert(&cdx, format));
    let several = cluster(&cdxj(2, 100)).add_source("classic", cdx.clone()).add_source("more", cdxj(3, 50).join("\n"));
    let builders = [plain("cdx11"), plain("jsonl"), plain("openwayback"), cluster(&cdxj(1, 200)), several];
    builders.map(|builder| builder.build().unwrap()).into()
}

/// The bodies of all pages, and how many there are. The first page past them is refused.
fn all_pages(index: &Index, query: &str) -> (String, u64) {
    let count: serde_json::Value =
        serde_json::from_str(&answer(index, &format!("{query}&showNumPages=true")).unwrap()).unwrap();
    let count = count["pages"].as_u64().unwrap();
    assert_eq!(answer(index, &format!("{query}&page={}", count.max(1))).unwrap_err().status(), 400);
    let page = |page| match answer(index, &format!("{query}&page={page}")) {
        Err(Error::EmptyPage { .. }) if page + 1 < count => String::new(),
        body => body.map(|body| Some(body).filter(|body| !body.is_empty() || page + 1 == count)).unwrap().unwrap(),
    };
    ((0..count).map(page).collect(), count)
}

fn sorted(body: &str) -> Vec<&str> {
    let mut lines: Vec<&str> = body.lines().collect();
    lines.sort_unstable();
    lines
}

#[test]
fn resume_keys_give_each_capture_once_and_in_order() {
    let (mut random, mut resumed) = (Random(4), 0);
    for index in indexes().iter().cycle().take(150) {
        let more = random.pick(&["", "", "", "&collapse=digest", "&collapse=urlkey&collapse=mime", "&offset=3"]);
        let query = [&crawl::scope(&mut random), &crawl::steps(&mut random), more].concat();
        let whole = answer(index, &query).unwrap();
        let (size, is_capped) = (1 + whole.lines().count() as u64 / 6, random.below(2) == 0);
        let (mut pieces, mut key) = (String::new(), String::new());
        loop {
            let request = match is_capped {
                true => Request::parse(&format!("{query}&resumeKey={key}")).unwrap().cap(size),
                false => Request::parse(&format!("{query}&limit={size}&showResumeKey=true&resumeKey={key}")).unwrap(),
            };
            let mut reply = Reply::new(index, request);
            let piece = String::from_utf8(reply.by_ref().flat_map(Result::unwrap).collect()).unwrap();
            assert_eq!(reply.is_cut(), is_capped && piece.contains("\n\n"));
            let Some((captures, next)) = piece.split_once("\n\n") else { break pieces += &piece };
            (pieces, key, resumed) = (pieces + captures + "\n", next.trim_end().into(), resumed + 1);
            assert!(pieces.len() < whole.len(), "{query}");
        }
        assert_eq!(pieces, whole, "{query}");
    }
    assert!(resumed > 200, "{resumed}");
}

#[test]
fn pages_hold_each_capture_once() {
    let (mut random, mut most) = (Random(5), 0);
    for index in indexes()[2..].iter().cycle().take(90) {
        let query = crawl::scope(&mut random) + random.pick(&["", "&filter=status:404", "&from=2024"]);
        let (pages, count) = all_pages(index, &format!("{query}&pageSize={}", 1 + random.below(3)));
        assert_eq!(sorted(&pages), sorted(&answer(index, &query).unwrap()), "{query}");
        most = most.max(count);
    }
    assert!(most > 10, "{most}");
}

/// About 2.5 MB, in long lines so that it is quick to read.
fn large() -> String {
    let line = |number| format!("org,example)/{number:04} 2020 {{\"digest\": \"{number}\", \"x\": \"{:1000}\"}}\n", "");
    (0..2400).map(line).collect()
}

#[test]
fn plain_files_have_pages_that_a_cap_does_not_cut() {
    let index = IndexBuilder::new().add_source("large", large()).build().unwrap();
    let query = "url=*.example.org&fl=digest";
    assert_eq!(all_pages(&index, &format!("{query}&pageSize=1")), (answer(&index, query).unwrap(), 5));
    let capped = |rest| body(Reply::new(&index, Request::parse(&format!("{query}{rest}")).unwrap().cap(10)));
    assert_eq!(capped("&page=0").unwrap().lines().count(), 2400);
    assert!(capped("&pageSize=11").unwrap_err().to_string().starts_with("pageSize:"));
    assert_eq!(all_pages(&index, "url=example.org/absent").1, 0);
}

#[test]
fn what_has_to_be_held_is_bounded_and_the_rest_streams() {
    let index = IndexBuilder::new().add_source("large", large()).build().unwrap();
    let reply = |rest| Reply::new(&index, Request::parse(&format!("url=example.org/*&{rest}")).unwrap().memory(50_000));
    for rest in ["closest=2020", "reverse=true&collapse=urlkey", "resolveRevisits=true", "limit=-2000"] {
        let error = body(reply(rest)).unwrap_err().to_string();
        assert!(error.starts_with(rest.split('=').next().unwrap()) && error.contains("50000 bytes"), "{error}");
    }
    for rest in ["closest=2020&limit=9", "reverse=true&collapse=urlkey&limit=9", "reverse=true", "collapse=urlkey"] {
        assert!(reply(rest).all(|chunk| chunk.unwrap().len() < 70_000), "{rest}");
    }
}

/// A shard that is whole while the index is opened, and is then read from elsewhere.
struct Switched(Vec<u8>, Box<dyn Source>, Arc<AtomicBool>);

impl Source for Switched {
    fn size(&self) -> io::Result<u64> {
        self.0.size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        if self.2.load(Ordering::Relaxed) { self.1.read_at(offset, buffer) } else { self.0.read_at(offset, buffer) }
    }
}

fn switched(summary: &str, shard: &[u8], later: impl Source + 'static) -> Index {
    let is_open = Arc::new(AtomicBool::new(false));
    let source = Switched(shard.into(), Box::new(later), is_open.clone());
    let index = zipnum::builder(summary.into(), source).cache_size(0).build().unwrap();
    is_open.store(true, Ordering::Relaxed);
    index
}

#[test]
fn a_reply_goes_on_where_a_deferred_read_stopped_it() {
    let (summary, shard) = zipnum::set(&cdxj(1, 200), 5, zipnum::first_line);
    let (direct, mut random, mut waits) =
        (zipnum::builder(summary.clone(), shard.clone()).build().unwrap(), Random(6), 0);
    for _ in 0..60 {
        let rests =
            ["", "&output=rows", "&pageSize=2&page=1", "&showNumPages=true", "&showPagedIndex=true", "&limit=-3"];
        let query = [&crawl::scope(&mut random), &crawl::steps(&mut random), random.pick(&rests)].concat();
        let Ok(request) = Request::parse(&query) else { continue };
        let deferred = Deferred::new("shard", shard.len() as u64);
        let reply = Reply::new(&switched(&summary, &shard, deferred.clone()), request);
        let reply: Box<dyn Iterator<Item = _> + Send + 'static> = Box::new(reply);
        let chunks = reply.filter(|chunk: &Result<_, Error>| {
            let Some(range) = chunk.as_ref().err().and_then(Error::wanted).map(|it| it.range()) else { return true };
            deferred.supply(range.start, &shard[range.start as usize..range.end as usize]);
            waits += 1;
            false
        });
        let ours = chunks.collect::<Result<Vec<_>, _>>().map(|chunks| String::from_utf8(chunks.concat()).unwrap());
        assert_eq!(format!("{ours:?}"), format!("{:?}", answer(&direct, &query)), "{query}");
    }
    assert!(waits > 200, "{waits}");
}

#[test]
fn a_failed_storage_ends_the_reply_unfinished() {
    let (summary, shard) = zipnum::set(&cdxj(1, 200), 5, zipnum::first_line);
    let index = switched(&summary, &shard, shard[..shard.len() / 2].to_vec());
    let chunks: Vec<_> = Reply::new(&index, Request::parse("url=*&output=rows").unwrap()).collect();
    assert!(matches!(&chunks[..], [Err(error @ Error::Index(_))] if error.status() == 500), "{chunks:?}");
}

#[test]
fn a_long_search_that_finds_nothing_yields() {
    let lines: String = (0..20_000).map(|number| format!("org,a)/{number:05} 2020 {{}}\n")).collect();
    let index = IndexBuilder::new().add_source("many", lines).build().unwrap();
    for rest in ["from=2021", "filter=absent"] {
        let reply = Reply::new(&index, Request::parse(&format!("url=*&{rest}")).unwrap());
        assert_eq!(reply.map(|chunk| chunk.unwrap().len()).collect::<Vec<_>>(), [0, 0]);
    }
}
