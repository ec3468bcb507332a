//! The first line of a CDX file, which names the columns.

use super::{Error, Field};
use crate::row::Slot;
use crate::scan::SLOTS;
use crate::text;
use std::fmt::{self, Write};
use std::str::FromStr;
use std::sync::Arc;

const MAX_COLUMNS: usize = 128;
const INLINE: usize = 22;
const STANDARD: [&[u8]; 4] = [b"NbamskrMSVg", b"NbamskrMVg", b"NbamskrVg", b"NbamskS"];

/// The letter of each common slot, then the letter that fills the slot if the first is missing.
const LETTERS_OF: [&[u8]; Slot::COMMON.len()] = [b"NA", b"b", b"a", b"m", b"s", b"kc", b"r", b"M", b"S", b"Vv", b"g"];

/// The delimiter and the columns of a CDX file.
///
/// It parses from a legend line, with or without the leading delimiter, or from the letters alone.
/// `Display` writes the legend line.
///
/// ```
/// use cdxkit::cdx::Legend;
///
/// let legend: Legend = "N b a m s k r M S V g".parse()?;
/// assert_eq!(legend, Legend::cdx11());
/// assert_eq!(legend.to_string(), " CDX N b a m s k r M S V g");
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Legend {
    pub(crate) letters: Letters,
    pub(super) delimiter: u8,
    pub(super) count: usize,
    /// The slot that each column fills, or `SLOTS` for none.
    pub(super) slots: Box<[u8]>,
    /// The count of columns if this is CDX-11, CDX-10, CDX-9 or the server's legend, with spaces; else 0.
    pub(super) standard_count: usize,
    pub(super) has_extras: bool,
    pub(super) unix_time: bool,
}

/// A legend's delimiter and letters. Every record carries a copy, so a short legend is stored inline.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Letters {
    Inline(u8, [u8; INLINE]),
    Shared(Arc<[u8]>),
}

impl Letters {
    /// For records of the other dialects.
    pub(crate) const NONE: Self = Self::Inline(1, [b' '; INLINE]);

    fn new(delimiter: u8, letters: &[u8]) -> Self {
        if letters.len() >= INLINE {
            return Self::Shared([&[delimiter], letters].concat().into());
        }
        let mut bytes = [delimiter; INLINE];
        bytes[1..=letters.len()].copy_from_slice(letters);
        Self::Inline(letters.len() as u8 + 1, bytes)
    }

    /// The delimiter and the letters.
    #[inline]
    pub(crate) fn split(&self) -> (u8, &[u8]) {
        let bytes = match self {
            Self::Inline(length, bytes) => &bytes[..usize::from(*length)],
            Self::Shared(bytes) => &bytes[..],
        };
        (bytes[0], &bytes[1..])
    }

    /// Whether a column fills this common slot.
    #[cfg(any(feature = "check", feature = "api"))]
    pub(crate) fn has_column(&self, slot: Slot) -> bool {
        self.split().1.iter().any(|letter| LETTERS_OF[slot.index()].contains(letter))
    }

    pub(crate) fn to_legend(&self) -> Legend {
        let (delimiter, letters) = self.split();
        Legend::of(delimiter, letters)
    }
}

impl Legend {
    /// A legend of these columns. A field may repeat.
    ///
    /// # Errors
    ///
    /// If there are no fields or more than 128, or the delimiter could not be told from a letter,
    /// a value or an escape.
    pub fn new(delimiter: char, fields: impl IntoIterator<Item = Field>) -> Result<Self, Error> {
        let letters: Vec<u8> = fields.into_iter().take(MAX_COLUMNS + 1).map(|field| field.0).collect();
        let delimiter = u8::try_from(delimiter).map_err(|_| Error::Delimiter)?;
        if !text::is_delimiter(delimiter) || letters.contains(&delimiter) {
            return Err(Error::Delimiter);
        }
        if !(1..=MAX_COLUMNS).contains(&letters.len()) {
            return Err(Error::LegendLength);
        }
        Ok(Self::of(delimiter, &letters))
    }

    /// `N b a m s k r M S V g`, today's usual legend.
    pub fn cdx11() -> Self {
        Self::of(b' ', STANDARD[0])
    }

    /// `N b a m s k r M V g`, as OpenWayback 2 and Archive-It write it.
    pub fn cdx10() -> Self {
        Self::of(b' ', STANDARD[1])
    }

    /// `N b a m s k r V g`, as Wayback 1 writes it.
    pub fn cdx9() -> Self {
        Self::of(b' ', STANDARD[2])
    }

    /// `A b e a m s c k r V v D d g M n`, which the specification calls the default.
    pub fn cdx16() -> Self {
        Self::of(b' ', b"AbeamsckrVvDdgMn")
    }

