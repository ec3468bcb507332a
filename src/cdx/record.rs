//! A view of one CDX line.

use super::repair::{self, Spaces};
use super::{Error, Field, Legend, Letters, general, quick};
use crate::row::{Row, line_view};
use crate::scan::Lookahead;
use crate::text;
use std::borrow::Cow;

/// A view of one line of classic CDX, from [`Legend::parse_line`].
///
/// `-` and the empty field are absent. The key is `N`, or else `A`; the digest is `k`, or else `c`;
/// the offset is `V`, or else `v`.
///
/// ```
/// use cdxkit::cdx::{Field, Legend};
///
/// let legend: Legend = "b a s".parse()?;
/// let record = legend.parse_line(b"20240102030405 http://example.org/caf\xE9 n/a")?;
/// assert_eq!(record.url(), Some("http://example.org/caf%E9"));
/// assert_eq!(record.get_bytes(Field::URL), Some(&b"http://example.org/caf\xE9"[..]));
/// assert_eq!((record.status(), record.get(Field::STATUS).as_deref()), (None, Some("n/a")));
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[derive(Clone)]
pub struct Record<'a> {
    pub(crate) row: Row<'a>,
    pub(crate) letters: Letters,
}

line_view!(Record, letters);

impl Legend {
    /// Parses one line, with or without its line end, and borrows from it.
    ///
    /// A line with raw spaces in its URL, media type, redirect or file name is read if exactly one
    /// reading fits the other columns: see [`Record::is_repaired`].
    ///
    /// # Errors
    ///
    /// If the line does not have this legend's fields.
    #[inline]
    pub fn parse_line<'a>(&self, line: &'a (impl AsRef<[u8]> + ?Sized)) -> Result<Record<'a>, Error> {
        let line = line.as_ref();
        let row = match quick::parse(self, &Lookahead::new().mark(line), usize::MAX) {
            Some((row, consumed)) if consumed == line.len() => row,
            _ => general::parse(self, line)?,
        };
        Ok(Record { row, letters: self.letters.clone() })
    }
}

impl Record<'_> {
    /// The text of the first column with this letter, with `%E9` for each byte that is not UTF-8.
    pub fn get(&self, field: Field) -> Option<Cow<'_, str>> {
        self.get_bytes(field).map(text::to_text)
    }

    /// The bytes of the first column with this letter.
    pub fn get_bytes(&self, field: Field) -> Option<&[u8]> {
        self.fields().find(|(it, _)| *it == field)?.1
    }

    /// Each column's field and bytes, in order.
    pub fn fields(&self) -> impl Iterator<Item = (Field, Option<&[u8]>)> {
        fields(&self.row, &self.letters)
    }

    /// The legend that the line was read with.
    pub fn legend(&self) -> Legend {
        self.letters.to_legend()
    }

    /// Whether the line has more delimiters than its legend, and was read as having raw spaces in
    /// a field.
    pub fn is_repaired(&self) -> bool {
        self.row.flags.repaired
    }
}

pub(crate) fn fields<'r>(row: &'r Row<'_>, letters: &'r Letters) -> impl Iterator<Item = (Field, Option<&'r [u8]>)> {
    let (delimiter, letters) = letters.split();
    let spaces = match row.flags.repaired {
        true => repair::sole_reading(letters, delimiter, row.line()).unwrap_or_default(),
        false => Spaces::default(),
    };
    let values = general::columns(row.line(), delimiter, letters, spaces);
    letters
        .iter()
        .zip(values)
        .map(|(&letter, value)| (Field(letter), Some(value).filter(|it| !matches!(*it, b"" | b"-"))))
}
