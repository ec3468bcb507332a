//! Finds the indexes in files, folders and packages, and tells their kinds by their content.

use super::found::{FoundIndex, IndexBytes, IndexKind};
use crate::index::zipnum::{EMPTY_BLOCK, Shards, Summary, is_summary};
use crate::index::{Error, ErrorKind};
use crate::source::{Folder, Source, Storage, Wacz, open_file};
use crate::{Limits, Reader, text};
use std::collections::HashSet;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// How many bytes are read to tell a file's kind: enough for the first line of any usual summary.
const HEAD: u64 = 64 << 10;

/// A file that may be an index.
struct Candidate {
    name: String,
    bytes: IndexBytes,
    /// The storage and the file's name in it, by which the shards of a summary are found.
    place: Option<(Arc<dyn Storage>, String)>,
    /// The file is skipped if it is no index: the caller did not name it, and it has no index extension.
    is_optional: bool,
}

pub(crate) struct Catalog {
    limits: Limits,
    /// Whether summaries keep their whole keys, as a check needs, and not only the starts that a search needs.
    pub(crate) keeps_whole_keys: bool,
    pub(crate) found: Vec<FoundIndex>,
    pub(crate) packages: Vec<Wacz>,
    /// Why files of a folder were refused.
    pub(crate) skipped: Vec<Error>,
}

impl Catalog {
    pub(crate) fn new(limits: Limits) -> Self {
        Self { limits, keeps_whole_keys: false, found: Vec::new(), packages: Vec::new(), skipped: Vec::new() }
    }

    pub(crate) fn add_path(&mut self, path: &Path) -> Result<(), Error> {
        let name = path.display().to_string();
        if !path.is_dir() {
            return self.add(Candidate { is_optional: false, ..candidate_at(path)? });
        }
        let paths = files_below(path).map_err(|error| Error::new(&name, None, error))?;
        let hint = "the folder has no index in it";
        let start = self.found.len();
        self.add_group(&name, hint, true, paths.iter().map(|path| candidate_at(path)))?;
        self.found[start..].iter_mut().for_each(|found| found.is_in_folder = true);
        Ok(())
    }

    pub(crate) fn add_source(&mut self, name: &str, source: Arc<dyn Source>) -> Result<(), Error> {
        self.add(Candidate { name: name.into(), bytes: IndexBytes::Source(source), place: None, is_optional: false })
    }

    pub(crate) fn add_stored(&mut self, name: &str, storage: Arc<dyn Storage>) -> Result<(), Error> {
        let bytes = IndexBytes::Source(storage.open(name).map_err(|error| Error::new(name, None, error))?);
        self.add(Candidate { name: name.into(), bytes, place: Some((storage, name.into())), is_optional: false })
    }

    /// Adds the files of one folder or package. Shards are left out, since their summary stands for them.
    fn add_group(
        &mut self,
        name: &str,
        if_empty: &str,
        is_folder: bool,
        group: impl Iterator<Item = Result<Candidate, Error>>,
    ) -> Result<(), Error> {
        let (start, skipped) = (self.found.len(), self.skipped.len());
        for candidate in group {
            match candidate.and_then(|candidate| self.add(candidate)) {
                Err(error) if is_folder => self.skipped.push(error),
                result => result?,
            }
        }
        let mut added = self.found.split_off(start);
        let shards = added.iter().flat_map(|found| match &found.kind {
            IndexKind::ZipNum(_, shards) => shards.display_names().collect(),
            IndexKind::Lines { .. } => Vec::new(),
        });
        let shards: HashSet<PathBuf> = shards.map(PathBuf::from).collect();
        added.retain(|found| !shards.contains(Path::new(&found.name)));
        if added.is_empty() {
            if let Some(error) = self.skipped.drain(skipped..).next() {
                return Err(error);
            }
            return Err(Error::new(name, None, ErrorKind::NotSearchable(if_empty.into())));
        }
        self.found.append(&mut added);
        Ok(())
    }

