//! The public way to open any input, and to read its indexes from start to end.

use super::catalog::{Catalog, Stream};
use super::found::{FoundIndex, IndexKind, lacks_shard};
use super::gaps::find_gaps;
use crate::cdx::Legend;
use crate::index::Error;
use crate::index::zipnum::Blocks;
use crate::read::Inflaters;
use crate::source::{Source, Storage};
use crate::{Limits, Reader};
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;
use std::{fmt, vec};

/// Finds the indexes in any input: a file, a ZipNum set, a WACZ, a WACZ of WACZ files, or a folder of these.
///
/// ```
/// use cdxkit::index::Opener;
///
/// let mut captures = 0;
/// for index in Opener::new().path("samples/crawl.cdx")? {
///     let mut reader = index?.reader()?;
///     while reader.next_record()?.is_some() {
///         captures += 1;
///     }
/// }
/// assert_eq!(captures, 5);
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Opener {
    limits: Limits,
    legend: Option<Legend>,
}

impl Opener {
    /// An opener with the default limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Opens and reads within these limits instead of the default ones.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Reads classic CDX that states no legend with this one, instead of inferring it.
    pub fn legend(mut self, legend: Legend) -> Self {
        self.legend = Some(legend);
        self
    }

    /// The indexes at `path`, which may also be a pipe. No file stays open until an index in it is read.
    ///
    /// # Errors
    ///
    /// If it cannot be opened, is of a known other type, has no index in it, or has a summary that cannot be loaded.
    pub fn path(&self, path: impl AsRef<Path>) -> Result<Indexes<'static>, Error> {
        let path = path.as_ref();
        let mut indexes = self.open(&path.display().to_string(), |catalog| catalog.add_path_or_pipe(path))?;
        indexes.0.as_mut_slice().iter_mut().flatten().for_each(|index| index.is_on_disk = true);
        Ok(indexes)
    }

    /// The indexes in a stream, whose first 64 KiB are read now. A WACZ is copied to a temporary file.
    ///
    /// # Errors
    ///
    /// As [`path`](Self::path), and for a ZipNum summary, whose shards cannot be found.
    pub fn stream<'a>(&self, name: impl Into<String>, stream: impl Read + Send + 'a) -> Result<Indexes<'a>, Error> {
        let name = name.into();
        self.open(&name, |catalog| catalog.add_stream(&name, stream))
    }

    /// The indexes in a file or a WACZ from any [`Source`].
    ///
    /// # Errors
    ///
    /// As [`stream`](Self::stream).
    pub fn source(&self, name: impl Into<String>, source: impl Source + 'static) -> Result<Indexes<'static>, Error> {
        let name = name.into();
        self.open(&name, |catalog| catalog.add_source(&name, Arc::new(source)).map(|()| None))
    }

    /// The indexes in what `storage` has under `name`. The shards of a summary are looked for beside it.
    ///
    /// # Errors
    ///
    /// As [`path`](Self::path).
    pub fn stored(&self, name: impl Into<String>, storage: impl Storage + 'static) -> Result<Indexes<'static>, Error> {
        let name = name.into();
        self.open(&name, |catalog| catalog.add_stored(&name, Arc::new(storage)).map(|()| None))
    }

    /// Whether reading the input at `path` reads `file`: as an index, a package, or a part of a ZipNum set.
    ///
    /// It tells a program whether its output would destroy its input. If `file` exists, the input is opened for this.
    #[must_use]
    pub fn reads(&self, path: impl AsRef<Path>, file: impl AsRef<Path>) -> bool {
        let path = path.as_ref();
        let Some(file) = file.as_ref().canonicalize().ok().filter(|file| file.is_file()) else { return false };
        let is_file = |name: &Path| name.canonicalize().is_ok_and(|name| name == file);
        // A pipe would lose what is read of it here.
        if is_file(path) || !path.is_file() && !path.is_dir() {
            return is_file(path);
        }
        let mut catalog = self.catalog();
        let failure = catalog.add_path(path).err();
        let mut names = catalog.package_names;
        names.extend(catalog.skipped.iter().chain(&failure).map(|error| error.file().to_owned()));
        for FoundIndex { name, kind, .. } in catalog.found {
            names.push(name);
            if let IndexKind::ZipNum(_, shards) = kind {
                names.extend(shards.display_names());
                names.push(shards.table_name.into());
            }
        }
        names.iter().any(|name| is_file(Path::new(name)))
    }

    fn catalog(&self) -> Catalog {
        let mut catalog = Catalog::new(self.limits);
        catalog.has_legend = self.legend.is_some();
        catalog
    }

    fn open<'a>(
        &self,
        name: &str,
        add: impl FnOnce(&mut Catalog) -> Result<Option<Stream<'a>>, Error>,
    ) -> Result<Indexes<'a>, Error> {
        let mut catalog = self.catalog();
        let stream = add(&mut catalog)?.map(|stream| (name.to_owned(), Content::Stream(stream), false));
        let gaps = find_gaps(&mut catalog.found)?;
        let found = catalog.found.into_iter().map(|FoundIndex { name, kind, package, .. }| {
            let is_whole_file = package.is_none() && matches!(kind, IndexKind::Lines { .. });
            (name, Content::Found(kind), !is_whole_file)
        });
        let indexes = stream.into_iter().chain(found);
        let indexes = indexes.map(|(name, content, is_part)| {
            Ok(NamedIndex { name, content, is_part, is_on_disk: false, opener: self.clone() })
        });
        Ok(Indexes(catalog.skipped.into_iter().chain(gaps).map(Err).chain(indexes).collect::<Vec<_>>().into_iter()))
    }
}

