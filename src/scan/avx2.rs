//! The kernel for AVX2.

use super::kernel::{Found, Marks, Masks, padded, place_bits, walk};
use std::arch::x86_64::*;

#[inline]
pub(super) fn is_available() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("popcnt")
}

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
pub(super) fn scan<const JSON: bool>(input: &[u8], mark: u8, out: &mut Marks) -> Found {
    let splat = |byte: u8| _mm256_set1_epi8(byte as i8);
    let equal = |bytes, byte| _mm256_cmpeq_epi8(bytes, splat(byte));
    let control = |bytes| _mm256_cmpeq_epi8(_mm256_min_epu8(bytes, splat(0x1F)), bytes);
    let odd = |bytes| {
        // Only the top bit of each byte is read, and adding one sets it from 0x7F up.
        let odd = _mm256_or_si256(_mm256_adds_epu8(bytes, splat(1)), equal(bytes, b'\\'));
        if JSON { odd } else { _mm256_or_si256(odd, equal(bytes, b'"')) }
    };
    let bits =
        |low, high| u64::from(_mm256_movemask_epi8(low) as u32) | u64::from(_mm256_movemask_epi8(high) as u32) << 32;

    let classify = |block: &[u8; 64]| {
        let halves = block.as_ptr().cast::<__m256i>();
        // SAFETY: the two loads read the 64 bytes of the array, at any alignment.
        let (low, high) = unsafe { (_mm256_loadu_si256(halves), _mm256_loadu_si256(halves.add(1))) };
        Masks {
            marks: bits(equal(low, mark), equal(high, mark)),
            controls: bits(control(low), control(high)),
            odd: bits(odd(low), odd(high)),
            spaces: bits(equal(low, b' '), equal(high, b' ')),
        }
    };

    walk::<JSON>(input, out, |rest| padded(rest, classify), |bits, base, room| place_bits::<8>(bits, base, room))
}
