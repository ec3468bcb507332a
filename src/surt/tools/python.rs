//! Python `surt`, and the Java key maker of Wayback that it was ported from.

use crate::surt::error::Error;
use crate::surt::profile::Profile;
use crate::surt::rules::Rules;
use crate::surt::steps::parts::{self, Parts, cut, trim_end, trim_start};
use crate::surt::steps::{escape, host, path, query, session};

/// The parts of a URL, as Python `surt` or Wayback splits it.
struct Url<'a> {
    scheme: &'a [u8],
    host: &'a [u8],
    port: Option<u32>,
    path: &'a [u8],
    query: &'a [u8],
}

pub(in crate::surt) fn key(rules: Rules, url: &[u8]) -> Result<Vec<u8>, Error> {
    let is_wayback = rules.profile == Profile::Wayback;
    if url.is_empty() {
        return Ok(b"-".to_vec());
    }
    if url.starts_with(b"filedesc") || is_wayback && url.starts_with(b"warcinfo") {
        return Ok(url.to_vec());
    }
    let mut key = Vec::with_capacity(url.len());
    if is_wayback && let Some(name) = url.strip_prefix(b"dns:") {
        host::push_reversed(name, rules.keep.ipv4_order, &mut key);
        key.push(b')');
        return Ok(key);
    }
    let url = parts::tidy(url, |byte| match byte {
        b' ' | b'\t'..=b'\r' => true,
        _ => is_wayback && byte < b' ',
    });
    if url.is_empty() {
        return Err(Error::BlankUrl);
    }
    let url = if is_wayback { read_as_wayback(&url)? } else { read_as_python(&url)? };

    let host = canonical_host(rules, url.host);
    if host.is_empty() {
        key.extend(url.scheme);
        key.push(b':');
    } else {
        let port = (url.port).filter(|&port| Some(port) != parts::default_port(url.scheme));
        push_authority(rules, &host, port, &mut key);
    }
    let path = canonical_path(rules, url.path, !host.is_empty());
    let query = canonical_query(rules, url.query);
    key.extend(&path);
    if !query.is_empty() {
        key.extend(if path.is_empty() { &b"/?"[..] } else { b"?" });
        key.extend(query);
    }
    Ok(key)
}

fn read_as_python(mut url: &[u8]) -> Result<Url<'_>, Error> {
    fn after_http(url: &[u8]) -> Option<&[u8]> {
        url.strip_prefix(b"http://").or_else(|| url.strip_prefix(b"https://"))
    }
    while let Some(rest) = after_http(url).filter(|rest| after_http(rest).is_some()) {
        url = rest;
    }
    let (scheme, parts) = match parts::scheme(url) {
        Some((scheme, [b'/', b'/', rest @ ..])) => (scheme, Parts::with_authority(rest)),
        Some((scheme, rest)) => (scheme, Parts::without_authority(rest)),
        None => (&b"http"[..], Parts::with_authority(url)),
    };
    let authority = trim_end(parts.host_and_port(), |byte| byte == b':');
    let (mut host, port) = match cut(authority, b'[').1 {
        Some(bracketed) => {
            let (host, rest) = cut(bracketed, b']');
            (host, rest.and_then(|rest| cut(rest, b':').1))
        }
        None => cut(authority, b':'),
    };
    let mut path = parts.path;
    if host.is_empty() && !path.is_empty() && scheme.starts_with(b"http") {
        let rest = trim_start(path, |byte| byte == b'/');
        (host, path) = rest.split_at(cut(rest, b'/').0.len());
        if path.is_empty() {
            path = b"/";
        }
    }
    Ok(Url {
        scheme,
        host,
        port: parts::port(port.unwrap_or_default(), u16::MAX.into())?.filter(|&port| port != 0),
        path,
        query: parts.query.unwrap_or_default(),
    })
}

