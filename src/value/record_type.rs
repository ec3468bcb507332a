//! The types of WARC record.

use super::Error;
use std::fmt;
use std::str::FromStr;

/// The type of an archive record, as `WARC-Type` names it.
///
/// ```
/// use cdxkit::value::RecordType;
///
/// assert_eq!("revisit".parse(), Ok(RecordType::Revisit));
/// assert_eq!("snapshot".parse::<RecordType>()?.as_str(), "snapshot");
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum RecordType {
    /// A description of the records that follow.
    Warcinfo,
    /// A server's whole response.
    Response,
    /// A resource without protocol headers.
    Resource,
    /// A request to a server.
    Request,
    /// Facts about another record.
    Metadata,
    /// A response whose payload is stored in an earlier record.
    Revisit,
    /// Another record's content in a new format.
    Conversion,
    /// A later segment of a record.
    Continuation,
    /// A type that the WARC standard does not have. Only parsing makes one.
    #[non_exhaustive]
    Other(String),
}

impl RecordType {
    const STANDARD: [Self; 8] = [
        Self::Response,
        Self::Revisit,
        Self::Request,
        Self::Resource,
        Self::Metadata,
        Self::Warcinfo,
        Self::Conversion,
        Self::Continuation,
    ];

    /// The name, in lower case for the standard types.
    pub fn as_str(&self) -> &str {
        match self {
            Self::Warcinfo => "warcinfo",
            Self::Response => "response",
            Self::Resource => "resource",
            Self::Request => "request",
            Self::Metadata => "metadata",
            Self::Revisit => "revisit",
            Self::Conversion => "conversion",
            Self::Continuation => "continuation",
            Self::Other(name) => name,
        }
    }
}

impl FromStr for RecordType {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        if let Some(known) = Self::STANDARD.iter().find(|it| it.as_str().eq_ignore_ascii_case(text)) {
            return Ok(known.clone());
        }
        let is_word = text.starts_with(|first: char| first.is_ascii_alphabetic())
            && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte));
        is_word.then(|| Self::Other(text.into())).ok_or(Error::RecordType)
    }
}

impl fmt::Display for RecordType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}
