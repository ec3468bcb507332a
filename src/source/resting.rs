//! A file that is closed while it waits for its turn.

use super::{Source, open_file};
use std::fs::File;
use std::io;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

/// A file that is opened by the first read, and again by the first read after [`close`](Self::close).
pub(crate) struct RestingFile {
    path: PathBuf,
    file: Mutex<Option<Arc<File>>>,
}

impl RestingFile {
    pub(crate) fn new(path: PathBuf) -> Self {
        Self { path, file: Mutex::new(None) }
    }

    pub(crate) fn close(&self) {
        *self.file.lock().unwrap_or_else(PoisonError::into_inner) = None;
    }

    fn file(&self) -> io::Result<Arc<File>> {
        match &mut *self.file.lock().unwrap_or_else(PoisonError::into_inner) {
            Some(file) => Ok(file.clone()),
            closed => Ok(closed.insert(Arc::new(open_file(&self.path)?)).clone()),
        }
    }
}

impl Source for RestingFile {
    fn size(&self) -> io::Result<u64> {
        self.file()?.size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        self.file()?.read_at(offset, buffer)
    }
}
