//! The kernel for every other processor, in safe code that compilers vectorize.

use super::kernel::{Found, Marks, Masks, padded, place_bits, walk};

pub(super) fn scan<const JSON: bool>(input: &[u8], mark: u8, out: &mut Marks) -> Found {
    let classify = |block: &[u8; 64]| Masks {
        marks: bits(block, |byte| byte == mark),
        controls: bits(block, |byte| byte < b' '),
        odd: bits(block, |byte| (byte > b'~') | (byte == b'\\') | (!JSON && byte == b'"')),
        spaces: bits(block, |byte| byte == b' '),
    };
    walk::<JSON>(input, out, |rest| padded(rest, classify), place_bits::<8>)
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
