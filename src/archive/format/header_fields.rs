//! Named fields, as WARC and HTTP write them.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

/// The header fields of a record or of an HTTP message, in their order.
///
/// Archives hold whatever servers sent, so nothing is refused: a line that is not UTF-8 is read as
/// Latin-1, a folded line is joined, and a line with no colon is left out.
#[derive(Clone, Default)]
pub struct Headers {
    text: String,
    first_line: Range<usize>,
    fields: Vec<(Range<usize>, Range<usize>)>,
}

impl Headers {
    /// The value of the first field with this name, in any case.
    #[inline]
    pub fn get(&self, name: &str) -> Option<&str> {
        self.untrimmed(name).map(trim_start)
    }

    /// The name and the value of each field.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.fields.iter().map(|(name, value)| (&self.text[name.clone()], self.text[value.clone()].trim_start()))
    }

    /// The value of every field with this name.
    pub(in crate::archive) fn all<'h>(&'h self, name: &'h str) -> impl Iterator<Item = &'h str> {
        self.iter().filter(move |(own, _)| own.eq_ignore_ascii_case(name)).map(|(_, value)| value)
    }

    /// As [`get`](Self::get), but a value that begins on a folded line keeps its leading blank, as in cdxj-indexer.
    #[inline]
    pub(in crate::archive) fn untrimmed(&self, name: &str) -> Option<&str> {
        let is_named = |range: &Range<usize>| {
            let own = || &self.text.as_bytes()[range.clone()];
            range.len() == name.len() && (own() == name.as_bytes() || own().eq_ignore_ascii_case(name.as_bytes()))
        };
        self.fields.iter().find(|(name, _)| is_named(name)).map(|(_, value)| &self.text[value.clone()])
    }

    /// The line before the fields.
    pub(in crate::archive) fn first_line(&self) -> &str {
        &self.text[self.first_line.clone()]
    }

    pub(in crate::archive) fn clear(&mut self) {
        self.text.clear();
        self.fields.clear();
        self.first_line = 0..0;
    }

    pub(in crate::archive) fn push(&mut self, name: &str, value: &str) {
        let (name, value) = (self.append(name), self.append(value));
        self.fields.push((name, value));
    }

    fn append(&mut self, text: &str) -> Range<usize> {
        self.text.push_str(text);
        self.text.len() - text.len()..self.text.len()
    }

    /// Replaces everything with a first line and the fields that follow it.
    pub(in crate::archive) fn parse(&mut self, bytes: &[u8]) {
        self.clear();
        let text = match simdutf8::basic::from_utf8(bytes) {
            Ok(text) => Cow::Borrowed(text),
            Err(_) => Cow::Owned(bytes.split_inclusive(|&byte| byte == b'\n').map(decode).collect()),
        };
        // Fields are ranges into one copy of the text. A folded value is joined and appended after that copy.
        self.text.push_str(&text);
        let mut next = 0;
        let mut lines = memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]).map(|end| {
            let start = std::mem::replace(&mut next, end + 1);
            (start, trim_end(&text[start..end]))
        });
        self.first_line = 0..lines.next().map_or(0, |(_, line)| line.len());
        // Whether the line before was a field. Nothing is folded into the first line.
        let mut follows_field = None;
        for (start, line) in lines {
            if let Some(is_field) = follows_field.filter(|_| matches!(line.as_bytes(), [b' ' | b'\t', ..])) {
                if let Some((_, value)) = self.fields.last_mut().filter(|_| is_field) {
                    if value.start < text.len() {
                        let moved = self.text.len();
                        self.text.push_str(&text[value.clone()]);
                        value.start = moved;
                    }
                    self.text.push_str(line);
                    value.end = self.text.len();
                }
                continue;
            }
            let colon = line.bytes().position(|byte| byte == b':');
            follows_field = Some(colon.is_some());
            if let Some(colon) = colon {
                let (name, value) = (line[..colon].trim_ascii_end(), trim_start(&line[colon + 1..]));
                let end = start + line.len();
                self.fields.push((start..start + name.len(), end - value.len()..end));
            }
        }
    }
}

/// As `str::trim_start`, which is slow enough to show in indexing.
#[inline]
fn trim_start(text: &str) -> &str {
    let text = text.trim_ascii_start();
    if text.as_bytes().first().is_none_or(u8::is_ascii_graphic) { text } else { text.trim_start() }
}

#[inline]
fn trim_end(text: &str) -> &str {
    let text = text.trim_ascii_end();
    if text.as_bytes().last().is_none_or(u8::is_ascii_graphic) { text } else { text.trim_end() }
}

/// A line as UTF-8, or else as Latin-1, which is how warcio reads it.
pub(in crate::archive) fn decode(line: &[u8]) -> Cow<'_, str> {
    str::from_utf8(line).map_or_else(|_| line.iter().copied().map(char::from).collect(), Cow::Borrowed)
}

impl fmt::Debug for Headers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}
