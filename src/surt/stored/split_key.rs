//! Splitting a stored key into host, port and the rest, in each style of key.

use std::net::{Ipv4Addr, Ipv6Addr};

use crate::surt::steps::parts::is_number;

/// A stored key split into host, port and the rest, each as the key spells it.
#[derive(Debug, Clone, Copy)]
pub(super) struct SplitKey<'a> {
    pub host: &'a str,
    /// The port with its colon, or empty.
    pub port: &'a str,
    /// The path and the query.
    pub rest: &'a str,
}

impl<'a> SplitKey<'a> {
    /// Reads `org,example:8080)/a`.
    pub fn of_surt(key: &'a str) -> Option<Self> {
        let (head, rest) = split_at_parenthesis(key)?;
        if head.starts_with('(') {
            return None;
        }
        let split = Self::new(head, rest)?;
        (!split.host.contains('.') || is_ipv4(split.host)).then_some(split)
    }

    /// Reads `(org,example,:8080)/a` and `(192.0.2.7)/a`. The host has no final comma.
    pub fn of_openwayback(key: &'a str) -> Option<Self> {
        let (head, rest) = split_at_parenthesis(key.strip_prefix('(')?)?;
        let (host, port) = split_last_number(head);
        let host = host.strip_suffix(',').or(is_ipv4(host).then_some(host))?;
        Some(Self { host, port, rest })
    }

    /// Reads `example.org:8080/a`.
    pub fn of_host_first(key: &'a str) -> Option<Self> {
        let (head, rest) = key.split_at(key.find('/')?);
        Self::new(head, rest)
    }

    /// `None` when a colon shows that `head` begins with a scheme.
    fn new(head: &'a str, rest: &'a str) -> Option<Self> {
        // With no brackets, a last group of digits may be a port or a part of the address.
        let (host, port) =
            if head.contains(':') && head.parse::<Ipv6Addr>().is_ok() { (head, "") } else { split_last_number(head) };
        let in_ipv6 = |c: char| c.is_ascii_hexdigit() || ":[].,".contains(c);
        let is_host = match host.bytes().filter(|&byte| byte == b':').count() {
            0 => !host.is_empty(),
            1 => false,
            _ => host.chars().all(in_ipv6),
        };
        is_host.then_some(Self { host, port, rest })
    }
}

pub(super) fn is_ipv4(host: &str) -> bool {
    host.parse::<Ipv4Addr>().is_ok()
}

fn split_at_parenthesis(key: &str) -> Option<(&str, &str)> {
    let end = memchr::memchr3(b')', b'/', b'?', key.as_bytes())?;
    let rest = key[end..].strip_prefix(')')?;
    (rest.is_empty() || rest.starts_with(['/', '?'])).then_some((&key[..end], rest))
}

pub(super) fn split_last_number(head: &str) -> (&str, &str) {
    match head.rfind(':') {
        Some(colon) if is_number(&head.as_bytes()[colon + 1..]) => head.split_at(colon),
        _ => (head, ""),
    }
}
