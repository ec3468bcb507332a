//! Telling a key's style by its shape, and turning it back into a URL.

use std::net::{Ipv4Addr, Ipv6Addr};

use super::parts::{Parts, is_number};
use super::{Profile, respell};

/// The host of a key as the key spells it, and what follows.
#[derive(Debug, Clone, Copy)]
pub(super) struct Site<'a> {
    pub host: &'a str,
    /// With its colon, or empty.
    pub port: &'a str,
    /// The path and the query.
    pub rest: &'a str,
}

impl<'a> Site<'a> {
    /// Reads `org,example:8080)/a`.
    pub fn of_surt(key: &'a str) -> Option<Self> {
        let (head, rest) = split_at_parenthesis(key)?;
        if head.starts_with('(') {
            return None;
        }
        let site = Self::new(head, rest)?;
        (!site.host.contains('.') || is_ipv4(site.host)).then_some(site)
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

    fn url(&self, host: &str) -> String {
        let Self { port, rest, .. } = self;
        if host.contains(':') && !host.starts_with('[') {
            format!("http://[{host}]{port}{rest}")
        } else {
            format!("http://{host}{port}{rest}")
        }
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

fn split_last_number(head: &str) -> (&str, &str) {
    match head.rfind(':') {
        Some(colon) if is_number(&head.as_bytes()[colon + 1..]) => head.split_at(colon),
        _ => (head, ""),
    }
}

fn reading_order(host: &str) -> String {
    host.rsplit(',').collect::<Vec<_>>().join(".")
}

impl Profile {
    /// A URL that a key of this profile stands for, or `None` for `-` and the empty key.
    ///
    /// What the key has lost stays lost, and the scheme is taken to be `http`. A key that is a URL
    /// already comes back as it is.
    ///
    /// ```
    /// use cdxkit::surt::Profile;
    ///
    /// let url = Profile::Pywb.url("org,example:8080)/a?b");
    /// assert_eq!(url.as_deref(), Some("http://example.org:8080/a?b"));
    /// ```
    pub fn url(self, key: &str) -> Option<String> {
        if key.is_empty() || key == "-" {
            return None;
        }
        let url = match self {
            Self::Identity => None,
            Self::HostFirst | Self::Aggressive => Site::of_host_first(key).map(|s| s.url(s.host)),
            Self::OpenWayback => url_of_transform(key).or_else(|| {
                let mut surt = String::new();
                respell::respell_from_openwayback(key, &mut surt);
                Self::Pywb.url(&surt)
            }),
            _ => Site::of_surt(key).map(|site| match reading_order(site.host) {
                name if self == Self::Wayback && site.rest.is_empty() => format!("dns:{name}"),
                host => site.url(&host),
            }),
        };
        Some(url.unwrap_or_else(|| key.to_owned()))
    }
}

/// Undoes [`transform`](super::transform).
fn url_of_transform(form: &str) -> Option<String> {
    let (scheme, _) = Parts::of(form.as_bytes())?;
    let (scheme, rest) = form.split_at(scheme.len());
    let (head, rest) = rest.strip_prefix("://(")?.split_once(')')?;
    let (head, user) = match head.split_once('@') {
        Some((head, user)) => (head, format!("{user}@")),
        None => (head, String::new()),
    };
    let (host, port) = split_last_number(head);
    let host = reading_order(host.strip_suffix(',').unwrap_or(host));
    Some(format!("{scheme}://{user}{host}{port}{rest}"))
}
