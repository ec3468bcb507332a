//! The loop that every instruction set shares, and the choice between them.

/// The most delimiters that a line may have: one more block of them must not reach `NO_COLUMN`.
pub(super) const MAX_MARKS: usize = 184;

/// Positions of delimiters, from index 1, with room for a block of them after any `u8`.
pub(super) type Positions = [u16; 256 + 64];

/// How many blocks of 64 bytes a line of JSON may have.
pub(super) const JSON_BLOCKS: usize = 64;

/// A bit for each byte of a line, and room to read two words at any of them.
pub(super) type Bits = [u8; JSON_BLOCKS * 8 + 16];

/// How far a line of classic CDX is scanned, so that positions fit in a `u16` with a block to spare.
const REACH: usize = (1 << 16) - 64 - 1;

/// Sorts the 64 bytes of a block into bits.
pub(super) trait Classify: Copy {
    /// The bytes that equal `mark` once the bits of `ignored` are set.
    fn marks(self, block: &[u8; 64], mark: u8, ignored: u8) -> u64;
    /// Control bytes, bytes above `~`, backslashes and, if asked for, quotes.
    fn odd<const QUOTES: bool>(self, block: &[u8; 64]) -> u64;
    fn controls(self, block: &[u8; 64]) -> u64;
}

/// What stands before the first control byte. It fits one register.
#[derive(Clone, Copy)]
#[repr(align(8))]
pub(super) struct Found {
    pub(super) end: u16,
    /// Above `MAX_MARKS` when the kernel gave up.
    pub(super) marks: u16,
    pub(super) plain: u32,
}

/// An instruction set that this processor has.
#[derive(Clone, Copy)]
pub(super) struct Kernel(Instructions);

#[derive(Clone, Copy)]
enum Instructions {
    #[cfg(target_arch = "x86_64")]
    Avx2,
    Portable,
}

macro_rules! dispatch {
    ($kernel:expr, $function:ident($($argument:expr),*)) => {
        match $kernel.0 {
            // SAFETY: only `Kernel::best` makes this variant, after it has detected the features.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2 => unsafe { super::avx2::$function($($argument),*) },
            Instructions::Portable => super::portable::$function($($argument),*),
        }
    };
}

impl Kernel {
    pub(super) const PORTABLE: Self = Self(Instructions::Portable);

    #[inline]
    pub(super) fn best() -> Self {
        #[cfg(target_arch = "x86_64")]
        if super::avx2::is_available() {
            return Self(Instructions::Avx2);
        }
        Self::PORTABLE
    }

    #[inline(always)]
    pub(super) fn delimiters(self, input: &[u8], delimiter: u8, out: &mut Positions) -> Found {
        dispatch!(self, delimiters(input, delimiter, out))
    }

    #[inline(always)]
    pub(super) fn quotes(self, input: &[u8], out: &mut Bits) -> Found {
        dispatch!(self, quotes(input, out))
    }
}

#[inline(always)]
pub(super) fn delimiters(classify: impl Classify, input: &[u8], delimiter: u8, out: &mut Positions) -> Found {
    let mut count = 0u8;
    let found = walk::<true>(classify, &input[..input.len().min(REACH)], (delimiter, 0), |base, marks, _| {
        place(marks, base as u16, out[usize::from(count) + 1..].first_chunk_mut()?);
        count += marks.count_ones() as u8;
        (usize::from(count) <= MAX_MARKS).then_some(())
    });
    Found { marks: found.marks | u16::from(count), ..found }
}

/// Marks quotes, spaces and the end of the line. A space and a quote differ in one bit.
#[inline(always)]
pub(super) fn quotes(classify: impl Classify, input: &[u8], out: &mut Bits) -> Found {
    walk::<false>(classify, input, (b'"', b'"' ^ b' '), |base, marks, end| {
        *out.as_chunks_mut().0[..JSON_BLOCKS].get_mut(base / 64)? = (marks | end).to_le_bytes();
        Some(())
    })
}

/// Walks `input` up to its first control byte that is no mark; its end counts as one.
///
/// `keep` gets each block's position, its marks, and the bit of the end if it is in that block.
#[inline(always)]
fn walk<const QUOTES_ARE_ODD: bool>(
    classify: impl Classify,
    mut input: &[u8],
    (mark, ignored): (u8, u8),
    mut keep: impl FnMut(usize, u64, u64) -> Option<()>,
) -> Found {
    let (mut base, mut plain) = (0, 1);
    let mut spare;
    loop {
        let block = match input.split_first_chunk() {
            Some((block, rest)) => {
                input = rest;
                block
            }
            None => {
                spare = padded(input);
                &spare
            }
        };
        let marks = classify.marks(block, mark, ignored);
        let odd = classify.odd::<QUOTES_ARE_ODD>(block) & !marks;
        let mut stops = odd;
        // In most lines the first odd byte is the line end.
        if odd != 0 && block[odd.trailing_zeros() as usize % 64] >= b' ' {
            (plain, stops) = (0, classify.controls(block) & !marks);
        }
        if stops != 0 {
            let end = stops & stops.wrapping_neg();
            if keep(base, marks & (end - 1), end).is_none() {
                break;
            }
            return Found { end: (base + stops.trailing_zeros() as usize) as u16, marks: 0, plain };
        }
        if keep(base, marks, 0).is_none() {
            break;
        }
        base += 64;
    }
    Found { end: 0, marks: u16::MAX, plain: 0 }
}

#[cold]
fn padded(rest: &[u8]) -> [u8; 64] {
    let mut block = [b'\n'; 64];
    block[..rest.len()].copy_from_slice(rest);
    block
}

/// Writes `base` plus the index of each set bit, and perhaps junk after them. It goes eight at a
/// time, since a loop for each bit is mispredicted in every block.
#[inline(always)]
fn place(mut bits: u64, base: u16, room: &mut [u16; 64]) {
    for group in room.as_chunks_mut::<8>().0 {
        for position in group {
            *position = base + bits.trailing_zeros() as u16;
            bits &= bits.wrapping_sub(1);
        }
        if bits == 0 {
            break;
        }
    }
}
