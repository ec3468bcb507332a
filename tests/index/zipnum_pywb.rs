//! pywb itself searches what we have written, through its CDX server on a loopback port.

use crate::support;
use crate::support::pywb::{Pywb, captures};
use cdxkit::index::sort::{Input, Output, Sorter};
use cdxkit::index::zipnum::{Layout, WriterBuilder};
use std::fs;

const BLOCK_LINES: usize = 50;

#[test]
#[ignore = "needs pywb"]
fn pywb_finds_captures_in_a_cdxj_file_and_in_clusters() {
    let folder = tempfile::tempdir().unwrap();
    let indexes = |collection: &str| {
        let path = folder.path().join("collections").join(collection).join("indexes");
        fs::create_dir_all(&path).map(|()| path).unwrap()
    };
    let sort =
        |text: &[u8], output| Sorter::new().memory(50_000).sort([Input::stream("-", text)], output, |_| {}).unwrap();
    let cdx = support::generate::cdx(1, 10 * BLOCK_LINES);
    let cdxj = support::convert(&cdx, "cdxj");
    let options = WriterBuilder::new(Layout::Cluster).block_lines(BLOCK_LINES);
    sort(cdxj.as_bytes(), Output::file(indexes("plain").join("index.cdxj")));
    sort(cdxj.as_bytes(), Output::zipnum(indexes("cluster"), options.clone()));
    sort(&cdx, Output::zipnum(indexes("classic"), options.clone()));

    let sorted = fs::read(indexes("plain").join("index.cdxj")).unwrap();
    let records: Vec<_> = cdxkit::records(&sorted).map(Result::unwrap).collect();
    for (number, part) in (0..).zip(records.chunks(2 * BLOCK_LINES)) {
        let text = support::write_all(part.iter().cloned(), "cdx11".parse().unwrap()).0;
        sort(&text, Output::zipnum(indexes("shards"), options.clone().shard(number)));
    }
    options.join(indexes("shards"), 5).unwrap();

    let (pywb, all) = (Pywb::start(folder.path()), captures(&sorted));
    let those =
        |is_wanted: &dyn Fn(&str) -> bool| all.iter().filter(|it| is_wanted(&it[0])).cloned().collect::<Vec<_>>();
    for collection in ["plain", "cluster", "classic", "shards"] {
        for record in records.chunks(BLOCK_LINES).flat_map(|block| [&block[0], &block[BLOCK_LINES - 1]]) {
            let expected = those(&|key| Some(key) == record.key());
            assert_eq!(pywb.search(collection, record.url().unwrap(), "exact"), expected, "{collection}");
        }
        // These span blocks and shards, and the first begins just below the legend.
        for domain in ["com", "org", "uk"] {
            let expected = those(&|key| key.starts_with(&format!("{domain},")));
            assert!(expected.len() > BLOCK_LINES);
            assert_eq!(pywb.search(collection, domain, "domain"), expected, "{collection}");
        }
    }
}
