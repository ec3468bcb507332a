//! Where an archive record is stored.

use super::{Error, number};
use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

/// The archive file and the offset in it at which a record begins.
///
/// Its text is a `warcfile:` reference, with the file name as it is, folders included.
///
/// ```
/// use cdxkit::value::Location;
///
/// let location: Location = "warcfile:crawl/a.warc.gz#334".parse()?;
/// assert_eq!(location, Location::new("crawl/a.warc.gz", 334));
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Location<'a> {
    filename: Cow<'a, str>,
    offset: u64,
}

impl<'a> Location<'a> {
    /// The record that begins `offset` bytes into `filename`.
    pub fn new(filename: impl Into<Cow<'a, str>>, offset: u64) -> Self {
        Self { filename: filename.into(), offset }
    }

    /// The name of the archive file.
    pub fn filename(&self) -> &str {
        &self.filename
    }

    /// The offset in the file as it is stored, compressed or not.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The same location, owning its file name.
    pub fn into_owned(self) -> Location<'static> {
        Location::new(self.filename.into_owned(), self.offset)
    }

    /// The file name and the digits of the offset in a `warcfile:` reference.
    pub(crate) fn split(reference: &str) -> Option<(&str, &str)> {
        let (scheme, rest) = reference.split_at_checked("warcfile:".len())?;
        let hash = rest.bytes().rposition(|byte| byte == b'#')?;
        let (filename, offset) = (&rest[..hash], &rest[hash + 1..]);
        (scheme.eq_ignore_ascii_case("warcfile:") && !filename.is_empty() && number::is_digits(offset.as_bytes()))
            .then_some((filename, offset))
    }
}

impl FromStr for Location<'_> {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (filename, offset) = Location::split(text).ok_or(Error::Location)?;
        let offset = number::parse(offset.as_bytes()).ok_or(Error::Location)?;
        Ok(Self::new(filename.to_owned(), offset))
    }
}

impl fmt::Display for Location<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "warcfile:{}#{}", self.filename, self.offset)
    }
}
