//! Finds the indexes in files, folders and packages, and tells their kinds by their content.

use super::found::{FoundIndex, IndexBytes, IndexKind, is_fault_of_content};
use super::gaps::left_out_shards;
use super::head::{HEAD, Head};
use super::shared_shards::{await_shared_shards, drop_repeats};
use crate::index::zipnum::{EMPTY_BLOCK, Shards, Summary, is_summary};
use crate::index::{Error, ErrorKind};
use crate::read::Unwrapped;
use crate::source::{FilePool, Folder, Hold, RestingFile, Source, Storage, Wacz, confined, open_file};
use crate::{Limits, text};
use std::collections::HashSet;
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Why a summary that comes by itself is refused.
pub(crate) const NEEDS_SHARDS: &str =
    "a ZipNum summary needs its shards: add it by its path, or with the storage that holds them";

pub(crate) type Stream<'a> = Box<dyn Read + Send + 'a>;

/// A file that may be an index.
#[derive(Clone)]
struct Candidate {
    name: String,
    bytes: IndexBytes,
    /// The storage and the file's name in it, by which the shards of a summary are found.
    place: Option<(Arc<dyn Storage>, String)>,
    /// The file is skipped if it is no index: the caller did not name it, and it has no index extension.
    is_optional: bool,
}

/// A part of the work for one input. One that would block changes nothing, and is taken again.
enum Step {
    Open(String, Arc<dyn Storage>),
    Add(Candidate),
    /// The work for an input is done. Its indexes and its refusals begin at these places.
    EndInput {
        found: usize,
        skipped: usize,
    },
    /// The indexes of this package, which begin at `start`, have been added.
    EndPackage {
        name: String,
        package: Wacz,
        start: usize,
    },
    BeginPackage(String, Wacz),
}

impl Step {
    fn is_in_package(&self) -> bool {
        matches!(self, Self::Add(Candidate { bytes: IndexBytes::Entry(..), .. }))
    }
}

pub(crate) struct Catalog {
    limits: Limits,
    /// Whether summaries keep their whole keys, as a check needs, and not only the starts that a search needs.
    pub(crate) keeps_whole_keys: bool,
    /// Holds the files for those who read them in any order. Without it, a file is closed until its turn comes.
    pub(crate) pool: Option<Arc<FilePool>>,
    /// The caller has a legend, so columns between tabs are a summary only under a summary's name.
    pub(crate) has_legend: bool,
    pub(crate) found: Vec<FoundIndex>,
    pub(crate) packages: Vec<Wacz>,
    /// The name of each of `packages`.
    pub(crate) package_names: Vec<String>,
    /// Why files of a folder or a package were refused, and the shards that a summary leaves out.
    pub(crate) skipped: Vec<Error>,
    /// What is left to do for the current input, the next step last.
    steps: Vec<Step>,
    hold: Hold,
}

fn refused(name: &str, why: impl Into<String>) -> Error {
    Error::new(name, None, ErrorKind::NotSearchable(why.into()))
}

impl Catalog {
    pub(crate) fn new(limits: Limits) -> Self {
        let (found, packages, package_names, skipped) = Default::default();
        let (keeps_whole_keys, pool, has_legend, steps, hold) = Default::default();
        Self { limits, keeps_whole_keys, pool, has_legend, found, packages, package_names, skipped, steps, hold }
    }

    /// Goes on with an input whose reading would have blocked.
    pub(crate) fn resume(&mut self) -> Result<(), Error> {
        while let Some(step) = self.steps.pop() {
            let result = self.take(&step);
            if let Err(error) = self.hold.attempt(result) {
                if error.would_block() {
                    self.steps.push(step)
                } else if step.is_in_package() && is_fault_of_content(&error) {
                    self.skipped.push(error);
                    continue;
                } else {
                    self.steps.clear()
                }
                return Err(error);
            }
        }
        Ok(())
    }

    fn begin(&mut self, step: Step) -> Result<(), Error> {
        self.steps = vec![Step::EndInput { found: self.found.len(), skipped: self.skipped.len() }, step];
        self.resume()
    }

