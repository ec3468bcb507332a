//! Keys that no profile makes, keys that two URLs share, and files that cannot be searched as they are.

use crate::support::{self, gzip, zipnum};
use cdxkit::index::ErrorKind;
use cdxkit::surt::{Match, Profile};
use cdxkit::{Index, IndexBuilder, Limits, Query};

fn line(key: &str, url: &str) -> String {
    format!("{key} 20240101000000 {{\"url\": \"{url}\"}}")
}

fn open(text: impl Into<Vec<u8>>) -> Index {
    IndexBuilder::new().add_source("index", text.into()).build().unwrap()
}

fn of_lines(mut lines: Vec<String>) -> Index {
    lines.sort();
    open(lines.join("\n"))
}

/// The URL of each result, or `!` and the error.
fn found(index: &Index, query: Query) -> Vec<String> {
    let url = |record: cdxkit::Record<'_>| record.url().map_or_else(|| record.to_string(), Into::into);
    index.search(&query).unwrap().map(|result| result.map_or_else(|error| format!("! {error}"), url)).collect()
}

/// A set that cannot be read whole, since its last block is missing. Each line of `odd` stands among ordinary ones.
fn partly_sampled(odd: Vec<String>) -> Index {
    let ordinary = (0..400).map(|n| line(&format!("org,h{n:03})/"), &format!("http://h{n:03}.org/")));
    let mut lines: Vec<String> = ordinary.chain(odd).chain((0..20).map(|n| format!("~{n:02} 2024 {{}}"))).collect();
    lines.sort();
    let (summary, mut shard) = zipnum::set(&lines, 10, zipnum::first_line);
    shard.pop();
    zipnum::builder(summary, shard).build().unwrap()
}

#[test]
fn a_key_that_no_profile_makes_is_found_by_its_url() {
    let decoded_once = "http://example.org/login?next=http%3A%2F%2Fexample.org%2F%3Fto%3Da%252Fb";
    for (key, url) in [
        ("example.org/login?next=http://example.org/?to=a%2fb", decoded_once),
        ("org,example)", "dns:example.org"),
        ("84).pdf", "youtube-dl:https://example.org/a_(84).pdf"),
        ("org,example,www)/A/", "http://www.example.org/A/"),
        ("urn:pageinfo:https://example.org/A/", "urn:pageinfo:https://example.org/A/"),
    ] {
        for neighbour in ["example.org/b", "org,example)/b", "(org,example,)/b"] {
            let index = of_lines(vec![line(key, url), line(neighbour, "http://example.org/b")]);
            assert_eq!(found(&index, Query::url(url)), [url], "{neighbour}");
            assert_eq!(found(&index, Query::url(url).matching(Match::Prefix)), [url], "{neighbour}");
        }
    }
}

#[test]
fn keys_that_keep_their_case_are_found_by_a_url_that_is_stored_with_no_scheme() {
    let index = open("CDX A b a\nexample.com/Images/A.html 20121118220915 example.com:80/Images/A.html\n");
    assert_eq!(found(&index, Query::url("http://example.com/Images/A.html")), ["example.com:80/Images/A.html"]);
}

#[test]
fn blanks_around_the_asked_url_make_no_difference_under_any_profile() {
    let urls = ["http://www.a.org/B/?z=1,2&b", "urn:a:B"];
    for profile in Profile::ALL {
        let index = of_lines(urls.map(|url| line(&profile.key_or_url(url), url)).into());
        for url in urls {
            for asked in [format!("{url} "), format!(" {url}"), format!("\t{url}\t")] {
                assert_eq!(found(&index, Query::url(&asked)), [url], "{profile} {asked:?}");
            }
        }
    }
}

#[test]
fn check_judges_keys_of_every_scheme() {
    let is_unknown = |text: String| {
        let mut findings = cdxkit::check::Checker::new().stream(text.as_bytes());
        findings.any(|finding| finding.code() == cdxkit::check::Code::UnknownKey)
    };
    assert!(is_unknown(line("84).pdf", "youtube-dl:https://example.org/a_(84).pdf")));
    assert!(is_unknown(line("org,b)/?__wb_method=post", "http://a.org/")));
    assert!(!is_unknown(line("org,a)/?__wb_method=post", "http://a.org/")));
    assert!(!is_unknown(line("org,a)", "dns:a.org")));
    assert!(!is_unknown(support::convert(line("org,a)/", "http://a.org/"), ",CDX,N,b,a")));
}

#[test]
fn a_key_with_a_raw_space_gives_its_line_or_an_error() {
    let (url, other) = ("file:///a/b c.jpg", "file:///a/b d.jpg");
    let index = of_lines(vec![line(url, url), line(other, other), line("org,a)/", "http://a.org/")]);
    let results = found(&index, Query::url(url));
    assert!(matches!(&results[..], [only] if only.starts_with('!') || only.contains(url)), "{results:?}");
}

