//! Input with its marks, as a parser sees it.

/// Input that begins with a line, and where its marks are.
///
/// Beyond what has been scanned, and at the end of the input, every position passes for a mark.
#[derive(Clone, Copy)]
pub(crate) struct Marked<'a, 'm> {
    pub(super) input: &'a [u8],
    pub(super) bits: &'m [u8],
    /// The bit of the input's first byte.
    pub(super) shift: usize,
    /// The input is ASCII at least this far.
    pub(super) ascii: usize,
}

/// A line whose positions fit in a [`Span`](super::Span).
pub(crate) struct Line<'a> {
    pub(super) bytes: &'a [u8],
    /// `Fields` skips UTF-8 validation if this is set, so it must be true.
    pub(super) is_known_ascii: bool,
    /// The length with the line end.
    pub(crate) consumed: usize,
}

/// The unvisited marks of one word of the bitmap, which [`Marked::hop`] keeps between short fields.
#[derive(Default)]
pub(crate) struct Hops {
    from: usize,
    bits: u64,
}

impl<'a> Line<'a> {
    #[inline(always)]
    pub(crate) fn bytes(&self) -> &'a [u8] {
        self.bytes
    }
}

impl<'a> Marked<'a, '_> {
    #[inline(always)]
    pub(crate) fn input(&self) -> &'a [u8] {
        self.input
    }

    /// Two words of the bitmap, starting at `at` and at `at + 56`. Each has at least 56 valid bits.
    #[inline(always)]
    fn windows(&self, at: usize) -> (u64, u64) {
        let bit = at + self.shift;
        match self.bits.get(bit / 8..bit / 8 + 15).and_then(|bytes| Some((*bytes.first_chunk()?, *bytes.last_chunk()?)))
        {
            Some((near, far)) => (u64::from_le_bytes(near) >> (bit % 8), u64::from_le_bytes(far) >> (bit % 8)),
            None => (1, 1),
        }
    }

    /// The first mark from `at` on.
    #[inline(always)]
    pub(crate) fn next(&self, at: usize) -> usize {
        match self.windows(at).0 {
            0 => self.next_beyond(at + 56),
            bits => at + bits.trailing_zeros() as usize,
        }
    }

    /// As [`Marked::next`], for a field such as a URL, whose length varies too much for a branch to be predicted.
    #[inline(always)]
    pub(crate) fn next_far(&self, at: usize) -> usize {
        let (near, far) = self.windows(at);
        match std::hint::select_unpredictable(near != 0, (near, at), (far, at + 56)) {
            (0, _) => self.next_beyond(at + 112),
            (bits, from) => from + bits.trailing_zeros() as usize,
        }
    }

    /// As [`Marked::next`], for a field that mostly has `LIKELY` bytes. The processor predicts the branch,
    /// and starts on the next field before the bitmap has been read.
    #[inline(always)]
    pub(crate) fn next_likely<const LIKELY: usize>(&self, at: usize) -> usize {
        if self.windows(at).0 << (63 - LIKELY) == 1 << 63 { at + LIKELY } else { self.next(at) }
    }

    #[inline(always)]
    fn next_beyond(&self, mut at: usize) -> usize {
        loop {
            match self.windows(at).0 {
                0 => at += 56,
                bits => return at + bits.trailing_zeros() as usize,
            }
        }
    }

    /// The first mark from `at` on that ends a value: the byte `end`, or one that the value cannot have.
    ///
    /// A value can have spaces. Unless `PLAIN`, it can have all but control bytes, and a backslash escapes a quote.
    #[inline(always)]
    pub(crate) fn value_end<const PLAIN: bool>(&self, mut at: usize, end: u8) -> usize {
        loop {
            match self.input.get(at) {
                Some(&byte) if byte == end => return at,
                Some(b'\\') if !PLAIN && end == b'"' => at += 2,
                Some(&byte) if byte == b' ' || !PLAIN && byte > b' ' => at += 1,
                _ => return at,
            }
            at = self.next(at);
        }
    }

    /// As [`Marked::next`], for a run of short fields: one word of the bitmap, kept in `left`, serves several.
    /// Each call must start just after the mark that the last one found.
    #[inline(always)]
    pub(crate) fn hop(&self, at: usize, left: &mut Hops) -> usize {
        if left.bits == 0 {
            *left = Hops { from: at, bits: self.windows(at).0 };
            if left.bits == 0 {
                return self.next_beyond(at + 56);
            }
        }
        let mark = left.from + left.bits.trailing_zeros() as usize;
        left.bits &= left.bits - 1;
        mark
    }

    /// The line, if it ends at `end`.
    #[inline(always)]
    pub(crate) fn line(&self, end: usize) -> Option<Line<'a>> {
        let (bytes, rest) = self.input.split_at_checked(end).filter(|_| end < usize::from(u16::MAX))?;
        let line_end = match rest {
            [b'\n', ..] => 1,
            [b'\r', b'\n', ..] => 2,
            [] => 0,
            _ => return None,
        };
        Some(Line { bytes, is_known_ascii: end <= self.ascii, consumed: end + line_end })
    }
}
