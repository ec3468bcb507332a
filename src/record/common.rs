//! The common fields of a capture, in one string.

use crate::row::Slot;
use crate::text;
use crate::value::{Digest, Timestamp, number};
use std::ops::Range;

const COUNT: usize = Slot::COMMON.len();

/// The room that a new capture gets, so that setting its fields seldom has to grow it.
const USUAL_LENGTH: usize = 256;

/// The text of the common fields, with the reading methods of a `Row`.
///
/// They stand as in a line of CDX-11: in its order, with a space between them, and `-` for an absent one. A capture
/// so has one allocation for all of them, and a writer can copy them at once.
#[derive(Clone)]
pub(crate) struct Common {
    line: String,
    /// Where each field begins, and last where one more would.
    starts: [usize; COUNT + 1],
    /// A bit for each field that has a value. The next three tell the same of text that a writer must look at.
    present: u16,
    /// Text that is not printable ASCII, or that JSON must escape.
    not_plain: u16,
    spaced: u16,
    /// Text that is empty, or that a reader could take for the start of a JSON block.
    not_column: u16,
}

impl Default for Common {
    fn default() -> Self {
        Self::with_capacity([None; COUNT], USUAL_LENGTH)
    }
}

impl Common {
    /// The fields in the order of [`Slot::COMMON`]. `is_ordinary` says that all are plain and have no space.
    pub(super) fn of(texts: [Option<&str>; COUNT], is_ordinary: bool) -> Self {
        let length = texts.iter().map(|text| text.map_or(1, str::len) + 1).sum();
        let mut common = Self::with_capacity(texts, length);
        for (index, text) in texts.into_iter().enumerate() {
            common.note(index, text, is_ordinary);
        }
        common
    }

    fn with_capacity(texts: [Option<&str>; COUNT], capacity: usize) -> Self {
        let (mut line, mut starts) = (String::with_capacity(capacity), [0; COUNT + 1]);
        for (text, next) in texts.into_iter().zip(&mut starts[1..]) {
            line.extend([text.unwrap_or("-"), " "]);
            *next = line.len();
        }
        Self { line, starts, present: 0, not_plain: 0, spaced: 0, not_column: 0 }
    }

    #[inline]
    fn note(&mut self, index: usize, text: Option<&str>, is_ordinary: bool) {
        let assign = |bits: &mut u16, yes: bool| *bits = *bits & !(1 << index) | u16::from(yes) << index;
        let doubtful = text.filter(|_| !is_ordinary);
        assign(&mut self.present, text.is_some());
        assign(&mut self.not_plain, doubtful.is_some_and(|text| !text::is_plain(text)));
        assign(&mut self.spaced, doubtful.is_some_and(|text| text.contains(' ')));
        assign(&mut self.not_column, text.is_some_and(|text| text.is_empty() || text.starts_with('{')));
    }

    pub(super) fn set(&mut self, slot: Slot, text: Option<&str>) {
        let (index, new) = (slot.index(), text.unwrap_or("-"));
        let old = self.starts[index]..self.starts[index + 1] - 1;
        self.line.drain(old.clone());
        self.line.insert_str(old.start, new);
        self.starts[index + 1..].iter_mut().for_each(|start| *start = *start + new.len() - old.len());
        self.note(index, text, false);
    }

    /// All fields, each with a space after it.
    #[inline(always)]
    pub(crate) fn line(&self) -> &[u8] {
        self.line.as_bytes()
    }

    /// Where a field is in the [`line`](Self::line), if it has a value.
    #[inline(always)]
    pub(crate) fn range(&self, slot: Slot) -> Option<Range<usize>> {
        let index = slot.index();
        (index < COUNT && self.present >> index & 1 == 1).then(|| self.starts[index]..self.starts[index + 1] - 1)
    }

    /// The line without its last space, if it is one of CDX-11 as it stands, apart from the rules for its start.
    #[inline(always)]
    pub(crate) fn as_cdx11(&self) -> Option<&[u8]> {
        let line = self.line().split_last()?.1;
        (self.not_plain | self.spaced | self.not_column == 0).then_some(line)
    }

    /// Whether all fields are printable ASCII that JSON need not escape.
    #[inline]
    pub(crate) fn is_plain(&self) -> bool {
        self.not_plain == 0
    }

    #[inline]
    pub(crate) fn is_spaceless(&self) -> bool {
        self.spaced == 0
    }

    /// The text to write, with a `-` that was set, as cdxj-indexer writes one that an archive states.
    #[inline]
    pub(crate) fn stored(&self, slot: Slot) -> Option<&str> {
        self.line.get(self.range(slot)?)
    }

    #[inline]
    pub(super) fn text(&self, slot: Slot) -> Option<&str> {
        // A line's `-` reads as absent, so a capture's does too.
        self.stored(slot).filter(|&text| text != "-")
    }

    pub(super) fn number(&self, slot: Slot) -> Option<u64> {
        number::parse(self.text(slot)?.as_bytes())
    }

    pub(super) fn timestamp(&self) -> Option<Timestamp> {
        Timestamp::parse(self.text(Slot::Timestamp)?.as_bytes())
    }

    pub(super) fn digest(&self) -> Option<Digest<'_>> {
        Digest::parse(self.text(Slot::Digest)?)
    }
}
