//! The keys of warcio.js, which parses a URL as a browser does.
//!
//! The `url` crate parses only the host, because it treats paths by a newer standard than Node 20 does.

use std::borrow::Cow;

use crate::surt::profile::Profile;
use crate::surt::rules::Rules;
use crate::surt::steps::parts::{self, Parts};
use crate::surt::steps::query::{self, Form};
use crate::surt::steps::{escape, host, path};
use crate::text;

/// Punycode takes quadratic time, and no real host comes near this many bytes.
const MAX_INTERNATIONAL_HOST: usize = 4096;

pub(in crate::surt) fn push_key(rules: Rules, url: &str, out: &mut String) {
    let Some((scheme @ ("http" | "https"), rest)) = url.split_once(':') else {
        return out.push_str(url);
    };
    let (slashes, rest) = match rest.as_bytes().strip_prefix(b"//").and_then(host::without_www) {
        Some(shorter) if !rules.keep.www => ("//", &rest[rest.len() - shorter.len()..]),
        _ => ("", rest),
    };
    match key(rules, scheme, rest) {
        Some(key) => out.push_str(&text::to_text(&key)),
        // A URL that does not parse is its own key, but warcio.js has already removed its `www`.
        None => out.extend([scheme, ":", slashes, rest]),
    }
}

/// `None` when the URL does not parse.
fn key(rules: Rules, scheme: &str, rest: &str) -> Option<Vec<u8>> {
    let rest = if rules.keep.case { Cow::Borrowed(rest) } else { Cow::Owned(rest.to_lowercase()) };

    let mut tidy = parts::trim_end(rest.as_bytes(), |byte| byte <= b' ').to_vec();
    tidy.retain(|byte| !matches!(byte, b'\t' | b'\n' | b'\r'));
    for byte in tidy.iter_mut().take_while(|byte| **byte != b'?') {
        if *byte == b'\\' {
            *byte = b'/';
        }
    }
    let parts = Parts::with_authority(parts::trim_start(&tidy, |byte| byte == b'/'));
    let (host, port) = parts::split_port(parts.host_and_port());
    let port = parts::port(port, u16::MAX.into()).ok()?;
    let port = port.filter(|&port| Some(port) != parts::default_port(scheme.as_bytes()));

    let mut key = Vec::with_capacity(rest.len());
    let host = canonical_host(host)?;
    host::push_reversed(host.as_bytes(), rules.keep.ipv4_order, &mut key);
    parts::push_port(port, &mut key);
    key.push(b')');
    let path = path::resolve_as_browser(parts.path);
    key.extend(escape::encode(&path, is_escaped_in_path));
    if let Some(query) = canonical_query(rules, parts.query.unwrap_or_default(), &rest) {
        key.push(b'?');
        key.extend(query);
    }
    Some(key)
}

fn canonical_host(host: &[u8]) -> Option<String> {
    let host = str::from_utf8(host).ok()?;
    let may_need_punycode = || !host.is_ascii() || host.contains('%') || host.contains("--");
    if host.len() > MAX_INTERNATIONAL_HOST && may_need_punycode() {
        return None;
    }
    Some(url::Host::parse(host).ok()?.to_string())
}

fn canonical_query(rules: Rules, query: &[u8], url: &str) -> Option<Vec<u8>> {
    if query.is_empty() {
        return None;
    }
    let query = escape::encode(query, is_escaped_in_query);
    if rules.profile == Profile::Warcio {
        return Some(match rules.keep.query_order {
            true => query,
            false => query::sorted(&query, Ord::cmp),
        });
    }
    let mut form = Form::decode(&query);
    if form.is_empty() {
        return None;
    }
    if !rules.keep.query_order {
        form.sort_by_name();
    }
    let query = match rules.profile {
        Profile::Warcio2021 => form.encode(),
        _ => form.encode_with_bare_names(url),
    };
    Some(query.into_bytes())
}

pub(in crate::surt) fn is_escaped_in_path(byte: u8) -> bool {
    !byte.is_ascii_graphic() || matches!(byte, b'"' | b'<' | b'>' | b'`' | b'{' | b'}')
}

pub(in crate::surt) fn is_escaped_in_query(byte: u8) -> bool {
    !byte.is_ascii_graphic() || matches!(byte, b'"' | b'<' | b'>' | b'\'')
}
