//! Indexes that can be searched, and how they are opened.

use super::batch::BatchSearch;
use super::file::{Cache, Settings, SortedFile};
use super::plan::Plan;
use super::query::Query;
use super::results::Search;
use crate::Limits;
use crate::cdx::Legend;
use crate::index::Error;
use crate::index::open::{Catalog, FoundIndex, drop_shards, is_fault_of_content};
use crate::source::{FilePool, Hold, Paused, Source, Storage, Wacz};
use crate::surt::Profile;
use std::fmt;
use std::path::Path;
use std::sync::Arc;

/// Sorted indexes of any dialect, searched in place and as one: plain files, ZipNum sets and the
/// indexes in WACZ packages.
///
/// It samples each file's lines to learn which [`Profile`] wrote its keys. One `Index` serves many
/// threads, and clones share its files and its cache.
///
/// ```
/// use cdxkit::{Index, Query};
///
/// let index = Index::open("samples/crawl.cdx")?;
/// let query = Query::url("https://example.org/").closest("202405".parse()?).limit(1);
/// for record in index.search(&query)? {
///     assert_eq!(record?.filename(), Some("summer.warc.gz"));
/// }
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[derive(Clone)]
pub struct Index(Arc<Contents>);

struct Contents {
    files: Arc<[Arc<SortedFile>]>,
    packages: Vec<Wacz>,
    skipped: Arc<[Error]>,
}

/// Opens an [`Index`] over several files, over the caller's own storage, or with options.
///
/// Nothing is read before [`build`](Self::build).
///
/// ```
/// use cdxkit::{IndexBuilder, Query};
///
/// let recent = r#"org,example)/ 20250101000000 {"url": "https://example.org/"}"#;
/// let index = IndexBuilder::new().add_path("samples/crawl.cdx").add_source("recent", recent).build()?;
/// assert_eq!(index.search(&Query::url("https://example.org/"))?.count(), 3);
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct IndexBuilder {
    inputs: Vec<Input>,
    profile: Option<Profile>,
    legend: Option<Legend>,
    limits: Limits,
    cache_size: usize,
    open_files: usize,
    /// A build that would have blocked. A change of the builder drops it.
    paused: Paused<Option<Box<Build>>>,
}

/// How far a build has come.
struct Build {
    catalog: Catalog,
    /// How many inputs the catalog has been given.
    inputs: usize,
    settings: Settings,
    files: Vec<Arc<SortedFile>>,
    /// The indexes that have yet to be opened, the next one last.
    waiting: Vec<FoundIndex>,
    hold: Hold,
}

#[derive(Clone)]
enum Input {
    Path(Box<Path>),
    Source(String, Arc<dyn Source>),
    Stored(String, Arc<dyn Storage>),
}

impl Index {
    /// Opens a sorted file, the summary of a ZipNum set, a WACZ, or a folder of any of these.
    ///
    /// # Errors
    ///
    /// As [`IndexBuilder::build`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        IndexBuilder::new().add_path(path).build()
    }

    /// Begins a search. Its results are read as they are asked for.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Unsorted`](crate::index::ErrorKind::Unsorted) if a file is far from sorted, and too large to
    /// sort in memory. Where only some lines are out of order, that error is among the results instead.
    pub fn search(&self, query: &Query) -> Result<Search, Error> {
        Plan::new(&self.0.files, &self.0.skipped, query).map(|plan| Search::new(plan, query))
    }

    /// Begins a search for each query, and reads for many of them at once. See [`BatchSearch`].
    ///
    /// Queries are taken from the iterator long before their answers are given, so it must not wait for an answer.
    pub fn search_batch<I: IntoIterator<Item = Query>>(&self, queries: I) -> BatchSearch<I::IntoIter> {
        BatchSearch::new(self.0.files.clone(), self.0.skipped.clone(), queries.into_iter())
    }

    /// The names of the plain files and ZipNum summaries that are searched.
    pub fn files(&self) -> impl Iterator<Item = &str> {
        self.0.files.iter().map(|file| &*file.name)
    }

    #[cfg(feature = "api")]
    pub(super) fn sorted_files(&self) -> &[Arc<SortedFile>] {
        &self.0.files
    }

    /// Whether one is a clone of the other.
    #[cfg(feature = "archive")]
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// Why each file of a folder or a WACZ that cannot be searched was refused, and each shard that a `.loc` file
    /// names and its summary does not. Every search reports them too.
    pub fn skipped(&self) -> &[Error] {
        &self.0.skipped
    }

    /// The profiles whose keys a search by URL tries, in one file or another.
    pub fn profiles(&self) -> Vec<Profile> {
        let is_tried = |profile: &Profile| self.0.files.iter().any(|file| file.profiles.contains(profile));
        Profile::ALL.iter().copied().filter(is_tried).collect()
    }

    /// The WACZ packages among the files, which hold the archives that their indexes point into.
    pub fn packages(&self) -> &[Wacz] {
        &self.0.packages
    }
}

impl IndexBuilder {
    /// No files yet, and the default options.
    pub fn new() -> Self {
        Self {
            inputs: Vec::new(),
            profile: None,
            legend: None,
            limits: Limits::new(),
            cache_size: 64 << 20,
            open_files: 64,
            paused: Paused::default(),
        }
    }

    /// Adds a sorted file, the summary of a ZipNum set, a WACZ, or a folder.
    ///
    /// In a folder and the folders below it, every file that is named `.cdx`, `.cdxj`, `.idx` or
    /// `.wacz` has to be an index, and any other counts if its content is one. Hidden files, and those that
    /// end in `.part`, `.bak`, `.tmp` or `~`, do not count. [`Index::files`] lists them.
    pub fn add_path(mut self, path: impl AsRef<Path>) -> Self {
        self.inputs.push(Input::Path(path.as_ref().into()));
        self.changed()
    }