fn read_as_wayback(url: &[u8]) -> Result<Url<'_>, Error> {
    const SCHEMES: [&[u8]; 6] = [b"http", b"https", b"ftp", b"mms", b"rtsp", b"wais"];
    let is_known = |scheme: &[u8]| SCHEMES.iter().any(|s| s.eq_ignore_ascii_case(scheme));
    let (scheme, mut rest) = match parts::scheme(url) {
        Some((scheme, [b'/', b'/', rest @ ..])) if is_known(scheme) => (scheme, rest),
        _ => (&b"http"[..], url),
    };
    if scheme.starts_with(b"http") {
        rest = trim_start(rest, |byte| byte == b'/');
    }
    let parts = Parts::with_authority(rest);
    let authority = parts.host_and_port();
    let (host, port) = if parts.authority.starts_with(b"[") {
        parts::split_port(authority)
    } else {
        // After a user name, Wayback mistakes the first colon of an IPv6 address for the start of the port.
        let (host, port) = cut(authority, b':');
        (host, port.unwrap_or_default())
    };
    Ok(Url {
        scheme,
        host,
        port: parts::port(port, i32::MAX.unsigned_abs())?,
        path: parts.path,
        query: parts.query.unwrap_or_default(),
    })
}

fn escaped(rules: Rules, bytes: &[u8]) -> Vec<u8> {
    let highest_plain = match rules.profile {
        Profile::Wayback => 0x7F,
        _ => b'~',
    };
    escape::encode(bytes, |byte| byte <= b' ' || byte > highest_plain || byte == b'%' || byte == b'#')
}

fn canonical_host(rules: Rules, host: &[u8]) -> Vec<u8> {
    let is_wayback = rules.profile == Profile::Wayback;
    let mut host = escape::decode_fully(host);
    if !host.is_ascii() {
        host = host::idna_2003(&host).unwrap_or(host);
    }
    if is_wayback {
        host.dedup_by(|a, b| *a == b'.' && *b == b'.');
    } else {
        host = escape::replace(&host, b"..", b".");
    }
    let host = trim_end(trim_start(&host, |b| b == b'.'), |b| b == b'.');
    if let Some(address) = host::ipv4(host) {
        return address.to_string().into_bytes();
    }
    let mut host = escaped(rules, host);
    host.make_ascii_lowercase();
    let mut rest = host.as_slice();
    while let Some(shorter) = host::without_www(rest).filter(|_| !rules.keep.www) {
        rest = shorter;
        if !is_wayback {
            break;
        }
    }
    host.drain(..host.len() - rest.len());
    host
}

fn push_authority(rules: Rules, host: &[u8], port: Option<u32>, key: &mut Vec<u8>) {
    if rules.profile == Profile::HostFirst {
        key.extend(host);
        return parts::push_port(port, key);
    }
    // Wayback drops the brackets after reversing, so an address with dots in it keeps them.
    let host = match host {
        [b'[', address @ .., b']'] if rules.profile == Profile::Wayback && !address.contains(&b'.') => address,
        _ => host,
    };
    host::push_reversed(host, rules.keep.ipv4_order, key);
    parts::push_port(port, key);
    key.push(b')');
}

fn canonical_path(rules: Rules, path: &[u8], has_host: bool) -> Vec<u8> {
    let mut path = escape::decode_fully(path);
    if has_host {
        path = path::resolve(&path);
    }
    let mut path = escaped(rules, &path);
    if !rules.keep.case {
        path.make_ascii_lowercase();
    }
    if !rules.keep.session_ids {
        session::strip_from_path(&mut path);
    }
    if !rules.keep.trailing_slash && path.len() > 1 {
        path.pop_if(|last| *last == b'/');
    }
    path
}

fn canonical_query(rules: Rules, query: &[u8]) -> Vec<u8> {
    if query.is_empty() {
        return Vec::new();
    }
    let mut query = escaped(rules, &escape::decode_fully(query));
    if !rules.keep.session_ids {
        session::strip_from_query(&mut query);
    }
    if !rules.keep.case {
        query.make_ascii_lowercase();
    }
    if rules.keep.query_order {
        return query;
    }
    query::sorted(&query, query::by_name_then_value)
}
