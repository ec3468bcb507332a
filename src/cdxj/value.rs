//! The value of a member.

use super::any_json;
use std::borrow::Cow;

/// The value of a member, or of a CDX column on its way to being one.
#[derive(Clone, Debug)]
pub(crate) enum Value<'a> {
    Text(Cow<'a, str>),
    /// Valid JSON on one line.
    Json(&'a str),
}

impl<'a> Value<'a> {
    /// The text of a string or a number.
    pub(crate) fn scalar(&self) -> Option<Cow<'a, str>> {
        match *self {
            Self::Text(ref text) => Some(text.clone()),
            Self::Json(json) => match json.as_bytes() {
                [b'"', ..] if !json.contains('\\') => json.get(1..json.len() - 1).map(Cow::Borrowed),
                [b'"', ..] => any_json::decode(json).ok(),
                [b'-' | b'0'..=b'9', ..] => Some(Cow::Borrowed(json)),
                _ => None,
            },
        }
    }

    /// The text of a string, or else the JSON; `None` for `null`.
    pub(crate) fn text(&self) -> Option<Cow<'a, str>> {
        match *self {
            Self::Json("null") => None,
            Self::Json(json) => Some(self.scalar().unwrap_or(Cow::Borrowed(json))),
            Self::Text(_) => self.scalar(),
        }
    }
}
