//! A path with no dot segment and no session id.

use super::draft::{Draft, is_low_or_not_ascii};
use super::{BROWSER, CLASSIC, Family, LITERAL};
use crate::surt::browser::is_escaped_in_path;

/// Stops at the query's question mark or at the end.
#[inline(always)]
pub(super) fn push<const FAMILY: Family, const SIZE: usize>(draft: &mut Draft<'_, SIZE>) -> Option<()> {
    let is_done = |draft: &Draft<'_, SIZE>| draft.is_at_end() || draft.peek(0) == b'?';
    if draft.peek(0) != b'/' {
        // Anything else here means that the host was not all of the authority.
        is_done(draft).then_some(())?;
        return if FAMILY == LITERAL { Some(()) } else { draft.push(b'/') };
    }
    let root = draft.len;
    draft.at += 1;
    draft.push(b'/')?;
    draft.push_until(needs_a_look::<FAMILY>)?;
    while !is_done(draft) {
        match FAMILY {
            CLASSIC => push_classic_byte(draft)?,
            BROWSER => push_browser_byte(draft)?,
            _ => draft.push_printable(|_| false)?,
        }
        // Escapes come in runs, and a block cannot see a slash that was an escape.
        if FAMILY != CLASSIC || draft.peek(0) != b'%' && draft.last() != b'/' {
            draft.push_until(needs_a_look::<FAMILY>)?;
        }
    }
    if FAMILY == CLASSIC {
        draft.len -= usize::from((draft.last() == b'/') & (draft.len > root + 1));
    }
    Some(())
}

/// Ranges are cheaper to test than single bytes, so this picks a few harmless ones too.
#[inline(always)]
fn needs_a_look<const FAMILY: Family>(before: u8, byte: u8) -> bool {
    let starts_odd_segment = (before == b'/') & is_low_or_not_ascii(byte, b'/');
    match FAMILY {
        CLASSIC => is_low_or_not_ascii(byte, b'%') | (byte == b'?') | (byte == 0x7F) | starts_odd_segment,
        BROWSER => {
            let is_mark = (byte | 3 == b'?') | (byte == b'\\') | (byte == b'`') | (byte.cast_signed() > b'z' as i8);
            is_low_or_not_ascii(byte, b'#') | is_mark | starts_odd_segment
        }
        _ => is_low_or_not_ascii(byte, b'#') | (byte == b'?'),
    }
}

#[inline(always)]
fn push_classic_byte<const SIZE: usize>(draft: &mut Draft<'_, SIZE>) -> Option<()> {
    let byte = draft.take_decoded()?;
    match (draft.last(), byte) {
        (b'/', b'/') => Some(()),
        (b'/', b'(') => None,
        (b'/', b'.') if !draft.peek(0).is_ascii_alphanumeric() => None,
        _ => draft.push_normalized(byte),
    }
}

#[inline(always)]
fn push_browser_byte<const SIZE: usize>(draft: &mut Draft<'_, SIZE>) -> Option<()> {
    match [draft.last(), draft.peek(0), draft.peek(1), draft.peek(2)] {
        [_, b'\\', ..] | [b'/', b'%', b'2', b'e' | b'E'] => None,
        [b'/', b'.', next, _] if !next.is_ascii_alphanumeric() => None,
        _ => draft.push_printable(is_escaped_in_path),
    }
}
