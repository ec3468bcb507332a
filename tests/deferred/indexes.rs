//! Opening, searching, batches and replies.

use super::remote::{Files, Remote, compare, files};
use crate::support::archive::{sorted, zstd};
use crate::support::generate::{self, Random};
use crate::support::{convert, gzip, zipnum};
use cdxkit::api::{Reply, Request};
use cdxkit::{Index, IndexBuilder, Match, Query};

fn text(seed: u64, lines: usize) -> String {
    sorted(&convert(generate::cdx(seed, lines), "cdxj"))
}

fn open(remote: &Remote, names: &[&str], cache: usize) -> Index {
    let builder = IndexBuilder::new().cache_size(cache);
    let builder = names.iter().fold(builder, |builder, name| builder.add_stored(*name, remote.storage()));
    remote.run(|| builder.build()).unwrap()
}

/// The same lines in every container, by the name to open.
fn containers(text: &str) -> Files {
    let lines = Vec::from_iter(text.lines());
    let (summary, shard) = zipnum::set(&lines, 25, zipnum::first_line);
    let plain = zipnum::package(&[("indexes/index.cdxj", text.as_bytes())]);
    let set = [("indexes/index.idx", summary.as_bytes()), ("indexes/index.cdx.gz", &shard)];
    let twice = zipnum::package(&[set[0], set[1], ("indexes/again.idx", set[0].1)]);
    files([
        ("plain", text.into()),
        ("unsorted", text.split_inclusive('\n').rev().collect::<String>().into()),
        ("gzip", gzip(text.as_bytes())),
        ("zstd", zstd(text.as_bytes())),
        ("nested.wacz", zipnum::package(&[("a.wacz", &plain), ("b.wacz", &zipnum::package(&set))])),
        ("twice.wacz", twice),
        ("plain.wacz", plain),
        ("index.idx", summary.into()),
        ("index.cdx.gz", shard),
    ])
}

#[test]
fn opening_searching_and_replying_resume_whatever_is_evicted() {
    let text = text(1, 320);
    let (files, mut random) = (containers(&text), Random(1));
    let urls = Vec::from_iter(cdxkit::records(&text).map(|record| record.unwrap().url().unwrap().to_owned()));
    let names = ["plain", "unsorted", "gzip", "zstd", "nested.wacz", "twice.wacz", "plain.wacz", "index.idx"];
    for (seed, name) in (0..).zip(names) {
        let mut queries = vec![Query::key("").matching(Match::Prefix)];
        for _ in 0..2 {
            let query = Query::url(&urls[random.below(urls.len() as u64) as usize]);
            queries.extend([query.clone().closest("2020".parse().unwrap()), query.matching(Match::Host).reverse()]);
        }
        compare(name, &files, seed, 6, |remote| {
            let index = open(remote, &[name], if seed % 2 == 0 { 0 } else { 20_000 });
            let singly = Vec::from_iter(queries.iter().map(|query| remote.collect(index.search(query).unwrap())));
            assert!(singly[0].len() >= urls.len() && singly.iter().flatten().all(Result::is_ok), "{name}");
            let batch = remote.collect(index.search_batch(queries.clone()));
            assert!(batch.into_iter().map(|search| remote.collect(search.unwrap())).eq(singly.clone()), "{name}");
            let replies = ["showNumPages=true", "page=1&pageSize=1", "showPagedIndex=true", "sort=reverse&limit=30"]
                .map(|query| remote.collect(Reply::new(&index, Request::parse(&format!("url=*&{query}")).unwrap())));
            (singly, replies)
        });
    }
}

#[test]
fn a_search_resumes_its_look_at_the_bytes_between_blocks() {
    let (mut summary, mut shard) = (String::new(), Vec::new());
    for page in 10..30 {
        let block = gzip(format!("org,a)/{page} 2024 {{}}\n").as_bytes());
        if page != 20 {
            summary += &format!("org,a)/{page} 2024\tindex.cdx.gz\t{}\t{}\n", shard.len(), block.len());
        }
        shard.extend([block, vec![0; 70_000]].concat());
    }
    let files = files([("index.idx", summary.into()), ("index.cdx.gz", shard)]);
    compare("padded", &files, 1, 6, |remote| {
        let index = open(remote, &["index.idx"], 0);
        let queries = [15, 20].map(|page| Query::key(format!("org,a)/{page}")));
        let queries = queries.into_iter().flat_map(|query| [query.clone(), query.reverse()]);
        let results = Vec::from_iter(queries.map(|query| remote.collect(index.search(&query).unwrap())));
        assert!(matches!(
            [&results[0][..], &results[1], &results[2], &results[3]],
            [[Ok(_)], [Ok(_)], [Err(_)], [Err(_)]]
        ));
        results
    });
}

#[test]
fn many_files_are_opened_in_linear_time() {
    let names = Vec::from_iter((0..60).map(|number| format!("indexes/{number}.cdxj")));
    let mut files =
        Files::from_iter((0..).zip(&names).map(|(seed, name)| (name.clone(), text(seed, 5).into_bytes().into())));
    let names = Vec::from_iter(names.iter().map(String::as_str));
    let package = zipnum::package(&Vec::from_iter(names.iter().map(|&name| (name, &files[name][..]))));
    files.insert("a.wacz".into(), package.into());
    for names in [&names[..], &["a.wacz"]] {
        compare(names[0], &files, 1, 4, |remote| assert_eq!(open(remote, names, 0).files().count(), 60));
    }
}

#[test]
fn a_large_summary_is_read_in_linear_time() {
    let (summary, shard) = zipnum::set(&Vec::from_iter(text(1, 100).lines()), 10, zipnum::first_line);
    let padding = format!("#{}\n", " ".repeat(100_000)).repeat(800);
    let files = files([("index.idx", (summary + &padding).into()), ("index.cdx.gz", shard)]);
    compare("summary", &files, 1, 5, |remote| {
        let index = open(remote, &["index.idx"], 0);
        assert!(remote.requests.get() < 30);
        remote.collect(index.search(&Query::key("").matching(Match::Prefix)).unwrap())
    });
}

#[test]
fn a_walk_over_zipnum_blocks_reads_ahead_and_a_lookup_does_not() {
    let text = text(1, 2000);
    let (summary, shard) = zipnum::set(&Vec::from_iter(text.lines()), 10, zipnum::first_line);
    let block = shard.len() as u64 / 200;
    let remote = Remote::deferred(&files([("index.idx", summary.into()), ("index.cdx.gz", shard)]), 0);
    let index = open(&remote, &["index.idx"], 0);
    remote.supplied.set(0);
    let key = text.lines().nth(1005).unwrap().split(' ').next().unwrap();
    assert!(!remote.collect(index.search(&Query::key(key)).unwrap()).is_empty());
    assert!(remote.supplied.get() < 3 * block);
    remote.requests.set(0);
    assert_eq!(remote.collect(index.search(&Query::key("").matching(Match::Prefix)).unwrap()).len(), 2000);
    assert!(remote.requests.get() < 12, "{}", remote.requests.get());
}
