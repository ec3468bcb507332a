//! Fills the columns for the parts of a URL, with the meanings that they have in Common Crawl's table.

use super::cells::Sheet;
use super::column::Column;
use crate::scan;
use crate::value::number;
use std::borrow::Cow;
use std::net::Ipv4Addr;

/// The columns that depend only on what stands before the path.
const OF_ORIGIN: &[Column] = Column::ALL.split_at(Column::Path as usize).0.split_at(Column::Host as usize).1;
const LABELS: [Column; 5] = [Column::Tld, Column::SecondLast, Column::ThirdLast, Column::FourthLast, Column::FifthLast];
/// Punycode takes quadratic time, and no real host comes near this length.
const LONGEST_IDN: usize = 1024;

#[derive(Default)]
pub(super) struct UrlParts {
    /// What stood before the path in the last row, if it had a host.
    last_origin: String,
    reversed: String,
}

impl UrlParts {
    #[inline]
    pub(super) fn push(&mut self, sheet: &mut Sheet, url: Option<&str>) {
        let url = url.unwrap_or_default().trim_ascii();
        let is_origin_known = !self.last_origin.is_empty() && sheet[Column::Host].marks.last().is_some();
        let rest = match url.strip_prefix(&*self.last_origin).filter(|_| is_origin_known) {
            Some(rest) if matches!(rest.as_bytes(), [] | [b'/' | b'?' | b'#', ..]) => {
                OF_ORIGIN.iter().for_each(|&column| sheet[column].push_repeat());
                Some(rest)
            }
            _ => self.push_origin(sheet, url),
        };
        let (path, query) = rest.map(split_query).unzip();
        sheet[Column::Path].push_text(path);
        sheet[Column::Query].push_text(query.flatten());
    }

    /// Gives what follows the host and port, unless the URL has no path, as `dns:example.org` has none.
    fn push_origin<'u>(&mut self, sheet: &mut Sheet, url: &'u str) -> Option<&'u str> {
        let (scheme, after_scheme) = split_scheme(url);
        let scheme = scheme.map(lower_case);
        let from_authority = after_scheme.strip_prefix("//").or(scheme.is_none().then_some(url));
        self.last_origin.clear();
        let (host, port, rest) = match from_authority.filter(|_| !url.is_empty()) {
            Some(text) => {
                let end = memchr::memchr3(b'/', b'?', b'#', text.as_bytes()).unwrap_or(text.len());
                let (host, port) = split_port(text[..end].rsplit('@').next().unwrap_or_default());
                if !host.is_empty() {
                    self.last_origin.push_str(&url[..url.len() - text.len() + end]);
                }
                (host, port, Some(&text[end..]))
            }
            None if scheme.as_deref() == Some("dns") => (split_query(after_scheme).0, None, None),
            None => ("", None, Some(after_scheme).filter(|path| path.starts_with('/'))),
        };
        sheet[Column::Protocol].push_text(scheme.as_deref());
        sheet[Column::Port].push_number(port.map(i32::to_le_bytes));
        self.push_host(sheet, ascii_host(host).trim_end_matches('.'));
        rest
    }

    fn push_host(&mut self, sheet: &mut Sheet, host: &str) {
        let host = Some(host).filter(|host| !host.is_empty());
        sheet[Column::Host].push_text(host);
        let name = host.filter(|host| !host.starts_with('[') && host.parse::<Ipv4Addr>().is_err());
        let labels = || name.into_iter().flat_map(|name| name.rsplit('.'));
        let mut from_last = labels();
        LABELS.into_iter().for_each(|column| sheet[column].push_text(from_last.next()));
        self.reversed.clear();
        self.reversed.extend(labels().flat_map(|label| [".", label]).skip(1));
        sheet[Column::ReversedHost].push_text(name.map(|_| &self.reversed));

        let private = name.and_then(listed_suffix);
        let mut registry = private;
        while let Some((suffix, psl::Type::Private)) = registry {
            registry = suffix.split_once('.').and_then(|(_, parent)| listed_suffix(parent));
        }
        for (suffix, columns) in [
            (registry, [Column::RegistrySuffix, Column::RegisteredDomain]),
            (private, [Column::PrivateSuffix, Column::PrivateDomain]),
        ] {
            let suffix = suffix.map(|(suffix, _)| suffix);
            sheet[columns[0]].push_text(suffix);
            sheet[columns[1]].push_text(name.zip(suffix).and_then(|(name, suffix)| domain(name, suffix)));
        }
    }
}

/// The scheme and what follows its colon, or else the whole URL. In `example.org:80/` the colon is the port's.
fn split_scheme(url: &str) -> (Option<&str>, &str) {
    let length = url.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(byte)).count();
    let is_port = |rest: &str| number::is_digits(rest.split(['/', '?', '#']).next().unwrap_or_default().as_bytes());
    match url[length..].strip_prefix(':') {
        Some(rest) if url.as_bytes()[0].is_ascii_alphabetic() && !is_port(rest) => (Some(&url[..length]), rest),
        _ => (None, url),
    }
}

fn split_port(authority: &str) -> (&str, Option<i32>) {
    match authority.rsplit_once(':') {
        Some((host, port)) if !port.contains(']') => {
            (host, number::parse(port.as_bytes()).and_then(|port| port.try_into().ok()))
        }
        _ => (authority, None),
    }
}

/// The path and the query, without the fragment.
#[inline(always)]
fn split_query(rest: &str) -> (&str, Option<&str>) {
    let bytes = rest.as_bytes();
    let Some(end) = scan::find(bytes, 0..bytes.len(), |lane| lane.equal(b'?') | lane.equal(b'#')) else {
        return (rest, None);
    };
    let query = rest[end..].strip_prefix('?');
    (&rest[..end], query.map(|query| &query[..memchr::memchr(b'#', query.as_bytes()).unwrap_or(query.len())]))
}

fn lower_case(text: &str) -> Cow<'_, str> {
    if text.bytes().any(|byte| byte.is_ascii_uppercase()) { text.to_ascii_lowercase().into() } else { text.into() }
}

/// The host in lower case, with its escapes decoded and in Punycode. One that has no such form stays as it is.
fn ascii_host(host: &str) -> Cow<'_, str> {
    let needs_idna = (!host.is_ascii() || host.contains('%')) && host.len() <= LONGEST_IDN;
    match needs_idna.then(|| url::Host::parse(host)) {
        Some(Ok(host)) => host.to_string().into(),
        _ => lower_case(host),
    }
}

/// The longest suffix in the Public Suffix List. An unknown top-level domain is none.
fn listed_suffix(name: &str) -> Option<(&str, psl::Type)> {
    let suffix = psl::suffix(name.as_bytes())?;
    Some((name.get(name.len().checked_sub(suffix.as_bytes().len())?..)?, suffix.typ()?))
}

/// The suffix with one more label.
fn domain<'a>(name: &'a str, suffix: &str) -> Option<&'a str> {
    let before = name.strip_suffix(suffix)?.strip_suffix('.')?;
    let start = before.rfind('.').map_or(0, |dot| dot + 1);
    (start < before.len()).then(|| &name[start..])
}
