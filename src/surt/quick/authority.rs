//! The quick path for the authority: a host of plain labels or a dotted quad, and its port.

use std::hint::black_box;
use std::net::Ipv4Addr;

use super::family::{Family, LITERAL, PYTHON, WARCIO};
use super::key_builder::{BLOCK, KeyBuilder, block, mask};
use crate::surt::profile::Profile;

/// Appends the host and the port in the profile's style, and stops where the path begins.
#[inline(always)]
pub(super) fn push<const FAMILY: Family, const SIZE: usize>(
    builder: &mut KeyBuilder<'_, SIZE>,
    profile: Profile,
    default_port: u32,
) -> Option<()> {
    let is = |wanted: Profile| FAMILY == PYTHON && profile == wanted;
    let written_start = builder.at;
    if FAMILY != LITERAL {
        skip_www(builder, FAMILY == PYTHON, is(Profile::Wayback))?;
    }
    let start = builder.at;
    let (length, dots) = labels(builder)?;
    builder.at += length;

    let last_label = start + (u64::BITS - dots.leading_zeros()) as usize;
    if builder.url.get(last_label)?.is_ascii_digit()
        && (is(Profile::OpenWayback) || !is_dotted_quad(builder.url.get(written_start..builder.at)?))
    {
        return None;
    }
    if is(Profile::HostFirst) {
        builder.push_lower(start..builder.at)?;
        return push_port::<FAMILY, SIZE>(builder, default_port);
    }
    if is(Profile::OpenWayback) {
        builder.push(b'(')?;
    }
    push_reversed(builder, start, dots, FAMILY == WARCIO || is(Profile::OpenWayback))?;
    builder.len -= usize::from(!is(Profile::OpenWayback));
    push_port::<FAMILY, SIZE>(builder, default_port)?;
    builder.push(b')')
}

#[inline(always)]
fn skip_www<const SIZE: usize>(builder: &mut KeyBuilder<'_, SIZE>, any_case: bool, repeatedly: bool) -> Option<()> {
    let case = if any_case { 0x0020_2020 } else { 0 };
    let start = |builder: &KeyBuilder<'_, SIZE>| {
        Some(u32::from_le_bytes(*builder.url.get(builder.at..)?.first_chunk()?) | case)
    };
    let is_www = |word: u32| word << 8 == u32::from_le_bytes(*b"\0www");

    // About half of all hosts begin with `www.`, so a branch on it would be mispredicted. `black_box` keeps this as
    // arithmetic.
    let written_start = builder.at;
    builder.at += black_box(4 * usize::from(start(builder)? == u32::from_le_bytes(*b"www.")));
    while is_www(start(builder)?) {
        let digits = builder.url.get(builder.at + 3..)?.iter().take_while(|byte| byte.is_ascii_digit()).count();
        if builder.peek(3 + digits) != b'.' || builder.at != written_start && !repeatedly {
            break;
        }
        builder.at += 4 + digits;
    }
    Some(())
}

/// The length of the host and a bit for each of its dots, if no label is empty.
#[inline(always)]
pub(super) fn labels<const SIZE: usize>(builder: &KeyBuilder<'_, SIZE>) -> Option<(usize, u64)> {
    let (mut others, mut dots) = non_host_and_dot_masks(block(builder.url, builder.at)?);
    if others == 0 {
        let (later_others, later_dots) = non_host_and_dot_masks(block(builder.url, builder.at + BLOCK)?);
        (others, dots) = (later_others << BLOCK, dots | later_dots << BLOCK);
    }
    let end = others & others.wrapping_neg();
    dots &= end.wrapping_sub(1);
    let (label_starts, label_ends) = (dots << 1 | 1, dots | end);
    (end != 0 && label_starts & label_ends == 0).then_some((end.trailing_zeros() as usize, dots))
}

#[inline(always)]
fn non_host_and_dot_masks(bytes: &[u8; BLOCK]) -> (u64, u64) {
    (mask(|index| !is_in_host(bytes[index])).into(), mask(|index| bytes[index] == b'.').into())
}

#[inline(always)]
fn is_in_host(byte: u8) -> bool {
    ((byte | 0x20).wrapping_sub(b'a') < 26) | (byte.wrapping_sub(b'-') < 13) & (byte != b'/') | (byte == b'_')
}

#[cold]
fn is_dotted_quad(host: &[u8]) -> bool {
    str::from_utf8(host).is_ok_and(|host| host.parse::<Ipv4Addr>().is_ok())
}

/// Appends each label of the host that was just passed, and a comma after it.
#[inline(always)]
pub(super) fn push_reversed<const SIZE: usize>(
    builder: &mut KeyBuilder<'_, SIZE>,
    start: usize,
    dots: u64,
    decodes_punycode: bool,
) -> Option<()> {
    let mut label_starts = dots << 1 | 1;
    let mut end = builder.at;
    while let Some(offset) = label_starts.checked_ilog2() {
        label_starts ^= 1 << offset;
        let label = start + offset as usize;
        if decodes_punycode && block(builder.url, label)?[2..4] == *b"--" {
            return None;
        }
        builder.push_lower(label..end)?;
        builder.push(b',')?;
        end = label - 1;
    }
    Some(())
}

#[inline(always)]
fn push_port<const FAMILY: Family, const SIZE: usize>(
    builder: &mut KeyBuilder<'_, SIZE>,
    default_port: u32,
) -> Option<()> {
    if builder.peek(0) != b':' {
        return Some(());
    }
    let (mut port, mut length) = (0, 1);
    while length <= 5 && builder.peek(length).is_ascii_digit() {
        port = port * 10 + u32::from(builder.peek(length) - b'0');
        length += 1;
    }
    if !matches!(builder.peek(1), b'1'..=b'9') || port > u16::MAX.into() {
        return None;
    }
    if port != default_port || FAMILY == LITERAL {
        builder.push_verbatim(builder.at..builder.at + length)?;
    }
    builder.at += length;
    Some(())
}
