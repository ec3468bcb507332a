//! The public builder of ZipNum writers.

use super::error::Error;
use super::layout::Layout;
use super::options::{Options, commit};
use super::writer::Writer;
use crate::Limits;
use crate::index::{OutputFile, threads};
use crate::source::with_path;
use std::io::Write;
use std::path::Path;

/// The options of a [`Writer`], and of joining the shards that several have written.
///
/// ```
/// use cdxkit::index::zipnum::{Layout, WriterBuilder};
///
/// # let folder = tempfile::tempdir()?;
/// let options = WriterBuilder::new(Layout::Cluster).name("crawl");
/// for (number, index) in [(0, "com,example)/ 2024 {}\n"), (1, "org,example)/ 2024 {}\n")] {
///     let mut writer = options.clone().shard(number).create(&folder)?;
///     for record in cdxkit::records(index) {
///         writer.write(&record?)?;
///     }
///     writer.finish()?;
/// }
/// options.join(&folder, 2)?;
/// let summary = std::fs::read_to_string(folder.path().join("crawl.idx"))?;
/// assert!(summary.contains("org,example)/ 2024\tcrawl-00001.cdx.gz\t0\t"));
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct WriterBuilder {
    options: Options,
}

impl WriterBuilder {
    /// A set named `index` in one shard, with 3,000 lines a block.
    pub fn new(layout: Layout) -> Self {
        Self {
            options: Options {
                layout,
                name: "index".into(),
                shard: None,
                block_lines: 3000,
                threads: 1,
                limits: Limits::new(),
            },
        }
    }

    /// What the names of the files begin with: `NAME.cdx.gz`, `NAME.idx`, and for a cluster `NAME.loc`.
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.options.name = name.into();
        self
    }

    /// Writes one shard of a set, as `NAME-00000.cdx.gz` and its part of the summary, `NAME-00000.part`.
    ///
    /// Shards are numbered from 0 in the order of their lines. Only shard 0 has the legend and the headers.
    pub fn shard(mut self, number: u32) -> Self {
        self.options.shard = Some(number);
        self
    }

    /// The most records in a block, at least 1.
    pub fn block_lines(mut self, count: usize) -> Self {
        self.options.block_lines = count.max(1);
        self
    }

    /// The most threads that compress at once, with the caller's; 0 is one for each core. Default: 1.
    /// The bytes are the same with any.
    pub fn threads(mut self, count: usize) -> Self {
        self.options.threads = threads::count(count);
        self
    }

    /// Ends blocks before they pass the [block size](Limits::block_size) of these limits instead of the default one.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.options.limits = limits;
        self
    }

    /// A writer of files in `folder`, which is made if need be. They appear when it
    /// [finishes](Writer::finish), the summary last, and replace those of the same names.
    ///
    /// # Errors
    ///
    /// If the name is not a plain file name, or the files cannot be created.
    pub fn create(&self, folder: impl AsRef<Path>) -> Result<Writer, Error> {
        let folder = folder.as_ref();
        self.check_name()?;
        std::fs::create_dir_all(folder).map_err(|error| with_path(error, folder))?;
        let blocks = OutputFile::create(folder.join(self.shard_file()))?;
        let path = folder.join(self.options.summary_file());
        let summary = OutputFile::create(&path)?;
        let locations = self.options.locations(folder, self.options.shard.is_none().then(|| self.shard_file()))?;
        let commit = move |blocks, summary| commit([Some(blocks), locations], summary, &path);
        Ok(Writer::new(self.options.clone(), blocks, summary, Box::new(commit)))
    }

    /// A writer of two streams. The summary names the shard after [`name`](Self::name). No `.loc` file is written.
    ///
    /// # Errors
    ///
    /// If the name is not a plain file name.
    pub fn build<W: Write>(&self, blocks: W, summary: W) -> Result<Writer<W>, Error> {
        self.check_name()?;
        Ok(Writer::new(self.options.clone(), blocks, summary, Box::new(|_, _| Ok(()))))
    }

    /// Writes the summary of the shards `0..count`, which have been written with this name and layout
    /// and brought together in `folder`. Their `.part` files are not needed afterwards.
    ///
    /// # Errors
    ///
    /// If a shard is missing, is not the one that its part describes, overlaps the one before, or
    /// has another format; or if shard 0 of classic CDX is empty, and so has no legend.
    pub fn join(&self, folder: impl AsRef<Path>, count: u32) -> Result<(), Error> {
        self.check_name()?;
        super::join::join(&Options { shard: None, ..self.options.clone() }, folder.as_ref(), count)
    }

    /// Allows only plain file names, which need no escapes in either layout of summary.
    fn check_name(&self) -> Result<(), Error> {
        let is_plain = self.options.name.chars().all(|it| it.is_alphanumeric() || "-_.".contains(it));
        if is_plain && !self.options.name.is_empty() && !self.options.name.starts_with('.') {
            return Ok(());
        }
        Err(Error::Name(self.options.name.clone()))
    }

    pub(crate) fn shard_file(&self) -> String {
        self.options.shard_file()
    }
}
