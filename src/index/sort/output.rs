//! Where the sorted lines go.

use super::error::Error;
use super::headers::OutputHeaders;
use super::options::Options;
use crate::index::{OutputFile, zipnum};
use crate::write::Gzip;
use std::fmt;
use std::io::Write;
use std::path::{Path, PathBuf};

/// Where a [`Sorter`](super::Sorter) writes: a stream, a file or a ZipNum set.
///
/// ```
/// use cdxkit::index::sort::{Input, Output, Sorter};
///
/// # let folder = tempfile::tempdir()?;
/// let path = folder.path().join("index.cdxj");
/// std::fs::write(&path, "org,b)/ 2024 {}\norg,a)/ 2024 {}\n")?;
/// Sorter::new().sort([Input::file(&path)], Output::file(&path), |_| {})?;
/// assert_eq!(std::fs::read_to_string(&path)?, "org,a)/ 2024 {}\norg,b)/ 2024 {}\n");
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[must_use]
pub struct Output<'a> {
    place: Place<'a>,
    is_gzip: bool,
}

enum Place<'a> {
    Stream(Box<dyn Write + Send + 'a>),
    File(PathBuf),
    ZipNum(PathBuf, zipnum::WriterBuilder),
}

impl<'a> Output<'a> {
    /// A stream, which needs no buffer and is flushed at the end. To keep it, pass `&mut` of it.
    pub fn stream(stream: impl Write + Send + 'a) -> Self {
        Self { place: Place::Stream(Box::new(stream)), is_gzip: false }
    }

    /// A file that appears whole or not at all. It may be one of the inputs.
    ///
    /// A file is not replaced if lines of it could not be read, nor if lines of a stream could not,
    /// since the stream may come from it: see [`Error::WouldLoseLines`].
    pub fn file(path: impl AsRef<Path>) -> Self {
        Self { place: Place::File(path.as_ref().into()), is_gzip: false }
    }

    /// A ZipNum set or a shard of one, as [`create`](zipnum::WriterBuilder::create) writes it, and as
    /// careful as [`file`](Self::file). Blocks are compressed on the sorter's threads.
    pub fn zipnum(folder: impl AsRef<Path>, options: zipnum::WriterBuilder) -> Self {
        Self { place: Place::ZipNum(folder.as_ref().into(), options), is_gzip: false }
    }

    /// Compresses a stream or a file as one gzip member. A ZipNum set is always compressed.
    pub fn gzip(mut self, yes: bool) -> Self {
        self.is_gzip = yes;
        self
    }

    /// The canonical path of the non-empty file that this output would replace, if there is one.
    pub(super) fn replaced(&self) -> Option<PathBuf> {
        let path = match &self.place {
            Place::Stream(_) => return None,
            Place::File(path) => path.canonicalize(),
            Place::ZipNum(folder, options) => folder.join(options.shard_file()).canonicalize(),
        };
        path.ok().filter(|path| path.metadata().is_ok_and(|it| it.is_file() && it.len() > 0))
    }

    /// The canonical path of the folder in which this output would replace a ZipNum set.
    pub(super) fn set_folder(&self) -> Option<PathBuf> {
        if let Place::ZipNum(folder, _) = &self.place { folder.canonicalize().ok() } else { None }
    }

    pub(super) fn open(self, options: &Options) -> Result<OpenOutput<'a>, Error> {
        let gzip = self.is_gzip.then(|| Box::new(Gzip::new(options.asked_threads())));
        let target = match self.place {
            Place::Stream(stream) => Target::Stream(stream),
            Place::File(path) if options.asked_threads() > 1 => {
                Target::File(OutputFile::create(path)?.sync_in_background())
            }
            Place::File(path) => Target::File(OutputFile::create(path)?),
            Place::ZipNum(folder, builder) => {
                return Ok(OpenOutput::ZipNum(Box::new(builder.threads(options.thread_count()).create(folder)?)));
            }
        };
        Ok(OpenOutput::Text(target, gzip))
    }
}

impl fmt::Debug for Output<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Output");
        match &self.place {
            Place::Stream(_) => fields.field("gzip", &self.is_gzip),
            Place::File(path) => fields.field("file", path).field("gzip", &self.is_gzip),
            Place::ZipNum(folder, options) => fields.field("folder", folder).field("zipnum", options),
        }
        .finish_non_exhaustive()
    }
}

/// An open output.
pub(super) enum OpenOutput<'a> {
    Text(Target<'a>, Option<Box<Gzip>>),
    ZipNum(Box<zipnum::Writer>),
}

pub(super) enum Target<'a> {
    Stream(Box<dyn Write + Send + 'a>),
    File(OutputFile),
}

impl Target<'_> {
    fn as_write(&mut self) -> &mut dyn Write {
        match self {
            Self::Stream(stream) => stream,
            Self::File(file) => file,
        }
    }
}

impl OpenOutput<'_> {
    pub(super) fn begin(&mut self, headers: &OutputHeaders) -> Result<(), Error> {
        match (&mut *self, &headers.format) {
            (Self::Text(..), _) => self.write((headers.legend_line() + &headers.header_lines()).as_bytes()),
            (Self::ZipNum(writer), Some(format)) => Ok(writer.begin(format.clone(), &headers.header_lines())?),
            (Self::ZipNum(_), None) => Ok(()),
        }
    }

    /// Writes whole lines.
    pub(super) fn write(&mut self, lines: &[u8]) -> Result<(), Error> {
        match self {
            Self::Text(target, None) => target.as_write().write_all(lines)?,
            Self::Text(target, Some(gzip)) => gzip.write(lines, target.as_write())?,
            Self::ZipNum(writer) => {
                let mut start = 0;
                for end in memchr::memchr_iter(b'\n', lines) {
                    writer.push(&lines[std::mem::replace(&mut start, end + 1)..end])?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn commit(self) -> Result<(), Error> {
        match self {
            Self::Text(mut target, gzip) => {
                if let Some(mut gzip) = gzip {
                    gzip.finish(target.as_write())?;
                }
                match target {
                    Target::Stream(mut stream) => Ok(stream.flush()?),
                    Target::File(file) => Ok(file.commit()?),
                }
            }
            Self::ZipNum(writer) => Ok(writer.finish().map(drop)?),
        }
    }
}