    fn take(&mut self, step: &Step) -> Result<(), Error> {
        match step {
            Step::Open(name, storage) => {
                let bytes = IndexBytes::Source(storage.open(name).map_err(|error| Error::new(name, None, error))?);
                let place = Some((storage.clone(), name.clone()));
                self.steps.push(Step::Add(Candidate { name: name.clone(), bytes, place, is_optional: false }));
            }
            Step::Add(candidate) => self.add(candidate.clone())?,
            Step::EndInput { found, skipped } => self.end_input(*found, *skipped)?,
            Step::BeginPackage(name, package) => self.begin_package(name, package),
            Step::EndPackage { name, package, start } => self.end_package(name, package, *start)?,
        }
        Ok(())
    }

    pub(crate) fn add_path(&mut self, path: &Path) -> Result<(), Error> {
        let name = path.display().to_string();
        if !path.is_dir() {
            // In a folder, a shard that no summary names is read as the gzip file that it is.
            let start = self.found.len();
            self.add_file(path, false)?;
            self.skipped.extend(self.found[start..].iter().filter(|it| it.package.is_none()).flat_map(left_out_shards));
            return Ok(());
        }
        let (start, skipped) = (self.found.len(), self.skipped.len());
        for path in files_below(path).map_err(|error| Error::new(&name, None, error))? {
            let (found, packages) = (self.found.len(), self.packages.len());
            if let Err(error) = self.add_file(&path, true) {
                self.found.truncate(found);
                self.packages.truncate(packages);
                self.package_names.truncate(packages);
                self.skipped.push(error);
            }
        }
        if !self.end_group(start) {
            return Err(self
                .skipped
                .drain(skipped..)
                .next()
                .unwrap_or_else(|| refused(&name, "the folder has no index in it")));
        }
        self.found[start..].iter_mut().for_each(|found| found.is_in_folder = true);
        Ok(())
    }

