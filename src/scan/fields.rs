//! A line and the text of its fields, validated once and then lent without further checks.

use super::Line;
use std::borrow::Cow;
use std::ops::Range;

/// How many fields a line can have at hand.
pub(crate) const SLOTS: usize = 14;

/// What stands between two positions, which is the form that marks come in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span(u32);

pub(crate) type Spans = [Span; SLOTS];
pub(crate) type Values<'a> = [Option<Cow<'a, str>>; SLOTS];

impl Span {
    /// The range `1..0`, which no slice has.
    pub(crate) const ABSENT: Self = Self(0);

    #[inline(always)]
    pub(crate) fn between(before: u16, end: u16) -> Self {
        Self(u32::from(before) | u32::from(end) << 16)
    }

    /// The span of a range in a scanned line, whose positions are short.
    #[inline(always)]
    pub(crate) fn of(range: Range<usize>) -> Self {
        Self::between((range.start as u16).wrapping_sub(1), range.end as u16)
    }

    #[inline(always)]
    pub(crate) fn range(self) -> Range<usize> {
        usize::from((self.0 as u16).wrapping_add(1))..(self.0 >> 16) as usize
    }
}

#[derive(Clone)]
pub(crate) struct Fields<'a> {
    /// Invariant: a span that lies within the line covers valid UTF-8.
    spans: Spans,
    line: Cow<'a, [u8]>,
    /// For text that differs from the line's bytes, or lies beyond short positions. Its span is absent.
    apart: Option<Box<Values<'a>>>,
}

impl<'a> Fields<'a> {
    /// `None` if the line is not plain. One that is, is ASCII, so every part of it is UTF-8.
    #[inline(always)]
    pub(crate) fn of_plain(line: &Line<'a>, spans: Spans) -> Option<Self> {
        line.plain.then(|| Self { spans, line: Cow::Borrowed(line.bytes), apart: None })
    }

    /// `None` if the line is not UTF-8, or a span cuts a character.
    pub(crate) fn from_spans(line: &'a [u8], spans: Spans) -> Option<Self> {
        let text = simdutf8::basic::from_utf8(line).ok()?;
        let is_text = |span: &Span| line.get(span.range()).is_none() || text.get(span.range()).is_some();
        spans.iter().all(is_text).then_some(Self { spans, line: Cow::Borrowed(line), apart: None })
    }

    /// Allocates only if a value is not a part of `line`, or the line is very long.
    pub(crate) fn from_values(line: &'a [u8], values: Values<'a>) -> Self {
        let mut fields = Self { spans: [Span::ABSENT; SLOTS], line: Cow::Borrowed(line), apart: None };
        for (slot, text) in values.into_iter().enumerate().filter_map(|(slot, text)| Some((slot, text?))) {
            let start = text.as_ptr().addr().wrapping_sub(line.as_ptr().addr());
            let end = start.saturating_add(text.len());
            if matches!(text, Cow::Owned(_)) || end > line.len() || end >= usize::from(u16::MAX) {
                fields.replace(slot, text);
            } else {
                // These very bytes are a `str`.
                fields.spans[slot] = Span::of(start..end);
            }
        }
        fields
    }

    /// Gives a field text that is not in the line.
    pub(crate) fn replace(&mut self, slot: usize, text: Cow<'a, str>) {
        self.spans[slot] = Span::ABSENT;
        self.apart.get_or_insert_default()[slot] = Some(text);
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

    /// The text of a field, if it stands in the line as it is.
    #[inline(always)]
    pub(crate) fn in_line(&self, slot: usize) -> Option<&str> {
        // SAFETY: the invariant of `spans`, which every constructor establishes.
        self.line.get(self.range(slot)).map(|bytes| unsafe { std::str::from_utf8_unchecked(bytes) })
    }

    #[inline(always)]
    pub(crate) fn get(&self, slot: usize) -> Option<&str> {
        self.in_line(slot).or_else(|| self.apart.as_ref()?[slot].as_deref())
    }

    /// The sixteen bytes that a field ends in, and the field's length: enough to read a number
    /// without a branch on its length.
    #[inline(always)]
    pub(crate) fn window(&self, slot: usize) -> Option<(&[u8; 16], usize)> {
        let range = self.range(slot);
        Some((self.line.get(..range.end)?.last_chunk()?, range.end.wrapping_sub(range.start)))
    }

    #[inline]
    pub(crate) fn into_owned(self) -> Fields<'static> {
        let own =
            |values: Box<Values<'a>>| Box::new(values.map(|value| value.map(|text| Cow::Owned(text.into_owned()))));
        Fields { spans: self.spans, line: Cow::Owned(self.line.into_owned()), apart: self.apart.map(own) }
    }
}
