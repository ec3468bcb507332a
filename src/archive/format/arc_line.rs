//! The header line of an ARC record: `URL address date type length`. Version 2 has five more columns before the length.
//!
//! Crawlers have left spaces in the URL and the type, so the address and the date are found by their shapes. The line
//! has no mark at its start, so what a cut record has left before it can only be told from a URL by its shape too.

use super::header_fields::{self, Headers};
use crate::archive::error::ErrorKind;
use crate::value::number;

/// The longest line that is sure to be found after damage.
pub(super) const LONGEST_LINE: usize = 16 << 10;
/// The longest scheme, with its colon.
const LONGEST_SCHEME: usize = 16;
/// How the URLs in ARC files begin.
const USUAL_SCHEMES: [&str; 6] = ["http://", "https://", "dns:", "ftp://", "filedesc://", "whois:"];

/// Whether the bytes begin with a scheme that crawlers fetch, however few of them there are.
pub(super) fn has_usual_scheme(bytes: &[u8]) -> bool {
    USUAL_SCHEMES.iter().any(|scheme| scheme.bytes().zip(bytes).all(|(own, byte)| own.eq_ignore_ascii_case(byte)))
}

/// Whether a line can begin like this, however few of its bytes there are.
pub(super) fn may_open(bytes: &[u8]) -> bool {
    // Only a fixed length is looked at, so that the answer does not depend on how much has been buffered.
    let bytes = &bytes[..bytes.len().min(LONGEST_SCHEME)];
    let length = bytes.iter().take_while(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(byte)).count();
    match bytes.split_at(length) {
        (_, []) => b"https".starts_with(bytes) || b"dns".starts_with(bytes) || b"filedesc".starts_with(bytes),
        (scheme, [b':', rest @ ..]) => {
            !scheme.is_empty() && !is_mangled_http(scheme) && !rest.first().is_some_and(u8::is_ascii_whitespace)
        }
        _ => false,
    }
}

/// Whether a scheme is `http` or `https` that has lost its first bytes, or has others before it.
fn is_mangled_http(scheme: &[u8]) -> bool {
    [&b"http"[..], b"https"].iter().any(|http| scheme != *http && (http.ends_with(scheme) || scheme.ends_with(http)))
}

/// Replaces `fields` with the line's values under their WARC names.
pub(super) fn parse(line: &[u8], fields: &mut Headers) -> Result<(), ErrorKind> {
    let text = header_fields::decode(line);
    let words = Vec::from_iter(text.trim_end().split(' '));
    let (length, words) = words.split_last().filter(|_| may_open(line)).ok_or(ErrorKind::NoRecord)?;
    if runs_into_next(words) || words.first().is_some_and(|url| has_url_in_host(url)) {
        return Err(ErrorKind::Truncated);
    }
    let date = date_column(words).ok_or(ErrorKind::NoRecord)?;
    let media_type = words.get(date + 1).ok_or(ErrorKind::NoRecord)?;
    fields.clear();
    fields.push("WARC-Type", if text.starts_with("filedesc:") { "warcinfo" } else { "response" });
    fields.push("WARC-Target-URI", &words[..date - 1].join(" "));
    fields.push("WARC-IP-Address", words[date - 1]);
    fields.push("WARC-Date", words[date]);
    fields.push("Content-Type", media_type.trim_end_matches(';'));
    fields.push("Content-Length", length);
    Ok(())
}

fn date_column(words: &[&str]) -> Option<usize> {
    let mut dates = (2..words.len()).filter(|&at| is_date(words[at]));
    let follows_address = |&at: &usize| is_address(words[at - 1]);
    // An odd date does not hide where the record ends.
    let odd = || (2..words.len().saturating_sub(1)).find(follows_address);
    dates.clone().find(follows_address).or_else(odd).or_else(|| dates.next())
}

/// Whether the line was cut short after its URL, and the next record's follows. That URL would get the other's content.
fn runs_into_next(words: &[&str]) -> bool {
    let has_url = |word: &str| USUAL_SCHEMES.iter().any(|scheme| word.contains(scheme));
    words.get(1).is_some_and(|address| address.starts_with(|it: char| it.is_ascii_digit()) || is_address(address))
        && words[1..].windows(3).any(|next| is_date(next[2]) && is_address(next[1]) && has_url(next[0]))
}

/// Whether the URL was cut short before its path, and the next record's follows. A path may soundly hold a URL.
fn has_url_in_host(url: &str) -> bool {
    let rest = url.strip_prefix("http:").or_else(|| url.strip_prefix("https:")).unwrap_or_default();
    let rest = rest.trim_start_matches('/');
    let (host, path) = rest.split_at(rest.find(['/', '?', '#']).unwrap_or(0));
    path.starts_with("//") && (host.ends_with("http:") || host.ends_with("https:"))
}

/// Whether a line ends as a header does, whatever has become of its start.
pub(super) fn has_columns(line: &[u8]) -> bool {
    let text = header_fields::decode(line);
    let words = Vec::from_iter(text.trim_end().split(' '));
    words.last().is_some_and(|length| number::is_digits(length.as_bytes()))
        && words.windows(4).any(|columns| is_date(columns[1]) && is_address(columns[0]))
}

/// Where a header begins in a line, which may first have the end of a record that was cut short. Unless `is_whole`,
/// the start of the line has been passed.
pub(super) fn find(line: &[u8], is_whole: bool) -> Option<usize> {
    line.trim_ascii_end().last().filter(|byte| byte.is_ascii_digit())?;
    let is_header = |&start: &usize| {
        let mut fields = Headers::default();
        parse(&line[start..], &mut fields).is_ok()
            && fields.get("WARC-IP-Address").is_some_and(|it| it == "-" || is_address(it))
            && fields.get("Content-Length").is_some_and(|it| number::is_digits(it.as_bytes()))
    };
    let has_scheme = has_usual_scheme(line) || line.windows(3).take(LONGEST_SCHEME).any(|it| it == b"://");
    (is_whole && has_scheme).then_some(0).filter(is_header).or_else(|| inner_url(line).filter(is_header))
}

/// Where the URL before the line's last address begins, if other bytes come before it. Links among them are not it.
fn inner_url(line: &[u8]) -> Option<usize> {
    let is_followed_by_address = |&space: &usize| {
        let word = line[space + 1..].split(|&byte| byte == b' ').next().unwrap_or_default();
        str::from_utf8(word).is_ok_and(is_address)
    };
    let end = memchr::memrchr_iter(b' ', line).find(is_followed_by_address)?;
    let word = line[..end].iter().rposition(|byte| *byte <= b' ' || b"\"<>".contains(byte)).map_or(0, |at| at + 1);
    let start = (word..end).find(|&at| has_usual_scheme(&line[at..]))?;
    // A URL in the query of another, or after its slash, is a part of it.
    let before = &line[word..start];
    (!before.contains(&b'?') && !before.ends_with(b"/")).then_some(start)
}

fn is_date(word: &str) -> bool {
    (8..=17).contains(&word.len()) && number::is_digits(word.as_bytes())
}

fn is_address(word: &str) -> bool {
    word.parse::<std::net::IpAddr>().is_ok()
}
