//! Finds the line end, the delimiters or quotes, and the odd bytes of a line, 64 bytes at a time.
//!
//! All of the crate's `unsafe` is in this module.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
mod fields;
mod kernel;
mod portable;

pub(crate) use fields::{Fields, SLOTS, Span, Spans, Values};
use kernel::{Bits, Found, Kernel, MAX_MARKS, Positions};

/// Scans lines of classic CDX with the widest instructions that the processor has.
#[derive(Clone)]
pub(crate) struct Delimiters {
    kernel: Kernel,
    positions: Positions,
}

/// Scans lines of CDXJ likewise.
#[derive(Clone)]
pub(crate) struct Quotes {
    kernel: Kernel,
    /// The quotes, the spaces and the end of the last line scanned.
    bits: Bits,
}

/// A line without control bytes, and what stands in it.
pub(crate) struct Line<'a> {
    // Private: `Fields` trusts that a plain line is ASCII.
    bytes: &'a [u8],
    plain: bool,
    /// The length with the line end.
    pub(crate) consumed: usize,
}

impl<'a> Line<'a> {
    /// `None` leaves the line to a general path: it is very long, or has a control byte or very many marks.
    #[inline(always)]
    fn new(input: &'a [u8], found: Found) -> Option<Self> {
        let (bytes, rest) =
            input.split_at_checked(found.end.into()).filter(|_| usize::from(found.marks) <= MAX_MARKS)?;
        let line_end = match rest {
            [b'\n', ..] => 1,
            [b'\r', b'\n', ..] => 2,
            [] => 0,
            _ => return None,
        };
        Some(Self { bytes, plain: found.plain != 0, consumed: bytes.len() + line_end })
    }

    #[inline]
    pub(crate) fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// Whether the line is printable ASCII with no backslash, and no quote unless quotes are marks.
    #[inline]
    pub(crate) fn is_plain(&self) -> bool {
        self.plain
    }
}

impl Delimiters {
    /// The column whose span is always absent.
    pub(crate) const NO_COLUMN: u8 = 254;

    #[inline]
    pub(crate) fn new() -> Self {
        let mut positions = [0; _];
        // The first column begins after position -1.
        positions[0] = u16::MAX;
        Self { kernel: Kernel::best(), positions }
    }

    /// The first line of `input`, and how many columns an ASCII `delimiter` cuts it into.
    #[inline(always)]
    pub(crate) fn scan<'a>(&mut self, input: &'a [u8], delimiter: u8) -> Option<(Line<'a>, usize)> {
        let found = self.kernel.delimiters(input, delimiter, &mut self.positions);
        let (line, columns) = (Line::new(input, found)?, usize::from(found.marks) + 1);
        self.positions[columns] = found.end;
        Some((line, columns))
    }

    /// A column of the last line scanned.
    #[inline(always)]
    pub(crate) fn column(&self, column: u8) -> Span {
        let column = usize::from(column);
        Span::between(self.positions[column], self.positions[column + 1])
    }

    #[inline(always)]
    pub(crate) fn columns(&self, columns: &[u8; SLOTS]) -> Spans {
        std::array::from_fn(|slot| self.column(columns[slot]))
    }
}

impl Quotes {
    #[inline]
    pub(crate) fn new() -> Self {
        Self { kernel: Kernel::best(), bits: [0; _] }
    }