    /// Adds a sorted file or a WACZ from bytes in memory or any other [`Source`]. Errors use `name`.
    pub fn add_source(mut self, name: impl Into<String>, source: impl Source + 'static) -> Self {
        self.inputs.push(Input::Source(name.into(), Arc::new(source)));
        self.changed()
    }

    /// Adds what `storage` has under `name`. For a ZipNum summary, the shards are looked for beside it.
    pub fn add_stored(mut self, name: impl Into<String>, storage: impl Storage + 'static) -> Self {
        self.inputs.push(Input::Stored(name.into(), Arc::new(storage)));
        self.changed()
    }

    /// Searches by this profile's keys alone, instead of detecting the profile. For keys of
    /// your own [`Rules`](crate::surt::Rules), compute them and use [`Query::key`].
    pub fn profile(mut self, profile: Profile) -> Self {
        self.profile = Some(profile);
        self.changed()
    }

    /// Reads classic CDX that states no legend with this one, instead of inferring it.
    pub fn legend(mut self, legend: Legend) -> Self {
        self.legend = Some(legend);
        self.changed()
    }

    /// Reads within these limits instead of the default ones.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self.changed()
    }

    /// The most memory for inflated ZipNum blocks, for pages of plain files, for the keys that
    /// binary searches have passed, and for a filter of each small file's keys. Default: 64 MiB.
    pub fn cache_size(mut self, bytes: usize) -> Self {
        self.cache_size = bytes;
        self.changed()
    }

    /// The most files that stay open, of those that [`add_path`](Self::add_path) leads to. Default: 64.
    ///
    /// The others are opened again when a search needs them. If one has been changed or replaced by then, that is
    /// an error among the results.
    pub fn open_files(mut self, count: usize) -> Self {
        self.open_files = count;
        self.changed()
    }

    /// Opens the files, loads the ZipNum summaries and samples the lines.
    ///
    /// After an error that [wants bytes](Error::wanted), the same builder goes on where it stopped.
    ///
    /// # Errors
    ///
    /// If a file cannot be read or searched, or a folder or a WACZ has no index. Such a file in a folder is only
    /// [skipped](Index::skipped), as long as there is another to search.
    pub fn build(&self) -> Result<Index, Error> {
        let paused = self.paused.lock().take();
        let mut build = paused.unwrap_or_else(|| self.begin());
        if let Err(error) = build.run(&self.inputs) {
            if error.would_block() {
                *self.paused.lock() = Some(build);
            }
            return Err(error);
        }
        let Build { files, catalog: Catalog { packages, mut skipped, .. }, .. } = *build;
        if files.is_empty() && !skipped.is_empty() {
            return Err(skipped.swap_remove(0));
        }
        Ok(Index(Arc::new(Contents { files: files.into(), packages, skipped: skipped.into() })))
    }

    fn begin(&self) -> Box<Build> {
        let mut catalog = Catalog::new(self.limits);
        catalog.pool = Some(FilePool::new(self.open_files));
        let cache = Arc::new(Cache::new(self.cache_size));
        let (profile, legend, limits) = (self.profile, self.legend.clone(), self.limits);
        let settings = Settings { profile, legend, limits, cache, room: limits.loaded_indexes, files: 0 };
        let (files, waiting, hold) = Default::default();
        Box::new(Build { catalog, inputs: 0, settings, files, waiting, hold })
    }

    fn changed(self) -> Self {
        Self { paused: Paused::default(), ..self }
    }
}

impl Build {
    fn run(&mut self, inputs: &[Input]) -> Result<(), Error> {
        let catalog = &mut self.catalog;
        catalog.resume()?;
        while let Some(input) = inputs.get(self.inputs) {
            self.inputs += 1;
            match input {
                Input::Path(path) => catalog.add_path(path)?,
                Input::Source(name, source) => catalog.add_source(name, source.clone())?,
                Input::Stored(name, storage) => catalog.add_stored(name, storage.clone())?,
            }
        }
        // Names in different storages may be alike by chance, but paths that are alike are one file.
        if inputs.len() > 1 && inputs.iter().all(|input| matches!(input, Input::Path(_))) {
            drop_shards(&mut catalog.found);
        }
        self.waiting.extend(catalog.found.drain(..).rev());
        while let Some(found) = self.waiting.pop() {
            let (is_in_folder, has_siblings) = (found.is_in_folder, found.has_siblings);
            let opened = SortedFile::open(found, &mut self.settings).map_err(|(error, found)| {
                self.waiting.extend(found.filter(|_| error.would_block()).map(|found| *found));
                error
            });
            // A file that is far from sorted would fail every search.
            match self.hold.attempt(opened).and_then(|file| {
                if is_in_folder || has_siblings { file.check_sample().map(|_| file) } else { Ok(file) }
            }) {
                Ok(file) => self.files.push(Arc::new(file)),
                Err(error) if is_in_folder && !error.would_block() => catalog.skipped.push(error),
                Err(error) if has_siblings && is_fault_of_content(&error) => catalog.skipped.push(error),
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}

impl Default for IndexBuilder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Index {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Index ")?;
        f.debug_map().entries(self.0.files.iter().map(|file| (&file.name, &file.profiles))).finish()
    }
}

impl fmt::Debug for IndexBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("IndexBuilder")
            .field("inputs", &self.inputs.len())
            .field("profile", &self.profile)
            .finish_non_exhaustive()
    }
}
