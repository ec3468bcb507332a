//! The fourteen digits of a timestamp as two words, which move between its two usual spellings by shifts.

use super::number;

/// `YYYYMMDD` and `DDhhmmss`, as characters.
#[derive(Clone, Copy)]
pub(crate) struct Fourteen {
    pub(crate) date: u64,
    pub(crate) time: u64,
}

#[inline(always)]
fn word(bytes: &[u8], at: usize) -> u64 {
    bytes[at..].first_chunk().map_or(0, |&word| u64::from_le_bytes(word))
}

/// A word with these characters where `pattern` has no zeros, and its mask.
const fn punctuation(pattern: &[u8; 8]) -> (u64, u64) {
    let (mut mask, mut at) = (0, 0);
    while at < 8 {
        mask |= if pattern[at] == 0 { 0 } else { 0xFF << (8 * at) };
        at += 1;
    }
    (u64::from_le_bytes(*pattern), mask)
}

const DATE: (u64, u64) = punctuation(b"\0\0\0\0-\0\0-");
const TIME: (u64, u64) = punctuation(b"\0\0T\0\0:\0\0");

impl Fourteen {
    #[inline(always)]
    pub(crate) fn of_digits(text: &[u8; 14]) -> Self {
        Self { date: word(text, 0), time: word(text, 6) }
    }

    /// From `2024-01-02T03:04:05`, if it has that punctuation.
    #[inline(always)]
    pub(crate) fn of_w3cdtf(text: &[u8; 19]) -> Option<Self> {
        let (first, second, last) = (word(text, 0), word(text, 8), word(text, 11));
        let date = first & 0xFFFF_FFFF | first >> 8 & 0xFFFF << 32 | second << 48;
        let time = second & 0xFFFF | second >> 8 & 0xFFFF << 16 | second >> 16 & 0xFFFF << 32 | last & 0xFFFF << 48;
        ((first & DATE.1 == DATE.0) & (second & TIME.1 == TIME.0) & (text[16] == b':')).then_some(Self { date, time })
    }

    #[inline(always)]
    pub(crate) fn is_digits(self) -> bool {
        number::digit_values(self.date.to_le_bytes(), !0).1 | number::digit_values(self.time.to_le_bytes(), !0).1 == 0
    }

    /// `2024-01-`, `02T03:04` and `:05Z`.
    #[inline(always)]
    pub(crate) fn to_w3cdtf(self) -> ([u8; 8], [u8; 8], [u8; 4]) {
        let first = self.date & 0xFFFF_FFFF | (self.date & 0xFFFF << 32) << 8 | DATE.0;
        let second = self.time & 0xFFFF | (self.time & 0xFFFF << 16) << 8 | (self.time & 0xFFFF << 32) << 16 | TIME.0;
        let last = u32::from_le_bytes(*b":\0\0Z") | ((self.time >> 48) as u32) << 8;
        (first.to_le_bytes(), second.to_le_bytes(), last.to_le_bytes())
    }
}
