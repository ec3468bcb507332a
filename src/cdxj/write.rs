//! Writes a JSON block byte for byte as pywb does, or in the compact style of the WACZ text.

use super::Value;
use crate::row::Slot;
use crate::text;
use crate::value::number;

/// A block that is being appended to a line.
pub(crate) struct Block<'o> {
    out: &'o mut Vec<u8>,
    start: usize,
    compact: bool,
}

impl<'o> Block<'o> {
    #[inline(always)]
    pub(crate) fn open(out: &'o mut Vec<u8>, compact: bool) -> Self {
        out.push(b'{');
        Self { start: out.len(), out, compact }
    }

    #[inline(always)]
    pub(crate) fn close(self) {
        self.out.push(b'}');
    }

    /// A string member whose value is these parts. `plain` promises that nothing needs an escape.
    #[inline(always)]
    pub(crate) fn text<const N: usize>(&mut self, name: &'static str, parts: [&str; N], plain: bool) {
        self.name(|out| out.extend_from_slice(name.as_bytes()));
        self.out.push(b'"');
        for part in parts {
            if plain {
                self.out.extend_from_slice(part.as_bytes());
            } else {
                push_escaped(self.out, part, !self.compact);
            }
        }
        self.out.push(b'"');
    }

    /// A number, or a string if JSON could not give the same text back.
    #[inline]
    pub(crate) fn number(&mut self, name: &'static str, text: &str) {
        let digits = text.as_bytes();
        if matches!(digits, [b'0', _, ..]) || number::parse(digits).is_none() {
            return self.text(name, [text], false);
        }
        self.name(|out| out.extend_from_slice(name.as_bytes()));
        self.out.extend_from_slice(digits);
    }

    /// Any member.
    pub(crate) fn member(&mut self, name: &str, value: &Value<'_>) {
        let ascii = !self.compact;
        self.name(|out| push_escaped(out, name, ascii));
        match value {
            Value::Json(json) => self.out.extend_from_slice(json.as_bytes()),
            Value::Text(text) => {
                self.out.push(b'"');
                push_escaped(self.out, text, ascii);
                self.out.push(b'"');
            }
        }
    }

    #[inline(always)]
    fn name(&mut self, push: impl FnOnce(&mut Vec<u8>)) {
        match (self.out.len() == self.start, self.compact) {
            (true, _) => self.out.push(b'"'),
            (false, true) => self.out.extend_from_slice(b",\""),
            (false, false) => self.out.extend_from_slice(b", \""),
        }
        push(self.out);
        if self.compact {
            self.out.extend_from_slice(b"\":");
        } else {
            self.out.extend_from_slice(b"\": ");
        }
    }
}

/// Appends a field that stands before the block, with escapes for what would end it or pass for the block.
pub(crate) fn push_leading_field(out: &mut Vec<u8>, value: Option<&str>, slot: Slot) {
    let start = out.len();
    // A reader takes a line with a tab before its block for tab-separated CDX.
    for (index, piece) in value.filter(|it| !it.is_empty()).unwrap_or("-").split('\t').enumerate() {
        if index > 0 {
            out.extend(text::percent(b'\t'));
        }
        text::push_field(out, piece, b' ');
    }
    if slot == Slot::Timestamp && out[start] == b'{' {
        text::escape_in_place(out, start);
    }
}

/// With `ascii`, everything beyond `~` is a `\u` escape, as in Python and unlike `serde_json`.
pub(crate) fn push_escaped(out: &mut Vec<u8>, text: &str, ascii: bool) {
    let is_special = |byte: u8| (byte < b' ') | (byte == b'"') | (byte == b'\\') | (ascii & (byte > b'~'));
    if !text.bytes().fold(false, |any, byte| any | is_special(byte)) {
        return out.extend_from_slice(text.as_bytes());
    }
    let mut rest = text;
    while let Some(at) = rest.bytes().position(is_special) {
        out.extend_from_slice(&rest.as_bytes()[..at]);
        let mut characters = rest[at..].chars();
        match characters.next().unwrap_or_default() {
            '"' => out.extend_from_slice(b"\\\""),
            '\\' => out.extend_from_slice(b"\\\\"),
            '\u{8}' => out.extend_from_slice(b"\\b"),
            '\u{c}' => out.extend_from_slice(b"\\f"),
            '\n' => out.extend_from_slice(b"\\n"),
            '\r' => out.extend_from_slice(b"\\r"),
            '\t' => out.extend_from_slice(b"\\t"),
            other => {
                for unit in other.encode_utf16(&mut [0; 2]) {
                    out.extend_from_slice(b"\\u");
                    out.extend([12, 8, 4, 0].map(|shift| b"0123456789abcdef"[usize::from(*unit >> shift & 15)]));
                }
            }
        }
        rest = characters.as_str();
    }
    out.extend_from_slice(rest.as_bytes());
}
