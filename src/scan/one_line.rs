//! The marks of a line that stands alone, for which a sliding window would be more to set up than to use.

use super::Marked;
use super::kernel::Kernel;

/// How many blocks of 64 bytes are scanned. Beyond them every position passes for a mark.
const BLOCKS: usize = 16;

/// Room for one line's marks. Words of ones follow those that were scanned, so that every search for a mark ends.
pub(crate) struct LineMarks([[u8; 8]; BLOCKS + 3]);

impl LineMarks {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self([[0xFF; 8]; _])
    }

    /// Scans `line`. It is called once.
    #[inline(always)]
    pub(crate) fn mark<'a>(&mut self, line: &'a [u8]) -> Marked<'a, '_> {
        let scanned = &line[..line.len().min(BLOCKS * 64)];
        let is_ascii = Kernel::best().mark(scanned, &mut self.0);
        Marked { input: line, bits: self.0.as_flattened(), shift: 0, ascii: if is_ascii { scanned.len() } else { 0 } }
    }
}