    /// `N b a m s k S`, the columns of the Wayback Machine's CDX server.
    pub fn wayback_server() -> Self {
        Self::of(b' ', STANDARD[3])
    }

    pub(super) fn of(delimiter: u8, letters: &[u8]) -> Self {
        let find = |letter: u8| letters.iter().position(|&it| it == letter).map(|at| at as u8);
        let mut columns = [None; SLOTS];
        for (column, letters) in columns.iter_mut().zip(LETTERS_OF) {
            *column = letters.iter().find_map(|&letter| find(letter));
        }
        // `v` stands in for `V` when a line is read, but has a meaning of its own when one is written.
        columns[Slot::Offset.index()] = find(b'V');
        for (first, second) in [
            (Slot::Key, Slot::CanonicalUrl),
            (Slot::Digest, Slot::OldChecksum),
            (Slot::Offset, Slot::UncompressedOffset),
        ] {
            columns[second.index()] =
                find(LETTERS_OF[first.index()][1]).filter(|&it| Some(it) != columns[first.index()]);
        }
        Self {
            letters: Letters::new(delimiter, letters),
            delimiter,
            count: letters.len(),
            slots: (0..letters.len() as u8)
                .map(|column| columns.iter().position(|&it| it == Some(column)).unwrap_or(SLOTS) as u8)
                .collect(),
            standard_count: if delimiter == b' ' && STANDARD.contains(&letters) { letters.len() } else { 0 },
            has_extras: columns[..Slot::COMMON.len()].iter().flatten().count() < letters.len(),
            // Only wpull writes this legend.
            unix_time: letters == b"abmskSVgu",
        }
    }

    /// The character between columns.
    pub fn delimiter(&self) -> char {
        self.delimiter.into()
    }

    /// The columns, in order.
    pub fn fields(&self) -> impl ExactSizeIterator<Item = Field> + Clone + '_ {
        self.letters.split().1.iter().map(|&letter| Field(letter))
    }

    /// The column that fills a slot.
    pub(crate) fn column_of(&self, slot: Slot) -> Option<usize> {
        self.slots.iter().position(|&it| it == slot as u8)
    }

    /// The column that a common value is read from and written to: that of its slot, or else `v` for the offset.
    pub(crate) fn column_for(&self, slot: Slot) -> Option<usize> {
        self.column_of(slot).or_else(|| self.column_of(Slot::UncompressedOffset).filter(|_| slot == Slot::Offset))
    }

    /// The letter that fills a common slot, or that would if it were added.
    pub(super) fn field_of(&self, slot: Slot) -> Field {
        Field(self.column_for(slot).map_or(LETTERS_OF[slot.index()][0], |column| self.letters.split().1[column]))
    }

    /// This legend, with `field` as its last column if it has none. No letter can be the delimiter, so such a
    /// letter brings a delimiter that `line` does not have.
    pub(super) fn with_column(&self, field: Field, line: &[u8]) -> Self {
        let letters = self.letters.split().1;
        if letters.contains(&field.0) {
            return self.clone();
        }
        let is_free = |byte: &u8| text::is_delimiter(*byte) && !line.contains(byte);
        let other = || [b' ', b'\t'].into_iter().chain(1..b' ').find(is_free).unwrap_or(b' ');
        Self::of(if field.0 == self.delimiter { other() } else { self.delimiter }, &[letters, &[field.0]].concat())
    }

    pub(crate) fn has_unix_time(&self) -> bool {
        self.unix_time
    }

    pub(crate) fn parse(line: &[u8]) -> Result<Self, Error> {
        let line = text::trim_end(line);
        let (delimiter, letters) = text::split_legend(line).unwrap_or((b' ', line));
        let words = letters.split(|&byte| byte == delimiter).filter(|word| !word.is_empty());
        let fields = words.take(MAX_COLUMNS + 1).map(|word| match *word {
            [letter] => Field::try_from(char::from(letter)),
            _ => Err(Error::Letter),
        });
        Self::new(delimiter.into(), fields.collect::<Result<Vec<_>, _>>()?)
    }
}

impl FromStr for Legend {
    type Err = Error;

    fn from_str(line: &str) -> Result<Self, Error> {
        Self::parse(line.as_bytes())
    }
}

impl fmt::Display for Legend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}CDX", self.delimiter())?;
        self.fields().flat_map(|field| [self.delimiter(), field.letter()]).try_for_each(|it| f.write_char(it))
    }
}

impl fmt::Debug for Legend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Legend").field(&self.to_string()).finish()
    }
}

crate::value::serde_as_text!(Legend, Legend);
