//! A parsed line: its bytes, where its fields are, and how each dialect reads them.

use super::{Dialect, REVISIT, Slot};
use crate::scan::Fields;
use crate::value::{Digest, Fourteen, Location, Timestamp, number};
use std::borrow::Cow;

/// What the parser learnt about a line.
#[derive(Clone, Copy)]
pub(crate) struct LineFlags {
    pub(crate) dialect: Dialect,
    /// The quick path took the line, so every slot is printable ASCII that JSON need not escape.
    pub(crate) plain: bool,
    /// No slot has a space in it.
    pub(crate) spaceless: bool,
    /// There may be fields or members beyond the slots.
    pub(crate) extras: bool,
    /// A field has a raw delimiter, so a writer must escape it instead of copying the line.
    pub(crate) repaired: bool,
    /// The legend is wpull's, whose timestamps are Unix seconds.
    pub(crate) unix_time: bool,
}

impl LineFlags {
    /// The flags that are safe to assume of any line of the dialect.
    #[inline(always)]
    pub(crate) fn of(dialect: Dialect) -> Self {
        Self { dialect, plain: false, spaceless: false, extras: true, repaired: false, unix_time: false }
    }
}

#[derive(Clone)]
pub(crate) struct Row<'a> {
    pub(crate) fields: Fields<'a>,
    pub(crate) flags: LineFlags,
}

impl Row<'_> {
    #[inline]
    pub(crate) fn line(&self) -> &[u8] {
        self.fields.line()
    }

    /// The text in the slot itself, without the fallbacks of [`Row::text`].
    #[inline(always)]
    pub(crate) fn stored(&self, slot: Slot) -> Option<&str> {
        let text = self.fields.get(slot.index())?;
        // pywb keeps CDX's `-` when it serves a line as JSON.
        let is_placeholder = text == "-"
            || text.is_empty() && (matches!(slot, Slot::Key | Slot::Timestamp) || self.flags.dialect == Dialect::Cdx);
        (!is_placeholder).then_some(text)
    }

    /// The text of a common field, from wherever the dialect keeps it.
    #[inline(always)]
    pub(crate) fn text(&self, slot: Slot) -> Option<&str> {
        match self.fields.in_line(slot.index(), 2) {
            // Only a record type as long as `revisit` can overrule the media type.
            Some(text)
                if slot != Slot::Mime || self.fields.range(Slot::RecordType.index()).len() != "revisit".len() =>
            {
                Some(text)
            }
            _ => self.general_text(slot),
        }
    }

    #[inline(never)]
    fn general_text(&self, slot: Slot) -> Option<&str> {
        if slot == Slot::Mime && self.flags.dialect == Dialect::OpenWayback && self.has_revisit_type() {
            return Some(REVISIT);
        }
        match (self.stored(slot), slot) {
            (None, Slot::Key | Slot::Digest | Slot::Offset | Slot::Filename) => self.fallback(slot),
            (text, _) => text,
        }
    }

    fn has_revisit_type(&self) -> bool {
        self.stored(Slot::RecordType).is_some_and(|it| it.eq_ignore_ascii_case("revisit"))
    }

    /// The value of a common field whose own slot is empty, such as `v` for a missing `V`.
    fn fallback(&self, slot: Slot) -> Option<&str> {
        match (self.flags.dialect, slot) {
            (Dialect::Cdx, Slot::Digest) => self.stored(Slot::OldChecksum),
            (Dialect::OpenWayback, Slot::Digest) => self.stored(Slot::LabelledDigest),
            (Dialect::Cdx, Slot::Key) => self.stored(Slot::CanonicalUrl),
            (Dialect::Cdx, Slot::Offset) => self.stored(Slot::UncompressedOffset),
            (Dialect::OpenWayback, Slot::Filename) => Some(Location::split(self.stored(Slot::Reference)?)?.0),
            (Dialect::OpenWayback, Slot::Offset) => Some(Location::split(self.stored(Slot::Reference)?)?.1),
            _ => None,
        }
    }

    /// Whether the offset is CDX's `v`, a position in the decompressed archive, though the archive is compressed.
    pub(crate) fn has_only_uncompressed_offset(&self) -> bool {
        self.flags.dialect == Dialect::Cdx
            && self.stored(Slot::Offset).is_none()
            && self.stored(Slot::UncompressedOffset).is_some()
            && self.stored(Slot::Filename).is_some_and(Location::is_compressed)
    }

    /// As [`Row::text`], for another dialect or legend, where an offset means a position in the archive as it is stored.
    #[inline(always)]
    pub(crate) fn converted_text(&self, slot: Slot) -> Option<&str> {
        self.text(slot).filter(|_| slot != Slot::Offset || !self.has_only_uncompressed_offset())
    }

    /// Puts the file name of an OpenWayback `ref` in its slot if it has escapes, since accessors only borrow.
    pub(crate) fn decode_reference(&mut self) {
        let reference = self.stored(Slot::Reference).filter(|_| self.stored(Slot::Filename).is_none());
        if let Some(Cow::Owned(name)) = reference.and_then(Location::split).map(|(name, _)| Location::unescape(name)) {
            self.fields.replace(Slot::Filename.index(), name.into());
            self.flags.plain = false;
        }
    }

    #[inline(always)]
    pub(crate) fn number(&self, slot: Slot) -> Option<u64> {
        self.fields.number(slot.index()).or_else(|| self.general_number(slot))
    }

    fn general_number(&self, slot: Slot) -> Option<u64> {
        number::parse(self.text(slot)?.as_bytes())
    }

    #[inline(always)]
    pub(crate) fn timestamp(&self) -> Option<Timestamp> {
        let text = self.fields.in_line(Slot::Timestamp.index(), 14).unwrap_or_default().as_bytes();
        let digits = match (text.try_into(), text.split_first_chunk()) {
            (Ok(digits), _) => Some(Fourteen::of_digits(digits)),
            (_, Some((w3cdtf, b"Z"))) => Fourteen::of_w3cdtf(w3cdtf),
            _ => return self.general_timestamp(),
        };
        Timestamp::from_fourteen(digits?).filter(|timestamp| timestamp.is_possible())
    }

    #[inline(never)]
    fn general_timestamp(&self) -> Option<Timestamp> {
        let text = self.fields.get(Slot::Timestamp.index())?.as_bytes();
        if self.is_unix_time(text) {
            return Timestamp::from_unix_seconds(number::parse(text)? as i64).ok();
        }
        Timestamp::parse(text)
    }

    /// Whether a timestamp is Unix seconds. Twelve digits of those would lie past the year 5000, so they are a date.
    #[inline(always)]
    pub(crate) fn is_unix_time(&self, text: &[u8]) -> bool {
        text.len() < 12 && self.flags.unix_time && number::is_digits(text)
    }

    #[inline(always)]
    pub(crate) fn digest(&self) -> Option<Digest<'_>> {
        Digest::parse(self.text(Slot::Digest)?)
    }

    /// The same row, borrowing its line.
    #[inline]
    pub(crate) fn borrowed(&self) -> Row<'_> {
        Row { fields: self.fields.borrowed(), flags: self.flags }
    }

    pub(crate) fn into_owned(self) -> Row<'static> {
        Row { fields: self.fields.into_owned(), flags: self.flags }
    }
}
