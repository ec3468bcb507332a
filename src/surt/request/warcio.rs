//! How warcio.js encodes a body.

use super::arguments::{MAX_BODY, form, opaque};
use super::style::RequestStyle;
use super::{flatten, json};
use crate::surt::steps::escape::{self, BROWSER_FORM_MARKS};

pub(super) fn encode(content_type: &str, body: &[u8]) -> String {
    let text = || String::from_utf8_lossy(body.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(body));
    let encoded = match content_type.split(';').next().unwrap_or_default() {
        "application/x-www-form-urlencoded" => text().into_owned(),
        "application/json" | "text/plain" => json_form(&text()).unwrap_or_default(),
        "multipart/form-data" => multipart_form(content_type, &text()),
        _ => opaque(body),
    };
    // JavaScript counts in UTF-16, and may cut a character in two.
    let units: Vec<u16> = encoded.encode_utf16().take(MAX_BODY).collect();
    String::from_utf16_lossy(&units)
}

fn json_form(text: &str) -> Option<String> {
    let leaves = flatten::leaves(&[json::parse(text)?], RequestStyle::Warcio)?;
    Some(form(&leaves, BROWSER_FORM_MARKS))
}

fn multipart_form(content_type: &str, text: &str) -> String {
    // With no boundary, warcio.js splits at the text `--undefined`, which in practice leaves the body whole.
    let boundary = content_type.split("boundary=").nth(1).unwrap_or("undefined");
    let delimiter = format!("--{boundary}");
    let mut fields: Vec<(json::Text, &str)> = Vec::new();
    for (name, value) in text.split(&delimiter).filter_map(field) {
        fields.push((json::Text(name.into()), value));
    }
    let fields = json::without_repeats(fields).into_iter();
    let fields: Vec<_> = fields.map(|(name, value)| (name.0, value)).collect();
    form(&fields, BROWSER_FORM_MARKS)
}

/// warcio.js takes the first line of a part whose last header ends in `name="…"`.
fn field(part: &str) -> Option<(&str, &str)> {
    let part = part.trim();
    part.match_indices("name=\"").find_map(|(at, start)| {
        let (name, rest) = part[at + start.len()..].split_once('"')?;
        let value = rest.strip_prefix("\r\n\r\n").filter(|_| !name.is_empty())?;
        Some((name, value.split(['\r', '\n', '\u{2028}', '\u{2029}']).next()?))
    })
}

/// JavaScript's `decodeURI`, which leaves delimiters escaped and fails on a broken escape.
pub(super) fn decode_uri(text: &str) -> Option<String> {
    let bytes = text.as_bytes();
    let is_sound = memchr::memchr_iter(b'%', bytes).all(|at| escape::leading(&bytes[at..]).is_some());
    let decoded = escape::decode(bytes, |byte| !b"#$&+,/:;=?@".contains(&byte));
    String::from_utf8(decoded).ok().filter(|_| is_sound)
}
