//! The quick path for a query of at most `MAX_ARGUMENTS` arguments, with no session id.

use std::ops::Range;

use super::family::{Family, LITERAL, PYTHON, WARCIO};
use super::key_builder::{KeyBuilder, is_low_or_not_ascii};
use crate::surt::profile::Profile;
use crate::surt::steps::session;
use crate::surt::tools::warcio::is_escaped_in_query;

pub(super) const MAX_ARGUMENTS: usize = 64;

/// Where an argument stands in the key.
#[derive(Clone, Copy, Default)]
pub(super) struct Argument {
    pub start: u16,
    pub end: u16,
}

impl Argument {
    #[inline(always)]
    pub fn range(self) -> Range<usize> {
        self.start.into()..self.end.into()
    }
}

/// Appends the query in the profile's order. The builder must stand at the question mark.
#[inline(always)]
pub(super) fn push<const FAMILY: Family, const SIZE: usize>(
    builder: &mut KeyBuilder<'_, SIZE>,
    profile: Profile,
) -> Option<()> {
    builder.at += 1;
    if FAMILY != LITERAL && builder.is_at_end() {
        return Some(());
    }
    builder.push(b'?')?;
    let mut arguments = [Argument::default(); MAX_ARGUMENTS];
    let arguments = push_unsorted::<FAMILY, SIZE>(builder, &mut arguments)?;
    let key = &*builder.key;
    let text = |argument: Argument| &key[argument.range()];
    let has_moved = match FAMILY {
        PYTHON if arguments.iter().any(|&argument| session::may_end_id(text(argument))) => return None,
        PYTHON => sort(arguments, |a, b| is_before_by_name_then_value(text(a), text(b))),
        WARCIO if profile == Profile::Warcio => sort(arguments, |a, b| is_before(text(a), text(b))),
        WARCIO if arguments.iter().all(|&argument| survives_form_encoding(text(argument))) => {
            let name = |argument| text(argument).split(|&byte| byte == b'=').next();
            sort(arguments, |a, b| name(a) < name(b))
        }
        WARCIO => return None,
        _ => false,
    };
    if has_moved { rewrite(builder, arguments) } else { Some(()) }
}

/// Appends the arguments in the URL's order, and returns where each stands in the key.
#[inline(always)]
fn push_unsorted<'a, const FAMILY: Family, const SIZE: usize>(
    builder: &mut KeyBuilder<'_, SIZE>,
    arguments: &'a mut [Argument; MAX_ARGUMENTS],
) -> Option<&'a mut [Argument]> {
    let (mut count, mut start) = (0, builder.len as u16);
    loop {
        if FAMILY != PYTHON || builder.peek(0) != b'%' {
            builder.push_until(|_, byte| ends_plain_run::<FAMILY>(byte))?;
        }
        let end = builder.len as u16;
        *arguments.get_mut(count)? = Argument { start, end };
        if builder.is_at_end() {
            return arguments.get_mut(..=count);
        }
        if FAMILY == PYTHON {
            let byte = builder.take_decoded()?;
            builder.push_normalized(byte)?;
        } else {
            builder.push_printable(|byte| FAMILY == WARCIO && is_escaped_in_query(byte))?;
        }
        if builder.last() == b'&' {
            (count, start) = (count + 1, end + 1);
        }
    }
}

/// Whether `byte` must be handled on its own rather than copied with its block.
#[inline(always)]
fn ends_plain_run<const FAMILY: Family>(byte: u8) -> bool {
    match FAMILY {
        PYTHON => is_low_or_not_ascii(byte, b'&') | (byte == 0x7F),
        WARCIO => is_low_or_not_ascii(byte, b'\'') & (byte != b'%') | (byte | 2 == b'>') | (byte == 0x7F),
        _ => is_low_or_not_ascii(byte, b'#'),
    }
}

/// A stable insertion sort, which says whether it moved anything.
#[inline(always)]
pub(super) fn sort(arguments: &mut [Argument], is_before: impl Fn(Argument, Argument) -> bool) -> bool {
    let mut has_moved = false;
    for next in 1..arguments.len() {
        let (argument, mut place) = (arguments[next], next);
        while place > 0 && is_before(argument, arguments[place - 1]) {
            arguments[place] = arguments[place - 1];
            place -= 1;
            has_moved = true;
        }
        arguments[place] = argument;
    }
    has_moved
}

/// Compares byte by byte: most arguments differ in their first byte, so a call to `memcmp` would cost more than it
/// saves.
#[inline(always)]
pub(super) fn is_before(a: &[u8], b: &[u8]) -> bool {
    a.iter().lt(b)
}

#[inline(always)]
pub(super) fn is_before_by_name_then_value(a: &[u8], b: &[u8]) -> bool {
    for (index, (&x, &y)) in a.iter().zip(b).enumerate() {
        if x != y {
            return (x == b'=') | (y != b'=') & (x < y);
        }
        if x == b'=' {
            return is_before(&a[index..], &b[index..]);
        }
    }
    a.len() < b.len()
}

/// Whether the older warcio.js, which decodes and encodes each argument, leaves this one as it is.
fn survives_form_encoding(argument: &[u8]) -> bool {
    let is_plain = |text: &[u8]| text.iter().all(|byte| byte.is_ascii_alphanumeric() || b"*-._".contains(byte));
    let mut pieces = argument.splitn(2, |&byte| byte == b'=');
    pieces.next().is_some_and(is_plain) && pieces.next().is_some_and(|value| !value.is_empty() && is_plain(value))
}

/// Writes the query again in the order of `arguments`.
#[inline(always)]
fn rewrite<const SIZE: usize>(builder: &mut KeyBuilder<'_, SIZE>, arguments: &[Argument]) -> Option<()> {
    let query = usize::from(arguments.iter().map(|argument| argument.start).min()?)..builder.len;
    // The URL has been read, so its buffer is free to hold the unsorted query.
    builder.url.get_mut(query.clone())?.copy_from_slice(builder.key.get(query.clone())?);
    builder.len = query.start;
    for argument in arguments {
        builder.push_verbatim(argument.range())?;
        builder.push(b'&')?;
    }
    builder.len -= 1;
    Some(())
}
