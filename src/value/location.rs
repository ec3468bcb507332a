//! Where an archive record is stored.

use super::{Error, number};
use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

/// The archive file and the offset in it at which a record begins.
///
/// Its text is a `warcfile:` URI. The file name keeps its folders, and is percent-encoded where a URI needs that.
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

    /// Whether a file's name says that it is compressed.
    pub(crate) fn is_compressed(filename: &str) -> bool {
        filename
            .rsplit_once('.')
            .is_some_and(|(_, ending)| ["gz", "zst", "zstd"].iter().any(|it| it.eq_ignore_ascii_case(ending)))
    }

    /// Whether a byte of a file name stands in a URI as it is. It has no branches, so that loops over it vectorize.
    #[inline(always)]
    pub(crate) fn is_uri_safe(byte: u8) -> bool {
        let is_in = |first: u8, last: u8| byte.wrapping_sub(first) <= last - first;
        is_in(b'&', b';')
            | is_in(b'@', b'Z')
            | is_in(b'a', b'z')
            | (byte == b'_')
            | (byte == b'~')
            | (byte == b'=')
            | (byte == b'!')
            | (byte == b'$')
    }

    /// A file name as it stands in a reference.
    pub(crate) fn escape(filename: &str) -> Cow<'_, str> {
        if filename.bytes().fold(true, |all, byte| all & Self::is_uri_safe(byte)) {
            return filename.into();
        }
        let spell = |byte| if Self::is_uri_safe(byte) { ([byte; 3], 1) } else { (crate::text::percent(byte), 3) };
        filename.bytes().map(spell).flat_map(|(bytes, length)| bytes.into_iter().take(length)).map(char::from).collect()
    }

    /// The file name in a reference. One that is no sound URI was written raw, and stays as it is.
    pub(crate) fn unescape(filename: &str) -> Cow<'_, str> {
        let decode = || {
            let mut pieces = filename.as_bytes().split(|&byte| byte == b'%');
            let mut bytes = pieces.next()?.to_vec();
            for piece in pieces {
                let [high, low] = piece.first_chunk()?.map(|digit| char::from(digit).to_digit(16));
                bytes.push((high? << 4 | low?) as u8);
                bytes.extend_from_slice(&piece[2..]);
            }
            String::from_utf8(bytes).ok()
        };
        (filename.contains('%') && !filename.contains(' ')).then(decode).flatten().map_or(filename.into(), Cow::Owned)
    }

    /// The file name, with its escapes, and the digits of the offset in a `warcfile:` reference.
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
        Ok(Self::new(Location::unescape(filename).into_owned(), offset))
    }
}

impl fmt::Display for Location<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "warcfile:{}#{}", Self::escape(&self.filename), self.offset)
    }
}
