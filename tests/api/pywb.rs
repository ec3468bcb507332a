//! Replies equal those of pywb's own server, byte for byte, but for the differences in `docs/api.md`.

use super::crawl;
use crate::support::generate::Random;
use crate::support::{self, pywb::Pywb};
use cdxkit::Index;
use cdxkit::api::{Error, Reply, Request};
use cdxkit::index::sort::{Input, Output, Sorter};
use cdxkit::index::zipnum::{Layout, WriterBuilder};
use std::fs;

const BLOCK_LINES: usize = 7;
const QUERIES: usize = 1600;
/// Each collection and its index.
const COLLECTIONS: [(&str, &str); 4] =
    [("cdx11", "index.cdx"), ("cdx9", "index.cdx"), ("cdxj", "index.cdxj"), ("zipnum", "index.idx")];

/// CDX-11 in which no block begins amid captures with one key and time, which our pages keep together.
fn captures() -> String {
    let mut lines: Vec<String> = Vec::new();
    for line in crawl::lines(1, 500) {
        let is_tied = lines.last().is_some_and(|last| last.split(' ').take(2).eq(line.split(' ').take(2)));
        if !(is_tied && lines.len().is_multiple_of(BLOCK_LINES)) {
            lines.push(line);
        }
    }
    crawl::LEGEND.to_owned() + &lines.concat()
}

fn query(random: &mut Random, is_zipnum: bool) -> String {
    let scope = crawl::scope(random);
    let page = format!("&pageSize={}&page={}", 1 + random.below(4), random.pick(&["0", "0", "1", "2", "9"]));
    let rest = match if is_zipnum { random.below(8) } else { 7 } {
        0 => return format!("{scope}&showNumPages=true{}", random.pick(&["", "&pageSize=1", "&pageSize=3&to=2016"])),
        1 => return format!("{scope}&showPagedIndex=true&output={}{page}", random.pick(&["text", "json"])),
        2..=4 => &page,
        _ => "",
    };
    let fields = ["", "", "", "&fl=url", "&fl=status,timestamp,absent", "&fields=urlkey,mime,orig.offset,length"];
    let output = ["", "&output=cdxj", "&output=json", "&output=json", "&output=text", "&output=link"];
    let limit = ["", "", "", "&limit=1", "&limit=5"];
    [&scope, &crawl::steps(random), random.pick(&fields), random.pick(&output), random.pick(&limit), rest].concat()
}

/// A body without the fields that tell of pywb's own collections.
fn without_source(body: &str, collection: &str, file: &str) -> String {
    let source = format!("{collection}/indexes/{file}");
    body.replace(&format!(r#", "source": "{source}", "source-coll": "{collection}""#), "")
        .replace(r#", "access": "allow""#, "")
        .replace(&format!(" {source} {collection}"), "")
        .replace(" allow\n", "\n")
        .replace(&format!(r#"; collection="{collection}""#), "")
}

#[test]
#[ignore = "needs pywb"]
fn generated_queries_get_the_answers_of_pywb() {
    let (folder, cdx) = (tempfile::tempdir().unwrap(), captures());
    let indexes = COLLECTIONS.map(|(collection, file)| {
        let path = folder.path().join("collections").join(collection).join("indexes");
        fs::create_dir_all(&path).unwrap();
        if collection == "zipnum" {
            let output = Output::zipnum(&path, WriterBuilder::new(Layout::Cluster).block_lines(BLOCK_LINES));
            Sorter::new()
                .sort([Input::stream("-", support::convert(&cdx, "cdxj").as_bytes())], output, |_| {})
                .unwrap();
        } else {
            let output = Output::file(path.join(file));
            let text = support::convert(&cdx, collection);
            Sorter::new().sort([Input::stream("-", text.as_bytes())], output, |_| {}).unwrap();
        }
        Index::open(path.join(file)).unwrap()
    });

    let (pywb, mut random) = (Pywb::start(folder.path()), Random(2));
    let (mut differences, mut with_captures, mut refused) = (Vec::new(), 0, 0);
    for ((collection, file), index) in COLLECTIONS.into_iter().zip(&indexes).cycle().take(QUERIES) {
        let query = query(&mut random, collection == "zipnum");
        // Unless told otherwise, pywb gives only the first page, and tries similar URLs when it finds nothing.
        let one_page = if query.contains("page") || query.contains("Pages") { "" } else { "&pageSize=1000" };
        let (status, content_type, body) = pywb.get(&format!("/{collection}/cdx?{query}{one_page}&allowFuzzy=false"));
        let expected = without_source(&body, collection, file);

        let reply = Reply::new(index, Request::parse(&query).unwrap());
        let (our_type, ours) = (reply.content_type(), crawl::body(reply));
        let is_same = match &ours {
            Ok(ours) if query.contains("showNumPages") => *ours == expected.clone() + "\n",
            Ok(ours) => (status, &*content_type, &expected) == (200, our_type, ours),
            Err(Error::EmptyPage { .. }) => (status, &*expected) == (200, ""),
            // Before the first key of a set, pywb takes any page for an empty one.
            Err(error) => error.status() == status || (error.status(), status, &*expected) == (400, 200, ""),
        };
        with_captures += usize::from(status == 200 && !expected.is_empty());
        refused += usize::from(status == 400);
        if !is_same {
            let ours = ours.unwrap_or_else(|error| error.to_string());
            let same = ours.lines().zip(expected.lines()).take_while(|(a, b)| a == b).count();
            let [ours, expected] = [&ours, &expected].map(|body| body.lines().nth(same).unwrap_or("the end"));
            differences.push(format!("{collection} {query}, line {same}:\n  ours {ours}\n  pywb {expected}"));
        }
    }
    assert!(
        differences.is_empty(),
        "{} differ:\n{}",
        differences.len(),
        differences[..differences.len().min(30)].join("\n")
    );
    assert!(with_captures > 1000 && refused > 20, "{with_captures} with captures, {refused} refused");
}
