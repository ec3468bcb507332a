//! A key under construction, and the loops over fixed-size blocks that the compiler vectorizes.

use std::ops::Range;

use crate::surt::steps::escape;
use crate::text;

/// How many bytes are looked at and copied at once.
pub(super) const BLOCK: usize = 32;

/// The room a buffer needs after the URL, so that no block has to be cut short.
pub(super) const SLACK: usize = 2 * BLOCK;

/// A key under construction. `url` is a zero-padded copy of the URL, read up to `at`, and the first `len` bytes of
/// `key` are the key so far.
pub(super) struct KeyBuilder<'a, const SIZE: usize> {
    pub url: &'a mut [u8; SIZE],
    pub at: usize,
    end: usize,
    pub key: &'a mut [u8; SIZE],
    pub len: usize,
}

impl<'a, const SIZE: usize> KeyBuilder<'a, SIZE> {
    /// Copies `url` into `padded` and starts reading at `at`, or gives `None` if it does not fit. Both buffers must
    /// be zeroed.
    #[inline(always)]
    pub fn new(url: &[u8], at: usize, padded: &'a mut [u8; SIZE], key: &'a mut [u8; SIZE]) -> Option<Self> {
        padded[..SIZE - SLACK].get_mut(..url.len())?.copy_from_slice(url);
        Some(Self { url: padded, at, end: url.len(), key, len: 0 })
    }

    /// The URL's byte `ahead` places on. `SLACK` keeps the index in bounds; `% SIZE` only lets the compiler drop
    /// the bounds check.
    #[inline(always)]
    pub fn peek(&self, ahead: usize) -> u8 {
        self.url[(self.at + ahead) % SIZE]
    }

    /// Whether all that remains is a fragment, or nothing.
    #[inline(always)]
    pub fn is_at_end(&self) -> bool {
        self.at == self.end || self.peek(0) == b'#'
    }

    #[inline(always)]
    pub fn last(&self) -> u8 {
        self.key[self.len.wrapping_sub(1) % SIZE]
    }

    #[inline(always)]
    pub fn push(&mut self, byte: u8) -> Option<()> {
        *self.key.get_mut(self.len)? = byte;
        self.len += 1;
        Some(())
    }

    /// Appends a part of the URL in lower case.
    #[inline(always)]
    pub fn push_lower(&mut self, span: Range<usize>) -> Option<()> {
        self.push_blocks(span, u8::to_ascii_lowercase)
    }

    /// Appends a part of the URL as it is.
    #[inline(always)]
    pub fn push_verbatim(&mut self, span: Range<usize>) -> Option<()> {
        self.push_blocks(span, |&byte| byte)
    }

    /// Copies a span in whole blocks, which is quicker than copying an exact length. The excess lies beyond `len`
    /// and is ignored.
    #[inline(always)]
    fn push_blocks(&mut self, span: Range<usize>, change: impl Fn(&u8) -> u8) -> Option<()> {
        let (length, mut done) = (span.end - span.start, 0);
        loop {
            let bytes = block(self.url, span.start + done)?;
            *self.key.get_mut(self.len + done..)?.first_chunk_mut()? = mapped(bytes, &change);
            done += BLOCK;
            if done >= length {
                self.len += length;
                return Some(());
            }
        }
    }

    /// Copies the URL in lower case up to the first byte for which `stops(previous, byte)` holds. `stops` must hold
    /// for a zero byte, so that the padding ends the loop.
    #[inline(always)]
    pub fn push_until(&mut self, stops: impl Fn(u8, u8) -> bool) -> Option<()> {
        loop {
            let (before, bytes) = (block(self.url, self.at - 1)?, block(self.url, self.at)?);
            *self.key.get_mut(self.len..)?.first_chunk_mut()? = mapped(bytes, u8::to_ascii_lowercase);
            let run = mask(|index| stops(before[index], bytes[index])).trailing_zeros() as usize;
            if run < BLOCK {
                self.at += run;
                self.len += run;
                return Some(());
            }
            self.at += BLOCK;
            self.len += BLOCK;
        }
    }

