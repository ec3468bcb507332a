//! A stored URL as callers want it: its host, or all of it parsed.

use super::parts::{self, Parts};
use std::borrow::Cow;

/// The host of a URL that begins with `scheme://`, without final dots.
pub(in crate::surt) fn host_of_url(url: &[u8]) -> Option<&[u8]> {
    let (host, _) = parts::split_port(Parts::of(url)?.1.host_and_port());
    Some(parts::trim_end(host, |byte| byte == b'.')).filter(|host| !host.is_empty())
}

/// The host in lower case. The URL needs no scheme.
pub(crate) fn host_of(url: &str) -> Option<Cow<'_, str>> {
    let bytes = url.trim_ascii().as_bytes();
    let parts = match Parts::of(bytes) {
        Some((_, parts)) => parts,
        None => {
            parts::lacks_scheme(bytes).then(|| Parts::with_authority(bytes.strip_prefix(b"//").unwrap_or(bytes)))?
        }
    };
    let host = parts::trim_end(parts::split_port(parts.host_and_port()).0, |byte| byte == b'.');
    let host = str::from_utf8(host).ok().filter(|host| !host.is_empty())?;
    Some(if host.contains(char::is_uppercase) { host.to_lowercase().into() } else { host.into() })
}

pub(crate) fn parse_url(url: &str) -> Option<::url::Url> {
    // Punycode takes quadratic time, and no real host comes near this length.
    if host_of(url).is_some_and(|host| host.len() > 4096) {
        return None;
    }
    match parts::lacks_scheme(url.trim_ascii().as_bytes()) {
        true => host_of(url).and_then(|_| format!("http://{}", url.trim_ascii()).parse().ok()),
        false => url.parse().ok(),
    }
}