#[test]
fn a_host_search_takes_in_keys_that_keep_their_www() {
    for key in ["org,a,www)/b", "org,a,www)/B"] {
        let text = [line("org,a)/a", "http://a.org/a"), line(key, "http://www.a.org/B")].join("\n");
        let index = open(support::convert(text, "openwayback"));
        for kind in [Match::Host, Match::Domain] {
            assert_eq!(found(&index, Query::url("www.a.org").matching(kind)), ["http://a.org/a", "http://www.a.org/B"]);
        }
    }
}

#[test]
fn a_url_with_no_host_and_the_home_page_are_kept_apart() {
    let (home, dns, mail) = ("http://example.org/", "dns:example.org", "mailto:a@example.org");
    for dns_key in [dns, "org,example)", "org,example)/"] {
        let index = of_lines(vec![line("org,example)/", home), line(dns_key, dns), line("org,example)/", mail)]);
        for url in [home, dns, mail] {
            assert_eq!(found(&index, Query::url(url)), [url], "{dns_key}");
        }
        assert_eq!(found(&index, Query::url(dns).matching(Match::Prefix)), [dns]);
    }
    let index = open(" CDX N b m\norg,example) 2024 text/dns\norg,example)/ 2024 text/html\n");
    assert_eq!(found(&index, Query::url(dns)), ["org,example) 2024 text/dns"]);
}

#[test]
fn a_line_under_the_key_of_another_url_is_told_of_and_not_returned() {
    let index = of_lines(vec![line("org,a)/x", "http://a.org/y"), line("org,a)/z", "http://a.org/z")]);
    let error = index.search(&Query::url("http://a.org/x")).unwrap().next().unwrap().unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::UnreliableKeys(why) if why.contains("http://a.org/y")), "{error}");
    assert_eq!(found(&index, Query::url("http://a.org/y")), ["http://a.org/y"]);
    assert_eq!(found(&index, Query::key("org,a)/x")), ["http://a.org/y"]);
}

#[test]
fn a_request_is_found_by_its_url_with_the_request_appended() {
    let (url, asked) = ("http://a.org/api/?q=1", "http://a.org/api/?q=1&__wb_method=POST&b=2");
    for key in ["org,a)/api?__wb_method=post&b=2&q=1", "org,a)/API/?q=1&__wb_method=POST&b=2"] {
        let index = of_lines(vec![line(key, url), line("org,a)/z", "http://a.org/z/")]);
        assert_eq!(found(&index, Query::url(asked)), [url]);
        assert_eq!(found(&index, Query::url(url)), [""; 0]);
    }
    let unmarked = of_lines(vec![line("org,a)/api?b=2&q=1", url), line("org,a)/z", "http://a.org/z/")]);
    assert_eq!(found(&unmarked, Query::url("http://a.org/api/?q=1&b=2")), [url]);
}

#[test]
fn odd_keys_outside_the_sample_are_found_among_those_of_their_host() {
    let url = |n| format!("http://h{n:03}.org/Page");
    let index = partly_sampled((0..400).map(|n| line(&format!("org,h{n:03})/Page;odd"), &url(n))).collect());
    for n in 0..390 {
        assert_eq!(found(&index, Query::url(url(n))), [url(n)]);
    }
}

#[test]
fn a_lone_odd_key_outside_the_sample_is_told_of_if_it_stands_near_the_usual_one() {
    let (url, post) = ("http://h025.org/go?to=a%252Fb", "http://h025.org/form");
    let lines = vec![line("org,h025)/go?to=a%2fb", url), line("org,h025)/form?__wb_method=post", post)];
    let filler =
        (0..24_000).map(|n| line(&format!("org,h{:03})/p{n}", n % 400), &format!("http://h{:03}.org/p{n}", n % 400)));
    // A file whose sample has the odd key would be read whole.
    let plain = of_lines(
        filler
            .chain((0..40_000).map(|n| line(&format!("org,z)/{n}"), &format!("http://z.org/{n}"))))
            .chain(lines.clone())
            .collect(),
    );
    for index in [partly_sampled(lines), plain] {
        for query in [Query::url(url), Query::url(url).reverse(), Query::url(url).closest("2020".parse().unwrap())] {
            let results = found(&index, query);
            assert!(
                !results.is_empty() && results.iter().all(|it| it.contains("org,h025)/go?to=a%2fb")),
                "{results:?}"
            );
        }
        for absent in [post, "http://h025.org/go", "http://h025.org/go?to=a"] {
            assert_eq!(found(&index, Query::url(absent)), [""; 0]);
        }
    }
}

#[test]
fn another_scheme_is_tried_in_every_convention_though_the_sample_has_none() {
    let index = partly_sampled(vec![line("org,h025)", "dns:h025.org")]);
    assert_eq!(found(&index, Query::url("dns:h025.org")), ["dns:h025.org"]);
}

#[test]
fn a_search_says_so_if_keys_of_its_scheme_can_be_anywhere() {
    let index = partly_sampled((0..100).map(|n| line(&format!("{n:03}.pdf"), &format!("video:v{n}"))).collect());
    assert!(found(&index, Query::url("video:v50"))[0].contains("can miss captures"));
    assert_eq!(found(&index, Query::url("h100.org")), ["http://h100.org/"]);
}