    /// Takes the next byte as Python `surt` sees it, with its escapes decoded to any depth.
    #[inline(always)]
    pub fn take_decoded(&mut self) -> Option<u8> {
        let mut byte = self.peek(0);
        self.at += 1;
        // White space may have to be trimmed or removed, which only the general path does.
        if byte <= b' ' {
            return None;
        }
        while byte == b'%' {
            let (high, low) = (self.peek(0), self.peek(1));
            let Some(decoded) = escape::hex_pair(high, low) else {
                // The digits may themselves be escaped.
                return (high != b'%' && low != b'%').then_some(byte);
            };
            byte = decoded;
            self.at += 2;
        }
        // pywb escapes DEL (0x7F) and Wayback does not, so it is left to the general path.
        (byte != 0x7F).then_some(byte)
    }

    /// Appends a decoded byte as Python `surt` spells it.
    #[inline(always)]
    pub fn push_normalized(&mut self, byte: u8) -> Option<()> {
        if byte.is_ascii_graphic() && byte != b'%' && byte != b'#' {
            return self.push(byte.to_ascii_lowercase());
        }
        self.push_escape(text::percent(byte).map(|digit| digit | 0x20))
    }

    /// Moves on by one printable byte, and escapes it if `needs_escape` says so.
    #[inline(always)]
    pub fn push_printable(&mut self, needs_escape: impl Fn(u8) -> bool) -> Option<()> {
        let byte = Some(self.peek(0)).filter(u8::is_ascii_graphic)?;
        self.at += 1;
        if needs_escape(byte) { self.push_escape(text::percent(byte)) } else { self.push(byte.to_ascii_lowercase()) }
    }

    #[inline(always)]
    fn push_escape(&mut self, escape: [u8; 3]) -> Option<()> {
        *self.key.get_mut(self.len..)?.first_chunk_mut()? = escape;
        self.len += escape.len();
        Some(())
    }

    #[inline(always)]
    pub fn finish(self) -> Option<&'a str> {
        // simdutf8 is quickest on multiples of 64 bytes. Validating past the key is harmless, as the whole buffer
        // is ASCII.
        let blocks = self.key.get(..self.len.next_multiple_of(64))?;
        simdutf8::basic::from_utf8(blocks).ok()?.get(..self.len)
    }
}

#[inline(always)]
pub(super) fn block<const SIZE: usize>(bytes: &[u8; SIZE], at: usize) -> Option<&[u8; BLOCK]> {
    bytes.get(at..)?.first_chunk()
}

/// Applies `change` to each byte of a block. The high bit is cleared, so that bytes copied past the end of a run
/// are still ASCII.
#[inline(always)]
fn mapped(bytes: &[u8; BLOCK], change: impl Fn(&u8) -> u8) -> [u8; BLOCK] {
    let mut mapped = [0; BLOCK];
    for (mapped, byte) in mapped.iter_mut().zip(bytes) {
        *mapped = change(byte) & 0x7F;
    }
    mapped
}

/// One bit for each index of a block that passes the test, which must have no branches.
#[inline(always)]
pub(super) fn mask(test: impl Fn(usize) -> bool) -> u32 {
    /// Multiplying by this moves the lowest bit of each byte into the highest byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let mut flags = [0; BLOCK];
    for (index, flag) in flags.iter_mut().enumerate() {
        *flag = u8::from(test(index));
    }
    // Without this barrier the compiler merges the two loops, and extracts the flags from the vector one by one.
    std::hint::black_box(&mut flags);
    let mut mask = 0;
    for (index, &word) in flags.as_chunks().0.iter().enumerate() {
        mask |= ((u64::from_le_bytes(word).wrapping_mul(GATHER) >> 56) as u32) << (8 * index);
    }
    mask
}

/// Whether a byte is `highest` or below, or not ASCII: one signed comparison.
#[inline(always)]
pub(super) fn is_low_or_not_ascii(byte: u8, highest: u8) -> bool {
    byte.cast_signed() <= highest.cast_signed()
}
