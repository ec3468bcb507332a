//! The values of a plain line or a plain capture, as pieces to copy.

use super::copier::Piece;
use crate::cdxj::Value;
use crate::record::extras;
use crate::row::{Dialect, REVISIT, Slot};
use crate::scan::{self, EXTRA_RUNS, Lane, Positions};
use crate::{Capture, Record, text};

/// A member beyond the common fields.
pub(super) struct Member<'a> {
    pub(super) name: Piece<'a>,
    /// JSON, or with `is_text` the text of a string.
    pub(super) value: Piece<'a>,
    pub(super) is_text: bool,
}

impl<'a> Member<'a> {
    /// For a value that is JSON, or plain text.
    #[inline(always)]
    fn of(name: &'a str, value: &'a Value<'_>) -> Self {
        let (value, is_text) = match value {
            Value::Json(json) => (*json, false),
            Value::Text(text) => (&**text, true),
        };
        Self { name: Piece::of(name.as_bytes()), value: Piece::of(value.as_bytes()), is_text }
    }
}

pub(super) trait Source<'a>: Copy {
    /// `None` for a capture.
    fn dialect(self) -> Option<Dialect>;

    /// Whether it is certain that no value has a space.
    fn is_spaceless(self) -> bool;

    fn field(self, slot: Slot) -> Option<Piece<'a>>;

    /// All common fields, if they stand together as the columns of CDX-11 already.
    #[inline(always)]
    fn as_cdx11(self) -> Option<&'a [u8]> {
        None
    }

    /// Calls `each` with the members that have no slot, and perhaps with some that have one.
    fn try_members(self, each: impl FnMut(Member<'_>) -> Option<()>) -> Option<()>;

    fn has_members(self) -> bool;
}

#[derive(Clone, Copy)]
pub(super) struct PlainLine<'a> {
    record: &'a Record<'a>,
    line: &'a [u8],
}

impl<'a> PlainLine<'a> {
    /// `None` also if a field outside the common ones has a value that they would not carry.
    #[inline(always)]
    pub(super) fn of(record: &'a Record<'a>) -> Option<Self> {
        let (flags, it) = (record.row.flags, Self { record, line: record.as_bytes() });
        if !flags.plain {
            return None;
        }
        match flags.dialect {
            Dialect::Cdx if flags.extras && record.row.has_only_uncompressed_offset() => return None,
            Dialect::OpenWayback => {
                let record_type = it.stored(Slot::RecordType)?.bytes();
                let is_known = if record_type == b"revisit" {
                    it.stored(Slot::Mime).is_none()
                } else {
                    record_type == b"response"
                };
                // The parser has put the file name inside `ref` in its slot if `ref` is a location.
                let [reference, filename] =
                    [Slot::Reference, Slot::Filename].map(|slot| record.row.fields.range(slot.index()));
                let is_location = it.stored(Slot::Reference).is_none() || reference.contains(&filename.start);
                let has_two_digests = it.stored(Slot::LabelledDigest).is_some() && it.stored(Slot::Digest).is_some();
                (is_known && is_location && !has_two_digests).then_some(())?;
            }
            _ => {}
        }
        Some(it)
    }

    #[inline(always)]
    fn stored(self, slot: Slot) -> Option<Piece<'a>> {
        let piece = Piece::within(self.line, self.record.row.fields.range_in_plain_line(slot.index()))?;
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
        if let Some(piece) = self.stored(slot) {
            return Some(piece);
        }
        match (self.record.row.flags.dialect, slot) {
            (Dialect::Cdx, Slot::Key) => self.stored(Slot::CanonicalUrl),
            (Dialect::Cdx, Slot::Digest) => self.stored(Slot::OldChecksum),
            (Dialect::Cdx, Slot::Offset) => self.stored(Slot::UncompressedOffset),
            (Dialect::OpenWayback, Slot::Digest) => self.stored(Slot::LabelledDigest),
            (Dialect::OpenWayback, Slot::Mime) if self.stored(Slot::RecordType)?.bytes() == b"revisit" => {
                Some(Piece::of(REVISIT.as_bytes()))
            }
            _ => None,
        }
    }

    #[inline(always)]
    fn has_members(self) -> bool {
        self.record.row.flags.extras
    }

    /// The parser has validated the block, so a name or a string ends at the next quote.
    #[inline(always)]
    fn try_members(self, mut each: impl FnMut(Member<'_>) -> Option<()>) -> Option<()> {
        if self.record.row.flags.dialect == Dialect::Cdx {
            return try_columns(self.record, &mut each);
        }
        let line = self.line;
        let piece = |start, end| Piece::within(line, start..end);
        for run in EXTRA_RUNS {
            let mut quotes = Positions::of(b'"', line, self.record.row.fields.range_in_plain_line(run));
            while let Some(opening) = quotes.next() {
                let name_end = quotes.next()?;
                let value = name_end + 2 + usize::from(*line.get(name_end + 2)? == b' ');
                let end = match *line.get(value)? {
                    b'"' => quotes.next().and_then(|_| quotes.next())? + 1,
                    _ => scan::find(line, value..line.len(), |lane: Lane| !lane.between(b'0', b'9'))?,
                };
                each(Member { name: piece(opening + 1, name_end)?, value: piece(value, end)?, is_text: false })?;
            }
        }
        Some(())
    }
}

/// The columns of classic CDX that are no common fields.
#[inline(never)]
fn try_columns(record: &Record<'_>, each: &mut dyn FnMut(Member<'_>) -> Option<()>) -> Option<()> {
    let mut outcome = Some(());
    extras::for_each(&record.row, &record.letters, &mut |name, value| {
        outcome = outcome.and_then(|()| each(Member::of(name, &value)));
    });
    outcome
}

#[derive(Clone, Copy)]
pub(super) struct PlainCapture<'a>(&'a Capture);

impl<'a> PlainCapture<'a> {
    #[inline(always)]
    pub(super) fn of(capture: &'a Capture) -> Option<Self> {
        (capture.row.is_plain() && !capture.has_lost_offset()).then_some(Self(capture))
    }
}

impl<'a> Source<'a> for PlainCapture<'a> {
    #[inline(always)]
    fn dialect(self) -> Option<Dialect> {
        None
    }

    #[inline(always)]
    fn is_spaceless(self) -> bool {
        self.0.row.is_spaceless()
    }

    #[inline(always)]
    fn field(self, slot: Slot) -> Option<Piece<'a>> {
        Piece::within(self.0.row.line(), self.0.row.range(slot)?)
    }

    #[inline(always)]
    fn as_cdx11(self) -> Option<&'a [u8]> {
        self.0.row.as_cdx11()
    }

    #[inline(always)]
    fn has_members(self) -> bool {
        self.0.extras().len() > 0
    }

    #[inline(always)]
    fn try_members(self, mut each: impl FnMut(Member<'_>) -> Option<()>) -> Option<()> {
        self.0.extras().try_for_each(|(name, value)| match value {
            Value::Text(text) if !text::is_plain(&text) => None,
            _ => each(Member::of(name, &value)),
        })
    }
}
