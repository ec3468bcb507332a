//! Decimal numbers, eight digits at a time.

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

#[inline(always)]
fn eight_digits(digits: u64) -> u64 {
    let fours = (pairs(digits).wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_FFFF_0000_FFFF;
    fours.wrapping_mul(10_000 << 32 | 1) >> 32
}

/// The number that the last `length` bytes of `window` spell, if they are 1 to 16 digits.
#[inline(always)]
pub(crate) fn from_window(window: &[u8; 16], length: usize) -> Option<u64> {
    const KEEP: [[u64; 2]; 16] = {
        let mut keep = [[0; 2]; 16];
        let mut index = 0;
        while index < 16 {
            let mask = u128::MAX << (8 * (15 - index));
            keep[index] = [mask as u64, (mask >> 64) as u64];
            index += 1;
        }
        keep
    };
    let keep = KEEP.get(length.wrapping_sub(1))?;
    let (high, high_faults) = digit_values(*window.first_chunk()?, keep[0]);
    let (low, low_faults) = digit_values(*window.last_chunk()?, keep[1]);
    (high_faults | low_faults == 0).then(|| eight_digits(high) * 100_000_000 + eight_digits(low))
}

/// How many of these bytes are digits before one is not.
#[inline(always)]
pub(crate) fn leading_digits(window: &[u8; 16]) -> usize {
    let [first, second] = [0, 1].map(|half| digit_values(window.as_chunks().0[half], !0).1);
    (u128::from(first) | u128::from(second) << 64).trailing_zeros() as usize / 8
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
    match *text {
        [a @ b'0'..=b'9', b @ b'0'..=b'9', c @ b'0'..=b'9'] => {
            Some(u16::from(a - b'0') * 100 + u16::from(b - b'0') * 10 + u16::from(c - b'0'))
        }
        _ => parse(text)?.try_into().ok(),
    }
}

/// Whether `text` is one or more digits.
#[inline]
pub(crate) fn is_digits(text: &[u8]) -> bool {
    match (text.first_chunk(), text.last_chunk()) {
        (Some(&head), Some(&tail)) if text.len() <= 16 => digit_values(head, !0).1 | digit_values(tail, !0).1 == 0,
        _ => !text.is_empty() && text.iter().all(u8::is_ascii_digit),
    }
}
