//! The loop that every instruction set shares, and the choice between them.

/// The most marks that a line may have: one more block of them must not reach `NO_COLUMN`.
pub(super) const MAX_MARKS: usize = 184;

/// The start of the last block whose positions fit in a `u16`, with one to spare.
const LAST_BLOCK: usize = (1 << 16) - 2 * 64;

/// Positions of marks, from index 1. Any `u8`, and the one after it, is an index.
pub(super) type Marks = [u16; 257];

/// A bit for each of 64 bytes.
pub(super) struct Masks {
    pub(super) marks: u64,
    pub(super) controls: u64,
    /// Bytes above `~`, backslashes, and quotes that are not marks.
    pub(super) odd: u64,
    pub(super) spaces: u64,
}

/// What stands before the first control byte. It fits one register.
#[derive(Clone, Copy)]
#[repr(align(8))]
pub(super) struct Found {
    pub(super) end: u16,
    /// Above `MAX_MARKS` when the kernel gave up.
    pub(super) marks: u16,
    pub(super) first_space: u16,
    pub(super) plain: u16,
}

/// An instruction set that this processor has.
#[derive(Clone, Copy)]
pub(super) struct Kernel(Instructions);

#[derive(Clone, Copy)]
enum Instructions {
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    Portable,
}

impl Kernel {
    /// The kernels that can run here, fastest first.
    #[inline]
    pub(super) fn available() -> impl Iterator<Item = Self> {
        [
            #[cfg(target_arch = "x86_64")]
            super::avx512::is_available().then_some(Instructions::Avx512),
            #[cfg(target_arch = "x86_64")]
            super::avx2::is_available().then_some(Instructions::Avx2),
            Some(Instructions::Portable),
        ]
        .into_iter()
        .flatten()
        .map(Self)
    }

    #[inline]
    pub(super) fn best() -> Self {
        Self::available().next().unwrap_or(Self(Instructions::Portable))
    }

    #[inline(always)]
    pub(super) fn scan<const JSON: bool>(self, input: &[u8], mark: u8, out: &mut Marks) -> Found {
        match self.0 {
            // SAFETY: only `available` makes this variant, after it has detected the features.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512 => unsafe { super::avx512::scan::<JSON>(input, mark, out) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2 => unsafe { super::avx2::scan::<JSON>(input, mark, out) },
            Instructions::Portable => super::portable::scan::<JSON>(input, mark, out),
        }
    }
}

/// Walks `input` up to its first control byte; its end counts as one.
///
/// `classify` gets all the bytes that remain, and pads them with line feeds if they are fewer
/// than 64. `place` writes `base` plus the index of each set bit, and may write junk after them.
#[inline(always)]
pub(super) fn walk<const JSON: bool>(
    mut input: &[u8],
    out: &mut Marks,
    classify: impl Fn(&[u8]) -> Masks,
    place: impl Fn(u64, u16, &mut [u16; 64]),
) -> Found {
    let (mut base, mut count, mut odd) = (0, 0, 0);
    let mut first_space = 0;
    while count <= MAX_MARKS && base <= LAST_BLOCK {
        let masks = classify(input);
        let stops = masks.controls & !masks.marks;
        let in_line = stops.wrapping_sub(1) & !stops;
        let marks = masks.marks & in_line;
        if let Some(room) = out[count + 1..].first_chunk_mut() {
            place(marks, base as u16, room);
        }
        count += marks.count_ones() as usize;
        odd |= masks.odd & in_line;
        if JSON {
            // It keeps pace with `base` until a block has a space.
            let skip = masks.spaces.trailing_zeros() as usize;
            first_space += std::hint::select_unpredictable(first_space == base, skip, 0);
        }
        if stops != 0 {
            return Found {
                end: (base + stops.trailing_zeros() as usize) as u16,
                marks: count as u16,
                first_space: first_space as u16,
                plain: u16::from(odd == 0),
            };
        }
        base += 64;
        input = input.get(64..).unwrap_or_default();
    }
    Found { end: 0, marks: u16::MAX, first_space: 0, plain: 0 }
}

/// Calls `classify` on the first 64 bytes of `input`, padded with line feeds.
#[inline(always)]
pub(super) fn padded(input: &[u8], classify: impl Fn(&[u8; 64]) -> Masks) -> Masks {
    let mut spare;
    classify(match input.first_chunk() {
        Some(block) => block,
        None => {
            spare = [b'\n'; 64];
            spare[..input.len()].copy_from_slice(input);
            &spare
        }
    })
}

/// Turns bits into positions `STEP` at a time, since a loop per bit is mispredicted on every block.
#[inline(always)]
pub(super) fn place_bits<const STEP: usize>(mut bits: u64, base: u16, room: &mut [u16; 64]) {
    for group in room.as_chunks_mut::<STEP>().0 {
        for position in group {
            *position = base + bits.trailing_zeros() as u16;
            bits &= bits.wrapping_sub(1);
        }
        if bits == 0 {
            break;
        }
    }
}