#[test]
fn a_named_profile_that_fits_no_line_is_told_of() {
    let builder = IndexBuilder::new().add_source("index", line("a.org/", "http://a.org/"));
    let search = |profile| found(&builder.clone().profile(profile).build().unwrap(), Query::url("a.org"));
    assert!(search(Profile::Pywb)[0].contains("no sampled line has a pywb key"));
    assert_eq!(search(Profile::HostFirst), ["http://a.org/"]);
}

#[test]
fn captures_of_mixed_precision_come_in_order_of_time() {
    let times = ["2012-11-18", "2012-11-18T22:09Z", "2012-11-18T22:09:15Z", "2012-11-18T22:09:15.613Z"];
    let mut lines = times.map(|time| format!("(org,a,)/ {time} response {{\"uri\": \"http://a.org/\"}}"));
    let index = of_lines(lines.to_vec());
    let all = |query| index.search(&query).unwrap().map(|it| it.unwrap().to_string()).collect::<Vec<_>>();
    assert_eq!(all(Query::url("a.org")), lines);
    lines.reverse();
    assert_eq!(all(Query::url("a.org").reverse()), lines);
    assert_eq!(all(Query::url("a.org").reverse().limit(1)), lines[..1]);
}

#[test]
fn every_delimiter_that_is_written_can_be_searched() {
    let urls = ["http://a.org/", "http://a.org:81/a_b~c?d=1,2;e|f&g=%2C", "http://b.a.org/(x)*+!$'@"];
    let text = urls.map(|url| line(&Profile::Warcio.key(url).unwrap(), url)).join("\n");
    for delimiter in (1..128u8).map(char::from) {
        let legend = ["", "CDX", "N", "b", "a"].join(&delimiter.to_string());
        if legend.parse::<cdxkit::cdx::Legend>().is_ok_and(|legend| legend.delimiter() == delimiter) {
            let index = open(support::convert(&text, &legend));
            let count = |query| index.search(&query).unwrap().map(Result::unwrap).count();
            assert_eq!(urls.map(|url| count(Query::url(url))), [1; 3], "{delimiter:?}");
            let first = index.search(&Query::url(urls[0])).unwrap().next().unwrap().unwrap();
            assert_eq!(count(Query::url(first.url().unwrap())), 1, "{delimiter:?}");
            assert_eq!(count(Query::url("a.org").matching(Match::Host)), 2, "{delimiter:?}");
            assert_eq!(count(Query::key("org,a)/").matching(Match::Domain)), 3, "{delimiter:?}");
        }
    }
}

#[test]
fn a_small_index_that_is_unsorted_or_compressed_whole_is_searched_in_memory() {
    let lines = ["c", "a", "e", "d", "b"].map(|name| format!("org,{name})/ 2024 http://{name}.org/"));
    let text = format!("A title\n CDX N b a\n{}\n", lines.join("\n"));
    let utf16: Vec<u8> = format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let (summary, shard) = zipnum::set(&lines.each_ref().map(|it| line(&it[..7], &it[13..])), 2, zipnum::first_line);
    let packed = gzip(text.as_bytes());
    for bytes in [
        zipnum::package(&[("indexes/index.cdx", text.as_bytes())]),
        zipnum::package(&[("indexes/index.cdx.gz", &packed)]),
        zipnum::package(&[("indexes/index.cdx.gz", &shard), ("indexes/index.idx", summary.as_bytes())]),
        text.into_bytes(),
        packed,
        utf16,
    ] {
        let all = found(&open(bytes), Query::url("org").matching(Match::Domain));
        assert_eq!(all, ["a", "b", "c", "d", "e"].map(|name| format!("http://{name}.org/")));
    }
}

#[test]
fn the_files_of_a_folder_that_cannot_be_searched_are_named_by_every_search() {
    let (folder, text) = (tempfile::tempdir().unwrap(), line("org,a)/", "http://a.org/"));
    let write = |name: &str, bytes: &[u8]| std::fs::write(folder.path().join(name), bytes).unwrap();
    write("wrong.cdx", b" CDX b a\n2024 http://a.org/\n");
    assert!(Index::open(folder.path()).unwrap_err().file().ends_with("wrong.cdx"));

    // There is room for one of the two.
    write("a.cdxj.gz", &gzip(text.as_bytes()));
    write("b.cdxj.gz", &gzip(text.as_bytes()));
    let limits = Limits::new().loaded_indexes(text.len() + 1);
    let index = IndexBuilder::new().limits(limits).add_path(folder.path()).build().unwrap();
    assert_eq!((index.files().count(), index.skipped().len()), (1, 2));
    for _ in 0..2 {
        let results = found(&index, Query::url("a.org"));
        assert!(results[0].contains("b.cdxj.gz: left out") && results[0].contains("loaded indexes limit"));
        assert!(results[1].contains("wrong.cdx: left out"));
        assert_eq!(results[2..], ["http://a.org/"]);
    }
}
