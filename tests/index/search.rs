//! What a search finds, what it costs, and what it says when something is wrong.

use crate::support::zipnum::{self, Counted};
use crate::support::{self, generate, gzip};
use cdxkit::index::{Collapse, ErrorKind};
use cdxkit::source::Deferred;
use cdxkit::surt::{Match, Profile};
use cdxkit::value::Timestamp;
use cdxkit::{Index, IndexBuilder, Limits, Query};

fn line(profile: Profile, url: &str, timestamp: &str) -> String {
    format!("{} {timestamp} {{\"url\": \"{url}\"}}\n", profile.key(url).unwrap())
}

fn sorted(mut lines: Vec<String>) -> String {
    lines.sort();
    lines.concat()
}

fn crawl(lines: usize) -> Vec<String> {
    let mut lines: Vec<String> = support::convert(generate::cdx(1, lines), "cdxj").lines().map(Into::into).collect();
    lines.sort();
    lines
}

fn in_memory(text: impl Into<Vec<u8>>) -> Index {
    IndexBuilder::new().add_source("index", text.into()).build().unwrap()
}

fn urls(index: &Index, query: Query) -> Vec<String> {
    index.search(&query).unwrap().map(|record| record.unwrap().url().unwrap().into()).collect()
}

fn first_error(index: Result<Index, cdxkit::index::Error>) -> cdxkit::index::Error {
    let everything = Query::key("").matching(Match::Prefix);
    index.and_then(|index| index.search(&everything)?.collect::<Result<Vec<_>, _>>()).unwrap_err()
}

#[test]
fn a_url_is_found_whichever_profile_wrote_the_index() {
    let all = [
        "https://www.Example.org/A/?z=1,2&b",
        "http://example.org:8080/",
        "http://shop.example.org/*",
        "http://example-shop.org/",
    ];
    for &profile in Profile::ALL {
        let index = in_memory(sorted(all.map(|url| line(profile, url, "2024")).into()));
        assert!(index.profiles().contains(&profile));
        for url in all {
            assert_eq!(urls(&index, Query::url(url)), [url], "{profile}");
        }
        assert_eq!(urls(&index, Query::url("example.org").matching(Match::Domain)).len(), 3, "{profile}");
    }
}

#[test]
fn an_index_that_two_tools_wrote_is_searched_by_both_keys_in_order_of_time() {
    let url = "http://example.org/a/";
    let text = sorted(vec![
        line(Profile::Pywb, url, "2021"),
        line(Profile::Warcio, url, "2020"),
        line(Profile::Warcio, url, "2022"),
    ]);
    let years = |index: Index| {
        index
            .search(&Query::url(url).reverse())
            .unwrap()
            .map(|it| it.unwrap().timestamp().unwrap().year())
            .collect::<Vec<_>>()
    };
    assert_eq!(years(in_memory(text.clone())), [2022, 2021, 2020]);
    assert_eq!(years(IndexBuilder::new().profile(Profile::Pywb).add_source("index", text).build().unwrap()), [2021]);
}

#[test]
fn one_key_of_another_tool_is_found_in_a_small_file_and_after_respelling() {
    let odd = "http://a.example/00301/";
    let lines = (0..600).map(|number| line(Profile::Pywb, &format!("http://a.example/{number:05}x/"), "2024"));
    let text = sorted(lines.chain([line(Profile::Warcio, odd, "2024")]).collect());
    for text in [support::convert(&text, "openwayback"), text] {
        assert_eq!(urls(&in_memory(text), Query::url(odd)), [odd]);
    }
}

