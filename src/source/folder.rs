//! A folder as storage.

use super::{Source, Storage, open_file};
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

/// The files in a folder and below it. No name leads outside it; links that are in it are followed.
///
/// ```
/// use cdxkit::source::{Folder, Storage};
///
/// let folder = Folder::new("samples");
/// assert!(folder.open("crawl.cdx")?.size()? > 0);
/// assert!(folder.open("../Cargo.toml").is_err());
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Folder(PathBuf);

impl Folder {
    /// The folder at `path`. Nothing is opened yet.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self(path.into())
    }
}

impl Storage for Folder {
    fn open(&self, name: &str) -> io::Result<Arc<dyn Source>> {
        Ok(Arc::new(open_file(&self.0.join(confined(name)?))?))
    }
}

/// `name`, if it cannot lead outside the folder that it is looked for in.
pub(crate) fn confined(name: &str) -> io::Result<&str> {
    let is_inside = Path::new(name).components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir))
        && !name.split(['/', '\\']).any(|part| part == "..")
        && !name.starts_with('\\')
        && !name.is_empty();
    match is_inside {
        true => Ok(name),
        false => {
            Err(io::Error::new(io::ErrorKind::PermissionDenied, format!("the name {name:?} leads outside the folder")))
        }
    }
}
