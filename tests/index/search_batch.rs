//! A batch answers as single searches do, and reads each block once.

use super::search_properties::{ask, line, sorted};
use crate::support::zipnum::{self, Counted};
use crate::support::{self, generate};
use cdxkit::index::{Error, Search};
use cdxkit::source::Deferred;
use cdxkit::surt::Match;
use cdxkit::{Index, IndexBuilder, Query};
use proptest::prelude::*;
use proptest::sample::select;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

fn told(search: Result<Search, Error>) -> Vec<String> {
    match search {
        Ok(search) => search.map(|it| it.map_or_else(|error| format!("error: {error}"), |it| it.to_string())).collect(),
        Err(error) => vec![format!("refused: {error}")],
    }
}

fn one_by_one(index: &Index, queries: &[Query]) -> Vec<Vec<String>> {
    queries.iter().map(|query| told(index.search(query))).collect()
}

fn crawl(lines: usize) -> Vec<String> {
    sorted(&support::convert(generate::cdx(1, lines), "cdxj")).into_iter().map(Into::into).collect()
}

/// Queries of every kind for the URLs of `lines`, in no order.
fn queries_for(lines: &[String], count: usize) -> Vec<Query> {
    let mut random = generate::Random(3);
    let mut query = |number: usize| {
        let record = support::only_record(&lines[random.below(lines.len() as u64) as usize]);
        let (query, time) = (Query::url(record.url().unwrap()), record.timestamp().unwrap());
        match number % 7 {
            0 => query.closest(time).limit(1),
            1 => query.reverse().limit(1),
            2 => query.matching(Match::Domain).reverse(),
            3 => Query::key(&record.key().unwrap()[..5]).matching(Match::Prefix).filter(|it| it.status() == Some(404)),
            4 => Query::url(format!("{}/missing", record.url().unwrap())),
            _ => query,
        }
    };
    (0..count).map(&mut query).collect()
}

proptest! {
    #![proptest_config(support::seeded(40))]

    #[test]
    fn a_batch_has_the_results_and_errors_of_single_searches(
        lines in prop::collection::vec(line(), 1..150),
        asks in prop::collection::vec(ask(), 40),
        kinds in prop::collection::vec(0..3, 1..4),
        (block, fault) in (1..9usize, 0..8),
        memory in select(&[0, 20_000, 100_000, 1 << 26][..]),
        cache in select(&[0, 1 << 20][..]),
    ) {
        let mut builder = IndexBuilder::new().cache_size(cache);
        for (part, kind) in lines.chunks(lines.len().div_ceil(kinds.len())).zip(kinds) {
            let mut lines: Vec<String> = sorted(&part.concat()).into_iter().map(Into::into).collect();
            let middle = lines.len() / 2;
            match fault {
                0 if middle > 0 => _ = lines[middle].pop(),
                1 => lines.swap(middle / 2, middle),
                _ => {}
            }
            let hint = |lines: &[&str]| if fault == 2 { "a".into() } else { zipnum::first_line(lines) };
            let (mut summary, mut shard) = zipnum::set(&lines, block, hint);
            let middle = shard.len() / 2;
            match fault {
                3 => shard[middle] ^= 1,
                4 => summary = summary.split_inclusive('\n').enumerate().filter(|it| it.0 != 3).map(|it| it.1).collect(),
                _ => {}
            }
            builder = match kind {
                0 => builder.add_source("plain", lines.join("\n")),
                1 => builder.add_stored("index.idx", move |name: &str| match name {
                    "index.idx" => Ok(summary.clone().into_bytes()),
                    "index.cdx.gz" => Ok(shard.clone()),
                    _ => Err(std::io::ErrorKind::NotFound.into()),
                }),
                _ => {
                    let entries = [("indexes/index.cdx.gz", &shard[..]), ("indexes/index.idx", summary.as_bytes())];
                    builder.add_source("package", zipnum::package(&entries))
                }
            };
        }
        // With no room to sort a file in memory, its disorder stays.
        let builder = builder.limits(cdxkit::Limits::new().loaded_indexes(0));
        let queries: Vec<Query> = asks.iter().map(|ask| ask.query()).collect();
        let batch: Vec<_> = builder.build().unwrap().search_batch(queries.clone()).memory(memory).map(told).collect();
        prop_assert_eq!(batch, one_by_one(&builder.build().unwrap(), &queries));
    }
}