    fn add(&mut self, candidate: Candidate) -> Result<(), Error> {
        let Candidate { name, bytes, place, is_optional } = candidate;
        let fault = |error| Error::new(&name, None, error);
        let mut head = vec![0; HEAD as usize];
        let length = bytes.stream().and_then(|stream| fill(stream, &mut head)).map_err(fault)?;
        let head = &head[..length];

        let kind = match &bytes {
            IndexBytes::Source(source) if Wacz::is_magic(head) => {
                return match Wacz::new(source.clone(), self.limits) {
                    Ok(package) if !is_optional || package.names().any(is_index_entry) => {
                        self.add_package(&name, package)
                    }
                    Err(error) if !is_optional => Err(fault(error)),
                    _ => Ok(()),
                };
            }
            _ if is_summary(head, &name) || head.is_empty() && name.ends_with(".idx") => {
                let Some((storage, stored_name)) = place else {
                    let hint =
                        "a ZipNum summary needs its shards: add it by its path, or with the storage that holds them";
                    return Err(Error::new(&name, None, ErrorKind::NotSearchable(hint.into())));
                };
                // The buffer for a long summary is large, since each read may be a round trip over a network.
                let capacity = if length < HEAD as usize { length } else { 4 << 20 };
                let stream = io::BufReader::with_capacity(capacity, bytes.stream().map_err(fault)?);
                let summary = Summary::read(&name, stream, &self.limits, self.keeps_whole_keys)?;
                let shard = stored_name.strip_suffix(".idx").filter(|_| summary.entries().is_empty());
                let shard_size =
                    shard.and_then(|stem| storage.open(&format!("{stem}.cdx.gz")).and_then(|it| it.size()).ok());
                if shard_size.is_some_and(|size| size > EMPTY_BLOCK) {
                    return Err(Error::new(
                        &name,
                        None,
                        ErrorKind::Corrupt("the summary is empty, but its shard is not".into()),
                    ));
                }
                let shards = Shards::locate(&name, storage, &stored_name, &summary, &self.limits)?;
                IndexKind::ZipNum(summary, shards)
            }
            _ if is_optional && !begins_with_capture(head) => return Ok(()),
            _ => IndexKind::Lines { bytes, is_gzip: head.starts_with(text::GZIP_MAGIC) },
        };
        self.found.push(FoundIndex { name, kind, is_in_folder: false });
        Ok(())
    }

    fn add_package(&mut self, name: &str, package: Wacz) -> Result<(), Error> {
        let entries = package.names().filter(|entry| is_index_entry(entry)).map(|entry| {
            Ok(Candidate {
                name: format!("{name}/{entry}"),
                bytes: IndexBytes::Entry(package.clone(), entry.into()),
                place: Some((Arc::new(package.clone()), entry.into())),
                is_optional: !has_index_name(entry),
            })
        });
        self.add_group(name, "the ZIP file has no index under indexes/, so it is no valid WACZ", false, entries)?;
        self.packages.push(package);
        Ok(())
    }
}

/// Reads as far as `buffer` or the stream goes, in as few reads as the stream allows.
fn fill(mut stream: impl Read, buffer: &mut [u8]) -> io::Result<usize> {
    let mut filled = 0;
    while let count @ 1.. = stream.read(&mut buffer[filled..])? {
        filled += count;
    }
    Ok(filled)
}

fn candidate_at(path: &Path) -> Result<Candidate, Error> {
    let name = path.display().to_string();
    let file = open_file(path).map_err(|error| Error::new(&name, None, error))?;
    let folder = Folder::new(path.parent().unwrap_or(path));
    let stored_name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let is_optional = !has_index_name(&stored_name);
    Ok(Candidate {
        name,
        bytes: IndexBytes::Source(Arc::new(file)),
        place: Some((Arc::new(folder), stored_name)),
        is_optional,
    })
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

fn is_index_entry(name: &str) -> bool {
    name.starts_with("indexes/") && !name.contains("/.")
}

fn has_index_name(name: &str) -> bool {
    let inner = [".gz", ".bz2", ".xz", ".zst"].iter().find_map(|packing| name.strip_suffix(packing));
    let extension = inner.unwrap_or(name).rsplit('.').next().unwrap_or_default();
    ["cdx", "cdxj", "idx", "wacz"].iter().any(|known| known.eq_ignore_ascii_case(extension))
}

fn begins_with_capture(head: &[u8]) -> bool {
    // Three lines are tried, since a title or a bad line may come first. An ARC file (`filedesc:`) is no index,
    // even if its payloads look like one.
    let lines = Reader::new(head).with_limits(Limits::new().line_length(HEAD as usize)).take(3);
    let mut lines = lines.take_while(|line| !line.as_ref().is_err_and(|error| error.bytes().starts_with(b"filedesc:")));
    lines.any(|line| line.is_ok_and(|record| record.key().is_some() || record.location().is_some()))
}
