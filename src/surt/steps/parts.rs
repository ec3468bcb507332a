//! Cutting a URL into its parts, with no change to any of them.

use crate::surt::error::Error;

/// What follows a URL's scheme, without the fragment.
#[derive(Debug, Clone, Copy)]
pub(in crate::surt) struct Parts<'a> {
    pub authority: &'a [u8],
    pub path: &'a [u8],
    pub query: Option<&'a [u8]>,
}

impl<'a> Parts<'a> {
    /// Cuts what follows `scheme://`.
    pub fn with_authority(rest: &'a [u8]) -> Self {
        let end = memchr::memchr3(b'/', b'?', b'#', rest).unwrap_or(rest.len());
        let (authority, rest) = rest.split_at(end);
        Self { authority, ..Self::without_authority(rest) }
    }

    /// Cuts what follows `scheme:` when no `//` does.
    pub fn without_authority(rest: &'a [u8]) -> Self {
        let (path, query) = cut(cut(rest, b'#').0, b'?');
        Self { authority: b"", path, query }
    }

    /// The scheme and the parts of a URL that begins with `scheme://`.
    pub fn of(url: &'a [u8]) -> Option<(&'a [u8], Self)> {
        let (scheme, rest) = scheme(url)?;
        Some((scheme, Self::with_authority(rest.strip_prefix(b"//")?)))
    }

    /// The authority without user and password.
    pub fn host_and_port(&self) -> &'a [u8] {
        let start = memchr::memrchr(b'@', self.authority).map_or(0, |at| at + 1);
        &self.authority[start..]
    }
}

/// What stands before the first `delimiter`, and what follows it.
pub(in crate::surt) fn cut(bytes: &[u8], delimiter: u8) -> (&[u8], Option<&[u8]>) {
    match memchr::memchr(delimiter, bytes) {
        Some(at) => (&bytes[..at], Some(&bytes[at + 1..])),
        None => (bytes, None),
    }
}

/// The scheme, and what follows its colon.
pub(in crate::surt) fn scheme(url: &[u8]) -> Option<(&[u8], &[u8])> {
    let in_scheme = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'-' | b'.');
    let (scheme, rest) = url.split_at(url.iter().position(|byte| !in_scheme(byte))?);
    let rest = rest.strip_prefix(b":")?;
    let starts_with_letter = scheme.first()?.is_ascii_alphabetic();
    starts_with_letter.then_some((scheme, rest))
}

pub(in crate::surt) fn is_http(scheme: &[u8]) -> bool {
    default_port(scheme).is_some()
}

pub(in crate::surt) fn default_port(scheme: &[u8]) -> Option<u32> {
    if scheme.eq_ignore_ascii_case(b"http") { Some(80) } else { scheme.eq_ignore_ascii_case(b"https").then_some(443) }
}

/// The host, with the brackets of IPv6, and the text of the port.
pub(in crate::surt) fn split_port(host_and_port: &[u8]) -> (&[u8], &[u8]) {
    let bracket_end = match host_and_port {
        [b'[', ..] => memchr::memchr(b']', host_and_port).unwrap_or(0),
        _ => 0,
    };
    let (before, port) = cut(&host_and_port[bracket_end..], b':');
    let host = &host_and_port[..bracket_end + before.len()];
    (host, port.unwrap_or_default())
}

/// The number of a port, if its text is not empty.
pub(in crate::surt) fn port(text: &[u8], highest: u32) -> Result<Option<u32>, Error> {
    if text.is_empty() {
        return Ok(None);
    }
    if !is_number(text) {
        return Err(Error::PortNotANumber);
    }
    let port = number(text, 10).filter(|&port| port <= highest);
    port.map(Some).ok_or(Error::PortOutOfRange)
}

pub(in crate::surt) fn push_port(port: Option<u32>, key: &mut Vec<u8>) {
    if let Some(port) = port {
        key.push(b':');
        key.extend(itoa::Buffer::new().format(port).as_bytes());
    }
}

pub(in crate::surt) fn is_number(text: &[u8]) -> bool {
    !text.is_empty() && text.iter().all(u8::is_ascii_digit)
}

pub(in crate::surt) fn number(digits: &[u8], radix: u32) -> Option<u32> {
    digits.iter().try_fold(0u32, |value, &digit| {
        let digit = char::from(digit).to_digit(radix)?;
        value.checked_mul(radix)?.checked_add(digit)
    })
}

pub(in crate::surt) fn trim_start(bytes: &[u8], unwanted: impl Fn(u8) -> bool) -> &[u8] {
    &bytes[bytes.iter().take_while(|&&byte| unwanted(byte)).count()..]
}

pub(in crate::surt) fn trim_end(bytes: &[u8], unwanted: impl Fn(u8) -> bool) -> &[u8] {
    let last = bytes.iter().rposition(|&byte| !unwanted(byte));
    &bytes[..last.map_or(0, |last| last + 1)]
}

/// A URL with no `blank` bytes around it and no tabs or line breaks in it.
pub(in crate::surt) fn tidy(url: &[u8], blank: impl Fn(u8) -> bool) -> Vec<u8> {
    let mut url = trim_end(trim_start(url, &blank), &blank).to_vec();
    url.retain(|byte| !matches!(byte, b'\t' | b'\n' | b'\r'));
    url
}

pub(in crate::surt) fn starts_with_any_case(bytes: &[u8], prefix: &[u8]) -> bool {
    let start = bytes.get(..prefix.len());
    start.is_some_and(|start| start.eq_ignore_ascii_case(prefix))
}

/// Whether a URL begins with its host, as `example.org/a` and `example.org:8080/a` do.
pub(in crate::surt) fn lacks_scheme(url: &[u8]) -> bool {
    let is_usual = url.starts_with(b"https://") || url.starts_with(b"http://");
    !is_usual && scheme(url).is_none_or(|(_, rest)| is_number(Parts::with_authority(rest).authority))
}
