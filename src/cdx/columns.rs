//! The columns of a line that has been read.

use super::Field;
use super::repair::Spaces;
use crate::scan::Positions;

/// The letter and the bytes of each column.
pub(super) struct Columns<'a, 'l> {
    line: &'a [u8],
    letters: &'l [u8],
    /// The raw spaces of a line that was repaired, which end no column.
    spaces: Option<Spaces>,
    delimiters: Positions<'a>,
    column: usize,
    start: usize,
}

impl<'a, 'l> Columns<'a, 'l> {
    #[inline(always)]
    pub(super) fn of(line: &'a [u8], delimiter: u8, letters: &'l [u8], spaces: Option<Spaces>) -> Self {
        Self { line, letters, spaces, delimiters: Positions::of(delimiter, line, 0..line.len()), column: 0, start: 0 }
    }
}

impl<'a> Iterator for Columns<'a, '_> {
    type Item = (Field, &'a [u8]);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let field = Field(*self.letters.get(self.column)?);
        for _ in 0..self.spaces.as_ref().map_or(0, |spaces| spaces.in_column(self.letters, self.column)) {
            self.delimiters.next();
        }
        let (start, end) = (self.start, self.delimiters.next().unwrap_or(self.line.len()));
        (self.column, self.start) = (self.column + 1, end + 1);
        Some((field, self.line.get(start..end)?))
    }
}
