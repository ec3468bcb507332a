//! Deferred sources by name, within one budget.

use super::source::Deferred;
use super::supplied::{Budget, Remote, lock};
use super::wanted::Wanted;
use crate::source::folder::confined;
use crate::source::{Source, Storage};
use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Mutex, Weak};
use std::{fmt, io};

/// How many names are remembered beside those that are in use.
const MAX_NAMES: usize = 4096;
const LONGEST_NAME: usize = 4096;

/// Storage for async code: any number of [`Deferred`] sources, which share one budget.
///
/// Opening a name first [wants its size](Wanted::is_size). The last 4,096 answers are remembered, also that a name is
/// missing. A name that is absolute or has `..` in it is never wanted. Clones share everything.
///
/// ```
/// use cdxkit::source::{DeferredStorage, Storage, Wanted};
///
/// let storage = DeferredStorage::new(64 << 20);
/// let error = storage.open("a.warc").err().unwrap();
/// assert!(Wanted::of(&error).is_some_and(Wanted::is_size));
/// storage.supply_size("a.warc", Some(1000));
/// storage.supply("a.warc", 0, *b"WARC");
/// assert_eq!(storage.open("a.warc")?.read_at(0, &mut [0; 4])?, 4);
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone)]
pub struct DeferredStorage {
    budget: Arc<Budget>,
    names: Arc<Mutex<Names>>,
}

#[derive(Default)]
struct Names {
    /// Those that are recent, and those that a source or a want refers to.
    alive: HashMap<Box<str>, Weak<Remote>>,
    recent: VecDeque<Arc<Remote>>,
    /// The size of `alive` at which its dead entries are next removed.
    next_purge: usize,
}

impl DeferredStorage {
    /// Storage that keeps the newest `budget` bytes that were supplied, in at most 4,096 ranges, and always the last.
    ///
    /// Beyond that, each unfinished call keeps what it needs to go on, until it ends or is dropped. So every call
    /// makes progress with any budget. A stream asks for up to a 32nd of the budget ahead, from 256 KiB to 4 MiB.
    pub fn new(budget: usize) -> Self {
        Self { budget: Budget::new(budget), names: Arc::default() }
    }

    /// Tells the size of the file with this name, or with `None` that there is none. A size that is still remembered
    /// stays as it is.
    pub fn supply_size(&self, name: &str, size: Option<u64>) {
        let remote = self.remote(name);
        if remote.size.set(size).is_ok() {
            let recent = &mut lock(&self.names).recent;
            recent.truncate(MAX_NAMES - 1);
            recent.push_front(remote);
        }
    }

    /// Hands over the bytes that begin at `offset` in the file with this name.
    pub fn supply(&self, name: &str, offset: u64, bytes: impl Into<Vec<u8>>) {
        self.remote(name).supply(offset, bytes.into());
    }

    fn remote(&self, name: &str) -> Arc<Remote> {
        let names = &mut *lock(&self.names);
        names.alive.get(name).and_then(Weak::upgrade).unwrap_or_else(|| {
            if names.alive.len() >= names.next_purge {
                names.alive.retain(|_, remote| remote.strong_count() > 0);
                names.next_purge = 2 * names.alive.len() + 16;
            }
            let remote = Remote::new(name, self.budget.clone());
            names.alive.insert(name.into(), Arc::downgrade(&remote));
            remote
        })
    }
}

impl Storage for DeferredStorage {
    fn open(&self, name: &str) -> io::Result<Arc<dyn Source>> {
        let missing = || io::Error::new(io::ErrorKind::NotFound, format!("the storage has no {name:.200}"));
        if confined(name)?.len() > LONGEST_NAME {
            return Err(missing());
        }
        let remote = self.remote(name);
        match remote.size.get() {
            Some(&Some(size)) => Ok(Arc::new(Deferred { remote, size })),
            Some(None) => Err(missing()),
            None => Err(Wanted::error(&remote, 0..0)),
        }
    }
}

impl fmt::Debug for DeferredStorage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DeferredStorage").field("budget", &self.budget.capacity).finish_non_exhaustive()
    }
}
