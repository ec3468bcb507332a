//! Single rules of the profiles, requests and detection.

use cdxkit::surt::{Detector, Error, Match, Profile, Request, RequestStyle, Rules};

#[test]
fn each_profile_has_its_name_and_its_key() {
    let url = "https://www.Example.org/A/?z=1,2&b";
    let expected = [
        ("pywb", "org,example)/a?b&z=1,2"),
        ("wayback", "org,example)/a?b&z=1,2"),
        ("warcio", "org,example)/a/?b&z=1,2"),
        ("warcio-2022", "org,example)/a/?b&z=1%2C2"),
        ("warcio-2021", "org,example)/a/?b=&z=1%2C2"),
        ("wacz", "org,example,www)/a/?z=1,2&b"),
        ("openwayback", "(org,example,)/a?b&z=1,2"),
        ("host-first", "example.org/a?b&z=1,2"),
        ("aggressive", "example.org/a/?z=1,2&b"),
        ("identity", url),
    ];
    assert_eq!(expected.len(), Profile::ALL.len());
    for (&profile, (name, key)) in Profile::ALL.iter().zip(expected) {
        assert_eq!((name.parse(), profile.to_string()), (Ok(profile), name.to_owned()));
        assert_eq!(profile.key(url).unwrap(), key);
    }
}

#[test]
fn each_switch_keeps_one_thing() {
    let pywb = Rules::new(Profile::Pywb);
    let session = format!("sid={}", "0".repeat(32));
    let url = format!("http://www.a.org/B/?z&{session}&c");
    for (rules, key) in [
        (pywb, "org,a)/b?c&z"),
        (pywb.keep_www(), "org,a,www)/b?c&z"),
        (pywb.keep_trailing_slash(), "org,a)/b/?c&z"),
        (pywb.keep_case(), "org,a)/B?c&z"),
        (pywb.keep_query_order(), "org,a)/b?z&c"),
        (pywb.keep_session_ids(), &format!("org,a)/b?c&{session}&z")),
    ] {
        assert_eq!(rules.key(&url).unwrap(), key);
    }
    assert_eq!(pywb.key("http://192.0.2.7/").unwrap(), "7,2,0,192)/");
    assert_eq!(pywb.keep_ipv4_order().key("http://192.0.2.7/").unwrap(), "192.0.2.7)/");
}

#[test]
fn a_refusal_names_its_cause_and_an_indexer_stores_the_url() {
    for (url, cause) in [
        ("http://a.org:x/", Error::PortNotANumber),
        ("http://a.org:65536/", Error::PortOutOfRange),
        (" ", Error::BlankUrl),
    ] {
        assert_eq!(Profile::Pywb.key(url), Err(cause));
        assert_eq!(Profile::Pywb.key_or_url(url), url);
    }
}

#[test]
fn warcio_drops_www_even_from_a_url_that_does_not_parse() {
    assert_eq!(Profile::Warcio.key("http://www.A.org:x/B").unwrap(), "http://A.org:x/B");
}

#[test]
fn warcio_leaves_out_empty_strings_and_overwrites_a_clashing_name() {
    let request = Request::new("POST", "application/json", br#"{"a.2_": 0, "a": ["", 1, 2], "b": ""}"#);
    assert_eq!(request.encoded_body(RequestStyle::Warcio), "a.2_=2&a=1");
}

#[test]
fn a_prefix_that_ends_with_a_slash_finds_the_folder_and_not_its_neighbour() {
    for &profile in Profile::ALL {
        let ranges = profile.ranges("http://a.org/b/", Match::Prefix);
        let finds = |path: &str| ranges.iter().any(|r| r.contains(profile.key_or_url(format!("http://a.org{path}"))));
        assert!(finds("/b/") && finds("/b/c") && finds("/b/?d=1") && !finds("/bc"), "{profile}");
    }
}

#[test]
fn request_keys_decide_detection_only_when_nothing_else_does() {
    let mut detector = Detector::new();
    detector.add("dns:a.org", "org,a)");
    assert_eq!(detector.best(), []);
    for _ in 0..3 {
        detector.add("http://www.a.org/b/", "org,a)/b?__wb_method=post&c=1");
    }
    assert_eq!((detector.counted(), detector.best()), (0, vec![Profile::Pywb, Profile::Wayback]));
    detector.add("http://www.a.org/b/?c=,", "org,a)/b/?c=,");
    assert_eq!((detector.counted(), detector.best()), (1, vec![Profile::Warcio]));
}

#[test]
fn detection_counts_keys_of_another_tool_and_keys_of_none() {
    let mut detector = Detector::new();
    for key in ["org,a)/b", "org,a)/b", "org,a)/b/", "org,elsewhere)/"] {
        detector.add("http://a.org/b/", key);
    }
    assert_eq!((detector.ranking()[0], detector.mixed(), detector.unmatched()), ((Profile::Pywb, 2), 1, 1));
}
