//! Decoding and encoding percent escapes.

use crate::text::{percent, to_text};
use std::borrow::Cow;

/// The byte that two hexadecimal digits spell.
#[inline]
pub(in crate::surt) fn hex_pair(high: u8, low: u8) -> Option<u8> {
    const NOT_HEX: u8 = 0xFF;
    const VALUES: [u8; 256] = {
        let mut values = [NOT_HEX; 256];
        let mut byte = 0;
        while byte < 256 {
            if let Some(value) = (byte as u8 as char).to_digit(16) {
                values[byte] = value as u8;
            }
            byte += 1;
        }
        values
    };
    let (high, low) = (VALUES[usize::from(high)], VALUES[usize::from(low)]);
    (high | low != NOT_HEX).then_some(high << 4 | low)
}

/// The decoded byte, if `bytes` begins with a percent escape.
#[inline]
pub(in crate::surt) fn leading(bytes: &[u8]) -> Option<u8> {
    match *bytes {
        [b'%', high, low, ..] => hex_pair(high, low),
        _ => None,
    }
}

/// Decodes, once, the escapes of the bytes that `wanted` picks.
pub(in crate::surt) fn decode(mut bytes: &[u8], wanted: impl Fn(u8) -> bool) -> Vec<u8> {
    let mut out = Vec::with_capacity(bytes.len());
    while let Some(&first) = bytes.first() {
        let decoded = leading(bytes).filter(|&byte| wanted(byte));
        out.push(decoded.unwrap_or(first));
        bytes = &bytes[if decoded.is_some() { 3 } else { 1 }..];
    }
    out
}

/// Decodes escapes to any depth, so `%2541` becomes `A`. One pass is enough, because decoding can only complete a
/// new escape at the end of the output.
pub(in crate::surt) fn decode_fully(bytes: &[u8]) -> Vec<u8> {
    let mut out = Vec::with_capacity(bytes.len());
    for &byte in bytes {
        out.push(byte);
        while let Some(decoded) = out.last_chunk::<3>().and_then(|end| leading(end)) {
            out.truncate(out.len() - 3);
            out.push(decoded);
        }
    }
    out
}

/// Escapes the bytes that `needed` picks.
pub(in crate::surt) fn encode(bytes: &[u8], needed: impl Fn(u8) -> bool) -> Vec<u8> {
    let mut out = Vec::with_capacity(bytes.len());
    for &byte in bytes {
        if needed(byte) {
            out.extend(percent(byte));
        } else {
            out.push(byte);
        }
    }
    out
}

/// Decodes a form's name or value, with U+FFFD for what is not UTF-8.
pub(in crate::surt) fn form_decode(bytes: &[u8]) -> String {
    String::from_utf8_lossy(&decode(&replace(bytes, b"+", b" "), |_| true)).into_owned()
}

/// Appends a form's name or value. Python and browsers differ in which `marks` stay as they are.
pub(in crate::surt) fn form_encode(bytes: &[u8], marks: &[u8], out: &mut String) {
    for &byte in bytes {
        match byte {
            b' ' => out.push('+'),
            _ if byte.is_ascii_alphanumeric() || marks.contains(&byte) => out.push(byte.into()),
            _ => out.extend(percent(byte).map(char::from)),
        }
    }
}

/// The marks that `URLSearchParams` does not escape.
pub(in crate::surt) const BROWSER_FORM_MARKS: &[u8] = b"*-._";

/// One pass of replacing `from` with `to`.
pub(in crate::surt) fn replace(mut bytes: &[u8], from: &[u8], to: &[u8]) -> Vec<u8> {
    let mut out = Vec::with_capacity(bytes.len());
    while let Some(&first) = bytes.first() {
        if first == from[0] && bytes.starts_with(from) {
            out.extend(to);
            bytes = &bytes[from.len()..];
        } else {
            out.push(first);
            bytes = &bytes[1..];
        }
    }
    out
}

/// Escapes a key for an index line: the bytes that would end the key early, and a first byte that would make the
/// line a header or a comment.
pub(in crate::surt) fn for_line(key: Cow<'_, str>) -> Cow<'_, str> {
    let breaks_line = |byte: u8| matches!(byte, b' ' | b'\n' | b'\r' | 0);
    let marks_line = key.starts_with(['!', '@', '#']);
    if !marks_line && !has_blank(key.as_bytes()) {
        return key;
    }
    let (mark, rest) = key.as_bytes().split_at(usize::from(marks_line));
    let spelled = [encode(mark, |_| true), encode(rest, breaks_line)].concat();
    Cow::Owned(to_text(&spelled).into_owned())
}

/// Whether any byte is a space or below it. Keys are too short for a vectorized loop, so eight bytes are tested at once.
fn has_blank(bytes: &[u8]) -> bool {
    const ONES: u64 = u64::MAX / 255;
    // Subtracting borrows from the top bit of a byte that is below `!`.
    let in_word = |word: u64| word.wrapping_sub(ONES * u64::from(b'!')) & !word & (ONES << 7) != 0;
    let (words, rest) = bytes.as_chunks::<8>();
    words.iter().any(|word| in_word(u64::from_le_bytes(*word))) || rest.iter().any(|&byte| byte <= b' ')
}
