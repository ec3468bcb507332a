//! Sorts a chunk of lines in memory.
//!
//! The simple algorithm sorts slices by comparing their bytes. That is slow for an index: each comparison fetches
//! two scattered lines, and goes over the long prefix that they share. So:
//!
//! - Each entry holds eight bytes of its line as a number, and the entries are sorted by that number without
//!   touching the lines.
//! - Each group of entries with equal numbers loads its next eight bytes and is sorted again, so a shared prefix is
//!   read once for each line.
//! - When eight bytes did not split a group at all, the bytes that all its lines share are skipped in one pass.
//! - A small group is sorted by comparing its lines, which costs less than another round.
//! - Lines that have ended are set aside by length, since their zero padding looks like real zero bytes.

use std::io;

/// The most that a chunk or a line may take, so that positions fit 32 bits.
pub(crate) const LARGEST: usize = 1 << 30;

/// Groups up to this size are sorted by comparing their lines.
const SMALL: usize = 6;

/// How far ahead a group is searched for bytes that all its lines share.
const LOOK_AHEAD: usize = 256;

#[derive(Clone, Copy)]
struct Entry {
    /// Eight bytes of the line, so that most comparisons need not visit it.
    word: u64,
    start: u32,
    length: u32,
}

impl Entry {
    #[inline]
    fn from(self, depth: usize, bytes: &[u8]) -> &[u8] {
        &bytes[self.start as usize + depth..(self.start + self.length) as usize]
    }
}

/// The first eight bytes as a number that sorts as they do. Missing bytes count as zero.
#[inline]
pub(crate) fn word(bytes: &[u8]) -> u64 {
    u64::from_be_bytes(bytes.first_chunk().copied().unwrap_or_else(|| {
        let mut padded = [0; 8];
        padded[..bytes.len()].copy_from_slice(bytes);
        padded
    }))
}

pub(crate) struct Chunk {
    /// The lines with their line ends, in the order they came.
    bytes: Vec<u8>,
    entries: Vec<Entry>,
    most_bytes: usize,
    most_entries: usize,
    pub(crate) longest: usize,
    pub(crate) is_sorted: bool,
}

impl Chunk {
    /// A chunk that grows to `size` bytes. Lines and entries get fixed shares, since both vectors keep their
    /// capacity when the chunk is reused.
    pub(crate) fn new(size: usize) -> Self {
        let (most_bytes, most_entries) = (size - size / 8, size / 8 / size_of::<Entry>());
        Self { bytes: Vec::new(), entries: Vec::new(), most_bytes, most_entries, longest: 0, is_sorted: false }
    }

    pub(crate) fn size(&self) -> usize {
        self.bytes.capacity() + self.entries.capacity() * size_of::<Entry>()
    }

    /// An empty chunk has room for any line.
    #[inline]
    pub(crate) fn has_room(&self, line: &[u8]) -> bool {
        (self.bytes.len() + line.len() < self.most_bytes && self.entries.len() < self.most_entries)
            || self.entries.is_empty()
    }

    #[inline]
    pub(crate) fn push(&mut self, line: &[u8]) -> io::Result<()> {
        reserve(&mut self.bytes, line.len() + 1, self.most_bytes)?;
        reserve(&mut self.entries, 1, self.most_entries)?;
        self.entries.push(Entry { word: word(line), start: self.bytes.len() as u32, length: line.len() as u32 });
        self.bytes.extend_from_slice(line);
        self.bytes.push(b'\n');
        self.longest = self.longest.max(line.len());
        Ok(())
    }

    pub(crate) fn clear(&mut self) {
        self.bytes.clear();
        self.bytes.shrink_to(self.most_bytes);
        self.entries.clear();
        (self.longest, self.is_sorted) = (0, false);
    }

    /// The lines from the `first` on, with their line ends.
    pub(crate) fn lines(&self, first: usize) -> impl Iterator<Item = &[u8]> {
        self.entries[first..].iter().map(|entry| &self.bytes[entry.start as usize..][..=entry.length as usize])
    }

    /// Sorts by eight bytes at a time, going deeper only among lines that are equal so far.
    pub(crate) fn sort(&mut self) {
        if std::mem::replace(&mut self.is_sorted, true) {
            return;
        }
        let bytes = &self.bytes[..];
        let mut groups = vec![(&mut self.entries[..], 0)];
        while let Some((group, depth)) = groups.pop() {
            let count = group.len();
            group.sort_unstable_by_key(|entry| entry.word);
            for equal in group.chunk_by_mut(|a, b| a.word == b.word).filter(|equal| equal.len() > 1) {
                if equal.len() <= SMALL {
                    equal.sort_unstable_by(|a, b| a.from(depth, bytes).cmp(b.from(depth, bytes)));
                    continue;
                }
                let (is_whole, mut depth) = (equal.len() == count, depth + 8);
                let rest = set_aside_ended(equal, depth);
                if is_whole {
                    depth += shared_length(rest, depth, bytes);
                }
                rest.iter_mut().for_each(|entry| entry.word = word(entry.from(depth, bytes)));
                groups.push((rest, depth));
            }
        }
    }
}

/// Moves the lines that end by `depth` to the front, shortest first, and returns the others.
fn set_aside_ended(equal: &mut [Entry], depth: usize) -> &mut [Entry] {
    let mut count = 0;
    for at in 0..equal.len() {
        if equal[at].length as usize <= depth {
            equal.swap(count, at);
            count += 1;
        }
    }
    let (ended, rest) = equal.split_at_mut(count);
    ended.sort_unstable_by_key(|entry| entry.length);
    rest
}

/// How many bytes from `depth` on are the same in all lines, as the host is in a crawl of one site.
fn shared_length(group: &[Entry], depth: usize, bytes: &[u8]) -> usize {
    let first = group.first().map_or(&[][..], |entry| entry.from(depth, bytes));
    let mut shared = &first[..first.len().min(LOOK_AHEAD)];
    for line in group.iter().map(|entry| entry.from(depth, bytes)) {
        if !line.starts_with(shared) {
            shared = &shared[..shared.iter().zip(line).take_while(|(a, b)| a == b).count()];
        }
        if shared.is_empty() {
            break;
        }
    }
    shared.len()
}

/// Grows by doubling, so that a small input never claims a large budget.
#[inline]
fn reserve<T>(items: &mut Vec<T>, more: usize, most: usize) -> io::Result<()> {
    if items.capacity() - items.len() >= more {
        return Ok(());
    }
    let wanted = items.capacity().saturating_mul(2).min(most).max(items.len() + more);
    items.try_reserve_exact(wanted - items.len()).map_err(|_| {
        io::Error::new(io::ErrorKind::OutOfMemory, "there is less memory than the budget; sort with a smaller one")
    })
}
