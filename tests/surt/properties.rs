//! What holds for the keys of all URLs.

use cdxkit::surt::{Detector, KeyRange, Match, Profile, Request, RequestStyle, Rules, transform};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

const MATCHES: [Match; 4] = [Match::Exact, Match::Prefix, Match::Host, Match::Domain];
const STYLES: [RequestStyle; 3] = [RequestStyle::Pywb, RequestStyle::CdxjIndexer, RequestStyle::Warcio];

fn profile() -> impl Strategy<Value = Profile> {
    select(Profile::ALL)
}

fn host() -> impl Strategy<Value = String> {
    "[a-v][a-z0-9]{0,6}(\\.[a-v][a-z0-9]{0,6}){1,2}"
}

fn port() -> impl Strategy<Value = &'static str> {
    select(&["", "", ":80", ":81", ":8080"])
}

/// A path and a query that no profile changes.
fn canonical_rest() -> impl Strategy<Value = String> {
    "(/[a-z0-9_-]{1,8}){1,4}(\\?a=[a-z]{1,4}(&b=[0-9]{1,4})?)?"
}

/// Arbitrary bytes among the pieces that URLs, keys and bodies are made of.
fn noise() -> impl Strategy<Value = Vec<u8>> {
    let pieces = "http:// https:// dns: www. a 1 . .. / : [ ] :: @ ? & = # % %2e %25 ( ) , é İ xn-- __wb_method= { } \" \
        \t \r\n --X";
    let piece = prop_oneof![
        8 => select(pieces.split(' ').collect::<Vec<_>>()).prop_map(|piece| piece.as_bytes().to_vec()),
        1 => any::<u8>().prop_map(|byte| vec![byte]),
    ];
    (select(&["", "http://", "http://a.org/"]), prop::collection::vec(piece, 0..12))
        .prop_map(|(start, pieces)| [start.as_bytes(), &pieces.concat()].concat())
}

/// How many of the ranges hold the key.
fn hits(ranges: &[KeyRange], key: &str) -> usize {
    ranges.iter().filter(|range| range.contains(key)).count()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: ProptestConfig::default().cases * 4,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_bytes_append_a_key_or_leave_the_buffer_alone(profile in profile(), url in noise()) {
        let mut buffer = "é".to_owned();
        let appended = profile.key_into(&url, &mut buffer);
        prop_assert_eq!(appended.err(), profile.key(&url).err());
        prop_assert_eq!(buffer, format!("é{}", profile.key(&url).unwrap_or_default()));
    }

    #[test]
    fn ranges_for_any_bytes_are_in_order_and_do_not_overlap(profile in profile(), url in noise()) {
        let key = profile.key_or_url(&url);
        for kind in MATCHES {
            for ranges in [profile.ranges(&url, kind), KeyRange::for_key(&String::from_utf8_lossy(&url), kind)] {
                prop_assert!(!ranges.is_empty() && ranges.is_sorted_by_key(KeyRange::prefix));
                prop_assert!(hits(&ranges, &key) <= 1);
            }
        }
    }

    #[test]
    fn any_text_can_be_taken_for_a_key(profile in profile(), url in noise(), key in noise()) {
        let (url, key) = (String::from_utf8_lossy(&url), String::from_utf8_lossy(&key));
        prop_assert_eq!(profile.url(&key).is_none(), key.is_empty() || key == "-");
        prop_assert_eq!(transform(&*url).is_empty(), url.is_empty());
        let rekeyed = profile.rekey(&url, &key);
        prop_assert!(key.contains("__wb_method=") || rekeyed == profile.key_or_url(&*url));
    }

    #[test]
    fn detection_includes_the_profile_that_made_a_key(profile in profile(), url in noise()) {
        let mut detector = Detector::new();
        detector.add(&url, profile.key_or_url(&url));
        prop_assert!(detector.counted() == 0 || detector.best().contains(&profile));
    }

    #[test]
    fn any_body_is_encoded_within_the_limit(
        content_type in select(&["application/json", "application/x-www-form-urlencoded", "multipart/form-data; boundary=X", ""]),
        body in noise(),
        repeats in select(&[1, 1, 1, 500]),
    ) {
        let body = body.repeat(repeats);
        let request = Request::new("POST", content_type, &body);
        for style in STYLES {
            prop_assert!(request.encoded_body(style).chars().count() <= 4096);
            prop_assert!(request.append_to("http://a.org/", style).starts_with("http://a.org/?__wb_method=POST"));
        }
    }

    #[test]
    fn host_and_domain_ranges_hold_every_port_and_no_lookalike(
        profile in profile(),
        host in host(),
        (asked_port, port) in (port(), port()),
        rest in canonical_rest(),
    ) {
        let key = |host: &str| profile.key(format!("http://{host}{port}{rest}")).unwrap();
        let (label, parent) = host.split_once('.').unwrap();
        let strangers = [format!("{label}-shop.{parent}"), format!("x{host}"), format!("{host}x"), format!("{host}.x")];
        for kind in [Match::Host, Match::Domain] {
            let by_url = profile.ranges(format!("https://{host}{asked_port}/other"), kind);
            for ranges in [by_url, profile.ranges(&host, kind), KeyRange::for_key(&key(&host), kind)] {
                prop_assert_eq!(hits(&ranges, &key(&host)), 1);
                prop_assert_eq!(hits(&ranges, &key(&format!("x.y.{host}"))), usize::from(kind == Match::Domain));
                prop_assert_eq!(hits(&ranges, &key(parent)), 0);
                prop_assert!(strangers.iter().all(|stranger| hits(&ranges, &key(stranger)) == 0));
            }
        }
    }

    #[test]
    fn a_canonical_url_comes_back_from_its_key(
        profile in profile(),
        host in prop_oneof![host(), Just("192.0.2.7".to_owned()), Just("xn--bcher-kva.example".to_owned())],
        port in select(&["", ":8080"]),
        rest in canonical_rest(),
    ) {
        let url = format!("http://{host}{port}{rest}");
        prop_assert_eq!(profile.url(&profile.key(&url).unwrap()), Some(url.clone()));
        prop_assert_eq!(Profile::OpenWayback.url(&transform(&url)), Some(url));
    }

    #[test]
    fn switches_change_no_key_of_a_canonical_url(profile in profile(), host in host(), rest in canonical_rest()) {
        let rules = Rules::new(profile).keep_www().keep_trailing_slash().keep_case().keep_query_order();
        let url = format!("http://{host}{rest}");
        prop_assert_eq!(rules.keep_session_ids().keep_ipv4_order().key(&url), profile.key(&url));
    }
}
