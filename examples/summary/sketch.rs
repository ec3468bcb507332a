//! Counts by name in bounded memory: exact while the names are few, and with a known error after that.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::AddAssign;

#[derive(Clone, Copy, Default)]
pub struct Count {
    pub captures: u64,
    pub bytes: u128,
}

impl AddAssign for Count {
    fn add_assign(&mut self, other: Self) {
        self.captures += other.captures;
        self.bytes += other.bytes;
    }
}

#[derive(Clone, Copy)]
pub struct Entry {
    pub count: Count,
    /// The most captures that the name can have had before it was last entered. With 0, the count is exact.
    pub missed: u64,
}

/// Lossy counting: when the table is full, the half with the fewest captures is forgotten.
pub struct Frequent<K, const MOST: usize> {
    pub entries: HashMap<K, Entry>,
    /// No name that was forgotten has had more captures.
    pub floor: u64,
}

impl<K, const MOST: usize> Default for Frequent<K, MOST> {
    fn default() -> Self {
        Self { entries: HashMap::new(), floor: 0 }
    }
}

impl<K: Hash + Eq, const MOST: usize> Frequent<K, MOST> {
    /// Adds counts in any order with the same result, and calls `on_new` for each name that the table lacks.
    pub fn add(&mut self, counts: impl IntoIterator<Item = (K, Count)>, mut on_new: impl FnMut(&K)) {
        for (name, count) in counts {
            let entry = self.entries.entry(name).or_insert_with_key(|name| {
                on_new(name);
                Entry { count: Count::default(), missed: self.floor }
            });
            entry.count += count;
        }
        if self.entries.len() > MOST {
            let most = |entry: &Entry| entry.count.captures + entry.missed;
            let mut bounds = Vec::from_iter(self.entries.values().map(most));
            self.floor = *bounds.select_nth_unstable(MOST / 2).1;
            self.entries.retain(|_, entry| most(entry) > self.floor);
        }
    }

    pub fn is_exact(&self) -> bool {
        self.floor == 0
    }
}

/// HyperLogLog, with a standard error of 0.8%.
pub struct Distinct(Vec<u8>);

const REGISTER_BITS: u32 = 14;

impl Default for Distinct {
    fn default() -> Self {
        Self(vec![0; 1 << REGISTER_BITS])
    }
}

impl Distinct {
    pub fn add(&mut self, name: &str) {
        let mut hasher = DefaultHasher::new();
        hasher.write(name.as_bytes());
        let hash = hasher.finish();
        let register = &mut self.0[(hash >> (64 - REGISTER_BITS)) as usize];
        *register = (hash.trailing_zeros() as u8 + 1).max(*register);
    }

    /// It is biased below five names a register, where the caller has an exact count.
    pub fn estimate(&self) -> u64 {
        let registers = self.0.len() as f64;
        let sum: f64 = self.0.iter().map(|&rank| 0.5_f64.powi(rank.into())).sum();
        (0.7213 * registers * registers / sum).round() as u64
    }
}
