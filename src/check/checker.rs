//! The public entry to a check: its options, and what it is run on.

use super::driver::{Findings, Input};
use super::options::Options;
use crate::cdx::Legend;
use crate::index::open::{Catalog, Stream};
use crate::source::{Source, Storage};
use crate::{Limits, index};
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

/// Checks whole indexes, as streams and in constant memory.
///
/// ```
/// use cdxkit::check::Checker;
///
/// let mut findings = Checker::new().repeats(10).path("samples/crawl.cdx")?;
/// for finding in &mut findings {
///     eprintln!("{finding}");
/// }
/// let report = findings.finish();
/// assert_eq!((report.records(), report.errors(), report.is_sorted()), (5, 0, true));
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Checker {
    options: Options,
}

impl Checker {
    /// Checks everything, and gives out every finding.
    pub fn new() -> Self {
        Self { options: Options { keys: true, repeats: u64::MAX, legend: None, limits: Limits::new() } }
    }

    /// Whether to compare each key with those that the profiles give its URL, which is most of the work.
    pub fn keys(mut self, yes: bool) -> Self {
        self.options.keys = yes;
        self
    }

    /// Gives out only this many findings of each code. The rest are still counted.
    pub fn repeats(mut self, count: u64) -> Self {
        self.options.repeats = count;
        self
    }

    /// Reads classic CDX that states no legend with this one, instead of inferring it.
    pub fn legend(mut self, legend: Legend) -> Self {
        self.options.legend = Some(legend);
        self
    }

    /// Reads within these limits instead of the default ones.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.options.limits = limits;
        self
    }

    /// Checks the lines of a stream, compressed or not. A WACZ is copied to a temporary file, and called `-`.
    pub fn stream<'a>(&self, stream: impl Read + Send + 'a) -> Findings<'a> {
        Findings::new(self.options.clone(), vec![Input::Unknown(Box::new(stream))])
    }

    /// Checks what an [`Opener`](index::Opener) finds at `path`, and every entry of each WACZ.
    ///
    /// # Errors
    ///
    /// If it cannot be opened, has no index in it, or has a summary that cannot be loaded.
    pub fn path(&self, path: impl AsRef<Path>) -> Result<Findings<'static>, index::Error> {
        self.found(|catalog| catalog.add_path_or_pipe(path.as_ref()))
    }

    /// Checks a file or a WACZ from any [`Source`]. Findings and errors use `name`.
    ///
    /// # Errors
    ///
    /// As [`path`](Self::path).
    pub fn source(
        &self,
        name: impl Into<String>,
        source: impl Source + 'static,
    ) -> Result<Findings<'static>, index::Error> {
        self.found(|catalog| catalog.add_source(&name.into(), Arc::new(source)).map(|()| None))
    }

    /// Checks what `storage` has under `name`.
    ///
    /// # Errors
    ///
    /// As [`path`](Self::path).
    pub fn stored(
        &self,
        name: impl Into<String>,
        storage: impl Storage + 'static,
    ) -> Result<Findings<'static>, index::Error> {
        self.found(|catalog| catalog.add_stored(&name.into(), Arc::new(storage)).map(|()| None))
    }

    fn found(
        &self,
        add: impl FnOnce(&mut Catalog) -> Result<Option<Stream<'static>>, index::Error>,
    ) -> Result<Findings<'static>, index::Error> {
        Ok(Findings::new(self.options.clone(), Input::all(&self.options, add)?))
    }
}

impl Default for Checker {
    fn default() -> Self {
        Self::new()
    }
}
