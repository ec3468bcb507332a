//! The distinct values of a column in a row group, if they are few enough to be worth a dictionary.

use crate::table::cells::{Cells, Mark};
use crate::table::column::Kind;
use hashbrown::HashTable;
use std::hash::{BuildHasher, Hasher};

const MOST_ENTRIES: usize = 1 << 15;
const MOST_BYTES: usize = 4 << 20;
/// Each time that the entries have grown by this many, the column may be given up.
const TRIAL: usize = 2048;

pub(super) struct Dictionary<'a> {
    /// In the order of their first use, so the file does not depend on the hash's seed.
    pub(super) entries: Vec<&'a [u8]>,
}

impl<'a> Dictionary<'a> {
    /// Fills `indices` with the entry of each row that is not null.
    pub(super) fn of(column: &[&'a Cells], kind: Kind, indices: &mut Vec<u16>) -> Option<Self> {
        let (mut entries, mut table, mut bytes) = (Vec::<&[u8]>::new(), HashTable::<u16>::with_capacity(TRIAL), 0);
        let seed = foldhash::fast::RandomState::default();
        let hash = |value: &[u8]| {
            let mut hasher = seed.build_hasher();
            hasher.write(value);
            hasher.finish()
        };
        let mut index = 0;
        indices.clear();
        for cells in column {
            let mut stored = cells.stored(kind);
            for &mark in &cells.marks {
                if mark == Mark::Value {
                    let value = stored.next()?;
                    let code = hash(value);
                    index = match table.find(code, |&it| is_same(entries[usize::from(it)], value)) {
                        Some(&index) => index,
                        None => {
                            bytes += value.len();
                            let is_hopeless =
                                entries.len().is_multiple_of(TRIAL) && is_hopeless(entries.len(), indices.len());
                            (entries.len() < MOST_ENTRIES && bytes <= MOST_BYTES && !is_hopeless).then_some(())?;
                            let index = entries.len() as u16;
                            entries.push(value);
                            *table.insert_unique(code, index, |&it| hash(entries[usize::from(it)])).get()
                        }
                    };
                }
                if mark != Mark::Null {
                    indices.push(index);
                }
            }
        }
        (!entries.is_empty() && entries.len() * 3 <= indices.len() * 2).then_some(Self { entries })
    }

    /// The bits of an index.
    pub(super) fn width(&self) -> u8 {
        (self.entries.len() - 1).max(1).ilog2() as u8 + 1
    }
}

/// Among `n` values drawn from `m`, about `n * n / 2m` are seen again. Fewer tell that the entries will be too many.
fn is_hopeless(entries: usize, values: usize) -> bool {
    values - entries < entries * entries / (2 * MOST_ENTRIES)
}

/// Most values are so short that a call to `memcmp` would cost more than the comparison.
#[inline(always)]
fn is_same(first: &[u8], second: &[u8]) -> bool {
    fn has_same_ends<const N: usize>(first: &[u8], second: &[u8]) -> bool {
        (first.first_chunk::<N>() == second.first_chunk()) & (first.last_chunk::<N>() == second.last_chunk())
    }
    match first.len() {
        length if length != second.len() => false,
        2..4 => has_same_ends::<2>(first, second),
        4..8 => has_same_ends::<4>(first, second),
        8..=16 => has_same_ends::<8>(first, second),
        _ => first == second,
    }
}
