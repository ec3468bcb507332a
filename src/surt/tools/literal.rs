//! The two transforms that follow a specification to the letter, and canonicalize nothing else.

use crate::surt::rules::Keep;
use crate::surt::steps::host;
use crate::surt::steps::parts::{self, Parts};
use crate::text;

/// The five steps of the WACZ CDXJ specification, which knows only HTTP URLs.
pub(in crate::surt) fn wacz_key(keep: Keep, url: &str) -> String {
    let Some((_, parts)) = Parts::of(url.as_bytes()).filter(|(scheme, _)| parts::is_http(scheme)) else {
        return url.to_owned();
    };
    let (host, port) = parts::split_port(parts.host_and_port());
    let mut key = Vec::with_capacity(url.len());
    let host = text::to_text(host).to_lowercase();
    host::push_reversed(host.as_bytes(), keep.ipv4_order, &mut key);
    push_marked(b':', port, &mut key);
    key.push(b')');
    key.extend(parts.path);
    if let Some(query) = parts.query {
        key.push(b'?');
        key.extend(query);
    }
    let key = text::to_text(&key);
    if keep.case { key.into_owned() } else { key.to_lowercase() }
}

/// The bare SURT form of a URL, as in Heritrix scopes and Appendix B of OpenWayback CDXJ.
///
/// The URL is put in lower case, `https` becomes `http`, and the host is reversed. Nothing is
/// dropped or added, not even the slash after the host. A URL with no `scheme://` stays as it is.
/// [`Profile::OpenWayback.url`](crate::surt::Profile::url) turns the form back into a URL.
///
/// ```
/// use cdxkit::surt::transform;
///
/// assert_eq!(transform("https://www.Example.org/A/"), "http://(org,example,www,)/a/");
/// assert_eq!(transform("http://example.org:8080"), "http://(org,example,:8080)");
/// ```
pub fn transform(url: impl AsRef<[u8]>) -> String {
    let url = text::to_text(url.as_ref());
    let lower = url.to_lowercase();
    let Some((scheme, parts)) = Parts::of(lower.as_bytes()) else {
        return url.into_owned();
    };
    let rest = &lower.as_bytes()[scheme.len() + "://".len() + parts.authority.len()..];
    let user = &parts.authority[..parts.authority.len() - parts.host_and_port().len()];
    let (host, port) = parts::split_port(parts.host_and_port());

    let mut form = if scheme == b"https" { b"http" } else { scheme }.to_vec();
    form.extend(b"://(");
    host::push_reversed(host, true, &mut form);
    if !host::looks_like_ipv4(host) {
        form.push(b',');
    }
    push_marked(b':', port, &mut form);
    push_marked(b'@', user.strip_suffix(b"@").unwrap_or(user), &mut form);
    form.push(b')');
    form.extend(rest);
    text::to_text(&form).into_owned()
}

fn push_marked(mark: u8, part: &[u8], out: &mut Vec<u8>) {
    if !part.is_empty() {
        out.push(mark);
        out.extend(part);
    }
}
