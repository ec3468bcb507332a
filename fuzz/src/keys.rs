//! A URL, or a request's body, under every profile.

use cdxkit::surt::{Detector, KeyRange, Match, Profile, Request, RequestStyle};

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
