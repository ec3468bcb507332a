//! Records from bytes in memory.

use super::decoder::{Decoder, Next};
use super::earlier_parts::EarlierParts;
use super::parser::{LineParser, LineSource};
use super::unwrap::foreign;
use super::{Error, Reader, shared_methods};
use crate::Record;
use crate::scan::{Lookahead, Marked};
use std::fmt;

/// The records of an index that is in memory, such as a `Vec`, a `str` or a mapped file.
///
/// The records borrow from `bytes`. Gzip, Zstandard and UTF-16 are read too, but their records are copies.
///
/// ```
/// let index = r#"org,example)/ 20240102030405 {"url": "https://example.org/", "status": "200"}"#;
/// for record in cdxkit::records(index) {
///     assert_eq!(record?.status(), Some(200));
/// }
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[inline]
pub fn records(bytes: &(impl AsRef<[u8]> + ?Sized)) -> Records<'_> {
    let bytes = bytes.as_ref();
    match crate::text::is_wrapped(bytes) || foreign::refusal(bytes).is_some() {
        true => Records { stream: Some(Box::new(Reader::new(bytes))), ..Records::new(&[], Decoder::new(), None) },
        false => Records::new(bytes, Decoder::new(), None),
    }
}

/// The iterator that [`records`] returns. It goes on after a line that cannot be read.
pub struct Records<'a> {
    pub(super) rest: &'a [u8],
    lookahead: Lookahead<'a>,
    pub(super) decoder: Decoder,
    stream: Option<Box<Reader<&'a [u8]>>>,
    /// The parts before this one, if it came from [`Records::split`].
    pub(super) earlier: Option<EarlierParts<'a>>,
}

impl<'a> Records<'a> {
    pub(super) fn new(rest: &'a [u8], decoder: Decoder, earlier: Option<EarlierParts<'a>>) -> Self {
        Self { rest, lookahead: Lookahead::new(), decoder, stream: None, earlier }
    }

    shared_methods!();

    /// The number of the line that was read last, from 1.
    pub fn line(&self) -> u64 {
        self.decoder().line + self.earlier.as_ref().map_or(0, EarlierParts::lines)
    }

    #[cfg(feature = "index")]
    pub(crate) fn parser(&self) -> &LineParser {
        &self.decoder().parser
    }

    /// Whether the record that was just given is an item of a JSON array.
    #[cfg(feature = "index")]
    pub(crate) fn is_in_array(&self) -> bool {
        !self.decoder().is_in_lines()
    }

    fn decoder(&self) -> &Decoder {
        self.stream.as_ref().map_or(&self.decoder, |stream| stream.decoder())
    }

    fn decoder_mut(&mut self) -> &mut Decoder {
        self.stream.as_mut().map_or(&mut self.decoder, |stream| stream.decoder_mut())
    }

    #[inline(never)]
    fn next_by_general_path(&mut self) -> Option<Result<Record<'a>, Error>> {
        if let Some(stream) = &mut self.stream {
            return stream.next();
        }
        if let Some(earlier) = &mut self.earlier {
            earlier.hand_down_legend(self.rest, &mut self.decoder);
        }
        let result = match self.decoder.advance(&mut self.rest, true) {
            Ok(Next::Line) => {
                let (result, consumed) = self.decoder.general(self.rest);
                self.rest = &self.rest[consumed..];
                result
            }
            Ok(Next::Row(record)) => Ok(record),
            Ok(Next::Nothing) => return None,
            Err(error) => Err(error),
        };
        Some(result.map_err(|error| error.after_lines(self.earlier.as_ref().map_or(0, EarlierParts::lines))))
    }
}

impl<'a> Iterator for Records<'a> {
    type Item = Result<Record<'a>, Error>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let dialect = self.decoder.parser.dialect.filter(|_| self.decoder.is_at_record(self.rest));
        LineParser::quick(self, dialect)
    }
}

impl<'a> LineSource<'a> for &mut Records<'a> {
    type Output = Option<Result<Record<'a>, Error>>;

    #[inline(always)]
    fn parser_and_input(&mut self) -> (&LineParser, Marked<'a, '_>) {
        (&self.decoder.parser, self.lookahead.mark(self.rest))
    }

    #[inline(always)]
    fn accept(self, record: Record<'a>, consumed: usize) -> Self::Output {
        self.decoder.pass_line(consumed);
        self.rest = self.rest.get(consumed..).unwrap_or_default();
        Some(Ok(record))
    }

    #[inline(always)]
    fn fall_back(self) -> Self::Output {
        self.next_by_general_path()
    }
}

impl std::iter::FusedIterator for Records<'_> {}

impl fmt::Debug for Records<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Records").field("offset", &self.decoder().offset).finish_non_exhaustive()
    }
}