#[test]
fn a_summary_that_leaves_out_a_block_is_told_of_where_that_matters() {
    let lines = crawl(30);
    let (summary, shard) = zipnum::set(&lines, 10, zipnum::first_line);
    let key = |line: usize| Query::key(support::only_record(&lines[line]).key().unwrap());
    for lost in 0..3 {
        let kept = summary.split_inclusive('\n').enumerate().filter(|(number, _)| *number != lost + 1);
        let index = zipnum::builder(kept.map(|(_, line)| line).collect(), shard.clone()).build().unwrap();
        for query in [key(lost * 10 + 5), key(lost * 10 + 5).reverse()] {
            assert!(index.search(&query).unwrap().next().unwrap().unwrap_err().to_string().contains("leaves out"));
        }
        assert_eq!(urls(&index, key((lost * 10 + 15) % 30)).len(), 1);
    }
    assert!(zipnum::builder(String::new(), shard).build().unwrap_err().to_string().contains("summary is empty"));
}

#[test]
fn collapsing_by_digest_keeps_changes_and_absent_digests() {
    let digests = ["A".repeat(32), "A".repeat(32), "B".repeat(32), "-".into(), "-".into()];
    let lines = digests.iter().enumerate().map(|(year, digest)| format!("org,a)/ 202{year} {digest}\n"));
    let index = in_memory(format!(" CDX N b k\n{}org,b)/ 2020 -\n", lines.collect::<String>()));
    let count = |by| index.search(&Query::key("org,").matching(Match::Prefix).collapse(by)).unwrap().count();
    assert_eq!((count(Collapse::Digest), count(Collapse::Key)), (5, 2));
}

#[test]
fn closest_and_latest_seek_in_a_key_with_many_captures() {
    let time = |second: i64| Timestamp::from_unix_seconds(1_000_000_000 + 60 * second).unwrap();
    let lines: Vec<String> = (0..100_000).map(|second| format!("org,a)/ {} {{}}", time(second))).collect();
    let plain = Counted::new(lines.join("\n"));
    let (summary, shard) = zipnum::set(&lines, 100, |_| "org,a)/".into());
    let shard = Counted::new(shard);
    let indexes = [
        (IndexBuilder::new().add_source("plain", plain.clone()), plain),
        (zipnum::builder(summary, shard.clone()), shard),
    ];
    for (builder, source) in indexes {
        let index = builder.build().unwrap();
        for (query, expected) in
            [(Query::key("org,a)/").closest(time(31_234)), 31_234), (Query::key("org,a)/").reverse(), 99_999)]
        {
            source.take();
            assert_eq!(
                index.search(&query.limit(1)).unwrap().next().unwrap().unwrap().timestamp(),
                Some(time(expected))
            );
            let [reads, bytes] = source.take();
            assert!(reads < 40 && bytes < 100_000, "{reads} reads of {bytes} bytes");
        }
    }
}

#[test]
fn a_typical_zipnum_lookup_makes_one_read() {
    let lines = crawl(3000);
    let (summary, shard) = zipnum::set(&lines, 300, zipnum::first_line);
    let shard = Counted::new(shard);
    let index = zipnum::builder(summary, shard.clone()).cache_size(0).build().unwrap();
    for line in lines.iter().skip(150).step_by(300) {
        let url = support::only_record(line).url().unwrap().to_owned();
        shard.take();
        assert_eq!(urls(&index, Query::url(&url)), [url]);
        assert_eq!(shard.take()[0], 1);
    }
}

#[test]
fn a_package_is_searched_in_place_from_many_threads() {
    let lines = crawl(400);
    let (summary, shard) = zipnum::set(&lines[..200], 30, zipnum::first_line);
    let (plain, packed) = (lines[200..300].join("\n"), gzip(lines[300..].join("\n").as_bytes()));
    let index = in_memory(zipnum::package(&[
        ("indexes/index.cdx.gz", &shard),
        ("indexes/index.idx", summary.as_bytes()),
        ("indexes/more.cdx", plain.as_bytes()),
        ("indexes/rest.cdx.gz", &packed),
    ]));
    assert_eq!(index.packages().len(), 1);
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                let all = index.search(&Query::key("").matching(Match::Prefix)).unwrap();
                assert_eq!(all.map(|record| record.unwrap().to_string()).collect::<Vec<_>>(), lines);
            });
        }
    });
}

