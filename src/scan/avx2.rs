//! The kernel for AVX2.

use super::kernel::{self, Bits, Classify, Found, Positions};
use std::arch::x86_64::*;

#[inline]
pub(super) fn is_available() -> bool {
    is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi1") && is_x86_feature_detected!("popcnt")
}

#[target_feature(enable = "avx2,bmi1,popcnt")]
pub(super) fn delimiters(input: &[u8], delimiter: u8, out: &mut Positions) -> Found {
    kernel::delimiters(Avx2, input, delimiter, out)
}

#[target_feature(enable = "avx2,bmi1,popcnt")]
pub(super) fn quotes(input: &[u8], out: &mut Bits) -> Found {
    kernel::quotes(Avx2, input, out)
}

/// Made only in the two functions above, so wherever one exists, the processor has AVX2.
#[derive(Clone, Copy)]
struct Avx2;

/// The top bit of each byte that `$test` gives for the two halves of `$block`.
macro_rules! bits {
    ($block:expr, |$bytes:ident| $test:expr) => {
        // SAFETY: an `Avx2` exists, and the two loads read the 64 bytes of an array, at any alignment.
        unsafe {
            let halves = std::ptr::from_ref::<[u8; 64]>($block).cast::<__m256i>();
            let $bytes = _mm256_loadu_si256(halves);
            let low = _mm256_movemask_epi8($test) as u32;
            let $bytes = _mm256_loadu_si256(halves.add(1));
            u64::from(low) | u64::from(_mm256_movemask_epi8($test) as u32) << 32
        }
    };
}

macro_rules! all {
    ($byte:expr) => {
        _mm256_set1_epi8($byte as i8)
    };
}

impl Classify for Avx2 {
    #[inline(always)]
    fn marks(self, block: &[u8; 64], mark: u8, ignored: u8) -> u64 {
        bits!(block, |bytes| _mm256_cmpeq_epi8(_mm256_or_si256(bytes, all!(ignored)), all!(mark)))
    }

    #[inline(always)]
    fn odd<const QUOTES: bool>(self, block: &[u8; 64]) -> u64 {
        bits!(block, |bytes| {
            // With one added, the bytes from 0x7F up are negative or zero.
            let unprintable = _mm256_cmpgt_epi8(all!(b' ' + 1), _mm256_add_epi8(bytes, all!(1)));
            let odd = _mm256_or_si256(unprintable, _mm256_cmpeq_epi8(bytes, all!(b'\\')));
            if QUOTES { _mm256_or_si256(odd, _mm256_cmpeq_epi8(bytes, all!(b'"'))) } else { odd }
        })
    }

    #[inline(always)]
    fn controls(self, block: &[u8; 64]) -> u64 {
        bits!(block, |bytes| _mm256_cmpeq_epi8(_mm256_min_epu8(bytes, all!(b' ' - 1)), bytes))
    }
}
