//! The default key of Wayback 1 and OpenWayback 2.

use crate::surt::error::Error;
use crate::surt::rules::Keep;
use crate::surt::steps::parts::{self, Parts};
use crate::surt::steps::{escape, host, path, session};

/// Which escapes a key has. The tools that write these keys differ in this alone.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::surt) enum Escapes {
    /// Keeps the escapes that a URL needs, and in the query also escaped delimiters.
    Needed,
    /// Keeps only the escapes that a URL needs, even in the query.
    Fewest,
    /// Decodes the URL once, as a form is decoded, so that `%252F` becomes `%2F`.
    DecodedOnce,
    /// Keeps every escape of the URL.
    Kept,
}

impl Escapes {
    pub(in crate::surt) fn is_decoded_in_path(self, byte: u8) -> bool {
        match self {
            Self::Needed | Self::Fewest => is_url_character(byte) && byte != b'?',
            Self::DecodedOnce => byte.is_ascii_graphic(),
            Self::Kept => false,
        }
    }

    pub(in crate::surt) fn is_decoded_in_query(self, byte: u8) -> bool {
        match self {
            Self::Needed => is_unreserved(byte),
            Self::Fewest => is_url_character(byte),
            Self::DecodedOnce => byte.is_ascii_graphic(),
            Self::Kept => false,
        }
    }
}

pub(in crate::surt) fn key(keep: Keep, url: &[u8], escapes: Escapes) -> Result<Vec<u8>, Error> {
    if url.is_empty() {
        return Ok(b"-".to_vec());
    }
    let tidy = parts::tidy(url, |byte| byte <= b' ');
    let (scheme, parts) = match Parts::of(&tidy) {
        _ if tidy.is_empty() => return Err(Error::BlankUrl),
        Some((scheme, parts)) if scheme != b"filedesc" => (scheme, parts),
        _ if parts::lacks_scheme(&tidy) => (&b"http"[..], Parts::with_authority(&tidy)),
        _ => return Ok(url.to_vec()),
    };
    let (host, port) = parts::split_port(parts.host_and_port());
    let port = parts::port(port, u16::MAX.into())?;
    let default_port = parts::default_port(scheme).or((scheme == b"ftp").then_some(21));

    let mut key = canonical_host(keep, host)?;
    parts::push_port(port.filter(|&port| Some(port) != default_port), &mut key);
    key.extend(canonical_path(keep, parts.path, escapes));
    let query = canonical_query(keep, parts.query.unwrap_or_default(), escapes);
    if !query.is_empty() {
        key.push(b'?');
        key.extend(query);
    }
    if !keep.case {
        key.make_ascii_lowercase();
    }
    Ok(key)
}

fn canonical_host(keep: Keep, host: &[u8]) -> Result<Vec<u8>, Error> {
    let mut host = host.to_ascii_lowercase();
    if !host.is_ascii() {
        host = host::idna_2003(&host).unwrap_or(host);
    }
    let host = parts::trim_end(&host, |byte| byte == b'.');
    match host::without_www(host) {
        Some(shorter) if !keep.www => Ok(escaped(shorter)),
        _ if host.is_empty() => Err(Error::MissingHost),
        _ => Ok(escaped(host)),
    }
}

fn canonical_path(keep: Keep, path: &[u8], escapes: Escapes) -> Vec<u8> {
    let mut path = escaped(path);
    if escapes != Escapes::Kept {
        path = escape::decode(&path, |byte| escapes.is_decoded_in_path(byte));
        path = escape::replace(&path, b"%20", b"+");
    }
    let mut path = path::without_doubled_slashes(path::resolve_as_browser(&path));
    if !keep.session_ids {
        session::strip_from_path(&mut path);
        if let Some(start) = session::named_id_start(&path, b";jsessionid=") {
            path.truncate(start);
        }
    }
    path
}

fn canonical_query(keep: Keep, query: &[u8], escapes: Escapes) -> Vec<u8> {
    let mut query = escape::decode(&escaped(query), |byte| escapes.is_decoded_in_query(byte));
    let length = query.len();
    if !keep.session_ids {
        session::strip_from_query(&mut query);
    }
    if query.len() < length {
        query.pop_if(|last| *last == b'&');
    }
    query
}

fn escaped(bytes: &[u8]) -> Vec<u8> {
    escape::encode(bytes, |byte| !byte.is_ascii_graphic())
}

fn is_unreserved(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"-._~".contains(&byte)
}

fn is_url_character(byte: u8) -> bool {
    is_unreserved(byte) || b"!$&'()*+,/:;=?@|".contains(&byte)
}
