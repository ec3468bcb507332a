//! As much of Thrift's compact protocol as a page header needs, and a footer to be checked before it is decoded.

use super::bytes::{self, Position};

const TRUE: u8 = 1;
const FALSE: u8 = 2;
const I32: u8 = 5;
const STRUCT: u8 = 12;
/// Parquet's own structures nest half as deep.
const DEEPEST: usize = 16;

/// What a walk meets.
#[derive(Clone, Copy)]
pub(crate) enum Item<'a> {
    /// An integer, or a boolean as 0 or 1.
    Number(i64),
    /// A string.
    Bytes(&'a [u8]),
    /// The start of a structure.
    Struct,
}

/// Shows `visit` each item of the structure that `bytes` begin with, after the ids of the fields that lead to it, and
/// says how long the structure is. `None` if it is malformed or cut short.
pub(crate) fn walk(bytes: &[u8], visit: &mut dyn FnMut(&[i16], Item<'_>)) -> Option<usize> {
    let mut walk = Walk { bytes, at: Position(0), path: Vec::new(), visit };
    walk.value(STRUCT, 0).map(|()| walk.at.0)
}

struct Walk<'a> {
    bytes: &'a [u8],
    at: Position,
    path: Vec<i16>,
    visit: &'a mut dyn FnMut(&[i16], Item<'_>),
}

impl Walk<'_> {
    /// Takes at least one byte, so a list cannot claim more items than it has.
    fn value(&mut self, kind: u8, depth: usize) -> Option<()> {
        let bytes = self.bytes;
        match kind {
            _ if depth > DEEPEST => return None,
            TRUE..=3 => _ = self.at.byte(bytes)?,
            4..=6 => (self.visit)(&self.path, Item::Number(self.at.signed(bytes)?)),
            7 => _ = self.at.take(bytes, 8)?,
            8 => {
                let length = self.at.size(bytes)?;
                (self.visit)(&self.path, Item::Bytes(self.at.take(bytes, length)?));
            }
            9 | 10 => {
                let header = self.at.byte(bytes)?;
                let count = if header >> 4 == 15 { self.at.size(bytes)? } else { (header >> 4).into() };
                (0..count).try_for_each(|_| self.value(header & 15, depth + 1))?;
            }
            STRUCT => self.fields(depth)?,
            _ => return None,
        }
        Some(())
    }

    fn fields(&mut self, depth: usize) -> Option<()> {
        (self.visit)(&self.path, Item::Struct);
        let mut id = 0i16;
        loop {
            let header = self.at.byte(self.bytes)?;
            id = match header >> 4 {
                _ if header == 0 => return Some(()),
                0 => self.at.signed(self.bytes)?.try_into().ok()?,
                step => id.checked_add(step.into())?,
            };
            self.path.push(id);
            match header & 15 {
                kind @ (TRUE | FALSE) => (self.visit)(&self.path, Item::Number((kind == TRUE).into())),
                kind => self.value(kind, depth + 1)?,
            }
            self.path.pop();
        }
    }
}

/// Appends the fields with the ids 1, 2 and so on.
pub(crate) fn push_numbers(out: &mut Vec<u8>, numbers: &[i32]) {
    for &number in numbers {
        out.push(1 << 4 | I32);
        bytes::push_signed(out, number.into());
    }
}

/// Appends a field whose id is `step` after the last, with a structure of these numbers.
pub(crate) fn push_struct(out: &mut Vec<u8>, step: u8, numbers: &[i32]) {
    out.push(step << 4 | STRUCT);
    push_numbers(out, numbers);
    push_end(out);
}

pub(crate) fn push_end(out: &mut Vec<u8>) {
    out.push(0);
}
