//! The kernel for every other processor, in safe code that compilers vectorize.

use super::kernel::is_mark;

pub(super) fn mark(blocks: &[[u8; 64]], bits: &mut [[u8; 8]]) -> bool {
    for (block, bits) in blocks.iter().zip(bits) {
        let mut flags = [0; 64];
        for (flag, &byte) in flags.iter_mut().zip(block) {
            *flag = u8::from(is_mark(byte));
        }
        for (bits, &word) in bits.iter_mut().zip(flags.as_chunks().0) {
            // The product gathers the low bit of each byte in the top byte.
            *bits = (u64::from_le_bytes(word).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8;
        }
    }
    blocks.as_flattened().is_ascii()
}
