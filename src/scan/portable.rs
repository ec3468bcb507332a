//! The kernel for every other processor, in safe code that compilers vectorize.

use super::kernel::{self, Bits, Classify, Found, Positions};

pub(super) fn delimiters(input: &[u8], delimiter: u8, out: &mut Positions) -> Found {
    kernel::delimiters(Portable, input, delimiter, out)
}

pub(super) fn quotes(input: &[u8], out: &mut Bits) -> Found {
    kernel::quotes(Portable, input, out)
}

#[derive(Clone, Copy)]
struct Portable;

impl Classify for Portable {
    #[inline(always)]
    fn marks(self, block: &[u8; 64], mark: u8, ignored: u8) -> u64 {
        bits(block, |byte| byte | ignored == mark)
    }

    #[inline(always)]
    fn odd<const QUOTES: bool>(self, block: &[u8; 64]) -> u64 {
        bits(block, |byte| !(b' '..=b'~').contains(&byte) | (byte == b'\\') | (QUOTES && byte == b'"'))
    }

    #[inline(always)]
    fn controls(self, block: &[u8; 64]) -> u64 {
        bits(block, |byte| byte < b' ')
    }
}

#[inline(always)]
fn bits(block: &[u8; 64], test: impl Fn(u8) -> bool) -> u64 {
    let mut flags = [0; 64];
    for (flag, &byte) in flags.iter_mut().zip(block) {
        *flag = u8::from(test(byte));
    }
    let mut bits = 0;
    for (index, &word) in flags.as_chunks().0.iter().enumerate() {
        // The product gathers the low bit of each byte in the top byte.
        let gathered = u64::from_le_bytes(word).wrapping_mul(0x0102_0408_1020_4080) >> 56;
        bits |= gathered << (8 * index);
    }
    bits
}
