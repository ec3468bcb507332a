//! Removing session ids. Only the last id of each kind is removed, and names match in either case.

use std::ops::Range;

use super::parts::starts_with_any_case;

/// Removes ASP.NET's `(x(id)…)/` and `(id)/` segments that come before an `.aspx`.
pub(in crate::surt) fn strip_from_path(path: &mut Vec<u8>) {
    if !path.contains(&b'(') {
        return;
    }
    for is_session in [is_tagged_ids, is_id_in_parentheses] {
        if let Some(segment) = last_segment_before_aspx(path, is_session) {
            path.drain(segment);
        }
    }
}

fn last_segment_before_aspx(path: &[u8], is_session: fn(&[u8]) -> bool) -> Option<Range<usize>> {
    // An `.aspx` counts only if something stands between it and the segment, and that holds no question mark.
    let mut aspx_follows = false;
    let mut segment_end = None;
    for at in (0..path.len()).rev() {
        if path[at] == b'/' {
            if let Some(end) = segment_end.filter(|&end| is_session(&path[at + 1..end])) {
                return Some(at + 1..end + 1);
            }
            segment_end = aspx_follows.then_some(at);
        }
        aspx_follows = path[at] != b'?' && (aspx_follows || starts_with_any_case(&path[at + 1..], b".aspx"));
    }
    None
}

fn is_id_in_parentheses(segment: &[u8]) -> bool {
    matches!(segment, [b'(', id @ .., b')'] if id.len() == 24 && is_alphanumeric(id))
}

fn is_tagged_ids(segment: &[u8]) -> bool {
    let is_tagged = |id: &[u8]| id[0].is_ascii_alphabetic() && is_id_in_parentheses(&id[1..]);
    matches!(segment, [b'(', ids @ .., b')'] if !ids.is_empty() && ids.chunks(27).all(is_tagged))
}

/// Removes the ids that end an argument, wherever they start, each with the `&` after it.
pub(in crate::surt) fn strip_from_query(query: &mut Vec<u8>) {
    for name in [&b"jsessionid="[..], b"phpsessid=", b"sid="] {
        strip_last(query, |before| named_id_start(before, name));
    }
    strip_last(query, asp_id_start);
    strip_last(query, cold_fusion_id_start);
}

/// Whether [`strip_from_query`] may find an id that ends with this lower-case argument.
#[inline]
pub(in crate::surt) fn may_end_id(argument: &[u8]) -> bool {
    argument.starts_with(b"cftoken=")
        || argument.len() >= 36
            && (argument[..argument.len() - 32].ends_with(b"id=") || asp_id_start(argument).is_some())
}

/// Removes the last id that `id_start` finds. `id_start` is called with the query up to the end of each argument.
fn strip_last(query: &mut Vec<u8>, id_start: impl Fn(&[u8]) -> Option<usize>) {
    let mut ends = std::iter::once(query.len()).chain(memchr::memrchr_iter(b'&', query));
    if let Some((start, end)) = ends.find_map(|end| Some((id_start(&query[..end])?, end))) {
        query.drain(start..query.len().min(end + 1));
    }
}

/// Where `name` starts, if it and 32 letters or digits end `text`.
pub(in crate::surt) fn named_id_start(text: &[u8], name: &[u8]) -> Option<usize> {
    let start = text.len().checked_sub(name.len() + 32)?;
    let (found, id) = text[start..].split_at(name.len());
    (found.eq_ignore_ascii_case(name) && is_alphanumeric(id)).then_some(start)
}

fn asp_id_start(text: &[u8]) -> Option<usize> {
    let id = text.last_chunk::<45>()?;
    let is_id = id[20] == b'='
        && starts_with_any_case(id, b"aspsessionid")
        && (id[12..20].iter().chain(&id[21..])).all(u8::is_ascii_alphabetic);
    is_id.then_some(text.len() - id.len())
}

fn cold_fusion_id_start(text: &[u8]) -> Option<usize> {
    let has_value = |argument: &[u8], name: &[u8]| argument.len() > name.len() && starts_with_any_case(argument, name);
    let separator = memchr::memrchr(b'&', text)?;
    if !has_value(&text[separator + 1..], b"cftoken=") {
        return None;
    }
    (0..separator).rev().take_while(|&at| text[at] != b'&').find(|&at| has_value(&text[at..separator], b"cfid="))
}

fn is_alphanumeric(id: &[u8]) -> bool {
    id.iter().all(u8::is_ascii_alphanumeric)
}
