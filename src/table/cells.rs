//! The values of some rows, column by column, on their way to Arrow or Parquet.

use super::column::{Column, Kind};
use std::ops::{Index, IndexMut};

/// The most that a column can have in one Arrow array or one Parquet page, with room for the page's own bytes.
pub(super) const MOST_BYTES: usize = i32::MAX as usize - (1 << 24);

/// What a row has in a column.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mark {
    Null,
    /// The next value of the data.
    Value,
    /// The last value again, which a sorted index has for most hosts.
    Repeat,
}

/// One column.
#[derive(Default)]
pub(super) struct Cells {
    pub(super) marks: Vec<Mark>,
    /// In Parquet's plain encoding, so that a page is a copy: little-endian numbers, and text after its length.
    pub(super) data: Vec<u8>,
}

impl Cells {
    #[inline(always)]
    pub(super) fn push_text(&mut self, text: Option<impl AsRef<[u8]>>) {
        let Some(text) = text else { return self.marks.push(Mark::Null) };
        let text = text.as_ref();
        self.marks.push(Mark::Value);
        // A length that does not fit is past `MOST_BYTES`, and is never read.
        self.data.extend_from_slice(&(text.len() as u32).to_le_bytes());
        self.data.extend_from_slice(text);
    }

    #[inline(always)]
    pub(super) fn push_number<const WIDTH: usize>(&mut self, bytes: Option<[u8; WIDTH]>) {
        let Some(bytes) = bytes else { return self.marks.push(Mark::Null) };
        self.marks.push(Mark::Value);
        self.data.extend_from_slice(&bytes);
    }

    /// Gives this row what the one before has.
    #[inline(always)]
    pub(super) fn push_repeat(&mut self) {
        self.marks.push(if matches!(self.marks.last(), None | Some(Mark::Null)) { Mark::Null } else { Mark::Repeat });
    }

    /// The value of each row; text comes without its length.
    #[inline(always)]
    pub(super) fn values(&self, kind: Kind) -> impl Iterator<Item = Option<&[u8]>> {
        let (mut stored, mut last) = (self.stored(kind), None);
        self.marks.iter().map(move |mark| match mark {
            Mark::Null => None,
            Mark::Repeat => last,
            Mark::Value => {
                last = stored.next();
                last
            }
        })
    }

    /// The values without nulls and repeats.
    #[inline(always)]
    pub(super) fn stored(&self, kind: Kind) -> impl Iterator<Item = &[u8]> {
        let (mut rest, width) = (&self.data[..], kind.width());
        std::iter::from_fn(move || {
            let value;
            (value, rest) = match width {
                Some(width) => rest.split_at_checked(width)?,
                None => {
                    let (length, text) = rest.split_first_chunk()?;
                    text.split_at_checked(u32::from_le_bytes(*length) as usize)?
                }
            };
            Some(value)
        })
    }
}

/// The number in a stored value of four or eight bytes.
#[inline(always)]
pub(super) fn number(bytes: &[u8]) -> i64 {
    match (bytes.first_chunk(), bytes.first_chunk()) {
        (Some(&long), _) => i64::from_le_bytes(long),
        (_, short) => short.map_or(0, |&short| i32::from_le_bytes(short).into()),
    }
}

/// All columns. Those that are switched off stay empty.
#[derive(Default)]
pub(super) struct Sheet([Cells; Column::ALL.len()]);

impl Sheet {
    pub(super) fn rows(&self) -> usize {
        self[Column::Key].marks.len()
    }

    /// Keeps the memory for the next rows.
    pub(super) fn clear(&mut self) {
        for cells in &mut self.0 {
            cells.marks.clear();
            cells.data.clear();
        }
    }
}

#[cfg(feature = "parquet")]
impl Sheet {
    pub(super) fn bytes(&self) -> usize {
        self.0.iter().map(|cells| cells.data.len()).sum()
    }

    pub(super) fn capacity(&self) -> usize {
        self.0.iter().map(|cells| cells.data.capacity()).sum()
    }

    pub(super) fn append(&mut self, other: &Self) {
        for (cells, other) in self.0.iter_mut().zip(&other.0) {
            cells.marks.extend_from_slice(&other.marks);
            cells.data.extend_from_slice(&other.data);
        }
    }
}

impl Index<Column> for Sheet {
    type Output = Cells;

    #[inline(always)]
    fn index(&self, column: Column) -> &Cells {
        &self.0[column as usize]
    }
}

impl IndexMut<Column> for Sheet {
    #[inline(always)]
    fn index_mut(&mut self, column: Column) -> &mut Cells {
        &mut self.0[column as usize]
    }
}
