//! What a key costs in allocations, and that input of a million parts finishes at all.

use crate::support::allocator::cost;
use cdxkit::surt::Profile;

#[test]
fn ordinary_urls_cost_no_allocation() {
    let long = format!("https://example.org/?z={}&a=1", "x".repeat(7970));
    let urls = [
        "http://example.org",
        "https://www.Example.org:8443/A/b.html#top",
        "http://www2.a-rather-long-label.and-another-one.example.co.uk:80/",
        "http://192.0.2.7/.well-known//x",
        "https://example.org/caf%C3%A9/two%20words%2Fmore?z=1&q=a%26b&next=http%253A%252F%252Fa&b&p=100%",
        &long,
    ];
    let mut key = String::with_capacity(16_384);
    for profile in [Profile::Pywb, Profile::Wayback, Profile::Warcio, Profile::Wacz, Profile::HostFirst] {
        for url in urls {
            key.clear();
            assert_eq!(cost(|| profile.key_into(url, &mut key).unwrap()).allocations, 0, "{profile} {url}");
        }
    }
}

#[test]
fn escapes_nested_a_million_deep_are_decoded() {
    let nested = format!("%{}41", "25".repeat(1_000_000));
    assert_eq!(Profile::Pywb.key(format!("http://{nested}.org/{nested}?{nested}")).unwrap(), "org,a)/a?a");
    let chained = format!("{}1", "%3".repeat(1_000_000));
    assert_eq!(Profile::Wayback.key(format!("http://a.org/{chained}")).unwrap(), "org,a)/1");
}

#[test]
fn urls_of_very_many_parts_have_keys() {
    for (start, part) in [
        ("", "http://"),
        ("http://", "www."),
        ("http://", "é"),
        ("http://a.org", "/a/.."),
        ("http://a.org", "/(a)/.aspx"),
        ("http://a.org/?", "b&a=&"),
        ("http://a.org/?", "cfid=&cftoken=1&"),
    ] {
        let url = format!("{start}{}a", part.repeat(300_000 / part.len()));
        for profile in Profile::ALL {
            assert!((1..=3 * url.len()).contains(&profile.key_or_url(&url).len()), "{profile} {part}");
        }
    }
}
