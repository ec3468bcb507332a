//! Reads any JSON block, with `serde_json`.

use super::Error;
use serde::de::{self, Deserializer as _};
use serde_json::value::RawValue;
use std::borrow::Cow;
use std::fmt;

/// Calls `member` with each name and the JSON of its value.
pub(crate) fn walk<'a>(block: &'a str, member: impl FnMut(&str, &'a str)) -> Result<(), serde_json::Error> {
    let mut deserializer = serde_json::Deserializer::from_str(block);
    deserializer.deserialize_map(Members(member))?;
    deserializer.end()
}

/// The text of a JSON string, which is given with its quotes.
pub(crate) fn decode(string: &str) -> Result<Cow<'_, str>, serde_json::Error> {
    serde_json::Deserializer::from_str(string).deserialize_str(Text)
}

/// Checks what `serde_json` skips over in a raw value: depth, surrogates and the range of numbers.
///
/// `block` begins `start` bytes into the line, and need not be JSON: this runs first, so that a
/// deep block is refused before a parser spends on it.
pub(super) fn check_values(block: &str, start: usize, limit: usize) -> Result<(), Error> {
    let (bytes, mut at, mut depth) = (block.as_bytes(), 0, 0usize);
    while let Some(&byte) = bytes.get(at) {
        let token = at;
        let fault = |error| Error::json(&error, start + token);
        at += 1;
        match byte {
            b'[' | b'{' if depth >= limit => return Err(Error::TooDeep { limit }),
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth = depth.saturating_sub(1),
            b'"' => {
                let has_escapes;
                (at, has_escapes) = string_end(bytes, at);
                if has_escapes {
                    decode(&block[token..at]).map_err(fault)?;
                }
            }
            b'-' | b'0'..=b'9' => {
                at += bytes[at..].iter().take_while(|it| b"0123456789+-.eE".contains(it)).count();
                block[token..at].parse::<serde_json::Number>().map_err(fault)?;
            }
            _ => {}
        }
    }
    Ok(())
}

/// Whether a reader with the default limits takes this JSON as the value of a member.
pub(crate) fn is_readable(json: &str) -> bool {
    check_values(json, 0, crate::Limits::new().json_depth - 1).is_ok()
}

/// The position after the string whose text begins at `start`, and whether it has escapes.
fn string_end(bytes: &[u8], start: usize) -> (usize, bool) {
    let mut at = start;
    while let Some(found) = bytes.get(at..).and_then(|rest| memchr::memchr2(b'"', b'\\', rest)) {
        if bytes[at + found] == b'"' {
            return (at + found + 1, at != start);
        }
        at += found + 2;
    }
    (bytes.len(), at != start)
}

struct Members<F>(F);

impl<'a, F: FnMut(&str, &'a str)> de::Visitor<'a> for Members<F> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON object")
    }

    fn visit_map<A: de::MapAccess<'a>>(mut self, mut map: A) -> Result<(), A::Error> {
        while let Some(name) = map.next_key_seed(Text)? {
            self.0(&name, map.next_value::<&RawValue>()?.get());
        }
        Ok(())
    }
}

/// A string that is borrowed unless it has escapes.
struct Text;

impl<'a> de::DeserializeSeed<'a> for Text {
    type Value = Cow<'a, str>;

    fn deserialize<D: de::Deserializer<'a>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_str(self)
    }
}

impl<'a> de::Visitor<'a> for Text {
    type Value = Cow<'a, str>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a string")
    }

    fn visit_borrowed_str<E>(self, text: &'a str) -> Result<Self::Value, E> {
        Ok(Cow::Borrowed(text))
    }

    fn visit_str<E>(self, text: &str) -> Result<Self::Value, E> {
        Ok(Cow::Owned(text.into()))
    }
}
