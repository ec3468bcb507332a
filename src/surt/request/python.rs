//! How pywb and cdxj-indexer encode a body.

use std::borrow::Cow;

use super::arguments::{MAX_BODY, form, opaque};
use super::style::RequestStyle;
use super::{flatten, json, multipart};
use crate::surt::steps::escape;

/// The marks that Python's `urlencode` does not escape.
const MARKS: &[u8] = b"-._~";

pub(super) fn encode(content_type: &str, body: &[u8], style: RequestStyle) -> String {
    let is = |start: &str| content_type.starts_with(start);
    let structured = if body.is_empty() && style == RequestStyle::Pywb {
        Some(String::new())
    } else if is("application/x-www-form-urlencoded") {
        str::from_utf8(body).ok().map(|_| escape::form_decode(body))
    } else if is("multipart/") {
        multipart_form(content_type, body)
    } else if is("application/json") {
        Some(json_form(body, style).unwrap_or_default())
    } else if is("text/plain") {
        json_form(body, style)
    } else if is("application/x-amf") {
        // pywb and cdxj-indexer leave out an AMF (Flash) body that they cannot decode. AMF is never decoded here.
        Some(String::new())
    } else {
        None
    };
    let encoded = structured.unwrap_or_else(|| opaque(body));
    encoded.chars().take(MAX_BODY).collect()
}

fn multipart_form(content_type: &str, body: &[u8]) -> Option<String> {
    let fields = multipart::fields(content_type, body)?.into_iter().map(|field| {
        let value = match field.is_file {
            true => field.value.to_vec(),
            false => String::from_utf8_lossy(field.value).into_owned().into_bytes(),
        };
        (field.name.unwrap_or_else(|| "None".to_owned()), value)
    });
    Some(form(&fields.collect::<Vec<_>>(), MARKS))
}

fn json_form(body: &[u8], style: RequestStyle) -> Option<String> {
    let text = json_text(body)?;
    let documents = match json::parse(&text) {
        Some(document) => vec![document],
        // cdxj-indexer also reads one document per line.
        None if style == RequestStyle::CdxjIndexer => text.split('\n').map(json::parse).collect::<Option<_>>()?,
        None => return None,
    };
    Some(form(&flatten::leaves(&documents, style)?, MARKS))
}

/// Python reads JSON in UTF-16 too.
fn json_text(body: &[u8]) -> Option<Cow<'_, str>> {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let (pairs, []) = bytes.as_chunks() else {
            return None;
        };
        let units: Vec<u16> = pairs.iter().copied().map(unit).collect();
        String::from_utf16(&units).ok().map(Cow::Owned)
    };
    match body {
        [0xFF, 0xFE, rest @ ..] | rest @ [1..=255, 0, ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] | rest @ [0, ..] => utf16(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => str::from_utf8(rest).ok().map(Cow::Borrowed),
    }
}
