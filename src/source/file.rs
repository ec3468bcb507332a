//! Files as sources.

use super::Source;
use std::fs::{File, Metadata};
use std::io;
use std::path::Path;

/// Opens a file for reading, with its path in any error.
pub(crate) fn open_file(path: &Path) -> io::Result<File> {
    File::open(path).map_err(|error| with_path(error, path))
}

pub(crate) fn with_path(error: io::Error, path: &Path) -> io::Error {
    io::Error::new(error.kind(), format!("{}: {error}", path.display()))
}

/// The size of a regular file. A pipe has the size 0, and would pass for an empty file.
pub(super) fn regular_size(metadata: &Metadata) -> io::Result<u64> {
    match metadata.is_file() {
        true => Ok(metadata.len()),
        false => {
            Err(io::Error::new(io::ErrorKind::NotSeekable, "it is not a regular file, so it cannot be read in place"))
        }
    }
}

impl Source for File {
    fn size(&self) -> io::Result<u64> {
        regular_size(&self.metadata()?)
    }

    #[cfg(unix)]
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        std::os::unix::fs::FileExt::read_at(self, buffer, offset)
    }

    #[cfg(windows)]
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        std::os::windows::fs::FileExt::seek_read(self, buffer, offset)
    }

    #[cfg(not(any(unix, windows)))]
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        use io::{Read, Seek};
        // With no positioned read, threads must not come between the seek and the read.
        static TURN: std::sync::Mutex<()> = std::sync::Mutex::new(());
        let (_turn, mut file) = (TURN.lock(), self);
        file.seek(io::SeekFrom::Start(offset))?;
        file.read(buffer)
    }
}
