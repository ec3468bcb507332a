//! The keys that a file can have, by which a search passes over the file without reading it.
//!
//! It speaks of stored lines and not of URLs, so it holds for odd keys as for any others.

use super::cache::Cache;
use std::hash::{DefaultHasher, Hasher};

/// How many bytes of the first and the last line are kept.
const KEPT: usize = 128;

/// With `BITS_SET` bits in one word for each key, about one absent key in a hundred passes the filter.
const KEYS_A_WORD: usize = 5;
const BITS_SET: u32 = 5;

/// The default rules nothing out.
#[derive(Default)]
pub(crate) struct Coverage {
    /// The starts of the first and the last line. Each is empty if it is not known.
    first: Box<[u8]>,
    last: Box<[u8]>,
    /// A Bloom filter of the heads of all lines, or nothing. A head is a line up to and with the end of its key.
    filter: Box<[u64]>,
}

impl Coverage {
    /// For a file in order, given the heads of its first and last lines where they are known.
    pub(super) fn between(first: Option<&[u8]>, last: Option<&[u8]>) -> Self {
        let [first, last] = [first, last].map(|head| cut(head.unwrap_or_default(), KEPT).into());
        Self { first, last, filter: Box::default() }
    }

    /// Takes in the [`hash`] of every head in the file, if the cache has room for a filter.
    pub(super) fn add_filter(&mut self, hashes: &[u64], cache: &Cache) {
        let words = hashes.len() / KEYS_A_WORD + 1;
        if cache.reserve(words * size_of::<u64>()) {
            self.filter = vec![0; words].into();
            for (word, bits) in hashes.iter().map(|&hash| place(hash, words)) {
                self.filter[word] |= bits;
            }
        }
    }

    /// Whether a line can begin with `prefix`.
    pub(crate) fn may_have_prefix(&self, prefix: &[u8]) -> bool {
        cut(&self.first, prefix.len()) <= prefix && cut(prefix, self.last.len()) <= &self.last[..]
    }

    /// Whether a line can have this head.
    pub(crate) fn may_have_head(&self, head: &[u8]) -> bool {
        let passes = |(word, bits): (usize, u64)| self.filter[word] & bits == bits;
        self.may_have_prefix(head) && (self.filter.is_empty() || passes(place(hash(head), self.filter.len())))
    }
}

pub(super) fn hash(head: &[u8]) -> u64 {
    let mut hasher = DefaultHasher::new();
    hasher.write(head);
    hasher.finish()
}

/// The word of a filter that stands for a hash, and the bits in it.
fn place(hash: u64, words: usize) -> (usize, u64) {
    ((hash >> 32) as usize % words, (0..BITS_SET).fold(0, |bits, index| bits | 1 << (hash >> (6 * index) & 63)))
}

fn cut(bytes: &[u8], length: usize) -> &[u8] {
    &bytes[..bytes.len().min(length)]
}
