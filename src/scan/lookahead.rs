//! Keeps the marks of a window that slides over the input.
//!
//! The bitmap is valid only while the input is unchanged. So [`Lookahead`] borrows the input, and
//! [`Buffer`] owns it and forgets the bitmap when it is changed.

use super::Marked;
use super::kernel::Kernel;
use std::marker::PhantomData;
use std::ops::Range;

/// The window, in blocks of 64 bytes.
const BLOCKS: usize = 64;

/// The window is filled up when less than this lies ahead of a line.
const MARGIN: usize = 1024;

/// The marks of borrowed input.
pub(crate) struct Lookahead<'a>(Window, PhantomData<&'a [u8]>);

/// Bytes that are refilled, and their marks.
pub(crate) struct Buffer {
    bytes: Vec<u8>,
    window: Window,
}

struct Window {
    kernel: Kernel,
    /// The addresses of the bytes that have been scanned.
    scanned: Range<usize>,
    /// The scanned bytes are ASCII from this address on.
    ascii_from: usize,
    /// One bit for each scanned byte. Two words of ones follow, so that every search for a mark ends.
    bits: [[u8; 8]; BLOCKS + 2],
}

impl<'a> Lookahead<'a> {
    #[inline]
    pub(crate) fn new() -> Self {
        Self(Window::new(), PhantomData)
    }

    /// The marks of at least the first [`MARGIN`] bytes of `input`. Bytes that an earlier call scanned are not scanned again.
    #[inline(always)]
    pub(crate) fn mark(&mut self, input: &'a [u8]) -> Marked<'a, '_> {
        self.0.mark(input)
    }
}

impl Buffer {
    pub(crate) fn new() -> Self {
        Self { bytes: Vec::new(), window: Window::new() }
    }

    #[inline]
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub(crate) fn bytes_mut(&mut self) -> &mut Vec<u8> {
        self.window.scanned = 0..0;
        &mut self.bytes
    }

    /// As [`Lookahead::mark`].
    #[inline(always)]
    pub(crate) fn mark(&mut self, range: Range<usize>) -> Marked<'_, '_> {
        self.window.mark(self.bytes.get(range).unwrap_or_default())
    }
}

impl Window {
    #[inline]
    fn new() -> Self {
        Self { kernel: Kernel::best(), scanned: 0..0, ascii_from: 0, bits: [[0xFF; 8]; _] }
    }

    #[inline(always)]
    fn mark<'a>(&mut self, input: &'a [u8]) -> Marked<'a, '_> {
        let start = input.as_ptr().addr();
        if start < self.scanned.start || start + input.len().min(MARGIN) > self.scanned.end {
            self.slide(input);
        }
        let (skipped, length) = (start - self.scanned.start, self.scanned.end - self.scanned.start);
        let bits = self.bits.as_flattened().get(skipped / 8..length / 8 + 16).unwrap_or_default();
        let ascii = if start >= self.ascii_from { self.scanned.end - start } else { 0 };
        Marked { input, bits, shift: skipped % 8, ascii }
    }

    #[inline(never)]
    fn slide(&mut self, input: &[u8]) {
        let start = input.as_ptr().addr();
        let mut kept = 0;
        if self.scanned.contains(&start) && self.scanned.len() == BLOCKS * 64 {
            let passed = (start - self.scanned.start) / 64;
            self.bits.copy_within(passed..BLOCKS, 0);
            (self.scanned.start, kept) = (self.scanned.start + passed * 64, BLOCKS - passed);
        } else {
            (self.scanned, self.ascii_from) = (start..start, start);
        }
        let fresh = input.get(self.scanned.end - start..).unwrap_or_default();
        let fresh = &fresh[..fresh.len().min((BLOCKS - kept) * 64)];
        self.bits[kept + fresh.len() / 64..].iter_mut().take(3).for_each(|word| *word = [0xFF; 8]);
        let is_ascii = self.kernel.mark(fresh, &mut self.bits[kept..]);
        self.scanned.end += fresh.len();
        if !is_ascii {
            self.ascii_from = self.scanned.end;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scan::portable::is_mark;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::seeded::seeded(1))]

        #[test]
        fn no_mark_is_passed_over_wherever_the_window_stands(
            runs in prop::collection::vec((0..200usize, prop::sample::select(&b"    \"\"\n\n\\\xFF"[..])), 0..150),
            steps in prop::collection::vec((0..1500usize, 0..6000usize), 0..30),
        ) {
            let bytes: Vec<u8> = runs.iter().flat_map(|&(length, mark)| std::iter::repeat_n(b'a', length).chain([mark])).collect();
            let (mut lookahead, mut rest) = (Lookahead::new(), &bytes[..]);
            for (step, at) in steps {
                rest = rest.get(step..).unwrap_or_default();
                let marked = lookahead.mark(rest);
                prop_assert!(rest[..marked.ascii.min(rest.len())].is_ascii());
                for at in [0, at.min(rest.len())] {
                    let expected = at + rest[at..].iter().take_while(|&&byte| !is_mark(byte)).count();
                    for found in [marked.next(at), marked.next_far(at), marked.next_likely::<3>(at)] {
                        prop_assert!(found == expected || (MARGIN.max(at)..expected).contains(&found));
                    }
                }
            }
        }
    }
}
