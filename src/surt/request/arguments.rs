//! The query arguments that carry a request's method and body.

use base64::Engine;

use crate::surt::steps::escape;

pub(in crate::surt) const METHOD_ARGUMENT: &str = "__wb_method=";
pub(in crate::surt) const DATA_ARGUMENT: &str = "__wb_post_data=";

/// How many characters of an encoded body are kept.
pub(super) const MAX_BODY: usize = 4096;

pub(in crate::surt) fn append_request(url: &str, method: &str, body: Option<&str>) -> String {
    let start = if url.contains('?') { "&" } else { "?" };
    let separator = if body.is_some() { "&" } else { "" };
    let body = body.unwrap_or_default();
    [url, start, METHOD_ARGUMENT, method, separator, body].concat()
}

/// The `__wb_post_data` argument, which holds a body of no known structure in Base64.
pub(super) fn opaque(body: &[u8]) -> String {
    let kept = &body[..body.len().min(MAX_BODY)];
    DATA_ARGUMENT.to_owned() + &base64::engine::general_purpose::STANDARD.encode(kept)
}

/// `name=value&…`, leaving the given marks unescaped.
pub(super) fn form<N: AsRef<[u8]>, V: AsRef<[u8]>>(fields: &[(N, V)], marks: &[u8]) -> String {
    let mut form = String::new();
    for (name, value) in fields {
        escape::form_encode(name.as_ref(), marks, &mut form);
        form.push('=');
        escape::form_encode(value.as_ref(), marks, &mut form);
        form.push('&');
    }
    form.pop();
    form
}
