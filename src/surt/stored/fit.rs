//! Which profiles make a given key of a given URL.
//!
//! The simple way makes the URL's key under every profile, and compares. For an ordinary URL a [`Fitter`] gives the
//! same answer with less, and only what it leaves in doubt goes the simple way. The tests below hold the two equal.

use super::rekey;
use crate::surt::profile::Profile;
use crate::surt::quick::Fitter;
use crate::surt::steps::escape;
use crate::surt::steps::parts::{self, Parts, cut};
use crate::text;

/// One bit for each index in [`Profile::ALL`], set if that profile's tools store `key` for `url`.
/// `None` when the record says nothing about profiles.
pub(crate) fn fitting(url: &[u8], key: &[u8]) -> Option<u16> {
    fitting_by(&mut Fitter::default(), url, key)
}

/// As [`fitting`], for one of many records.
#[inline]
pub(crate) fn fitting_by(fitter: &mut Fitter, url: &[u8], key: &[u8]) -> Option<u16> {
    let fit = fitter.fit(url, key);
    if let Some(fit) = fit.filter(|fit| fit.is_plain) {
        return Some(fit.sure);
    }
    let is_http = fit.is_some() || parts::is_http(parts::scheme(url)?.0);
    if !is_http || matches!(key, b"" | b"-") || rekey::is_request_key(key) {
        return None;
    }
    Some(match fit {
        Some(_) if url == key => Profile::Identity.bit(),
        Some(_) if key.starts_with(b"http:") || key.starts_with(b"https:") => {
            fitting_among(Profile::Identity.bit(), url, key)
        }
        Some(fit) => fit.sure | fitting_among(fit.doubtful, url, key),
        None if can_only_be_surt(url, key) => {
            let others = Profile::OpenWayback.bit() | Profile::HostFirst.bit() | Profile::Aggressive.bit();
            fitting_among(!others, url, key)
        }
        None => fitting_among(u16::MAX, url, key),
    })
}

/// Those of `profiles` that fit, found the simple way.
fn fitting_among(profiles: u16, url: &[u8], key: &[u8]) -> u16 {
    if profiles == 0 {
        return 0;
    }
    let key = escape::for_line(text::to_text(key));
    let is_stored = |computed: &str| {
        // Escaping lengthens a key, so it is tried only when the computed key is shorter than the stored one.
        computed == key || computed.len() < key.len() && escape::for_line(computed.into()) == key
    };
    let mut fits = 0;
    let mut computed = String::with_capacity(url.len() + 8);
    for &profile in Profile::ALL.iter().filter(|profile| profiles & profile.bit() != 0) {
        computed.clear();
        if profile.key_into(url, &mut computed).is_err() {
            computed.push_str(&text::to_text(url));
        }
        let mut fit = is_stored(&computed);
        if !fit {
            profile.other_spellings(url, &computed, |other| fit |= is_stored(&other));
        }
        fits |= profile.bit() * u16::from(fit);
    }
    fits
}

/// Whether the key begins like `org,example)` and the URL's host is plain. The OpenWayback, host-first and
/// aggressive profiles cannot have written such a key, so they need not be tried.
fn can_only_be_surt(url: &[u8], key: &[u8]) -> bool {
    let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || b".-_:".contains(byte);
    let has_plain_host = |(_, parts): (_, Parts<'_>)| {
        [parts.authority.first(), parts.authority.last()].iter().all(|end| end.is_some_and(u8::is_ascii_alphanumeric))
            && parts.authority.iter().all(is_plain)
    };
    cut(key, b'/').0.ends_with(b")") && !key.starts_with(b"(") && Parts::of(url).is_some_and(has_plain_host)
}

#[cfg(test)]
pub(super) mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::surt::{quick, respell_to_openwayback};

    /// The keys of `url` in every profile and spelling, and wrong ones that are close to them.
    pub fn keys_near(url: &[u8]) -> Vec<Vec<u8>> {
        let mut keys = Vec::new();
        for profile in Profile::ALL {
            let (key, mut respelled) = (profile.key_or_url(url), String::new());
            profile.other_spellings(url, &key, |other| keys.push(other));
            respell_to_openwayback(&key, &mut respelled);
            keys.extend([key.to_lowercase(), format!("{key}/"), format!("{key}="), key.replace("%20", " ")]);
            keys.extend([format!("{key}?__wb_method=post"), key.trim_end_matches('/').into(), respelled, key]);
        }
        keys.sort_unstable();
        keys.dedup();
        keys.into_iter().map(Into::into).collect()
    }

    /// Mostly URLs that the quick ways take, or nearly take.
    pub fn url() -> impl Strategy<Value = Vec<u8>> {
        let host =
            r"https?://(www\.|www\.|www2\.|WWW\.|www\.www\.)?(a\.org|a\.org|B\.co\.uk|local|xn--bcher-kva\.de|a\.1)";
        let path = r"(/|/|/a|/B|b|\.|%20|%2520|%2[eF]|%C3%A9|%41|[;(^)=&+~])";
        let name = r"(a|a|a1|B|a-b|sid|%41)";
        let value =
            r"(=|=1|=1|=x\+Y|=%20|=%C3%A9|=%e9|=%41%2c|=/:|=%26|=a=|=%|=\?b=|=0123456789abcdef0123456789abcdef)?";
        let pattern = format!(r"{host}/{path}{{0,3}}(\?({name}{value}(&{name}{value}){{0,2}})?)?(#b=)?");
        prop_oneof![3 => prop::string::bytes_regex(&pattern).unwrap(), 1 => quick::tests::url()]
    }

    pub fn urls_with_any_byte_in_any_place() -> impl Iterator<Item = Vec<u8>> {
        let places =
            [("http://", "a.org/b"), ("http://a", ".org/"), ("https://www.a.org/", ""), ("http://a.org/b", "c/")];
        let places = places.into_iter().chain([("http://a.org/?z", "=1&b"), ("http://a.org/?z=", "&b=1")]);
        places.flat_map(|(before, after)| {
            let spellings = (0..=0x80).flat_map(|byte| [vec![byte], text::percent(byte).into()]);
            spellings.map(move |middle| [before.as_bytes(), &middle, after.as_bytes()].concat())
        })
    }

    fn assert_same_fits(url: &[u8]) {
        // One fitter takes all keys, so that it meets each after others of the same host and of another.
        let mut fitter = Fitter::default();
        fitting_by(&mut fitter, b"https://a.org/", b"org,a)/");
        for key in keys_near(url) {
            let is_evidence = !matches!(&key[..], b"" | b"-") && !rekey::is_request_key(&key);
            let expected = is_evidence.then(|| fitting_among(u16::MAX, url, &key));
            assert_eq!(fitting_by(&mut fitter, url, &key), expected, "{} {}", url.escape_ascii(), key.escape_ascii());
        }
    }

    proptest! {
        #![proptest_config(crate::seeded::seeded(3))]

        #[test]
        fn the_profiles_that_fit_are_those_that_make_the_key(url in url()) {
            assert_same_fits(&url);
        }
    }

    #[test]
    fn every_byte_and_length_fits_the_profiles_that_make_the_key() {
        urls_with_any_byte_in_any_place().for_each(|url| assert_same_fits(&url));
        for length in (170..200).chain(940..950).chain(8110..8118) {
            assert_same_fits(format!("http://a.org/{}/", "B".repeat(length)).as_bytes());
        }
    }
}
