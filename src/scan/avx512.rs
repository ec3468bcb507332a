//! The kernel for AVX-512 with VBMI2, which turns a mask into positions in one instruction.

use super::kernel::{Found, Marks, Masks, walk};
use std::arch::x86_64::*;

const INDEXES: [u8; 64] = {
    let mut indexes = [0; 64];
    let mut at = 0;
    while at < 64 {
        indexes[at] = at as u8;
        at += 1;
    }
    indexes
};

#[inline]
pub(super) fn is_available() -> bool {
    is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512vbmi2")
        && super::avx2::is_available()
}

#[target_feature(enable = "avx512f,avx512bw,avx512vbmi2,bmi1,bmi2,popcnt")]
pub(super) fn scan<const JSON: bool>(input: &[u8], mark: u8, out: &mut Marks) -> Found {
    let splat = |byte: u8| _mm512_set1_epi8(byte as i8);
    // SAFETY: the load reads the 64 bytes of the array, at any alignment.
    let load = |block: &[u8; 64]| unsafe { _mm512_loadu_si512(block.as_ptr().cast()) };

    let classify = |rest: &[u8]| {
        let bytes = match rest.first_chunk() {
            Some(block) => load(block),
            // SAFETY: fewer than 64 bytes remain, and a masked load touches only those.
            None => unsafe { _mm512_mask_loadu_epi8(splat(b'\n'), (1 << rest.len()) - 1, rest.as_ptr().cast()) },
        };
        let equal = |byte| _mm512_cmpeq_epi8_mask(bytes, splat(byte));
        let odd = _mm512_cmpgt_epu8_mask(bytes, splat(b'~')) | equal(b'\\');
        Masks {
            marks: equal(mark),
            controls: _mm512_cmplt_epu8_mask(bytes, splat(b' ')),
            odd: if JSON { odd } else { odd | equal(b'"') },
            spaces: equal(b' '),
        }
    };

    let place = |bits: u64, base: u16, room: &mut [u16; 64]| {
        let packed = _mm512_maskz_compress_epi8(bits, load(&INDEXES));
        let store = |half, room: &mut [u16; 32]| {
            let positions = _mm512_add_epi16(_mm512_cvtepu8_epi16(half), _mm512_set1_epi16(base as i16));
            // SAFETY: the store writes the 64 bytes of the array, at any alignment.
            unsafe { _mm512_storeu_si512(room.as_mut_ptr().cast(), positions) }
        };
        if let [low, high] = room.as_chunks_mut().0 {
            store(_mm512_castsi512_si256(packed), low);
            if bits.count_ones() > 32 {
                store(_mm512_extracti64x4_epi64::<1>(packed), high);
            }
        }
    };

    walk::<JSON>(input, out, classify, place)
}
