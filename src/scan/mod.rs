//! Finds the line end, the delimiters or quotes, and the odd bytes of a line, 64 bytes at a time.
//!
//! All of the crate's `unsafe` is in this module.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod fields;
mod kernel;
mod portable;

pub(crate) use fields::{Fields, SLOTS, Span, Spans, Values};
use kernel::{Found, Kernel, MAX_MARKS, Marks};

/// Scans lines with the widest instructions that the processor has.
#[derive(Clone)]
pub(crate) struct Scanner {
    kernel: Kernel,
    marks: Marks,
}

/// A line without control bytes, and what stands in it.
pub(crate) struct Line<'a> {
    // Private: `Fields` trusts that a plain line is ASCII.
    bytes: &'a [u8],
    plain: bool,
    /// The length with the line end.
    pub(crate) consumed: usize,
    /// How many delimiters or quotes there are.
    pub(crate) marks: usize,
    /// The position of the first space, or one past the line. Only for [`Scanner::quotes`].
    pub(crate) first_space: usize,
}

impl<'a> Line<'a> {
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

impl Scanner {
    /// The column whose span is always absent.
    pub(crate) const NO_COLUMN: u8 = 254;

    #[inline]
    pub(crate) fn new() -> Self {
        Self::with_kernel(Kernel::best())
    }

    #[inline]
    fn with_kernel(kernel: Kernel) -> Self {
        let mut marks = [0; size_of::<Marks>() / 2];
        // The first column begins after position -1.
        marks[0] = u16::MAX;
        Self { kernel, marks }
    }

    /// Scans the first line of `input` for an ASCII `delimiter`.
    ///
    /// `None` leaves the line to a general path: it is very long, or has a control byte or
    /// very many marks.
    #[inline(always)]
    pub(crate) fn delimiters<'a>(&mut self, input: &'a [u8], delimiter: u8) -> Option<Line<'a>> {
        let found = self.kernel.scan::<false>(input, delimiter, &mut self.marks);
        self.line(input, found)
    }

    /// Scans the first line of `input` for quotes; otherwise as [`Scanner::delimiters`].
    #[inline(always)]
    pub(crate) fn quotes<'a>(&mut self, input: &'a [u8]) -> Option<Line<'a>> {
        let found = self.kernel.scan::<true>(input, b'"', &mut self.marks);
        self.line(input, found)
    }

    #[inline(always)]
    fn line<'a>(&mut self, input: &'a [u8], found: Found) -> Option<Line<'a>> {
        let (end, marks) = (usize::from(found.end), usize::from(found.marks));
        if marks > MAX_MARKS {
            return None;
        }
        let (bytes, rest) = input.split_at_checked(end)?;
        let line_end = match rest {
            [b'\n', ..] => 1,
            [b'\r', b'\n', ..] => 2,
            [] => 0,
            _ => return None,
        };
        self.marks[marks + 1] = found.end;
        Some(Line {
            bytes,
            plain: found.plain != 0,
            consumed: end + line_end,
            marks,
            first_space: usize::from(found.first_space),
        })
    }

    /// What stands between mark `column - 1` and mark `column` of the last line scanned.
    #[inline(always)]
    pub(crate) fn column(&self, column: u8) -> Span {
        let column = usize::from(column);
        Span::between(self.marks[column], self.marks[column + 1])
    }

    /// The positions of the marks in `line`, the last one scanned.
    #[inline(always)]
    pub(crate) fn positions(&mut self, line: &Line<'_>) -> &mut [u16] {
        &mut self.marks[1..=line.marks]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    type Seen = Option<(Vec<u16>, usize, bool, Option<usize>)>;

    fn by_kernel(kernel: Kernel, input: &[u8], mark: u8) -> Seen {
        let mut scanner = Scanner::with_kernel(kernel);
        let line = match mark {
            b'"' => scanner.quotes(input)?,
            _ => scanner.delimiters(input, mark)?,
        };
        let space = Some(line.first_space).filter(|&at| mark == b'"' && at < line.bytes.len());
        assert_eq!(scanner.column(Scanner::NO_COLUMN), Span::ABSENT);
        let positions = scanner.positions(&line).to_vec();
        Some((positions, line.consumed, line.plain, space))
    }

    fn byte_by_byte(input: &[u8], mark: u8) -> Seen {
        let whole = input.split_inclusive(|&b| b == b'\n').next().unwrap_or(&[]);
        let line = (whole.strip_suffix(b"\r\n").or(whole.strip_suffix(b"\n"))).unwrap_or(whole);
        let marks: Vec<u16> = (0..line.len() as u16).filter(|&at| line[at as usize] == mark).collect();
        if marks.len() > MAX_MARKS || line.iter().any(|&b| b < b' ' && b != mark) {
            return None;
        }
        let odd = |b: u8| b > b'~' || b == b'\\' || (b == b'"' && mark != b'"');
        let space = line.iter().position(|&b| b == b' ' && mark == b'"');
        Some((marks, whole.len(), !line.iter().any(|&b| odd(b)), space))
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
                    1 => (prop::sample::select(&b"\t\r\n\\\x7f\x80\x1f"[..]), 1..2usize),
                    1 => (any::<u8>(), 1..2usize),
                ],
                0..14,
            ),
            mark in prop::sample::select(&b" \t\""[..]),
        ) {
            let input: Vec<u8> = runs.iter().flat_map(|&(b, n)| std::iter::repeat_n(b, n)).collect();
            for kernel in Kernel::available() {
                prop_assert_eq!(by_kernel(kernel, &input, mark), byte_by_byte(&input, mark));
            }
        }
    }

    #[test]
    fn a_line_too_long_for_short_positions_is_left_to_the_general_path() {
        for kernel in Kernel::available() {
            assert!(by_kernel(kernel, &[b'a'; 65_000], b' ').is_some());
            assert!(by_kernel(kernel, &[b'a'; 65_536], b' ').is_none());
        }
    }
}
