//! A file that appears whole or not at all.

use crate::source::with_path;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use tempfile::TempPath;

/// A file that appears under its name whole, or not at all.
///
/// It is written under a hidden name in the same folder, and [`commit`](Self::commit) renames it.
/// So it may replace a file that is still being read, as when an index is sorted onto itself. If
/// it is dropped first, nothing is left. A device or a pipe is written to directly. It does not buffer.
///
/// ```
/// use cdxkit::index::OutputFile;
/// use std::io::Write;
///
/// # let folder = tempfile::tempdir()?;
/// let path = folder.path().join("index.cdx");
/// let mut file = OutputFile::create(&path)?;
/// file.write_all(b" CDX N b\n")?;
/// assert!(!path.exists());
/// file.commit()?;
/// assert!(path.exists());
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct OutputFile {
    file: File,
    hidden: Option<TempPath>,
    path: PathBuf,
}

impl OutputFile {
    /// Starts a file that will be renamed to `path`. It takes the permissions of a file that it replaces.
    ///
    /// # Errors
    ///
    /// If nothing can be created in that folder. The message names the path.
    pub fn create(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        Self::begin(path).map_err(|error| with_path(error, path))
    }

    fn begin(path: &Path) -> io::Result<Self> {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|it| !it.is_file()) {
            return Ok(Self { file: File::create(path)?, hidden: None, path: path.into() });
        }
        // A link stays a link, and the file that it leads to is replaced.
        let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let folder = path.parent().unwrap_or(&path);
        let hidden =
            tempfile::Builder::new().prefix(".").suffix(".partial").make_in(folder, |it| File::create_new(it))?;
        let (file, hidden) = hidden.into_parts();
        if let Some(existing) = existing {
            file.set_permissions(existing.permissions())?;
        }
        Ok(Self { file, hidden: Some(hidden), path })
    }

    /// Gives the file its name.
    ///
    /// # Errors
    ///
    /// If it cannot be renamed. What stood at the path then stays.
    pub fn commit(self) -> io::Result<()> {
        drop(self.file);
        self.hidden.map_or(Ok(()), |hidden| hidden.persist(&self.path)).map_err(|it| with_path(it.error, &self.path))
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).map_err(|error| with_path(error, &self.path))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
