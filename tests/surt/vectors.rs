//! Keys against the answers recorded from other tools.

use std::path::Path;

use base64::Engine;
use cdxkit::surt::{Match, Profile, Request, RequestStyle};
use serde_json::Value;

fn vectors(path: &str) -> Vec<Value> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(path);
    let text = std::fs::read_to_string(&path).unwrap_or_else(|e| panic!("{path:?}: {e}"));
    let lines = text.lines().map(|line| serde_json::from_str(line).unwrap());
    lines.collect()
}

fn assert_urls_match(path: &str) {
    let mut wrong = Vec::new();
    for vector in vectors(path) {
        let url = vector["url"].as_str().unwrap();
        for name in ["pywb", "wayback", "warcio", "warcio-2022", "warcio-2021"] {
            let key = name.parse::<Profile>().unwrap().key(url);
            if key.as_deref().ok() != vector[name].as_str() {
                wrong.push(format!("{name} {url:?}: {key:?}, not {}", vector[name]));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn odd_urls_have_the_keys_that_the_peers_gave() {
    assert_urls_match("tests/data/keys/odd-urls.jsonl");
}

#[test]
#[ignore = "needs ../shared"]
fn real_urls_have_the_keys_that_the_peers_gave() {
    assert_urls_match("../shared/keys/real-urls.jsonl");
}

#[test]
fn requests_have_the_keys_that_the_peers_gave() {
    for vector in vectors("tests/data/keys/requests.jsonl") {
        let text = |member: &str| vector[member].as_str().unwrap();
        let body = base64::engine::general_purpose::STANDARD.decode(text("body_base64")).unwrap();
        let request = Request::new(text("method"), text("content_type"), &body);
        for (name, style, profile) in [
            ("pywb", RequestStyle::Pywb, Profile::Pywb),
            ("cdxj-indexer", RequestStyle::CdxjIndexer, Profile::Pywb),
            ("warcio", RequestStyle::Warcio, Profile::Warcio),
        ] {
            let key = profile.key(request.append_to(text("url"), style)).unwrap();
            assert_eq!(key, text(name), "{name} {request:?}");
            assert_eq!(profile.rekey(text("url"), &key), key, "{name} {request:?}");
        }
    }
}

#[test]
fn every_kind_of_search_for_a_url_finds_its_own_key() {
    for vector in vectors("tests/data/keys/odd-urls.jsonl") {
        let url = vector["url"].as_str().unwrap();
        for &profile in Profile::ALL {
            let key = profile.key_or_url(url).replace(' ', "%20").replace('\n', "%0A");
            let is_ordinary = key != url.replace(' ', "%20") && url.matches("://").count() == 1;
            let kinds = match is_ordinary && url.starts_with("http") {
                true => &[Match::Exact, Match::Prefix, Match::Domain][..],
                false => &[Match::Exact],
            };
            for &kind in kinds {
                let ranges = profile.ranges(url, kind);
                let found = ranges.iter().any(|range| range.contains(&key));
                assert!(found, "{profile} {kind} {url:?}: {key} is not in {ranges:?}");
            }
        }
    }
}
