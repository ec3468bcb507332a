//! The values of a plain line or a plain capture, as pieces to copy.

use super::copier::Piece;
use crate::cdxj::Value;
use crate::row::{Dialect, REVISIT, Slot};
use crate::scan::{self, EXTRA_RUNS, Lane};
use crate::{Capture, Record, text};

/// A member beyond the common fields.
pub(super) struct Member<'a> {
    pub(super) name: Piece<'a>,
    /// JSON, or with `is_text` the text of a string.
    pub(super) value: Piece<'a>,
    pub(super) is_text: bool,
}

pub(super) trait Source<'a>: Copy {
    /// `None` for a capture.
    fn dialect(self) -> Option<Dialect>;

    /// Whether it is certain that no value has a space.
    fn is_spaceless(self) -> bool;

    fn field(self, slot: Slot) -> Option<Piece<'a>>;

    /// Calls `each` with the members that have no slot, and perhaps with some that have one.
    fn try_members(self, each: impl FnMut(Member<'a>) -> Option<()>) -> Option<()>;

    fn has_members(self) -> bool;
}

#[derive(Clone, Copy)]
pub(super) struct PlainLine<'a> {
    record: &'a Record<'a>,
    line: &'a [u8],
    /// It is OpenWayback CDXJ, whose record type stands for the media type `warc/revisit`.
    is_revisit: bool,
    digest: Slot,
}

impl<'a> PlainLine<'a> {
    /// `None` also if a field outside the common ones has a value that they would not carry.
    #[inline(always)]
    pub(super) fn of(record: &'a Record<'a>) -> Option<Self> {
        let (flags, mut it) =
            (record.row.flags, Self { record, line: record.as_bytes(), is_revisit: false, digest: Slot::Digest });
        if !flags.plain {
            return None;
        }
        match flags.dialect {
            Dialect::Cdx if flags.extras => return None,
            Dialect::OpenWayback => {
                let record_type = it.stored(Slot::RecordType)?.bytes();
                it.is_revisit = record_type == b"revisit";
                let is_known = if it.is_revisit { it.stored(Slot::Mime).is_none() } else { record_type == b"response" };
                // The parser has put the file name inside `ref` in its slot if `ref` is a location.
                let [reference, filename] =
                    [Slot::Reference, Slot::Filename].map(|slot| record.row.fields.range(slot.index()));
                let is_location = it.stored(Slot::Reference).is_none() || reference.contains(&filename.start);
                (is_known && is_location).then_some(())?;
                if it.stored(Slot::LabelledDigest).is_some() {
                    it.digest = it.stored(Slot::Digest).is_none().then_some(Slot::LabelledDigest)?;
                }
            }
            _ => {}
        }
        Some(it)
    }

    #[inline(always)]
    fn stored(self, slot: Slot) -> Option<Piece<'a>> {
        let range = self.record.row.fields.range(slot.index());
        let piece = Piece { onward: self.line.get(range.start..)?, length: range.end - range.start };
        let is_absent = piece.length <= 1
            && if piece.length == 0 {
                self.record.row.flags.dialect == Dialect::Cdx
            } else {
                piece.onward.first() == Some(&b'-')
            };
        (!is_absent).then_some(piece)
    }
}

impl<'a> Source<'a> for PlainLine<'a> {
    #[inline(always)]
    fn dialect(self) -> Option<Dialect> {
        Some(self.record.row.flags.dialect)
    }

    #[inline(always)]
    fn is_spaceless(self) -> bool {
        self.record.row.flags.spaceless
    }

    #[inline(always)]
    fn field(self, slot: Slot) -> Option<Piece<'a>> {
        match slot {
            Slot::Mime if self.is_revisit => Some(Piece::of(REVISIT.as_bytes())),
            Slot::Digest => self.stored(self.digest),
            _ => self.stored(slot),
        }
    }

    #[inline(always)]
    fn has_members(self) -> bool {
        self.record.row.flags.extras
    }

    /// The parser has validated the block, so a name or a string ends at the next quote.
    #[inline(always)]
    fn try_members(self, mut each: impl FnMut(Member<'a>) -> Option<()>) -> Option<()> {
        let line = self.line;
        let quote = |from: usize| scan::find(line, from..line.len(), |lane| lane.equal(b'"'));
        let piece = |start: usize, end: usize| Some(Piece { onward: line.get(start..)?, length: end - start });
        for run in EXTRA_RUNS {
            let std::ops::Range { start: mut at, end } = self.record.row.fields.range(run);
            while at < end {
                let name = at + 2 + usize::from(*line.get(at + 1)? == b' ');
                let name_end = quote(name)?;
                let value = name_end + 2 + usize::from(*line.get(name_end + 2)? == b' ');
                at = match *line.get(value)? {
                    b'"' => quote(value + 1)? + 1,
                    _ => scan::find(line, value..line.len(), |lane: Lane| !lane.between(b'0', b'9'))?,
                };
                each(Member { name: piece(name, name_end)?, value: piece(value, at)?, is_text: false })?;
            }
        }
        Some(())
    }
}

#[derive(Clone, Copy)]
pub(super) struct PlainCapture<'a>(&'a Capture);

impl<'a> PlainCapture<'a> {
    #[inline(always)]
    pub(super) fn of(capture: &'a Capture) -> Option<Self> {
        capture.is_plain().then_some(Self(capture))
    }
}

impl<'a> Source<'a> for PlainCapture<'a> {
    #[inline(always)]
    fn dialect(self) -> Option<Dialect> {
        None
    }

    #[inline(always)]
    fn is_spaceless(self) -> bool {
        self.0.is_spaceless()
    }

    #[inline(always)]
    fn field(self, slot: Slot) -> Option<Piece<'a>> {
        self.0.text(slot).map(|text| Piece::of(text.as_bytes()))
    }

    #[inline(always)]
    fn has_members(self) -> bool {
        self.0.extras().len() > 0
    }

    #[inline(always)]
    fn try_members(self, mut each: impl FnMut(Member<'a>) -> Option<()>) -> Option<()> {
        self.0.extras().try_for_each(|(name, value)| {
            let (value, is_text) = match value {
                Value::Json(json) => (json, false),
                Value::Text(std::borrow::Cow::Borrowed(text)) if text::is_plain(text) => (text, true),
                Value::Text(_) => return None,
            };
            each(Member { name: Piece::of(name.as_bytes()), value: Piece::of(value.as_bytes()), is_text })
        })
    }
}
