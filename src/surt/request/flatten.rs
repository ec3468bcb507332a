//! A JSON document as the list of its leaves, each under its own member's name.

use std::collections::HashMap;

use super::arguments::MAX_BODY;
use super::json::{self, Text, Value};
use super::style::RequestStyle;

/// The names and values, or `None` when the style's tool would fail on the document.
pub(super) fn leaves(documents: &[Value<'_>], style: RequestStyle) -> Option<Vec<(String, String)>> {
    let mut walk = Walk { style, leaves: Vec::new(), repeats: HashMap::new(), name_bytes: 0 };
    for document in documents {
        walk.value(&Text::default(), document)?;
    }
    let leaves = json::without_repeats(walk.leaves);
    let leaves = leaves.iter().map(|(name, value)| Some((string(name, style)?, string(value, style)?)));
    leaves.collect()
}

/// The state of a depth-first walk that collects the leaves of JSON documents.
struct Walk {
    style: RequestStyle,
    leaves: Vec<(Text, Text)>,
    repeats: HashMap<Text, usize>,
    name_bytes: usize,
}

impl Walk {
    fn value(&mut self, name: &Text, value: &Value<'_>) -> Option<()> {
        match value {
            Value::Array(items) => {
                for item in items {
                    self.value(name, item)?;
                }
            }
            Value::Object(members) => {
                for (name, value) in in_order(members, self.style) {
                    self.value(name, value)?;
                }
            }
            // The Python tools leave out a value that has no member name.
            _ if name.0.is_empty() && self.style != RequestStyle::Warcio => {}
            // warcio.js leaves out an empty string instead.
            Value::Text(text) if text.0.is_empty() && self.style == RequestStyle::Warcio => {}
            Value::Text(text) => self.leaf(name, text.clone()),
            Value::Word(written) => self.leaf(name, Text(word(written, self.style)?.into_bytes())),
        }
        Some(())
    }

    fn leaf(&mut self, name: &Text, value: Text) {
        // Later leaves would be cut off at `MAX_BODY` anyway. Stopping here keeps a long name over a long array
        // from taking quadratic space.
        if self.name_bytes > 4 * MAX_BODY {
            return;
        }
        let mut name = name.clone();
        if let Some(count) = self.repeats.get_mut(&name) {
            *count += 1;
            name.0.extend(format!(".{count}_").bytes());
        }
        self.repeats.entry(name.clone()).or_insert(1);
        self.name_bytes += name.0.len() + 1;
        self.leaves.push((name, value));
    }
}

/// JavaScript visits the members whose names are array indexes first, lowest first.
fn in_order<V>(members: &[(Text, V)], style: RequestStyle) -> Vec<&(Text, V)> {
    let index = |name: &Text| {
        let index: u32 = str::from_utf8(&name.0).ok()?.parse().ok()?;
        (index.to_string().as_bytes() == name.0).then_some(index)
    };
    let mut members: Vec<_> = members.iter().collect();
    if style == RequestStyle::Warcio {
        members.sort_by_key(|(name, _)| index(name).unwrap_or(u32::MAX));
    }
    members
}

/// Python cannot encode half a surrogate pair. JavaScript writes U+FFFD for it.
fn string(text: &Text, style: RequestStyle) -> Option<String> {
    let mut string = String::with_capacity(text.0.len());
    for chunk in text.0.utf8_chunks() {
        string.push_str(chunk.valid());
        match chunk.invalid() {
            [_, ..] if style != RequestStyle::Warcio => return None,
            [0xED, ..] => string.push(char::REPLACEMENT_CHARACTER),
            _ => {}
        }
    }
    Some(string)
}

/// A number, `true`, `false` or `null` as the style's tool prints it, or `None` if the tool fails on it.
fn word(written: &str, style: RequestStyle) -> Option<String> {
    let is_integer = written.bytes().all(|b| b == b'-' || b.is_ascii_digit());
    Some(match (style, written, written.parse::<f64>().ok()) {
        (RequestStyle::CdxjIndexer, "true", _) => "True".to_owned(),
        (RequestStyle::CdxjIndexer, "false", _) => "False".to_owned(),
        (RequestStyle::CdxjIndexer, "null", _) => "None".to_owned(),
        (_, _, None) => written.to_owned(),
        (RequestStyle::Warcio, _, _) if json::is_python_only(written) => return None,
        (RequestStyle::Warcio, _, Some(number)) => javascript_number(number),
        (_, "-0", _) => "0".to_owned(),
        _ if is_integer => written.to_owned(),
        (RequestStyle::Pywb, _, Some(number)) if !number.is_finite() => return None,
        // Adding 0.0 turns -0.0 into 0.0.
        (RequestStyle::Pywb, _, Some(whole)) if whole.fract() == 0.0 => {
            format!("{:.0}", whole + 0.0)
        }
        (_, _, Some(number)) => python_float(number),
    })
}

fn javascript_number(number: f64) -> String {
    match scientific(number) {
        None => number.to_string().replace("inf", "Infinity"),
        Some((_, -6..=20)) => (number + 0.0).to_string(),
        Some((digits, exponent)) => format!("{digits}e{exponent:+}"),
    }
}

fn python_float(number: f64) -> String {
    match scientific(number) {
        None => number.to_string().to_lowercase(),
        Some((_, -4..=15)) if number.fract() == 0.0 => format!("{number}.0"),
        Some((_, -4..=15)) => number.to_string(),
        Some((digits, exponent)) => format!("{digits}e{exponent:+03}"),
    }
}

/// The shortest digits and the exponent of a finite number.
fn scientific(number: f64) -> Option<(String, i32)> {
    let text = format!("{number:e}");
    let (digits, exponent) = text.split_once('e')?;
    Some((digits.to_owned(), exponent.parse().ok()?))
}
