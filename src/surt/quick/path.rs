//! The quick path for a URL's path, if it has no dot segment and no session id.

use super::family::{Family, LITERAL, PYTHON, WARCIO};
use super::key_builder::{KeyBuilder, is_low_or_not_ascii};
use crate::surt::tools::warcio::is_escaped_in_path;

/// Appends the path, and stops at the query's question mark or at the end of the URL.
#[inline(always)]
pub(super) fn push<const FAMILY: Family, const SIZE: usize>(builder: &mut KeyBuilder<'_, SIZE>) -> Option<()> {
    let is_done = |builder: &KeyBuilder<'_, SIZE>| builder.is_at_end() || builder.peek(0) == b'?';
    if builder.peek(0) != b'/' {
        // Any other byte after the host, such as the `@` after a user name, needs the general path.
        is_done(builder).then_some(())?;
        return if FAMILY == LITERAL { Some(()) } else { builder.push(b'/') };
    }
    let root = builder.len;
    builder.at += 1;
    builder.push(b'/')?;
    builder.push_until(ends_plain_run::<FAMILY>)?;
    while !is_done(builder) {
        match FAMILY {
            PYTHON => push_python_byte(builder)?,
            WARCIO => push_warcio_byte(builder)?,
            _ => builder.push_printable(|_| false)?,
        }
        // Stay byte by byte at a `%`, as escapes come in runs, and after a slash, as the block test reads the URL
        // and would miss a slash that was decoded from `%2F`.
        if FAMILY != PYTHON || builder.peek(0) != b'%' && builder.last() != b'/' {
            builder.push_until(ends_plain_run::<FAMILY>)?;
        }
    }
    if FAMILY == PYTHON {
        builder.len -= usize::from((builder.last() == b'/') & (builder.len > root + 1));
    }
    Some(())
}

/// Whether `byte` must be handled on its own rather than copied with its block. Ranges are cheaper to test than
/// single values, so a few harmless bytes are picked too.
#[inline(always)]
fn ends_plain_run<const FAMILY: Family>(before: u8, byte: u8) -> bool {
    let starts_odd_segment = (before == b'/') & is_low_or_not_ascii(byte, b'/');
    match FAMILY {
        PYTHON => is_low_or_not_ascii(byte, b'%') | (byte == b'?') | (byte == 0x7F) | starts_odd_segment,
        WARCIO => {
            let is_mark = (byte | 3 == b'?') | (byte == b'\\') | (byte == b'`') | (byte.cast_signed() > b'z' as i8);
            is_low_or_not_ascii(byte, b'#') | is_mark | starts_odd_segment
        }
        _ => is_low_or_not_ascii(byte, b'#') | (byte == b'?'),
    }
}

#[inline(always)]
fn push_python_byte<const SIZE: usize>(builder: &mut KeyBuilder<'_, SIZE>) -> Option<()> {
    let byte = builder.take_decoded()?;
    match (builder.last(), byte) {
        (b'/', b'/') => Some(()),
        (b'/', b'(') => None,
        (b'/', b'.') if !builder.peek(0).is_ascii_alphanumeric() => None,
        _ => builder.push_normalized(byte),
    }
}

#[inline(always)]
fn push_warcio_byte<const SIZE: usize>(builder: &mut KeyBuilder<'_, SIZE>) -> Option<()> {
    match [builder.last(), builder.peek(0), builder.peek(1), builder.peek(2)] {
        [_, b'\\', ..] | [b'/', b'%', b'2', b'e' | b'E'] => None,
        [b'/', b'.', next, _] if !next.is_ascii_alphanumeric() => None,
        _ => builder.push_printable(is_escaped_in_path),
    }
}
