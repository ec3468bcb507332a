//! Any number of files, of which a bounded number are open.

use super::Source;
use super::file::{open_file, regular_size, with_path};
use std::collections::VecDeque;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::SystemTime;

/// A file's handle while it is open. A read has a clone, so closing the file does not disturb it.
type Handle = Mutex<Option<Arc<File>>>;

/// Closes the file that has been open longest when one too many is opened.
pub(crate) struct FilePool {
    capacity: usize,
    open: Mutex<VecDeque<Weak<Handle>>>,
}

/// A file that its pool may close. A read opens it again, and fails if it is no longer the same.
pub(crate) struct PooledFile {
    /// It is absolute, since the working folder may change.
    path: PathBuf,
    identity: Identity,
    handle: Arc<Handle>,
    pool: Arc<FilePool>,
}

#[derive(PartialEq)]
struct Identity {
    size: u64,
    modified: Option<SystemTime>,
    created: Option<SystemTime>,
    #[cfg(unix)]
    inode: u64,
}

impl Identity {
    fn of(file: &File) -> io::Result<Self> {
        let metadata = file.metadata()?;
        Ok(Self {
            size: regular_size(&metadata)?,
            modified: metadata.modified().ok(),
            created: metadata.created().ok(),
            #[cfg(unix)]
            inode: std::os::unix::fs::MetadataExt::ino(&metadata),
        })
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl FilePool {
    pub(crate) fn new(capacity: usize) -> Arc<Self> {
        Arc::new(Self { capacity: capacity.max(1), open: Mutex::default() })
    }

    pub(crate) fn open(self: &Arc<Self>, path: &Path) -> io::Result<PooledFile> {
        let file = open_file(path)?;
        let (identity, handle) = (Identity::of(&file)?, Arc::new(Mutex::new(Some(Arc::new(file)))));
        self.admit(&handle);
        let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
        Ok(PooledFile { path, identity, handle, pool: self.clone() })
    }

    fn admit(&self, handle: &Arc<Handle>) {
        let mut open = lock(&self.open);
        if open.len() >= self.capacity {
            open.retain(|handle| handle.strong_count() > 0);
        }
        if open.len() >= self.capacity
            && let Some(oldest) = open.pop_front().and_then(|oldest| oldest.upgrade())
        {
            *lock(&oldest) = None;
        }
        open.push_back(Arc::downgrade(handle));
    }
}

impl PooledFile {
    fn file(&self) -> io::Result<Arc<File>> {
        let mut handle = lock(&self.handle);
        if let Some(file) = &*handle {
            return Ok(file.clone());
        }
        let file = open_file(&self.path)?;
        if Identity::of(&file).map_err(|error| with_path(error, &self.path))? != self.identity {
            return Err(io::Error::other("the file was changed or replaced since the index was opened; open it again"));
        }
        let file = handle.insert(Arc::new(file)).clone();
        // The pool locks handles, so none may be locked while waiting for the pool.
        drop(handle);
        self.pool.admit(&self.handle);
        Ok(file)
    }
}

impl Source for PooledFile {
    fn size(&self) -> io::Result<u64> {
        Ok(self.identity.size)
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        self.file()?.read_at(offset, buffer)
    }
}
