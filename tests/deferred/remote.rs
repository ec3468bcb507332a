//! Files that are read both directly and through a `DeferredStorage`, with the costs of each.

use crate::support::generate::Random;
use cdxkit::source::{DeferredStorage, Source, Storage, Wanted};
use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

pub type Files = HashMap<String, Arc<Vec<u8>>>;

pub struct Remote {
    files: Files,
    /// `None` reads the files directly.
    deferred: Option<DeferredStorage>,
    /// With it, supplies are sometimes short, and another client empties the budget after each.
    random: Option<RefCell<Random>>,
    /// The bytes that the library has read, which stand for its time.
    pub read: Arc<AtomicU64>,
    pub requests: Cell<u64>,
    pub supplied: Cell<u64>,
}

struct Counted(Arc<dyn Source>, Arc<AtomicU64>);

impl Source for Counted {
    fn size(&self) -> io::Result<u64> {
        self.0.size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read_at(offset, buffer).inspect(|&count| _ = self.1.fetch_add(count as u64, Ordering::Relaxed))
    }
}

impl Remote {
    pub fn blocking(files: &Files) -> Self {
        let (read, requests, supplied) = Default::default();
        Self { files: files.clone(), deferred: None, random: None, read, requests, supplied }
    }

    pub fn deferred(files: &Files, budget: usize) -> Self {
        Self { deferred: Some(DeferredStorage::new(budget)), ..Self::blocking(files) }
    }

    pub fn crowded(files: &Files, seed: u64) -> Self {
        Self { random: Some(Random(seed).into()), ..Self::deferred(files, 0) }
    }

    pub fn storage(&self) -> impl Storage + use<> {
        let (files, deferred, read) = (self.files.clone(), self.deferred.clone(), self.read.clone());
        move |name: &str| {
            let source: Arc<dyn Source> = match &deferred {
                Some(deferred) => deferred.open(name)?,
                None => files.get(name).cloned().ok_or(io::ErrorKind::NotFound)?,
            };
            Ok(Counted(source, read.clone()))
        }
    }

    /// Makes the call until it wants nothing. No want is kept here, so all progress is the library's.
    pub fn run<T, E: Into<cdxkit::Error>>(&self, mut call: impl FnMut() -> Result<T, E>) -> Result<T, cdxkit::Error> {
        loop {
            match call().map_err(Into::into) {
                Err(error) if error.wanted().is_some() => self.supply(error.wanted().unwrap()),
                result => return result,
            }
        }
    }

    pub fn read_all(&self, mut stream: impl Read) -> Result<Vec<u8>, cdxkit::Error> {
        let mut bytes = Vec::new();
        self.run(|| stream.read_to_end(&mut bytes)).map(|_| bytes)
    }

    /// The items up to the end, with errors as their text.
    pub fn collect<T, E: Into<cdxkit::Error>>(
        &self,
        mut items: impl Iterator<Item = Result<T, E>>,
    ) -> Vec<Result<T, String>> {
        std::iter::from_fn(|| self.run(|| items.next().transpose()).map_err(|it| it.to_string()).transpose()).collect()
    }

    fn supply(&self, wanted: &Wanted) {
        let (storage, file) = (self.deferred.as_ref().unwrap(), self.files.get(wanted.name()));
        assert!(self.requests.replace(self.requests.get() + 1) < 20_000, "no progress at {wanted}");
        if wanted.is_size() {
            storage.supply_size(wanted.name(), file.map(|file| file.len() as u64));
        } else {
            let mut bytes = &file.unwrap()[wanted.range().start as usize..wanted.range().end as usize];
            if self.random.as_ref().is_some_and(|random| random.borrow_mut().below(8) == 0) {
                bytes = &bytes[..bytes.len().div_ceil(2)];
            }
            self.supplied.set(self.supplied.get() + bytes.len() as u64);
            storage.supply(wanted.name(), wanted.range().start, bytes);
        }
        if self.random.is_some() {
            storage.supply("another client's", 0, [0]);
        }
    }
}

/// Holds an operation over deferred storage to its blocking result and cost. `most_reading` bounds how many times as
/// much it reads, since some steps start over.
pub fn compare<T: PartialEq>(case: &str, files: &Files, seed: u64, most_reading: u64, call: impl Fn(&Remote) -> T) {
    let blocking = Remote::blocking(files);
    let expected = call(&blocking);
    let cost = blocking.read.load(Ordering::Relaxed);
    for remote in [Remote::crowded(files, seed), Remote::deferred(files, 64 << 10)] {
        assert!(call(&remote) == expected, "{case}: another result");
        let (supplied, read) = (remote.supplied.get(), remote.read.load(Ordering::Relaxed));
        assert!(supplied > 0 && supplied <= 2 * cost + (16 << 10), "{case}: {supplied} supplied for {cost}");
        assert!(read <= most_reading * cost, "{case}: {read} read for {cost}");
    }
}

pub fn files<const N: usize>(files: [(&str, Vec<u8>); N]) -> Files {
    files.into_iter().map(|(name, bytes)| (name.into(), Arc::new(bytes))).collect()
}

/// Bytes that do not compress.
pub fn noise(seed: u64, size: usize) -> Vec<u8> {
    let mut random = Random(seed);
    (0..size.div_ceil(4)).flat_map(|_| (random.below(1 << 32) as u32).to_le_bytes()).take(size).collect()
}