    /// As [`add_path`](Self::add_path), but a pipe or a device is taken as [`add_stream`](Self::add_stream) takes it.
    pub(crate) fn add_path_or_pipe(&mut self, path: &Path) -> Result<Option<Stream<'static>>, Error> {
        if path.is_file() || path.is_dir() {
            return self.add_path(path).map(|()| None);
        }
        let name = path.display().to_string();
        self.add_stream(&name, open_file(path).map_err(|error| Error::new(&name, None, error))?)
    }

    /// Gives back a stream of lines. A package is added, by way of a temporary file, since it is read from its end.
    pub(crate) fn add_stream<'a>(
        &mut self,
        name: &str,
        mut stream: impl Read + Send + 'a,
    ) -> Result<Option<Stream<'a>>, Error> {
        let head = Head::read(&mut stream, &self.limits);
        if Wacz::is_magic(&head.stored) || head.has_zip_entry() && head.refusal().is_none() {
            let copy =
                tempfile::tempfile().and_then(|mut copy| io::copy(&mut head.before(stream), &mut copy).map(|_| copy));
            let copy = copy.map_err(|error| Error::new(name, None, error))?;
            return self.add_source(name, Arc::new(copy)).map(|()| None);
        }
        match head.refusal() {
            Some(why) => Err(refused(name, why)),
            None if self.is_summary(&head, name) => {
                Err(Error::new(name, None, io::Error::new(io::ErrorKind::NotFound, NEEDS_SHARDS)))
            }
            None => Ok(Some(head.before(stream))),
        }
    }

    pub(crate) fn add_source(&mut self, name: &str, source: Arc<dyn Source>) -> Result<(), Error> {
        let bytes = IndexBytes::Source(source);
        self.begin(Step::Add(Candidate { name: name.into(), bytes, place: None, is_optional: false }))
    }

    pub(crate) fn add_stored(&mut self, name: &str, storage: Arc<dyn Storage>) -> Result<(), Error> {
        self.begin(Step::Open(name.into(), storage))
    }

    fn add_file(&mut self, path: &Path, is_in_folder: bool) -> Result<(), Error> {
        let name = path.display().to_string();
        let (parent, resting) = (path.parent().unwrap_or(path).to_owned(), Arc::new(RestingFile::new(path.into())));
        let (source, folder): (Arc<dyn Source>, Arc<dyn Storage>) = match self.pool.clone() {
            Some(pool) => (
                Arc::new(pool.open(path).map_err(|error| Error::new(&name, None, error))?),
                Arc::new(move |name: &str| pool.open(&parent.join(confined(name)?))),
            ),
            None => (resting.clone(), Arc::new(Folder::new(parent))),
        };
        let stored_name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let is_optional = is_in_folder && !has_index_name(&stored_name);
        let start = self.found.len();
        let added = self.begin(Step::Add(Candidate {
            name,
            bytes: IndexBytes::Source(source),
            place: Some((folder, stored_name)),
            is_optional,
        }));
        // A set that lacks all of its shards would fail every search, and so stop the rest of the folder.
        let added = added.and_then(|()| {
            self.found[start..].iter_mut().filter(|_| is_in_folder).try_for_each(FoundIndex::find_any_shard)
        });
        resting.close();
        added
    }

    /// A package goes on past a bad index, as a folder does, and fails only if it has no other.
    fn end_input(&mut self, found: usize, skipped: usize) -> Result<(), Error> {
        let found = &mut self.found[found..];
        let has_siblings = found.len() > 1;
        found.iter_mut().for_each(|found| found.has_siblings = has_siblings);
        if found.is_empty() { self.skipped.drain(skipped..).next().map_or(Ok(()), Err) } else { Ok(()) }
    }

    /// Ends the files of one folder or package, which begin at `start`, and says whether an index is among them.
    fn end_group(&mut self, start: usize) -> bool {
        let mut group = self.found.split_off(start);
        drop_repeats(&mut group, self.keeps_whole_keys);
        self.found.append(&mut group);
        self.found.len() > start
    }

    fn add(&mut self, candidate: Candidate) -> Result<(), Error> {
        let Candidate { name, bytes, place, is_optional } = candidate;
        let fault = |error| Error::new(&name, None, error);
        let mut stream = bytes.stream().map_err(fault)?;
        let mut head = Head::read(&mut stream, &self.limits);
        // Damage after the start is left to whoever reads that far.
        if let Some(error) =
            head.failure.take().filter(|it| head.stored.is_empty() || it.kind() != io::ErrorKind::InvalidData)
        {
            return Err(fault(error));
        }
        head.unwrap_with(stream, &self.limits).map_err(fault)?;
        let (refusal, is_summary) = (head.refusal(), self.is_summary(&head, &name));

        if let IndexBytes::Source(source) = &bytes {
            // A ZIP file is found from its end, and anything may stand before it.
            let is_zip = Wacz::is_magic(&head.stored);
            let is_unknown =
                || refusal.is_none() && !is_summary && !text::is_wrapped(&head.stored) && !head.begins_with_capture();
            if is_zip
                || has_extension(&name, &["wacz", "zip"])
                || refusal.is_none() && head.has_zip_entry()
                || !is_optional && is_unknown()
            {
                match Wacz::new(source.clone(), self.limits) {
                    Ok(package) if is_optional && !package.visible_names().any(leads_to_index) => return Ok(()),
                    Ok(package) => {
                        self.begin_package(&name, &package);
                        return Ok(());
                    }
                    Err(_) if is_zip && is_optional => return Ok(()),
                    Err(error) if is_zip || error.kind() != io::ErrorKind::InvalidData => return Err(fault(error)),
                    Err(_) => {}
                }
            }
        }
        let kind = match refusal {
            Some(_) if is_optional => return Ok(()),
            Some(why) => return Err(refused(&name, why)),
            None if is_summary => self.read_set(&name, &bytes, place, head.stored.len())?,
            None if is_optional && !head.begins_with_capture() => return Ok(()),
            None => IndexKind::Lines { bytes, is_gzip: text::is_compressed(&head.stored) },
        };
        self.found.push(FoundIndex { name, kind, is_in_folder: false, has_siblings: false, package: None });
        Ok(())
    }

    fn is_summary(&self, head: &Head, name: &str) -> bool {
        let is_expected =
            !self.has_legend || has_extension(name, &["idx", "summary"]) || head.text().starts_with(b"!meta");
        is_expected && is_summary(head.text(), name) || head.stored.is_empty() && name.ends_with(".idx")
    }

    fn read_set(
        &self,
        name: &str,
        bytes: &IndexBytes,
        place: Option<(Arc<dyn Storage>, String)>,
        head_size: usize,
    ) -> Result<IndexKind, Error> {
        let (storage, stored_name) = place.ok_or_else(|| refused(name, NEEDS_SHARDS))?;
        // The buffer for a long summary is large, since each read may be a round trip over a network.
        let capacity = if head_size < HEAD { head_size } else { 4 << 20 };
        let stream = BufReader::with_capacity(capacity, bytes.stream().map_err(|error| Error::new(name, None, error))?);
        let mut summary = Summary::read(
            name,
            BufReader::new(Unwrapped::within(stream, &self.limits)),
            &self.limits,
            self.keeps_whole_keys,
        )?;
        // A check has to see the summary as it is.
        if !self.keeps_whole_keys {
            summary.drop_repeats();
        }
        let shard = stored_name.strip_suffix(".idx").filter(|_| summary.entries().is_empty());
        let shard_size = match shard.map(|stem| storage.open(&format!("{stem}.cdx.gz")).and_then(|it| it.size())) {
            Some(Err(error)) if error.kind() == io::ErrorKind::WouldBlock => return Err(Error::new(name, None, error)),
            size => size.and_then(Result::ok),
        };
        if shard_size.is_some_and(|size| size > EMPTY_BLOCK) {
            return Err(Error::new(
                name,
                None,
                ErrorKind::Corrupt("the summary is empty, but its shard is not".into()),
            ));
        }
        let shards = Shards::locate(name, storage, &stored_name, &summary, &self.limits)?;
        Ok(IndexKind::ZipNum(summary, shards))
    }

    fn begin_package(&mut self, name: &str, package: &Wacz) {
        self.steps.push(Step::EndPackage { name: name.into(), package: package.clone(), start: self.found.len() });
        let entries = Vec::from_iter(package.visible_names().filter(|entry| entry.starts_with("indexes/")));
        self.steps.extend(entries.into_iter().rev().map(|entry| {
            Step::Add(Candidate {
                name: format!("{name}/{entry}"),
                bytes: IndexBytes::Entry(package.clone(), entry.into()),
                place: Some((Arc::new(package.clone()), entry.into())),
                is_optional: !has_index_name(entry),
            })
        }));
    }

    fn end_package(&mut self, name: &str, package: &Wacz, start: usize) -> Result<(), Error> {
        let nested = package.nested().map_err(|error| Error::new(name, None, error))?;
        await_shared_shards(&mut self.found[start..]).map_err(|error| Error::new(name, None, error))?;
        let own = format!("{name}/indexes/");
        let has_bad_index = self.skipped.last().is_some_and(|error| error.file().starts_with(&own));
        if !self.end_group(start) && nested.is_empty() && !has_bad_index {
            self.skipped.push(refused(name, "the ZIP file has no index under indexes/, so it is no valid WACZ"));
            return Ok(());
        }
        self.found[start..].iter_mut().for_each(|found| found.package = Some(package.clone()));
        self.packages.push(package.clone());
        self.package_names.push(name.into());
        self.steps
            .extend(nested.iter().rev().map(|(entry, it)| Step::BeginPackage(format!("{name}/{entry}"), it.clone())));
        Ok(())
    }
}

