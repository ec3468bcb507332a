//! Reads a flat JSON block, whose values are strings and whole numbers, from where its quotes are.
//!
//! Every byte outside the strings is checked, so what passes here is valid JSON, escapes aside.
//! `None` leaves the block to the general path.

use crate::row::{Dialect, Slot};
use crate::scan::{Quotes, Span, Spans};
use std::ops::Range;

/// The first `wanted` byte, a quote or a space, from the mark at `at` on.
#[inline(always)]
pub(super) fn next(line: &[u8], quotes: &Quotes, mut at: usize, wanted: u8) -> Option<usize> {
    while *line.get(at)? != wanted {
        at = quotes.next(at + 1);
    }
    Some(at)
}

/// The value at `at`, without quotes. `at` moves past it.
#[inline(always)]
fn value<const IS_LONG: bool>(line: &[u8], quotes: &Quotes, at: &mut usize) -> Option<Range<usize>> {
    let start = *at;
    if *line.get(start)? != b'"' {
        *at += number_length(&line[start..])?;
        return Some(start..*at);
    }
    let end = next(line, quotes, if IS_LONG { quotes.next_far(start + 1) } else { quotes.next(start + 1) }, b'"')?;
    *at = end + 1;
    Some(start + 1..end)
}

#[inline(always)]
fn number_length(rest: &[u8]) -> Option<usize> {
    let length = match rest.first_chunk() {
        Some(window) => crate::value::number::leading_digits(window),
        None => rest.iter().take_while(|byte| byte.is_ascii_digit()).count(),
    };
    (length == 1 || length > 1 && rest[0] != b'0').then_some(length)
}

/// The name and the value, without quotes, after the brace or the comma at `at`, which moves past them.
#[inline(always)]
pub(super) fn member(line: &[u8], quotes: &Quotes, at: &mut usize) -> Option<(Range<usize>, Range<usize>)> {
    let start = match line.get(*at + 1..)? {
        [b'"', ..] => *at + 2,
        [b' ', b'"', ..] => *at + 3,
        _ => return None,
    };
    let end = next(line, quotes, quotes.next(start), b'"')?;
    *at = match line.get(end + 1..)? {
        [b':', b' ', ..] => end + 3,
        [b':', ..] => end + 2,
        _ => return None,
    };
    Some((start..end, value::<false>(line, quotes, at)?))
}

/// Fills `spans` from the block whose brace is at `at`, and says whether any member has no slot of
/// its own. `inspect` is shown where each name ends, and the value.
#[inline(always)]
pub(super) fn fill(
    line: &[u8],
    quotes: &Quotes,
    mut at: usize,
    dialect: Dialect,
    spans: &mut Spans,
    mut inspect: impl FnMut(usize, &Range<usize>),
) -> Option<bool> {
    let mut extras = false;
    // Members mostly come in pywb's order, so each is first looked for there, name and punctuation at once.
    macro_rules! usual {
        ($($slot:ident $start:expr),*) => {$(
            if line.get(at..at + $start.len()) == Some($start.as_bytes()) {
                at += $start.len();
                let (name_end, value) = (at, value::<{ matches!(Slot::$slot, Slot::Url) }>(line, quotes, &mut at)?);
                inspect(name_end, &value);
                extras |= std::mem::replace(&mut spans[Slot::$slot as usize], Span::of(value)) != Span::ABSENT;
            }
        )*};
    }
    macro_rules! usual_after_url {
        ($space:literal) => {
            usual_after_url!($space, Mime "mime", Status "status", Digest "digest", Length "length", Offset "offset", Filename "filename")
        };
        ($space:literal, $($slot:ident $name:literal),*) => {
            usual!($($slot concat!(",", $space, "\"", $name, "\":", $space)),*)
        };
    }

    let (brace, has_usual_names) = (at, dialect != Dialect::OpenWayback);
    if has_usual_names {
        usual!(Url "{\"url\": ");
    }
    let mut separator = if at == brace { b'{' } else { b',' };
    loop {
        if has_usual_names && separator == b',' {
            if line.get(at + 1) == Some(&b' ') {
                usual_after_url!(" ");
            } else {
                usual_after_url!("");
            }
        }
        match *line.get(at)? {
            b'}' if separator == b',' => return (at + 1 == line.len()).then_some(extras),
            byte if byte != separator => return None,
            _ => separator = b',',
        }
        let (name, value) = member(line, quotes, &mut at)?;
        inspect(name.end, &value);
        match Slot::of_member(line.get(name)?, dialect) {
            Some(slot) => extras |= std::mem::replace(&mut spans[slot as usize], Span::of(value)) != Span::ABSENT,
            None => extras = true,
        }
    }
}
