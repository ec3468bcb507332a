//! Moving a key to another profile without losing its request part.

use std::collections::HashMap;

use crate::surt::profile::Profile;
use crate::surt::request::{DATA_ARGUMENT, METHOD_ARGUMENT, append_request};
use crate::surt::steps::{escape, parts};
use crate::text;

impl Profile {
    /// The key of `url` under this profile, with the request part of `stored_key` if it has one.
    ///
    /// The request part is `__wb_method=…` and every argument that the URL does not account for.
    /// It keeps what the old profile left of it: a lost case or escape does not come back. A URL
    /// that the profile refuses is its own key.
    ///
    /// ```
    /// use cdxkit::surt::Profile;
    ///
    /// let stored = "org,example)/api?__wb_method=post&a=1&page=2";
    /// let key = Profile::Warcio.rekey("http://example.org/api/?page=2", stored);
    /// assert_eq!(key, "org,example)/api/?__wb_method=post&a=1&page=2");
    /// ```
    pub fn rekey(self, url: &str, stored_key: &str) -> String {
        self.rekey_request(url, stored_key, None, None)
    }

    /// As [`rekey`](Self::rekey), but prefers the line's `method` and `requestBody` members, which keep the case
    /// and escapes that the key lost. A key with no request part gets none.
    pub(crate) fn rekey_request(
        self,
        url: &str,
        stored_key: &str,
        method: Option<&str>,
        request_body: Option<&str>,
    ) -> String {
        let stored_method = arguments(stored_key).find_map(method_of);
        let Some(stored_method) = stored_method.filter(|_| !is_request_key(url.as_bytes())) else {
            return self.key_or_url(url);
        };
        // The fragment is cut off first, or the request part would be appended to it and dropped with it.
        let url = url.split_once('#').map_or(url, |(url, _)| url);
        let body = match request_body {
            Some(body) => body.to_owned(),
            None if self == Self::Warcio => without_added_escapes(&body_arguments(url, stored_key).join("&")),
            None => body_arguments(url, stored_key).join("&"),
        };
        self.with_request(url, method.unwrap_or(stored_method), &body)
    }

    /// The key of a line that has none, from its `url`, `method` and `requestBody`.
    pub(crate) fn request_key(self, url: &str, method: Option<&str>, request_body: Option<&str>) -> String {
        match method.filter(|method| !method.is_empty() && !method.eq_ignore_ascii_case("GET")) {
            Some(method) if !is_request_key(url.as_bytes()) => {
                self.with_request(url, method, request_body.unwrap_or_default())
            }
            _ => self.key_or_url(url),
        }
    }

    fn with_request(self, url: &str, method: &str, body: &str) -> String {
        // warcio.js writes the separator even when nothing follows.
        let body = Some(body).filter(|body| !body.is_empty() || self.is_warcio());
        self.key_or_url(append_request(without_fragment(url), &method.to_ascii_uppercase(), body))
    }
}

/// A request would be dropped with the fragment if it came after it.
fn without_fragment(url: &str) -> &str {
    url.split_once('#').map_or(url, |(url, _)| url)
}

/// Decodes the escapes that warcio.js's URL parser added. They are the ones in upper case, as warcio.js lowers a
/// URL before parsing it. Left in place, they would be lowered in the new key.
fn without_added_escapes(body: &str) -> String {
    let mut rest = body.as_bytes();
    let mut out = Vec::with_capacity(rest.len());
    while let Some(&first) = rest.first() {
        let is_added =
            |&byte: &u8| (!byte.is_ascii() || b"<>".contains(&byte)) && rest.starts_with(&text::percent(byte));
        let added = escape::leading(rest).filter(is_added);
        out.push(added.unwrap_or(first));
        rest = &rest[if added.is_some() { 3 } else { 1 }..];
    }
    text::to_text(&out).into_owned()
}

pub(super) fn is_request_key(key: &[u8]) -> bool {
    let query = parts::cut(key, b'?').1.unwrap_or_default();
    memchr::memchr_iter(b'_', query).any(|at| {
        (at == 0 || matches!(query[at - 1], b'&' | b'?'))
            && (query[at..].starts_with(METHOD_ARGUMENT.as_bytes())
                || query[at..].starts_with(DATA_ARGUMENT.as_bytes()))
    })
}

fn arguments(key: &str) -> impl Iterator<Item = &str> {
    let query = key.split_once('?').map(|(_, query)| query);
    query.into_iter().flat_map(|query| query.split('&'))
}

fn method_of(argument: &str) -> Option<&str> {
    // A decoded `%3F` in a path makes the query seem to begin too early.
    argument.rsplit('?').next()?.strip_prefix(METHOD_ARGUMENT)
}

/// The arguments of the stored key that came from the request body rather than the URL. Profiles spell the URL's
/// arguments differently, so the profile that explains most of them is taken to have written the key.
fn body_arguments<'k>(url: &str, stored_key: &'k str) -> Vec<&'k str> {
    let with_method = append_request(url, "POST", None);
    let candidates = Profile::ALL.iter().map(|profile| {
        let own_key = escape::for_line(profile.key_or_url(&with_method).into());
        let mut own: HashMap<&str, usize> = HashMap::new();
        for argument in query_arguments(url, &own_key) {
            *own.entry(argument).or_default() += 1;
        }
        let mut body: Vec<&str> = query_arguments(url, stored_key).collect();
        body.retain(|argument| match own.get_mut(argument) {
            Some(left @ 1..) => {
                *left -= 1;
                false
            }
            _ => !argument.starts_with(METHOD_ARGUMENT),
        });
        let missing: usize =
            (own.iter()).filter(|(argument, _)| !argument.starts_with(METHOD_ARGUMENT)).map(|(_, left)| left).sum();
        (missing, body)
    });
    let best = candidates.min_by_key(|(missing, body)| (*missing, body.len()));
    best.map(|(_, body)| body).unwrap_or_default()
}

/// The arguments of a key of `url`, past any question marks that were escapes in the URL's path.
fn query_arguments<'k>(url: &str, key: &'k str) -> impl Iterator<Item = &'k str> + use<'k> {
    let path = escape::decode_fully(parts::cut(url.as_bytes(), b'?').0);
    let before_query = parts::cut(key.as_bytes(), b'?').0;
    let decoded_marks = match escape::decode_fully(before_query).contains(&b'?') {
        true => 0,
        false => memchr::memchr_iter(b'?', &path).count(),
    };
    let query = key.splitn(decoded_marks + 2, '?').skip(1).last();
    query.into_iter().flat_map(|query| query.split('&'))
}
