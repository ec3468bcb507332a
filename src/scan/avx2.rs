//! The kernel for AVX2.

use std::arch::x86_64::*;

/// How far ahead memory is asked for, so that it arrives while the parser works.
const PREFETCH: usize = 2048;

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn mark(blocks: &[[u8; 64]], bits: &mut [[u8; 8]]) -> bool {
    let all = |byte: u8| _mm256_set1_epi8(byte as i8);
    let marks = |bytes| {
        let low = _mm256_cmpgt_epi8(all(b'"' + 1), _mm256_or_si256(bytes, all(2)));
        let odd = _mm256_or_si256(_mm256_cmpeq_epi8(bytes, all(b'\\')), _mm256_cmpeq_epi8(bytes, all(0x7F)));
        u64::from(_mm256_movemask_epi8(_mm256_or_si256(low, odd)) as u32)
    };
    let mut seen = all(0);
    for (block, bits) in blocks.iter().zip(bits) {
        let halves = block.as_ptr().cast::<__m256i>();
        // SAFETY: the two loads read the 64 bytes of the array, at any alignment. A prefetch reads nothing.
        let (low, high) = unsafe {
            _mm_prefetch::<_MM_HINT_T0>(block.as_ptr().wrapping_add(PREFETCH).cast());
            (_mm256_loadu_si256(halves), _mm256_loadu_si256(halves.add(1)))
        };
        seen = _mm256_or_si256(seen, _mm256_or_si256(low, high));
        *bits = (marks(low) | marks(high) << 32).to_le_bytes();
    }
    _mm256_movemask_epi8(seen) == 0
}
