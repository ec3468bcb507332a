//! A number of up to sixteen digits, without a branch on its length.
//!
//! The simple loop over digits mispredicts its end, since offsets and lengths vary in size. Here the sixteen
//! bytes that end with the number are loaded, those before it are masked to zero, and three multiplications
//! join the digits into pairs, fours and eights.

/// For each length from 1, which of sixteen bytes belong to a number that ends with them.
const KEEP: [[u8; 16]; 16] = {
    let mut keep = [[0; 16]; 16];
    let mut index = 0;
    while index < 16 {
        keep[index] = (u128::MAX << (8 * (15 - index))).to_le_bytes();
        index += 1;
    }
    keep
};

/// The number that the last `length` bytes of `window` spell, if they are 1 to 16 digits.
#[inline(always)]
pub(super) fn number(window: &[u8; 16], length: usize) -> Option<u64> {
    let keep = KEEP.get(length.wrapping_sub(1))?;
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    return sse2(window, keep);
    #[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
    portable(window, keep)
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[inline(always)]
fn sse2(window: &[u8; 16], keep: &[u8; 16]) -> Option<u64> {
    use std::arch::x86_64::*;
    // SAFETY: this is compiled only where SSE2 is certain, and the loads read the 16 bytes of two arrays.
    unsafe {
        let (text, keep) = (_mm_loadu_si128(window.as_ptr().cast()), _mm_loadu_si128(keep.as_ptr().cast()));
        let digits = _mm_and_si128(_mm_xor_si128(text, _mm_set1_epi8(b'0' as i8)), keep);
        let faults = _mm_movemask_epi8(_mm_adds_epu8(digits, _mm_set1_epi8(0x76)));
        let pairs = _mm_srli_epi16::<8>(_mm_mullo_epi16(digits, _mm_set1_epi16(10 << 8 | 1)));
        let fours = _mm_madd_epi16(pairs, _mm_set1_epi32(1 << 16 | 100));
        let eights =
            _mm_cvtsi128_si64(_mm_madd_epi16(_mm_packs_epi32(fours, fours), _mm_set1_epi32(1 << 16 | 10_000))) as u64;
        (faults == 0).then_some((eights & 0xFFFF_FFFF) * 100_000_000 + (eights >> 32))
    }
}

#[cfg(any(test, not(all(target_arch = "x86_64", target_feature = "sse2"))))]
#[inline(always)]
fn portable(window: &[u8; 16], keep: &[u8; 16]) -> Option<u64> {
    let digits = (u128::from_le_bytes(*window) ^ u128::from_le_bytes([b'0'; 16])) & u128::from_le_bytes(*keep);
    let eight = |digits: u64| {
        let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00FF_00FF_00FF_00FF;
        let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_FFFF_0000_FFFF;
        fours.wrapping_mul(10_000 << 32 | 1) >> 32
    };
    let faults = (digits.wrapping_add(u128::from_le_bytes([0x76; 16])) | digits) & u128::from_le_bytes([0x80; 16]);
    (faults == 0).then(|| eight(digits as u64) * 100_000_000 + eight((digits >> 64) as u64))
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::seeded::seeded(8))]

        #[test]
        fn both_twins_read_what_a_byte_loop_reads(
            window in prop::array::uniform16(prop_oneof![20 => b'0'..=b'9', 1 => any::<u8>()]),
            length in 1..=16usize,
        ) {
            let expected = crate::value::number::parse(&window[16 - length..]);
            prop_assert_eq!([number(&window, length), portable(&window, &KEEP[length - 1])], [expected; 2]);
        }
    }
}
