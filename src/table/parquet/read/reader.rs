//! Reads a table that is one file or a folder of them.

use super::file::File;
use super::folder::{self, Part};
use crate::source::Source;
use crate::table::{Error, ErrorKind};
use crate::{Capture, Limits};
use std::collections::BTreeSet;
use std::fmt;
use std::path::Path;

/// The rows of a Parquet table as captures, in bounded memory. It may be a query's result from any engine.
///
/// The table needs one of the columns `url_surtkey`, `url` and `warc_filename`. A column with an unknown name becomes
/// a member. After an error the reader goes on with the next row, or with the next file if the error
/// [is fatal](Error::is_fatal).
///
/// ```
/// use cdxkit::Capture;
/// use cdxkit::table::{ParquetReader, ParquetWriter};
///
/// let capture = Capture::new("https://example.org/", "20240102030405".parse()?);
/// let mut file = Vec::new();
/// let mut writer = ParquetWriter::new(&mut file);
/// writer.write(&capture)?;
/// writer.finish()?;
///
/// let captures: Vec<Capture> = ParquetReader::new("a.parquet", &file).collect::<Result<_, _>>()?;
/// assert_eq!(captures, [capture]);
/// # Ok::<(), cdxkit::Error>(())
/// ```
pub struct ParquetReader<'a> {
    given: Option<Box<dyn Source + 'a>>,
    parts: std::vec::IntoIter<Part>,
    /// The name of the file that is being read.
    name: String,
    file: Option<File<'a>>,
    limits: Limits,
    left_out: BTreeSet<String>,
    escaped: u64,
}

impl<'a> ParquetReader<'a> {
    /// Reads one file from memory or any other storage. Errors call it `name`.
    pub fn new(name: impl Into<String>, source: impl Source + 'a) -> Self {
        Self { given: Some(Box::new(source)), name: name.into(), ..Self::of_parts(Vec::new()) }
    }

    /// Reads a file, or all files below a folder in the order of their names, but those that begin with `.` or `_`.
    ///
    /// A folder below it with a name such as `crawl=2024` gives its files that column.
    ///
    /// # Errors
    ///
    /// If the path does not exist, or a folder cannot be listed or has no file. A faulty file is an error in its turn.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let parts = folder::parts(path).map_err(ErrorKind::Io)?;
        if parts.is_empty() {
            let kind = ErrorKind::Unrelated("the folder has no part file".into());
            return Err(Error::at(kind, Some(&path.to_string_lossy()), None));
        }
        Ok(Self::of_parts(parts))
    }

    fn of_parts(parts: Vec<Part>) -> Self {
        let (given, name, file, limits, left_out) = Default::default();
        Self { given, parts: parts.into_iter(), name, file, limits, left_out, escaped: 0 }
    }

    /// Sets the limits, of which [`table_memory`](Limits::table_memory) applies.
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// The columns of the files so far that no capture has, because they are nested or of an unusual type.
    pub fn dropped_columns(&self) -> impl Iterator<Item = &str> {
        self.left_out.iter().map(String::as_str)
    }

    /// How many captures so far had bytes that are not UTF-8, which they hold as escapes such as `%E9`.
    pub fn escaped_rows(&self) -> u64 {
        self.escaped
    }

    fn open_next(&mut self) -> Option<Result<File<'a>, ErrorKind>> {
        let (source, partitions) = match self.given.take() {
            Some(source) => (Ok(source), Vec::new()),
            None => {
                let Part { path, partitions } = self.parts.next()?;
                self.name = path.to_string_lossy().into();
                (open_regular(&path), partitions)
            }
        };
        Some(source.and_then(|source| File::open(source, partitions, self.limits.table_memory, &mut self.left_out)))
    }
}

/// Opening a named pipe would wait for a writer.
fn open_regular<'a>(path: &Path) -> Result<Box<dyn Source + 'a>, ErrorKind> {
    match std::fs::metadata(path)?.is_file() {
        true => Ok(Box::new(std::fs::File::open(path)?)),
        false => Err(ErrorKind::Unsupported("Parquet from a pipe or a device".into())),
    }
}

impl Iterator for ParquetReader<'_> {
    type Item = Result<Capture, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let Some(file) = &mut self.file else {
                match self.open_next()? {
                    Ok(file) => self.file = Some(file),
                    Err(kind) => return Some(Err(Error::at(kind, Some(&self.name), None))),
                }
                continue;
            };
            match file.next(&mut self.escaped) {
                Ok(Some(capture)) => return Some(Ok(capture)),
                Ok(None) => self.file = None,
                Err(kind) => {
                    let error = Error::at(kind, Some(&self.name), Some(file.row));
                    self.file.take_if(|_| error.is_fatal());
                    return Some(Err(error));
                }
            }
        }
    }
}

impl fmt::Debug for ParquetReader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ParquetReader").field("file", &self.name).finish_non_exhaustive()
    }
}
