//! Canonicalizing a host: `www`, label order, IPv4 and IDNA.

use std::net::Ipv4Addr;

use stringprep::tables;
use unicode_normalization::UnicodeNormalization;

use super::parts::{is_number, number, trim_start};

/// The longest label that DNS allows.
pub(in crate::surt) const MAX_LABEL: usize = 63;

/// The host without a leading `www`, digits and dot, if it has them.
#[inline]
pub(in crate::surt) fn without_www(host: &[u8]) -> Option<&[u8]> {
    trim_start(host.strip_prefix(b"www")?, |byte| byte.is_ascii_digit()).strip_prefix(b".")
}

/// Appends the labels from last to first, with commas between them.
pub(in crate::surt) fn push_reversed(host: &[u8], keep_ipv4_order: bool, key: &mut Vec<u8>) {
    if keep_ipv4_order && looks_like_ipv4(host) {
        return key.extend(host);
    }
    for label in host.rsplit(|&byte| byte == b'.') {
        key.extend(label);
        key.push(b',');
    }
    key.pop();
}

/// Whether the host is four numbers of up to three digits. Python `surt` and Heritrix check no more than that.
pub(in crate::surt) fn looks_like_ipv4(host: &[u8]) -> bool {
    let mut labels = host.split(|&byte| byte == b'.');
    labels.clone().count() == 4 && labels.all(|label| label.len() <= 3 && is_number(label))
}

/// The address of a host that is one decimal number, or two to four decimal or octal ones.
pub(in crate::surt) fn ipv4(host: &[u8]) -> Option<Ipv4Addr> {
    if is_number(host) {
        let low_bits =
            host.iter().fold(0u32, |value, digit| value.wrapping_mul(10).wrapping_add(u32::from(digit - b'0')));
        return Some(low_bits.into());
    }
    // Python `surt` wants only octal digits in a host that begins with a zero.
    let highest_digit = if *host.first()? == b'0' { b'7' } else { b'9' };
    let allowed = |byte: &u8| *byte == b'.' || (b'0'..=highest_digit).contains(byte);
    if !host.iter().all(allowed) {
        return None;
    }
    let numbers = host.split(|&byte| byte == b'.').map(|label| {
        let radix = if *label.first()? == b'0' { 8 } else { 10 };
        number(label, radix)
    });
    let numbers: Vec<u32> = numbers.collect::<Option<_>>()?;
    // As in `inet_aton`, the last number fills the bytes that remain.
    let (&last, leading) = numbers.split_last()?;
    if leading.len() > 3 || last > u32::MAX >> (8 * leading.len()) {
        return None;
    }
    let mut octets = last.to_be_bytes();
    for (octet, &value) in octets.iter_mut().zip(leading) {
        *octet = u8::try_from(value).ok()?;
    }
    Some(octets.into())
}

/// A host in ASCII by IDNA 2003. As in Python `surt`, bytes that are not UTF-8 are left out.
pub(in crate::surt) fn idna_2003(host: &[u8]) -> Option<Vec<u8>> {
    let host: String = host.utf8_chunks().map(|chunk| chunk.valid()).collect();
    let mut labels = host.split(['.', '。', '．', '｡']).peekable();
    let mut ascii = Vec::with_capacity(host.len());
    while let Some(label) = labels.next() {
        let is_last = labels.peek().is_none();
        if !(is_last && label.is_empty()) {
            ascii.extend(label_to_ascii(label)?.bytes());
        }
        if !is_last {
            ascii.push(b'.');
        }
    }
    Some(ascii)
}

fn label_to_ascii(label: &str) -> Option<String> {
    // Python refuses longer labels too. The limit bounds the time that Unicode normalization takes.
    if label.chars().nth(1024).is_some() {
        return None;
    }
    let mut label = nameprep(label)?;
    if !label.is_ascii() {
        // The length is checked first because Punycode takes quadratic time.
        if label.starts_with("xn--") || label.chars().count() > MAX_LABEL {
            return None;
        }
        label = format!("xn--{}", idna::punycode::encode_str(&label)?);
    }
    (1..=MAX_LABEL).contains(&label.len()).then_some(label)
}

/// Nameprep (RFC 3491) with unassigned code points allowed. `stringprep::nameprep` refuses characters that are
/// newer than Unicode 3.2.
fn nameprep(label: &str) -> Option<String> {
    let folded: Vec<char> = label
        .chars()
        .filter(|&c| !tables::commonly_mapped_to_nothing(c))
        .flat_map(tables::case_fold_for_nfkc)
        .flat_map(char::to_lowercase)
        .collect();
    let is_new = tables::unassigned_code_point;
    let mut prepared = String::with_capacity(label.len());
    for run in folded.chunk_by(|&a, &b| is_new(a) == is_new(b)) {
        if is_new(run[0]) {
            prepared.extend(run);
        } else {
            prepared.extend(run.iter().copied().nfkc());
        }
    }
    let right_to_left = |c| !is_new(c) && tables::bidi_r_or_al(c);
    let direction_is_sound = !prepared.contains(right_to_left)
        || (prepared.starts_with(right_to_left)
            && prepared.ends_with(right_to_left)
            && !prepared.contains(|c| !is_new(c) && tables::bidi_l(c)));
    (direction_is_sound && !prepared.contains(is_prohibited)).then_some(prepared)
}

fn is_prohibited(c: char) -> bool {
    tables::non_ascii_space_character(c)
        || tables::non_ascii_control_character(c)
        || tables::private_use(c)
        || tables::non_character_code_point(c)
        || tables::inappropriate_for_plain_text(c)
        || tables::inappropriate_for_canonical_representation(c)
        || tables::change_display_properties_or_deprecated(c)
        || tables::tagging_character(c)
}