#[test]
fn a_deferred_source_asks_for_what_it_needs() {
    let lines = crawl(2000);
    let (summary, shard) = zipnum::set(&lines, 100, zipnum::first_line);
    let package = zipnum::package(&[("indexes/index.cdx.gz", &shard), ("indexes/index.idx", summary.as_bytes())]);
    for bytes in [package, lines.join("\n").into_bytes()] {
        let source = Deferred::new("remote", bytes.len() as u64);
        let supply = |error: cdxkit::index::Error| {
            let range = error.wanted().unwrap_or_else(|| panic!("{error}")).range();
            source.supply(range.start, &bytes[range.start as usize..range.end as usize]);
        };
        let builder = IndexBuilder::new().add_source("remote", source.clone());
        let index = (0..100).find_map(|_| builder.build().map_err(supply).ok()).unwrap();
        let all = index.search(&Query::key("").matching(Match::Prefix)).unwrap();
        assert_eq!(all.filter_map(|record| Some(record.map_err(supply).ok()?.to_string())).collect::<Vec<_>>(), lines);
    }
}

#[test]
fn a_folder_is_searched_without_its_shards_and_other_files() {
    let (folder, lines) = (tempfile::tempdir().unwrap(), crawl(100));
    assert!(Index::open(folder.path()).unwrap_err().to_string().contains("no index"));
    let (summary, shard) = zipnum::set(&lines[..50], 7, zipnum::first_line);
    let plain = format!("A title\n@keys []\n{}", lines[50..].join("\n"));
    std::fs::create_dir(folder.path().join("below")).unwrap();
    for (name, bytes) in [
        ("index.idx", summary.as_bytes()),
        ("index.cdx.gz", &shard),
        ("below/part", plain.as_bytes()),
        ("README", b"Hello"),
        ("part.bak", plain.as_bytes()),
    ] {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    assert_eq!(urls(&Index::open(folder.path()).unwrap(), Query::key("").matching(Match::Prefix)).len(), 100);
}

#[test]
fn lines_out_of_order_are_told_if_there_is_no_room_to_sort_them() {
    let in_memory = |text: Vec<u8>| {
        IndexBuilder::new().limits(Limits::new().loaded_indexes(1000)).add_source("index", text).build().unwrap()
    };
    let mut lines = crawl(20_000);
    lines.swap(700, 701);
    let index = in_memory(lines.join("\n").into());
    let results = index.search(&Query::key(support::only_record(&lines[700]).key().unwrap())).unwrap();
    assert!(results.filter_map(Result::err).any(|error| matches!(error.kind(), ErrorKind::Unsorted)));

    let error = in_memory(generate::cdx(1, 100)).search(&Query::url("http://absent.example/")).unwrap_err();
    assert!(error.to_string().contains("out of order"));
}

#[test]
fn a_bad_line_in_the_range_is_told_and_the_search_goes_on() {
    let index = in_memory("Spring crawl\n CDX N b s\nOrg,a)/ 2020 200\nOrg,a)/ 2021\nOrg,a)/ 2022 200\n");
    let results: Vec<_> =
        index.search(&Query::key("Org,a)/")).unwrap().map(|it| it.map_err(|error| error.to_string()).err()).collect();
    assert_eq!(results, [None, Some("index: offset 41: the legend has 3 fields, but the line has 2".into()), None]);
}

#[test]
fn what_cannot_be_searched_says_what_to_do() {
    let cases = [
        (gzip(b"org,a)/ 2024 {}\n"), "--zipnum"),
        (b" CDX b a\n2024 http://a.example/\n".to_vec(), "convert"),
        (b"\xFF\xFEo\0r\0g\0".to_vec(), "UTF-16"),
        (b" CDX N b S V\norg,a)/ 2024 1 2\n CDX N b V S\norg,b)/ 2024 1 2\n".to_vec(), "more than one legend"),
        (b" CDX N b S V\n CDX N b V S\norg,b)/ 2024 1 2\n".to_vec(), "more than one legend"),
        (b"<html>Not found</html>".to_vec(), "HTML"),
        (zipnum::package(&[("pages/pages.jsonl", b"{}")]), "no index"),
        (b"PK\x03\x04 and no more".to_vec(), "truncated or corrupt"),
    ];
    for (bytes, expected) in cases {
        let builder = IndexBuilder::new().limits(Limits::new().loaded_indexes(2));
        let message = builder.add_source("input", bytes).build().unwrap_err().to_string();
        assert!(message.starts_with("input: ") && message.contains(expected), "{message}");
    }
}

#[test]
fn a_faulty_block_names_its_shard_and_offset() {
    let (summary, shard) = zipnum::set(&crawl(20), 10, zipnum::first_line);
    let second = support::only_record(summary.lines().last().unwrap()).offset();
    let mut flipped = shard.clone();
    flipped[shard.len() - 20] ^= 1;
    let undigested = summary.replace("\"digest\"", "\"other\"");
    for (summary, shard, expected) in [
        (&summary, &flipped[..], "digest"),
        (&undigested, &flipped, "corrupt"),
        (&summary, &shard[..shard.len() - 1], "shard ends"),
    ] {
        let error = first_error(zipnum::builder(summary.clone(), shard.to_vec()).build());
        assert_eq!((error.file(), error.offset()), ("index.cdx.gz", second));
        assert!(error.to_string().contains(expected), "{error}");
    }
    let error = first_error(zipnum::builder(summary.replace("index.cdx.gz", "gone.gz"), shard).build());
    assert!(error.file() == "gone.gz" && error.to_string().contains("missing"), "{error}");
}

#[test]
fn a_shard_name_cannot_lead_outside_the_folder() {
    let folder = tempfile::tempdir().unwrap();
    let (outside, inside) = (folder.path().join("outside.gz"), folder.path().join("set"));
    let shard = gzip(b"org,a)/ 2024 {}\n");
    std::fs::write(&outside, &shard).unwrap();
    std::fs::create_dir(&inside).unwrap();
    std::fs::write(inside.join("index.loc"), "listed\t../outside.gz\n").unwrap();
    for name in ["../outside.gz", outside.to_str().unwrap(), "listed"] {
        std::fs::write(inside.join("index.idx"), format!("org,a)/ 2024\t{name}\t0\t{}\n", shard.len())).unwrap();
        assert!(first_error(Index::open(inside.join("index.idx"))).to_string().contains("leads outside"), "{name}");
    }
}

#[test]
fn each_limit_is_named() {
    let lines = crawl(200);
    let (summary, shard) = zipnum::set(&lines, 100, zipnum::first_line);
    let set = |limits| zipnum::builder(summary.clone(), shard.clone()).limits(limits).build();
    let long =
        IndexBuilder::new().limits(Limits::new().line_length(1000)).add_source("long", "a".repeat(200_000)).build();
    let cases = [
        (set(Limits::new().block_size(100)), "a block is larger than the block size limit"),
        (set(Limits::new().block_size(20_000)), "the inflated block is larger than the block size limit"),
        (set(Limits::new().summary_size(100)), "summary size limit"),
        (long, "line length limit"),
    ];
    for (index, expected) in cases {
        let message = first_error(index).to_string();
        assert!(message.contains(expected), "{message}");
    }
    let nearest = Query::key("").matching(Match::Prefix).closest("2010".parse().unwrap());
    let index = set(Limits::new().summary_size(5000)).unwrap();
    assert!(index.search(&nearest).unwrap().next().unwrap().unwrap_err().to_string().contains("summary size limit"));
    assert_eq!(urls(&index, nearest.limit(2)).len(), 2);
}
