//! A view of one CDX line.

use super::columns::Columns;
use super::repair;
use super::{Error, Field, Legend, Letters, Value, general, quick};
use crate::row::{Row, line_view};
use crate::scan::LineMarks;
use crate::text;
use crate::value::{Digest, number};
use std::borrow::Cow;
use std::net::IpAddr;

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
        self.parse_bytes(line.as_ref())
    }

    /// Out of line, so that the record is built once, in the place that it is returned to.
    #[inline(never)]
    fn parse_bytes<'a>(&self, line: &'a [u8]) -> Result<Record<'a>, Error> {
        if let Letters::Inline(length, letters) = self.letters
            && let Some((row, _)) = quick::parse(self, &LineMarks::new().mark(line), |it, _| it.consumed == line.len())
        {
            return Ok(Record { row, letters: Letters::Inline(length, letters) });
        }
        general::parse(self, line).map(|row| Record { row, letters: self.letters.clone() })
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

    /// The value of the first column with this letter, in the letter's type. For a value that does not
    /// have that type it is `None`, and [`get`](Self::get) gives the text.
    pub fn value(&self, field: Field) -> Option<Value<'_>> {
        match field {
            // wpull's timestamps need the legend to be read.
            Field::TIMESTAMP => self.timestamp().map(Value::Timestamp),
            _ => Value::parse(field, self.get_bytes(field)?),
        }
    }

    /// `e`: the address of the server.
    pub fn ip(&self) -> Option<IpAddr> {
        self.get(Field::IP)?.parse().ok()
    }

    /// `o`: the port of the server.
    pub fn port(&self) -> Option<u16> {
        number::parse(self.get_bytes(Field::PORT)?)?.try_into().ok()
    }

    /// `n`: the length of the archived document.
    pub fn document_length(&self) -> Option<u64> {
        number::parse(self.get_bytes(Field::DOCUMENT_LENGTH)?)
    }

    /// `v`: where the record begins once its archive is decompressed.
    pub fn uncompressed_offset(&self) -> Option<u64> {
        number::parse(self.get_bytes(Field::UNCOMPRESSED_OFFSET)?)
    }

    /// `D`: where the record's entry begins in the compressed DAT file.
    pub fn compressed_dat_offset(&self) -> Option<u64> {
        number::parse(self.get_bytes(Field::COMPRESSED_DAT_OFFSET)?)
    }

    /// `d`: where the record's entry begins once the DAT file is decompressed.
    pub fn uncompressed_dat_offset(&self) -> Option<u64> {
        number::parse(self.get_bytes(Field::UNCOMPRESSED_DAT_OFFSET)?)
    }

    /// `c`: the old-style checksum.
    pub fn old_checksum(&self) -> Option<Digest<'_>> {
        Digest::parse(str::from_utf8(self.get_bytes(Field::OLD_CHECKSUM)?).ok()?)
    }

    /// `u`: the ID of the WARC record.
    pub fn record_id(&self) -> Option<Cow<'_, str>> {
        self.get(Field::RECORD_ID)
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
    columns(row, letters).map(|(field, column)| (field, value_in(column)))
}

#[inline(always)]
pub(crate) fn value_in(column: &[u8]) -> Option<&[u8]> {
    Some(column).filter(|it| !matches!(*it, b"" | b"-"))
}

/// The letter of each column, and its bytes as they stand in the line.
#[inline(always)]
pub(crate) fn columns<'r>(row: &'r Row<'_>, letters: &'r Letters) -> impl Iterator<Item = (Field, &'r [u8])> {
    let (delimiter, letters) = letters.split();
    let spaces = if row.flags.repaired { repair::sole_reading(letters, delimiter, row.line()) } else { None };
    Columns::of(row.line(), delimiter, letters, spaces)
}