/// The indexes of one input, in the order of their paths.
///
/// Before them comes an error for each file of a folder or a WACZ that was refused, and for each part of a ZipNum shard
/// that none of the input's summaries lists. The rest can still be read.
#[derive(Debug, Default)]
#[must_use]
pub struct Indexes<'a>(vec::IntoIter<Result<NamedIndex<'a>, Error>>);

impl<'a> Iterator for Indexes<'a> {
    type Item = Result<NamedIndex<'a>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl std::iter::FusedIterator for Indexes<'_> {}

/// An index that an [`Opener`] has found. It can be sent to another thread, and read there.
pub struct NamedIndex<'a> {
    name: String,
    content: Content<'a>,
    is_part: bool,
    /// Its name is a path, and not one that the caller made up.
    is_on_disk: bool,
    opener: Opener,
}

enum Content<'a> {
    Stream(Stream<'a>),
    Found(IndexKind),
}

impl<'a> NamedIndex<'a> {
    /// Its path, or the name that it was given. An entry of a WACZ is named after the package and a `/`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it is in a WACZ or is a ZipNum set, so that its lines must not take the place of the file it came from.
    pub fn is_in_container(&self) -> bool {
        self.is_part
    }

    /// Its path and its kind, if it was opened by a path.
    pub(super) fn file(&mut self) -> Option<(&Path, &mut IndexKind)> {
        match &mut self.content {
            Content::Found(kind) if self.is_on_disk => Some((Path::new(&self.name), kind)),
            _ => None,
        }
    }

    /// The names that the shards and the `.loc` file of a ZipNum set may have.
    pub(crate) fn set_files(&self) -> Vec<String> {
        let Content::Found(IndexKind::ZipNum(_, shards)) = &self.content else { return Vec::new() };
        shards.display_names().chain([shards.table_name.to_string()]).collect()
    }

    /// Opens the index. A damaged ZipNum block or WACZ entry ends the reading with an error of the
    /// kind [`io::ErrorKind::InvalidData`].
    ///
    /// # Errors
    ///
    /// If its file cannot be opened, or a shard is missing.
    pub fn reader(self) -> Result<Reader<Box<dyn Read + Send + 'a>>, Error> {
        self.reader_through(|stream| stream)
    }

    /// As [`reader`](Self::reader), with `wrap` around the stream of bytes, as for a progress bar.
    ///
    /// # Errors
    ///
    /// As [`reader`](Self::reader).
    pub fn reader_through<R: Read>(
        self,
        wrap: impl FnOnce(Box<dyn Read + Send + 'a>) -> R,
    ) -> Result<Reader<R>, Error> {
        self.reader_on(None, wrap)
    }

    /// As [`reader_through`](Self::reader_through), with gzip and ZipNum blocks inflated ahead on other threads.
    pub(crate) fn reader_on<R: Read>(
        self,
        inflaters: Option<&Inflaters>,
        wrap: impl FnOnce(Stream<'a>) -> R,
    ) -> Result<Reader<R>, Error> {
        let Self { name, content, opener: Opener { limits, legend }, .. } = self;
        let stream: Stream<'a> = match content {
            Content::Stream(stream) => stream,
            Content::Found(IndexKind::Lines { bytes, .. }) => {
                bytes.stream().map_err(|it| Error::new(&name, None, it))?
            }
            Content::Found(IndexKind::ZipNum(summary, mut shards)) => {
                // A missing shard is told now, and not after hours of reading the others.
                (0..shards.count()).try_for_each(|shard| shards.find(shard).map(drop)).map_err(|error| {
                    if error.kind() == io::ErrorKind::WouldBlock {
                        return Error::new(&name, None, error);
                    }
                    lacks_shard(&name, &error)
                })?;
                Box::new(Blocks::new(summary, shards, limits, inflaters.map(|it| it.pool.clone())))
            }
        };
        let mut reader = Reader::new(wrap(stream)).with_limits(limits);
        reader.inflate_on(inflaters.cloned());
        Ok(legend.into_iter().fold(reader, Reader::with_legend))
    }
}

impl fmt::Debug for NamedIndex<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NamedIndex").field("name", &self.name).finish_non_exhaustive()
    }
}
