//! Decimal numbers, eight digits at a time.
//!
//! Eight characters are loaded as one word. XOR with `0` turns digits into their values, and adding 0x76
//! sets the high bit of each byte that was no digit. One multiplication then joins neighbouring digits.

const ZEROS: u64 = 0x3030_3030_3030_3030;

/// The value of each of eight characters, and a word that is zero if all are digits.
#[inline(always)]
pub(super) fn digit_values(text: [u8; 8], keep: u64) -> (u64, u64) {
    let values = (u64::from_le_bytes(text) ^ ZEROS) & keep;
    let faults = (values.wrapping_add(0x7676_7676_7676_7676) | values) & 0x8080_8080_8080_8080;
    (values, faults)
}

/// Four two-digit numbers, one in each 16 bits.
#[inline(always)]
pub(super) fn pairs(digits: u64) -> u64 {
    (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00FF_00FF_00FF_00FF
}

/// The number that `text` spells in digits alone: no sign, no blanks.
pub(crate) fn parse(text: &[u8]) -> Option<u64> {
    if text.is_empty() {
        return None;
    }
    text.iter().try_fold(0u64, |number, byte| {
        let digit = char::from(*byte).to_digit(10)?;
        number.checked_mul(10)?.checked_add(u64::from(digit))
    })
}

/// An HTTP status, or any other number that a crawler left in its place.
#[inline(always)]
pub(crate) fn status(text: &[u8]) -> Option<u16> {
    if let [a, b, c] = *text {
        let [a, b, c] = [a, b, c].map(|byte| u16::from(byte ^ b'0'));
        return (a.max(b).max(c) < 10).then_some(a * 100 + b * 10 + c);
    }
    parse(text)?.try_into().ok()
}

/// Whether `text` is one or more digits.
#[inline]
pub(crate) fn is_digits(text: &[u8]) -> bool {
    match (text.first_chunk(), text.last_chunk()) {
        (Some(&head), Some(&tail)) if text.len() <= 16 => digit_values(head, !0).1 | digit_values(tail, !0).1 == 0,
        _ => !text.is_empty() && text.iter().all(u8::is_ascii_digit),
    }
}