    /// The first line of `input`.
    #[inline(always)]
    pub(crate) fn scan<'a>(&mut self, input: &'a [u8]) -> Option<Line<'a>> {
        Line::new(input, self.kernel.quotes(input, &mut self.bits))
    }

    /// At least 57 bits, from that of position `at` on.
    #[inline(always)]
    fn window(&self, at: usize, words_on: usize) -> u64 {
        let bytes = &self.bits[at / 8 % (kernel::JSON_BLOCKS * 8) + 7 * words_on..];
        bytes.first_chunk().map_or(0, |&word| u64::from_le_bytes(word)) >> (at % 8)
    }

    /// The first quote or space from `at` on, or the end of the line, which `at` must not be past.
    #[inline(always)]
    pub(crate) fn next(&self, at: usize) -> usize {
        match self.window(at, 0) {
            0 => self.next_beyond(at + 56),
            bits => at + bits.trailing_zeros() as usize,
        }
    }

    #[inline(never)]
    fn next_beyond(&self, mut at: usize) -> usize {
        while self.window(at, 0) == 0 && at < kernel::JSON_BLOCKS * 64 {
            at += 56;
        }
        at + self.window(at, 0).trailing_zeros() as usize
    }

    /// As [`Quotes::next`], where the distance varies too much for a loop to be predicted.
    #[inline(always)]
    pub(crate) fn next_far(&self, at: usize) -> usize {
        let (near, far) = (self.window(at, 0), self.window(at, 1));
        match std::hint::select_unpredictable(near != 0, (near, at), (far, at + 56)) {
            (0, _) => self.next_beyond(at + 112),
            (bits, from) => from + bits.trailing_zeros() as usize,
        }
    }

    /// As [`Quotes::next`], where the distance is mostly `LIKELY`: what follows need not wait for the answer.
    #[inline(always)]
    pub(crate) fn next_likely<const LIKELY: usize>(&self, at: usize) -> usize {
        if self.window(at, 0) << (63 - LIKELY) == 1 << 63 { at + LIKELY } else { self.next(at) }
    }

    /// Makes [`Quotes::next`] pass over the quote at `at`.
    pub(crate) fn forget(&mut self, at: usize) {
        self.bits[at / 8] &= !(1 << (at % 8));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    /// The marks and the end, the length with the line end, and whether the line is plain.
    type Seen = Option<(Vec<usize>, usize, bool)>;

    fn by_kernel(kernel: Kernel, input: &[u8], mark: u8) -> Seen {
        let (line, marks) = if mark == b'"' {
            let mut quotes = Quotes { kernel, ..Quotes::new() };
            let line = quotes.scan(input)?;
            (0..=line.bytes.len()).for_each(|at| assert_eq!(quotes.next(at), quotes.next_far(at)));
            let next = |&at: &usize| (at < line.bytes.len()).then(|| quotes.next(at + 1));
            let marks = std::iter::successors(Some(quotes.next(0)), next).collect();
            (line, marks)
        } else {
            let mut delimiters = Delimiters { kernel, ..Delimiters::new() };
            let (line, columns) = delimiters.scan(input, mark)?;
            assert_eq!(delimiters.column(Delimiters::NO_COLUMN), Span::ABSENT);
            (line, (0..columns as u8).map(|column| delimiters.column(column).range().end).collect())
        };
        Some((marks, line.consumed, line.plain))
    }

    fn byte_by_byte(input: &[u8], mark: u8) -> Seen {
        let whole = crate::text::first_line(input);
        let line = crate::text::without_line_end(whole);
        let is_mark = |byte: &u8| *byte == mark || (mark, *byte) == (b'"', b' ');
        let marks: Vec<usize> = (0..=line.len()).filter(|&at| line.get(at).is_none_or(is_mark)).collect();
        if mark != b'"' && marks.len() > MAX_MARKS + 1 || line.iter().any(|byte| *byte < b' ' && !is_mark(byte)) {
            return None;
        }
        let is_odd = |byte: &u8| !is_mark(byte) && (*byte > b'~' || b"\\\"".contains(byte));
        Some((marks, whole.len(), !line.iter().any(is_odd)))
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn every_kernel_finds_what_a_byte_loop_finds(
            runs in prop::collection::vec(
                prop_oneof![
                    12 => (prop::sample::select(&b"a \"~!"[..]), 1..70usize),
                    1 => (prop::sample::select(&b"\t\r\n\\\x7f\x80\xff\x1f"[..]), 1..2usize),
                    1 => (any::<u8>(), 1..2usize),
                ],
                0..14,
            ),
            mark in prop::sample::select(&b" \t\""[..]),
        ) {
            let input: Vec<u8> = runs.iter().flat_map(|&(b, n)| std::iter::repeat_n(b, n)).collect();
            for kernel in [Kernel::best(), Kernel::PORTABLE] {
                prop_assert_eq!(by_kernel(kernel, &input, mark), byte_by_byte(&input, mark));
            }
        }
    }

    #[test]
    fn a_very_long_line_is_left_to_the_general_path() {
        for kernel in [Kernel::best(), Kernel::PORTABLE] {
            for (mark, longest) in [(b' ', 65_471), (b'"', 4095)] {
                assert_eq!(by_kernel(kernel, &vec![b'a'; longest], mark), Some((vec![longest], longest, true)));
                assert_eq!(by_kernel(kernel, &vec![b'a'; longest + 1], mark), None);
            }
        }
    }
}
