//! The language of `filter=`.

use super::error::Error;
use super::fields::{Fields, Resolution, usual_name};
use crate::{Record, text};
use regex::{Regex, RegexBuilder};
use std::str::FromStr;

/// The most memory for a compiled regular expression, and again for the states that matching caches.
const REGEX_SIZE: usize = 2 << 20;
const REGEX_LENGTH: usize = 8 << 10;

/// A test of a record of any dialect, in pywb's language: `[!][=|~][FIELD:]TEXT`.
///
/// The field has to contain the text, or with `=` to equal it, or with `~` to begin with a match of it as a regular
/// expression. `!` inverts the test. A field goes by its name in CDXJ, or by the Wayback server's `original`,
/// `mimetype` or `statuscode`. A missing field is empty, and with no field the whole line is tested.
/// Every record has a `recordType`, such as `response` or `revisit`.
///
/// Regular expressions run in linear time, so they have no look-around and no back-references.
///
/// ```
/// use cdxkit::api::Filter;
///
/// let record = cdxkit::records(r#"org,example)/ 2024 {"mime": "text/html", "status": "301"}"#).next().unwrap()?;
/// assert!("mime:html".parse::<Filter>()?.matches(&record));
/// assert!(!"!~status:[23]".parse::<Filter>()?.matches(&record));
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Filter {
    field: Option<String>,
    test: Test,
    is_inverted: bool,
}

#[derive(Clone, Debug)]
enum Test {
    Contains(String),
    Equals(String),
    Matches(Regex),
}

impl Filter {
    /// Whether the record passes.
    pub fn matches(&self, record: &Record<'_>) -> bool {
        self.admits(Fields { record, resolution: &Resolution::NotAsked })
    }

    /// The field that it tests, by its name in CDXJ, or `None` for the whole line.
    pub fn field(&self) -> Option<&str> {
        self.field.as_deref()
    }

    /// Whether the record has what is tested. If none has, the field's name may be a mistake.
    pub fn applies_to(&self, record: &Record<'_>) -> bool {
        self.field().is_none_or(|name| Fields { record, resolution: &Resolution::NotAsked }.text(name).is_some())
    }

    pub(super) fn admits(&self, fields: Fields<'_>) -> bool {
        let value = match &self.field {
            Some(name) => fields.text(name).unwrap_or_default(),
            None => text::to_text(fields.record.as_bytes()),
        };
        self.is_inverted
            != match &self.test {
                Test::Contains(text) => value.contains(text),
                Test::Equals(text) => value == *text,
                Test::Matches(regex) => regex.is_match(&value),
            }
    }

    /// The Wayback server's `[!][FIELD:]REGEX`, which has to match the whole value.
    pub(super) fn parse_wayback(expression: &str) -> Result<Self, Error> {
        let (is_inverted, rest) = strip_inversion(expression);
        let (field, pattern) = split_field(rest)?;
        Ok(Self { field, test: Test::Matches(compile(pattern, r"\z")?), is_inverted })
    }
}

impl FromStr for Filter {
    type Err = Error;

    fn from_str(expression: &str) -> Result<Self, Error> {
        let (is_inverted, rest) = strip_inversion(expression);
        let (field, text) = split_field(rest.strip_prefix(['=', '~']).unwrap_or(rest))?;
        let test = match rest.as_bytes() {
            [b'=', ..] => Test::Equals(text.into()),
            [b'~', ..] => Test::Matches(compile(text, "")?),
            _ => Test::Contains(text.into()),
        };
        Ok(Self { field, test, is_inverted })
    }
}

fn strip_inversion(expression: &str) -> (bool, &str) {
    expression.strip_prefix('!').map_or((false, expression), |rest| (true, rest))
}

fn split_field(expression: &str) -> Result<(Option<String>, &str), Error> {
    let is_in_name = |character: char| character.is_alphanumeric() || "_-.@".contains(character);
    match expression.split_once(':') {
        None if expression.is_empty() => Err(Error::parameter("filter", "the expression is empty")),
        None => Ok((None, expression)),
        Some(("", text)) => Ok((None, text)),
        Some((name, text)) if name.chars().all(is_in_name) => Ok((Some(usual_name(name).into()), text)),
        Some((name, _)) => {
            Err(Error::bad_value("filter", name, "a field's name; to test the whole line, put a colon before the text"))
        }
    }
}

/// `pattern`, anchored at the start and followed by `end`.
fn compile(pattern: &str, end: &str) -> Result<Regex, Error> {
    let refusal = |why: &str| Error::bad_value("filter", pattern, &format!("a usable regular expression: {why}"));
    if pattern.len() > REGEX_LENGTH {
        return Err(refusal(&format!("it is longer than the limit of {REGEX_LENGTH} bytes")));
    }
    let build = |pattern: &str| {
        let built = RegexBuilder::new(pattern).size_limit(REGEX_SIZE).dfa_size_limit(REGEX_SIZE).build();
        // The lines before the last only draw the pattern.
        built.map_err(|error| refusal(error.to_string().lines().last().unwrap_or("").trim_start_matches("error: ")))
    };
    // A pattern such as `a)|(b` is valid only inside the group, which it would break out of.
    if pattern.contains(')') {
        build(pattern)?;
    }
    build(&format!(r"\A(?:{pattern}){end}"))
}
