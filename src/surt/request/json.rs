//! JSON as Python and JavaScript read it.
//!
//! `serde_json` refuses what they accept: `NaN`, `1e400`, half a surrogate pair, and nesting
//! beyond 128 levels. It is used here for single strings and numbers only.

use std::collections::HashMap;
use std::fmt;

/// The nesting depth at which Python's parser gives up, roughly. It also bounds our recursion in parsing, walking
/// and dropping a value.
const MAX_DEPTH: usize = 989;

pub(super) enum Value<'a> {
    /// A number, `true`, `false` or `null`, as written.
    Word(&'a str),
    Text(Text),
    Array(Vec<Value<'a>>),
    /// The members. A name that is repeated keeps its first position and its last value.
    Object(Vec<(Text, Value<'a>)>),
}

/// A string in UTF-8, except that half a surrogate pair is encoded like a character.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Text(pub Vec<u8>);

pub(super) fn parse(text: &str) -> Option<Value<'_>> {
    let mut parser = Parser { rest: text };
    let value = parser.value(0)?;
    parser.skip_blanks();
    parser.rest.is_empty().then_some(value)
}

struct Parser<'a> {
    rest: &'a str,
}

impl<'a> Parser<'a> {
    fn value(&mut self, depth: usize) -> Option<Value<'a>> {
        self.skip_blanks();
        match self.rest.as_bytes().first()? {
            b'[' | b'{' if depth == MAX_DEPTH => None,
            b'[' => self.array(depth + 1),
            b'{' => self.object(depth + 1),
            b'"' => self.text().map(Value::Text),
            _ => self.word().map(Value::Word),
        }
    }

    fn array(&mut self, depth: usize) -> Option<Value<'a>> {
        self.take('[');
        let mut items = Vec::new();
        while !self.take(']') {
            if !items.is_empty() && !self.take(',') {
                return None;
            }
            items.push(self.value(depth)?);
        }
        Some(Value::Array(items))
    }

    fn object(&mut self, depth: usize) -> Option<Value<'a>> {
        self.take('{');
        let mut members = Vec::new();
        while !self.take('}') {
            if !members.is_empty() && !self.take(',') {
                return None;
            }
            let name = self.text().filter(|_| self.take(':'))?;
            members.push((name, self.value(depth)?));
        }
        Some(Value::Object(without_repeats(members)))
    }

    fn text(&mut self) -> Option<Text> {
        self.skip_blanks();
        let mut strings = serde_json::Deserializer::from_str(self.rest).into_iter::<Text>();
        let text = strings.next()?.ok()?;
        let (written, rest) = self.rest.split_at_checked(strings.byte_offset())?;
        self.rest = rest;
        // `serde_json` lets control characters through when it is asked for bytes.
        written.bytes().all(|byte| byte >= b' ').then_some(text)
    }

    fn word(&mut self) -> Option<&'a str> {
        let in_word = |c: char| c.is_ascii_alphanumeric() || matches!(c, '+' | '-' | '.');
        let length = self.rest.len() - self.rest.trim_start_matches(in_word).len();
        let (word, rest) = self.rest.split_at(length);
        self.rest = rest;
        let is_json = || serde_json::from_str::<serde::de::IgnoredAny>(word).is_ok();
        (is_python_only(word) || is_json()).then_some(word)
    }

    fn take(&mut self, mark: char) -> bool {
        self.skip_blanks();
        let rest = self.rest.strip_prefix(mark);
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    fn skip_blanks(&mut self) {
        self.rest = self.rest.trim_start_matches([' ', '\t', '\n', '\r']);
    }
}

pub(super) fn is_python_only(word: &str) -> bool {
    matches!(word, "NaN" | "Infinity" | "-Infinity")
}

/// Merges members of the same name as a dictionary does: the first position and the last value are kept.
pub(super) fn without_repeats<V>(members: Vec<(Text, V)>) -> Vec<(Text, V)> {
    let mut places = HashMap::new();
    let mut kept: Vec<(Text, V)> = Vec::with_capacity(members.len());
    for (name, value) in members {
        let place = *places.entry(name.clone()).or_insert(kept.len());
        match kept.get_mut(place) {
            Some(member) => member.1 = value,
            None => kept.push((name, value)),
        }
    }
    kept
}

impl<'de> serde::Deserialize<'de> for Text {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor;

        impl serde::de::Visitor<'_> for Visitor {
            type Value = Text;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a string")
            }

            fn visit_bytes<E>(self, bytes: &[u8]) -> Result<Text, E> {
                Ok(Text(bytes.to_vec()))
            }
        }

        deserializer.deserialize_bytes(Visitor)
    }
}
