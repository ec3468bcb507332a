//! A file that appears whole or not at all.

use crate::source::with_path;
use std::fs::{self, File};
use std::io::{self, Write};
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, SyncSender};
use std::thread::{self, JoinHandle};
use tempfile::TempPath;

/// A sync in the background is asked for each time that this much more has been written.
const SYNC_BYTES: usize = 8 << 20;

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
    /// What has been written since a sync in the background was last asked for; `None` if none is wanted.
    unsynced: Option<usize>,
    syncer: Option<Syncer>,
}

/// A thread that syncs a file on request, until that fails or this is dropped.
#[derive(Debug)]
struct Syncer {
    requests: SyncSender<()>,
    thread: AssertUnwindSafe<JoinHandle<io::Result<()>>>,
}

impl Syncer {
    fn start(file: &File, path: &Path) -> io::Result<Self> {
        let (file, path, (requests, received)) = (file.try_clone()?, path.to_owned(), mpsc::sync_channel(1));
        let thread = thread::Builder::new().spawn(move || received.iter().try_for_each(|()| sync(&file, &path)))?;
        Ok(Self { requests, thread: AssertUnwindSafe(thread) })
    }

    /// The system reports a lost write only once, so the last sync would not tell of one that this thread has seen.
    fn finish(self) -> io::Result<()> {
        drop(self.requests);
        self.thread.0.join().unwrap_or_else(|cause| panic::resume_unwind(cause))
    }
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
            return Ok(Self {
                file: File::create(path)?,
                hidden: None,
                path: path.into(),
                unsynced: None,
                syncer: None,
            });
        }
        // A link stays a link, and the file that it leads to is replaced.
        let path = destination(path)?;
        let folder = path.parent().unwrap_or(&path);
        let hidden =
            tempfile::Builder::new().prefix(".").suffix(".partial").make_in(folder, |it| File::create_new(it))?;
        let (file, hidden) = hidden.into_parts();
        if let Some(existing) = existing {
            file.set_permissions(existing.permissions())?;
        }
        Ok(Self { file, hidden: Some(hidden), path, unsynced: None, syncer: None })
    }

    /// Lets a thread bring a large file to the disk while it is written, so that [`commit`](Self::commit) has little
    /// to wait for. A failure of that thread is an error of `commit`.
    #[must_use]
    pub fn sync_in_background(mut self) -> Self {
        self.unsynced = self.hidden.is_some().then_some(0);
        self
    }

    fn count_written(&mut self, bytes: usize) {
        let Some(unsynced) = &mut self.unsynced else { return };
        *unsynced += bytes;
        if *unsynced >= SYNC_BYTES {
            *unsynced = 0;
            // Without a thread, `commit` syncs it all.
            self.syncer = self.syncer.take().or_else(|| Syncer::start(&self.file, &self.path).ok());
            // A request that is still waiting covers these bytes too.
            self.syncer.iter().for_each(|syncer| _ = syncer.requests.try_send(()));
        }
    }

    /// Gives the file its name. The bytes are on the disk before that, and the name before this returns.
    ///
    /// # Errors
    ///
    /// If it cannot be synced or renamed, and what stood at the path then stays; or if its folder cannot be synced.
    pub fn commit(mut self) -> io::Result<()> {
        self.syncer.take().map_or(Ok(()), Syncer::finish)?;
        self.sync()?;
        drop(self.file);
        let Some(hidden) = self.hidden else { return Ok(()) };
        hidden.persist(&self.path).map_err(|it| with_path(it.error, &self.path))?;
        sync_folder_of(&self.path)
    }

    pub(crate) fn sync(&self) -> io::Result<()> {
        if self.hidden.is_some() { sync(&self.file, &self.path) } else { Ok(()) }
    }
}

/// Where `path` leads, also if it is a link to a file that does not exist yet.
fn destination(path: &Path) -> io::Result<PathBuf> {
    const MOST_LINKS: usize = 40;
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else { return Ok(path) };
        path.pop();
        path.push(target);
    }
    Err(io::Error::other("the symbolic links form a loop"))
}

/// Makes it last that `path` was renamed or removed. Windows cannot open a folder, nor can a user who may not list it.
pub(crate) fn sync_folder_of(path: &Path) -> io::Result<()> {
    path.parent().and_then(|folder| File::open(folder).ok()).map_or(Ok(()), |folder| sync(&folder, path))
}

fn sync(file: &File, path: &Path) -> io::Result<()> {
    match file.sync_all() {
        // Some file systems have no way to sync.
        Err(error) if matches!(error.kind(), io::ErrorKind::Unsupported | io::ErrorKind::InvalidInput) => Ok(()),
        result => result.map_err(|error| with_path(error, path)),
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.file.write(bytes).map_err(|error| with_path(error, &self.path))?;
        self.count_written(written);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
