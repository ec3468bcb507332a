//! A line and the text of its fields, validated once and then lent without further checks.

use super::Line;
use std::borrow::Cow;
use std::ops::Range;

/// How many fields a line can have at hand.
pub(crate) const SLOTS: usize = 14;

/// A range in a line of less than 64 KiB.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    start: u16,
    length: u16,
}

/// The two spans after the slots. In a JSON block they cover the members that have no slot, each from its comma on:
/// the first such members that stand together, and all the others with whatever stands between them.
pub(crate) const EXTRA_RUNS: [usize; 2] = [SLOTS, SLOTS + 1];

pub(crate) type Spans = [Span; SLOTS + 2];
pub(crate) type Values<'a> = [Option<Cow<'a, str>>; SLOTS];

impl Span {
    /// A range that no line has.
    pub(crate) const ABSENT: Self = Self { start: u16::MAX, length: 0 };

    #[inline(always)]
    pub(crate) fn of(range: Range<usize>) -> Self {
        Self { start: range.start as u16, length: range.end.wrapping_sub(range.start) as u16 }
    }

    #[inline(always)]
    pub(crate) fn range(self) -> Range<usize> {
        let start = if self == Self::ABSENT { usize::MAX / 2 } else { usize::from(self.start) };
        start..start + usize::from(self.length)
    }
}

#[derive(Clone)]
pub(crate) struct Fields<'a> {
    /// Invariant: a span that lies within the line covers valid UTF-8.
    spans: Spans,
    line: Cow<'a, [u8]>,
    /// The fields that a span cannot give: decoded text, and text beyond 64 KiB. Their spans are absent.
    unspanned: Option<Box<Values<'a>>>,
}

impl<'a> Fields<'a> {
    /// The fields of an ASCII line, in which every span is UTF-8. `None` for any other line.
    #[inline(always)]
    pub(crate) fn of_ascii(line: &Line<'a>, spans: &Spans) -> Option<Self> {
        if !line.is_known_ascii && !is_ascii(line.bytes) {
            return None;
        }
        Some(Self { spans: *spans, line: Cow::Borrowed(line.bytes), unspanned: None })
    }

    /// `None` if the line is not UTF-8, or a span cuts a character.
    pub(crate) fn from_spans(line: &'a [u8], spans: Spans) -> Option<Self> {
        let text = simdutf8::basic::from_utf8(line).ok()?;
        let is_text = |span: &Span| line.get(span.range()).is_none() || text.get(span.range()).is_some();
        spans.iter().all(is_text).then_some(Self { spans, line: Cow::Borrowed(line), unspanned: None })
    }

    /// Allocates only if a value is not a part of `line`, or the line is very long.
    pub(crate) fn from_values(line: &'a [u8], values: Values<'a>) -> Self {
        let mut fields = Self { spans: [Span::ABSENT; _], line: Cow::Borrowed(line), unspanned: None };
        for (slot, text) in values.into_iter().enumerate().filter_map(|(slot, text)| Some((slot, text?))) {
            let start = text.as_ptr().addr().wrapping_sub(line.as_ptr().addr());
            let end = start.saturating_add(text.len());
            if matches!(text, Cow::Owned(_)) || end > line.len() || end >= usize::from(u16::MAX) {
                fields.replace(slot, text);
            } else {
                // `text` is a `str` inside the line, so its span keeps the invariant.
                fields.spans[slot] = Span::of(start..end);
            }
        }
        fields
    }

    /// Gives a field text that is not in the line.
    pub(crate) fn replace(&mut self, slot: usize, text: Cow<'a, str>) {
        self.spans[slot] = Span::ABSENT;
        self.unspanned.get_or_insert_default()[slot] = Some(text);
    }

    #[inline]
    pub(crate) fn line(&self) -> &[u8] {
        &self.line
    }

    /// Where a field is in the line, which has no such range if it is absent or was replaced.
    #[inline(always)]
    pub(crate) fn range(&self, slot: usize) -> Range<usize> {
        self.spans[slot].range()
    }

    /// As [`range`](Self::range) with less work, for a line that the quick path took. That is shorter than 64 KiB,
    /// so an absent field begins past its end.
    #[inline(always)]
    pub(crate) fn range_in_plain_line(&self, slot: usize) -> Range<usize> {
        let Span { start, length } = self.spans[slot];
        usize::from(start)..usize::from(start) + usize::from(length)
    }

    /// The text of a field, if it stands in the line as it is and has at least `shortest` bytes.
    #[inline(always)]
    pub(crate) fn in_line(&self, slot: usize, shortest: u16) -> Option<&str> {
        let span = Some(self.spans[slot]).filter(|span| span.length >= shortest)?;
        // SAFETY: the invariant of `spans`, which every constructor establishes.
        self.line.get(span.range()).map(|bytes| unsafe { std::str::from_utf8_unchecked(bytes) })
    }

    #[inline(always)]
    pub(crate) fn get(&self, slot: usize) -> Option<&str> {
        self.in_line(slot, 0).or_else(|| self.unspanned.as_ref()?[slot].as_deref())
    }

    /// `text` for as long as the input lives: borrowed from it if it lies in the line, and else a copy.
    #[inline(always)]
    pub(crate) fn detach(&self, text: &str) -> Cow<'a, str> {
        let Cow::Borrowed(line) = self.line else { return Cow::Owned(text.into()) };
        let start = text.as_ptr().addr().wrapping_sub(line.as_ptr().addr());
        match line.get(start..).and_then(|rest| rest.get(..text.len())) {
            // SAFETY: these are the very bytes of `text`, by address and length, and they cannot change while borrowed.
            Some(bytes) => Cow::Borrowed(unsafe { std::str::from_utf8_unchecked(bytes) }),
            None => Cow::Owned(text.into()),
        }
    }

    /// The number in a field of 1 to 16 digits that ends at least 16 bytes into the line.
    #[inline(always)]
    pub(crate) fn number(&self, slot: usize) -> Option<u64> {
        let Span { start, length } = self.spans[slot];
        super::digits::number(self.line.get(..usize::from(start) + usize::from(length))?.last_chunk()?, length.into())
    }

    #[inline]
    pub(crate) fn borrowed(&self) -> Fields<'_> {
        Fields { spans: self.spans, line: Cow::Borrowed(&self.line), unspanned: self.unspanned.clone() }
    }

    #[inline]
    pub(crate) fn into_owned(self) -> Fields<'static> {
        let own =
            |values: Box<Values<'a>>| Box::new(values.map(|value| value.map(|text| Cow::Owned(text.into_owned()))));
        Fields { spans: self.spans, line: Cow::Owned(self.line.into_owned()), unspanned: self.unspanned.map(own) }
    }
}

#[inline(never)]
fn is_ascii(line: &[u8]) -> bool {
    line.is_ascii()
}
