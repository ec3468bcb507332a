//! A URL, or a request's body, under every profile.

use cdxkit::surt::{Detector, KeyRange, Match, Profile, Request, RequestStyle};
use cdxkit::{IndexBuilder, Query};

pub fn check(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    for &profile in Profile::ALL {
        #[cfg(fuzzing)]
        assert_eq!(profile.key(input), cdxkit::surt::Rules::new(profile).general_key(input));
        let key = profile.key_or_url(input);
        // In a line, these are escaped.
        if key.bytes().all(|byte| byte > b' ') && !key.starts_with(['!', '@', '#']) {
            assert!(profile.ranges(input, Match::Exact).iter().any(|range| range.contains(&key)), "{profile} {key}");
            let mut detector = Detector::new();
            detector.add(input, &key);
            assert!(detector.counted() == 0 || detector.best().contains(&profile), "{profile} {key}");
        }
        assert_eq!(profile.url(&key).is_none(), matches!(&*key, "" | "-"));
    }
    let profile = Profile::ALL[input.len() % Profile::ALL.len()];
    for kind in [Match::Prefix, Match::Host, Match::Domain] {
        assert!(profile.ranges(input, kind).is_sorted() && KeyRange::for_key(&text, kind).is_sorted());
    }
    let (url, stored) = text.split_once(' ').unwrap_or((&text, ""));
    check_search(url, stored);
    assert!(stored.contains("__wb_") || profile.rekey(url, stored) == profile.key_or_url(url));
    if !profile.rekey(url, stored).is_empty() {
        let types =
            ["application/json", "application/x-www-form-urlencoded", "multipart/form-data; boundary=b", "text/plain"];
        let request = Request::new("POST", types[input.len() % types.len()], input);
        for style in [RequestStyle::Pywb, RequestStyle::CdxjIndexer, RequestStyle::Warcio] {
            assert!(request.encoded_body(style).chars().count() <= 4096);
        }
    }
}

/// A line is found by its URL, or an error is given, whatever its key is.
fn check_search(url: &str, key: &str) {
    let line = format!("{key} 2024 {}\n", serde_json::json!({"url": url}));
    let text = line + "org,a)/ 2024 {\"url\": \"http://a.org/\"}\n";
    let Ok(index) = IndexBuilder::new().add_source("index", text).build() else { return };
    for record in index.search(&Query::key("").matching(Match::Prefix)).unwrap().flatten() {
        // A request is asked for with its body.
        let Some(url) = record.url().filter(|_| !key.contains("__wb_")) else { continue };
        assert!(index.search(&Query::url(url)).unwrap().any(|found| found.map_or(true, |found| found == record)));
    }
}