#[test]
fn a_batch_reads_each_block_once_even_with_no_cache() {
    let lines = crawl(3000);
    let queries = queries_for(&lines, 700);
    let (summary, shard) = zipnum::set(&lines, 5, zipnum::first_line);
    let package = zipnum::package(&[("indexes/index.cdx.gz", &shard), ("indexes/index.idx", summary.as_bytes())]);
    let (shard, package) = (Counted::new(shard), Counted::new(package));
    let builders = [zipnum::builder(summary, shard.clone()), IndexBuilder::new().add_source("wacz", package.clone())];
    for (builder, source) in builders.into_iter().zip([shard, package]) {
        let index = builder.cache_size(0).build().unwrap();
        let everything = Query::key("").matching(Match::Prefix).filter(|record| record.status() == Some(301));
        let queries = [&queries[..], &[everything.clone(), everything]].concat();
        source.take();
        let batch: Vec<_> = index.search_batch(queries.clone()).map(told).collect();
        assert_eq!(source.take()[0], 600);
        assert_eq!(batch, one_by_one(&index, &queries));
        assert!(source.take()[0] > 2000);
    }
}

#[test]
fn a_batch_reads_no_more_blocks_than_its_limits_need() {
    let lines: Vec<_> = (1000..3000).map(|year| format!("org,a)/ {year}0101000000 {{}}")).collect();
    let (summary, shard) = zipnum::set(&lines, 10, zipnum::first_line);
    let shard = Counted::new(shard);
    let index = zipnum::builder(summary, shard.clone()).cache_size(0).build().unwrap();
    let query = Query::key("org,a)/").limit(2);
    let queries = [query.clone().reverse(), query.clone().closest("2005".parse().unwrap()), query];
    shard.take();
    assert_eq!(index.search_batch(queries).flat_map(told).count(), 6);
    assert_eq!(shard.take()[0], 3);
}

#[test]
fn a_batch_of_endless_queries_with_many_results_reads_only_as_far_as_its_memory() {
    let lines = crawl(2000);
    let (summary, shard) = zipnum::set(&lines, 50, zipnum::first_line);
    let (index, seen) = (zipnum::builder(summary, shard).build().unwrap(), Arc::new(AtomicUsize::new(0)));
    let counter = seen.clone();
    let query =
        Query::key("").matching(Match::Prefix).filter(move |_| counter.fetch_add(1, Ordering::Relaxed) < usize::MAX);
    let mut batch = index.search_batch(std::iter::repeat(query)).memory(100_000);
    let first = batch.next().unwrap();
    assert!(seen.load(Ordering::Relaxed) < 1000);
    assert_eq!(told(first), lines);
    assert!(batch.take(5).all(|search| told(search) == lines));
}

#[test]
fn a_batch_over_a_deferred_source_asks_for_each_range_once() {
    let lines = crawl(6000);
    let queries = queries_for(&lines, 100);
    let (summary, shard) = zipnum::set(&lines, 100, zipnum::first_line);
    let package = zipnum::package(&[("indexes/index.cdx.gz", &shard), ("indexes/index.idx", summary.as_bytes())]);
    for bytes in [package, lines.join("\n").into_bytes()] {
        let (source, mut asked) = (Deferred::new("remote", bytes.len() as u64), std::collections::HashSet::new());
        let mut supply = |error: Error| {
            let range = error.wanted().unwrap_or_else(|| panic!("{error}")).range();
            source.supply(range.start, &bytes[range.start as usize..range.end as usize]);
            assert!(asked.insert(range));
        };
        let builder = IndexBuilder::new().add_source("remote", source.clone());
        let index = (0..100).find_map(|_| builder.build().map_err(&mut supply).ok()).unwrap();
        let mut waits = 0;
        let searches = index.search_batch(queries.clone()).inspect(|it| waits += usize::from(it.is_err()));
        let batch: Vec<_> = searches.filter_map(|it| it.map_err(&mut supply).ok()).map(Ok).map(told).collect();
        assert!(waits > 10);
        assert_eq!(batch, one_by_one(&IndexBuilder::new().add_source("local", bytes).build().unwrap(), &queries));
    }
}
