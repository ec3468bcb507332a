//! A host of plain labels or a dotted quad, and its port.

use std::hint::black_box;
use std::net::Ipv4Addr;

use super::draft::{BLOCK, Draft, block, mask};
use super::{BROWSER, CLASSIC, Family, LITERAL};
use crate::surt::Profile;

#[inline(always)]
pub(super) fn push<const FAMILY: Family, const SIZE: usize>(
    draft: &mut Draft<'_, SIZE>,
    profile: Profile,
    default_port: u32,
) -> Option<()> {
    let is = |classic: Profile| FAMILY == CLASSIC && profile == classic;
    let written_start = draft.at;
    if FAMILY != LITERAL {
        skip_www(draft, FAMILY == CLASSIC, is(Profile::Wayback))?;
    }
    let start = draft.at;
    let (length, dots) = labels(draft)?;
    draft.at += length;

    let last_label = start + (u64::BITS - dots.leading_zeros()) as usize;
    if draft.url.get(last_label)?.is_ascii_digit()
        && (is(Profile::OpenWayback) || !is_dotted_quad(draft.url.get(written_start..draft.at)?))
    {
        return None;
    }
    if is(Profile::HostFirst) {
        draft.push_lower(start..draft.at)?;
        return push_port::<FAMILY, SIZE>(draft, default_port);
    }
    if is(Profile::OpenWayback) {
        draft.push(b'(')?;
    }
    push_reversed(draft, start, dots, FAMILY == BROWSER || is(Profile::OpenWayback))?;
    draft.len -= usize::from(!is(Profile::OpenWayback));
    push_port::<FAMILY, SIZE>(draft, default_port)?;
    draft.push(b')')
}

#[inline(always)]
fn skip_www<const SIZE: usize>(draft: &mut Draft<'_, SIZE>, any_case: bool, repeatedly: bool) -> Option<()> {
    let case = if any_case { 0x0020_2020 } else { 0 };
    let start = |draft: &Draft<'_, SIZE>| Some(u32::from_le_bytes(*draft.url.get(draft.at..)?.first_chunk()?) | case);
    let is_www = |word: u32| word << 8 == u32::from_le_bytes(*b"\0www");

    // Half of all hosts have the usual form, so a branch on it could not be predicted.
    let written_start = draft.at;
    draft.at += black_box(4 * usize::from(start(draft)? == u32::from_le_bytes(*b"www.")));
    while is_www(start(draft)?) {
        let digits = draft.url.get(draft.at + 3..)?.iter().take_while(|byte| byte.is_ascii_digit()).count();
        if draft.peek(3 + digits) != b'.' || draft.at != written_start && !repeatedly {
            break;
        }
        draft.at += 4 + digits;
    }
    Some(())
}

/// The length of the host and a bit for each of its dots, if no label is empty.
#[inline(always)]
fn labels<const SIZE: usize>(draft: &Draft<'_, SIZE>) -> Option<(usize, u64)> {
    let (mut others, mut dots) = others_and_dots(block(draft.url, draft.at)?);
    if others == 0 {
        let (later_others, later_dots) = others_and_dots(block(draft.url, draft.at + BLOCK)?);
        (others, dots) = (later_others << BLOCK, dots | later_dots << BLOCK);
    }
    let end = others & others.wrapping_neg();
    dots &= end.wrapping_sub(1);
    let (label_starts, label_ends) = (dots << 1 | 1, dots | end);
    (end != 0 && label_starts & label_ends == 0).then_some((end.trailing_zeros() as usize, dots))
}

#[inline(always)]
fn others_and_dots(bytes: &[u8; BLOCK]) -> (u64, u64) {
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
fn push_reversed<const SIZE: usize>(
    draft: &mut Draft<'_, SIZE>,
    start: usize,
    dots: u64,
    decodes_punycode: bool,
) -> Option<()> {
    let mut label_starts = dots << 1 | 1;
    let mut end = draft.at;
    while let Some(offset) = label_starts.checked_ilog2() {
        label_starts ^= 1 << offset;
        let label = start + offset as usize;
        if decodes_punycode && block(draft.url, label)?[2..4] == *b"--" {
            return None;
        }
        draft.push_lower(label..end)?;
        draft.push(b',')?;
        end = label - 1;
    }
    Some(())
}

#[inline(always)]
fn push_port<const FAMILY: Family, const SIZE: usize>(draft: &mut Draft<'_, SIZE>, default_port: u32) -> Option<()> {
    if draft.peek(0) != b':' {
        return Some(());
    }
    let (mut port, mut length) = (0, 1);
    while length <= 5 && draft.peek(length).is_ascii_digit() {
        port = port * 10 + u32::from(draft.peek(length) - b'0');
        length += 1;
    }
    if !matches!(draft.peek(1), b'1'..=b'9') || port > u16::MAX.into() {
        return None;
    }
    if port != default_port || FAMILY == LITERAL {
        draft.push_verbatim(draft.at..draft.at + length)?;
    }
    draft.at += length;
    Some(())
}
