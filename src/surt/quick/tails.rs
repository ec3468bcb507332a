//! The parts of keys that the quick path cannot build in one pass, made without the general path's allocations.
//!
//! Each function takes printable ASCII in lower case with no fragment, and gives up with `None` on anything rare.

use super::query::{Argument, MAX_ARGUMENTS, is_before, sort};
use crate::surt::steps::escape::{self, BROWSER_FORM_MARKS};
use crate::surt::steps::parts::cut;
use crate::surt::steps::session;
use crate::surt::tools::aggressive::Escapes;
use crate::text;

/// The bytes that `URLSearchParams` leaves as they are.
const FORM_SAFE: [bool; 256] = {
    let (mut table, mut at) = ([false; 256], 0);
    while at < 256 {
        table[at] |= (at as u8).is_ascii_alphanumeric();
        if at < BROWSER_FORM_MARKS.len() {
            table[BROWSER_FORM_MARKS[at] as usize] = true;
        }
        at += 1;
    }
    table
};

#[inline(always)]
fn is_form_safe(byte: u8) -> bool {
    FORM_SAFE[usize::from(byte)]
}

/// Whether `stored`, from its question mark on, is the query that `warcio-2022` and `warcio-2021`, in this order, make
/// of the `arguments` in `tail`, which is a path and a query.
pub(super) fn fits_older_warcio(tail: &[u8], arguments: &[Argument], mut stored: &[u8]) -> Option<[bool; 2]> {
    let names = &mut [Argument::default(); MAX_ARGUMENTS][..arguments.len()];
    for (name, &argument) in names.iter_mut().zip(arguments) {
        let text = &tail[argument.range()];
        let length = text.iter().position(|&byte| !is_form_safe(byte)).unwrap_or(text.len());
        // Names are sorted as they are decoded, so each has to be plain before a mismatch can be trusted.
        if length == 0 || text.get(length).is_some_and(|&byte| byte != b'=') {
            return None;
        }
        *name = Argument { start: argument.start, end: argument.start + length as u16 };
    }
    sort(names, |a, b| is_before(&tail[a.range()], &tail[b.range()]));
    let mut fits = [true; 2];
    for name in names {
        // Whether 2022 leaves a name bare depends on any `name=` in the URL.
        let value = tail[name.range().end..].strip_prefix(b"=");
        if value.is_none() && (tail.ends_with(b"=") || memchr::memchr_iter(b'&', tail).any(|at| tail[at - 1] == b'=')) {
            return None;
        }
        stored = match (stored.get(1..).and_then(|rest| rest.strip_prefix(&tail[name.range()])), value) {
            (Some([b'=', rest @ ..]), Some(value)) => match after_form_value(value, rest)? {
                Some(rest) => rest,
                None => return Some([false; 2]),
            },
            (Some(rest), None) => {
                let after_equals = rest.strip_prefix(b"=");
                fits[usize::from(after_equals.is_none())] = false;
                after_equals.unwrap_or(rest)
            }
            _ => return Some([false; 2]),
        };
        if !matches!(stored, [] | [b'&', ..]) {
            return Some([false; 2]);
        }
    }
    Some(if stored.is_empty() { fits } else { [false; 2] })
}

/// What follows in `stored` if it begins with the form's spelling of the value that begins `own`.
#[inline(always)]
fn after_form_value<'s>(own: &[u8], stored: &'s [u8]) -> Option<Option<&'s [u8]>> {
    let plain = own.iter().zip(stored).take_while(|(own, stored)| own == stored && is_form_safe(**own)).count();
    let (mut rest, mut stored, mut is_valid) = (&own[plain..], &stored[plain..], false);
    while let Some(&first) = rest.first().filter(|&&byte| byte != b'&') {
        let decoded = escape::leading(rest);
        let byte = decoded.unwrap_or(first);
        // Bytes that are not UTF-8 are replaced, which only the general path does.
        if !byte.is_ascii() && !std::mem::replace(&mut is_valid, true) {
            str::from_utf8(&escape::decode(cut(rest, b'&').0, |_| true)).ok()?;
        }
        let after = match byte {
            _ if byte == b' ' || first == b'+' => stored.strip_prefix(b"+"),
            _ if is_form_safe(byte) => stored.strip_prefix(&[byte]),
            _ => stored.strip_prefix(&text::percent(byte)),
        };
        let Some(after) = after else { return Some(None) };
        (rest, stored) = (&rest[if decoded.is_some() { 3 } else { 1 }..], after);
    }
    Some(Some(stored))
}

/// Whether `stored` is the path and query that the `aggressive` profile makes of `tail`, in any of its spellings.
pub(super) fn fits_aggressive(tail: &[u8], stored: &[u8]) -> Option<bool> {
    let scratch = &mut Vec::with_capacity(tail.len());
    let (path, query) = cut(tail, b'?');
    let spellings = [Escapes::Needed, Escapes::Kept, Escapes::Fewest, Escapes::DecodedOnce];
    for escapes in spellings.into_iter().take(if tail.contains(&b'%') { spellings.len() } else { 1 }) {
        scratch.clear();
        push_decoded(path, |byte| escapes.is_decoded_in_path(byte), escapes != Escapes::Kept, scratch);
        let is_rare = |(at, &byte): (usize, &u8)| match byte {
            b'/' => matches!(scratch[at + 1..], [b'/' | b'.' | b'(', ..] | [b'%', b'2', b'e', ..]),
            _ => byte == b';',
        };
        if scratch.iter().enumerate().any(is_rare) {
            return None;
        }
        if let Some(query) = query.filter(|query| !query.is_empty()) {
            scratch.push(b'?');
            let start = scratch.len();
            push_decoded(query, |byte| escapes.is_decoded_in_query(byte), false, scratch);
            if scratch[start..].split(|&byte| byte == b'&').any(session::may_end_id) {
                return None;
            }
        }
        if scratch == stored {
            return Some(true);
        }
    }
    Some(false)
}

/// Appends `bytes` in lower case, with the wanted escapes decoded once.
fn push_decoded(mut bytes: &[u8], wanted: impl Fn(u8) -> bool, has_plus_for_space: bool, out: &mut Vec<u8>) {
    if !bytes.contains(&b'%') {
        return out.extend_from_slice(bytes);
    }
    while let Some(&first) = bytes.first() {
        let decoded = escape::leading(bytes).filter(|&byte| wanted(byte));
        out.push(decoded.map_or(first, |byte| byte.to_ascii_lowercase()));
        bytes = &bytes[if decoded.is_some() { 3 } else { 1 }..];
        if has_plus_for_space && out.ends_with(b"%20") {
            out.truncate(out.len() - 3);
            out.push(b'+');
        }
    }
}
