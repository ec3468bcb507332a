//! The kernel for every other processor, in safe code that compilers vectorize.

/// Whether a byte is a mark: a control byte, a space, a quote, a backslash, or one above `~`.
#[inline(always)]
pub(super) fn is_mark(byte: u8) -> bool {
    // One signed comparison covers control bytes, space, quote and bytes from 0x80 up, which are negative.
    // Setting bit 1 first moves `!`, which lies between space and quote, out of that range.
    ((byte | 2) as i8 <= b'"' as i8) | (byte == b'\\') | (byte == 0x7F)
}

/// Sets a bit for each mark in `blocks`, and says whether they are all ASCII.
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
