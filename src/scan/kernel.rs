//! The choice between instruction sets.

/// An instruction set that this processor has.
#[derive(Clone, Copy)]
pub(super) struct Kernel(Instructions);

#[derive(Clone, Copy)]
enum Instructions {
    #[cfg(target_arch = "x86_64")]
    Avx2,
    Portable,
}

impl Kernel {
    #[inline]
    pub(super) fn best() -> Self {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            return Self(Instructions::Avx2);
        }
        Self(Instructions::Portable)
    }

    /// Sets a bit for each mark in `bytes`, and says whether they are all ASCII. The rest of their last word is set.
    #[inline]
    pub(super) fn mark(self, bytes: &[u8], bits: &mut [[u8; 8]]) -> bool {
        match self.0 {
            // SAFETY: only `best` makes this variant, after it has detected the feature.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2 => unsafe { avx2_to_end(bytes, bits) },
            Instructions::Portable => to_end(bytes, bits, super::portable::mark),
        }
    }
}

/// Compiled for AVX2 as a whole, so that a line costs one call.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn avx2_to_end(bytes: &[u8], bits: &mut [[u8; 8]]) -> bool {
    to_end(bytes, bits, |blocks, bits| super::avx2::mark(blocks, bits))
}

#[inline(always)]
fn to_end(bytes: &[u8], bits: &mut [[u8; 8]], mark: impl Fn(&[[u8; 64]], &mut [[u8; 8]]) -> bool) -> bool {
    let (blocks, rest) = bytes.as_chunks();
    let (whole, last) = bits.split_at_mut(blocks.len());
    let mut is_ascii = mark(blocks, whole);
    // The last 64 bytes overlap the blocks, which is quicker than padding a copy of the rest.
    match (rest.len(), bytes.last_chunk()) {
        (0, _) => {}
        (length, Some(end)) => {
            is_ascii &= mark(std::slice::from_ref(end), &mut last[..1]);
            last[0] = (!(!u64::from_le_bytes(last[0]) >> (64 - length))).to_le_bytes();
        }
        (length, None) => {
            let mut padded = [b'\n'; 64];
            padded[..length].copy_from_slice(rest);
            is_ascii &= mark(&[padded], &mut last[..1]);
        }
    }
    is_ascii
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::seeded::seeded(1))]

        #[test]
        fn every_kernel_finds_what_a_byte_loop_finds(mut bytes in prop::collection::vec(0..128u8, 0..400), high: Option<(usize, u8)>) {
            if let Some((at, byte)) = high.filter(|_| !bytes.is_empty()) {
                let at = at % bytes.len();
                bytes[at] = byte | 0x80;
            }
            let mut expected: Vec<bool> = bytes.iter().map(|it| !it.is_ascii_graphic() || b"\"\\".contains(it)).collect();
            expected.resize(bytes.len().next_multiple_of(64), true);
            for kernel in [Kernel::best(), Kernel(Instructions::Portable)] {
                let mut bits = vec![[0; 8]; bytes.len().div_ceil(64)];
                prop_assert_eq!(kernel.mark(&bytes, &mut bits), bytes.is_ascii());
                let found: Vec<bool> = (0..expected.len()).map(|at| bits.as_flattened()[at / 8] >> (at % 8) & 1 == 1).collect();
                prop_assert_eq!(&found, &expected);
            }
        }
    }
}