fn files_below(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let (mut files, mut folders, mut visited) = (Vec::new(), vec![folder.to_owned()], HashSet::new());
    while let Some(folder) = folders.pop() {
        // Symbolic links can lead back to a folder that has been visited.
        if !visited.insert(folder.canonicalize()?) {
            continue;
        }
        for entry in folder.read_dir()? {
            let path = entry?.path();
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            // Backups and the `.part` summaries of shards are skipped, or their captures would be found twice.
            if name.starts_with('.') || [".part", ".bak", ".tmp", "~"].iter().any(|end| name.ends_with(end)) {
                continue;
            }
            if path.is_dir() {
                folders.push(path);
            } else if path.is_file() || has_index_name(&name) {
                files.push(path);
            }
        }
    }
    files.sort();
    Ok(files)
}

fn leads_to_index(entry: &str) -> bool {
    entry.starts_with("indexes/") || has_extension(entry, &["wacz"])
}

fn has_index_name(name: &str) -> bool {
    let inner = [".gz", ".bz2", ".xz", ".zst"].iter().find_map(|packing| name.strip_suffix(packing));
    has_extension(inner.unwrap_or(name), &["cdx", "cdxj", "idx", "wacz"])
}

fn has_extension(name: &str, extensions: &[&str]) -> bool {
    let extension = name.rsplit('.').next().unwrap_or_default();
    extensions.iter().any(|known| known.eq_ignore_ascii_case(extension))
}
