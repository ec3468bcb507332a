//! For each line, a search by its URL gives that line or an error, and no line of a URL that is not equivalent.

use crate::support::{self, gzip, shared, zipnum};
use cdxkit::surt::{Match, Profile, Rules};
use cdxkit::{Index, IndexBuilder, Query};
use proptest::prelude::*;
use proptest::sample::select;

const FORMATS: &[&str] =
    &["cdxj", "jsonl", "openwayback", " CDX N b a m s k r M S V g", ",CDX,N,b,a,V,g", "\tCDX\tN\ta\tb", " CDX a b V g"];

#[derive(Clone, Copy, Debug)]
enum Keying {
    /// By the profile of the file.
    Own,
    Other(Profile),
    NotCanonical(Profile),
    /// The key of the file's profile, with an ending that no tool adds.
    Suffixed,
    /// Nothing of the URL is in the key.
    Arbitrary(u8),
}

#[derive(Clone, Copy, Debug)]
enum Container {
    Plain,
    Unsorted,
    Gzip,
    ZipNum,
    Wacz,
}

impl Keying {
    fn key(self, own: Profile, url: &str) -> String {
        let key = match self {
            Self::Own => own.key_or_url(url),
            Self::Other(profile) => profile.key_or_url(url),
            Self::NotCanonical(profile) => {
                let rules = Rules::new(profile).keep_www().keep_case().keep_query_order().keep_trailing_slash();
                rules.key(url).unwrap_or_else(|_| url.into())
            }
            Self::Suffixed => own.key_or_url(url) + ";v=1",
            Self::Arbitrary(number) => format!("{number}).pdf"),
        };
        key.replace(' ', "%20")
    }
}

impl Container {
    fn open(self, text: &str) -> Index {
        let (headers, mut lines): (Vec<&str>, Vec<&str>) =
            text.lines().partition(|line| line.starts_with('!') || line[1..].starts_with("CDX"));
        if !matches!(self, Self::Unsorted) {
            lines.sort_unstable();
        }
        let lines = [headers, lines].concat();
        // Up to eight blocks are sampled whole.
        let (summary, shard) = zipnum::set(&lines, 8, |_| "a 2024".into());
        let bytes = match self {
            Self::Plain | Self::Unsorted => lines.join("\n").into_bytes(),
            Self::Gzip => gzip(lines.join("\n").as_bytes()),
            Self::ZipNum => return zipnum::builder(summary, shard).build().unwrap(),
            Self::Wacz => {
                zipnum::package(&[("indexes/index.cdx.gz", &shard), ("indexes/index.idx", summary.as_bytes())])
            }
        };
        IndexBuilder::new().add_source("index", bytes).build().unwrap()
    }
}

fn urls() -> impl Strategy<Value = String> {
    prop_oneof![
        6 => r"(http://|https://|ftp://|metadata://|)(www\.|www2\.|WWW\.|s\.)?(a\.org|b\.org|bücher\.de|192\.0\.2\.7)(:80|:81)?(/(a|A|b/|%2F|%252F|%20| |é|\(1\)|,){0,3}(\?(b=1&a=2|q=%26|x=1,2|))?)?",
        1 => r"dns:(www\.)?[ab]\.org",
        1 => r"(urn:pageinfo:|youtube-dl:)https://[ab]\.org/(A|a/|\(1\))?",
        1 => r"(mailto:x@[ab]\.org|file:///(a|A b)\.pdf|urn:uuid:[aB]1)",
    ]
}

fn keyings() -> impl Strategy<Value = Keying> {
    prop_oneof![
        8 => Just(Keying::Own),
        1 => select(Profile::ALL).prop_map(Keying::Other),
        1 => select(Profile::ALL).prop_map(Keying::NotCanonical),
        1 => Just(Keying::Suffixed),
        1 => any::<u8>().prop_map(Keying::Arbitrary),
    ]
}

/// Some profile gives both one key. Only `pywb` counts for a URL with no host, since `wayback` makes up a host.
fn are_equivalent(one: &str, other: &str) -> bool {
    let is_opaque =
        |url: &str| ["dns:", "urn:", "mailto:", "youtube-dl:", "file:"].iter().any(|it| url.starts_with(it));
    let whole = |url: &str| if is_opaque(url) || url.contains("://") { url.into() } else { format!("http://{url}") };
    let profiles = if is_opaque(one) || is_opaque(other) { &[Profile::Pywb] } else { Profile::ALL };
    profiles.iter().any(|profile| profile.key_or_url(whole(one)) == profile.key_or_url(whole(other)))
}

/// These indexes are small enough for every odd key to be known, so an error does not excuse a miss.
fn assert_promise(text: &str, container: Container) {
    let index = container.open(text);
    for record in cdxkit::records(text).map(Result::unwrap) {
        let url = record.url().unwrap();
        for kind in [Match::Exact, Match::Prefix, Match::Host, Match::Domain] {
            let results: Vec<_> = index.search(&Query::url(url).matching(kind)).unwrap().flatten().collect();
            let count = results.iter().filter(|found| found.as_bytes() == record.as_bytes()).count();
            assert_eq!(count, 1, "{kind} {url} in {container:?}:\n{text}");
            if kind == Match::Exact {
                assert!(results.is_sorted_by_key(|found| found.timestamp()), "{url} in\n{text}");
                let stranger = results.iter().find(|found| !are_equivalent(url, found.url().unwrap()));
                assert!(stranger.is_none(), "{url} gives {stranger:?} in\n{text}");
            }
        }
    }
}

proptest! {
    #![proptest_config(support::seeded(ProptestConfig::default().cases / 2))]

    #[test]
    fn every_line_is_found_by_its_url_before_and_after_conversion(
        profile in select(Profile::ALL),
        captures in prop::collection::vec((urls(), keyings()), 1..14),
        formats in [select(FORMATS), select(FORMATS)],
        container in select(&[Container::Plain, Container::Unsorted, Container::Gzip, Container::ZipNum, Container::Wacz][..]),
    ) {
        let line = |(number, (url, keying)): (usize, &(String, Keying))| {
            let block = serde_json::json!({"url": url, "offset": "0", "filename": "a.warc"});
            format!("{} 202401010000{number:02} {block}\n", keying.key(profile, url))
        };
        let mut text: String = captures.iter().enumerate().map(line).collect();
        for format in formats {
            text = support::convert(&text, format);
            assert_promise(&text, container);
        }
    }
}

#[test]
#[ignore = "needs ../shared/corpus"]
fn every_line_of_the_corpus_is_found_by_its_url() {
    let (mut folders, mut searched, mut missed) = (vec![shared("corpus")], 0, Vec::new());
    while let Some(folder) = folders.pop() {
        for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                folders.push(path);
                continue;
            }
            let Ok(index) = Index::open(&path) else { continue };
            for record in index.search(&Query::key("").matching(Match::Prefix)).unwrap().flatten() {
                let Some(url) = record.url() else { continue };
                let request = record.key().and_then(|key| key.split_once('?')).filter(|it| it.1.contains("__wb_"));
                let stem = url.split(['?', '#']).next().unwrap();
                let url = request.map_or(url.into(), |(_, query)| format!("{stem}?{query}"));
                searched += 1;
                if !index.search(&Query::url(&url)).unwrap().flatten().any(|found| found == record) {
                    missed.push(format!("{}: {url}", path.display()));
                }
            }
        }
    }
    println!("{searched} lines");
    assert!(searched > 1000 && missed.is_empty(), "{missed:#?}");
}
