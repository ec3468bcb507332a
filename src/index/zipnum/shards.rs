//! Finds and opens the shard files that a summary names.

use super::summary::Summary;
use super::unlisted::{may_hold_records, unlisted};
use crate::Limits;
use crate::index::{Error, ErrorKind};
use crate::source::{Source, Storage, Window, confined};
use std::collections::{HashMap, HashSet};
use std::io::{self, Read};
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// A longer run of bytes between blocks is taken for a gap without being read.
const LONGEST_PADDING: u64 = 1 << 20;

/// The most files that are looked for because only a `.loc` file names them.
const MOST_UNNAMED: usize = 1024;

/// The shards of one set. Each is opened when it is first needed.
pub(crate) struct Shards {
    storage: Arc<dyn Storage>,
    /// The summary's folder, as the storage names it and as errors do.
    folder: Box<str>,
    display_folder: Box<str>,
    /// The name that the `.loc` file has or would have, as errors give it.
    pub(crate) table_name: Box<str>,
    shards: Box<[Shard]>,
    /// The files of shards that the `.loc` file has beside those of the summary.
    unnamed: Box<[String]>,
}

struct Shard {
    /// The file names to try for this shard, in the summary's folder.
    candidates: Vec<String>,
    opened: OnceLock<Opened>,
    /// What all summaries of a folder or a package list of it, if several name it.
    shared: Option<Arc<[Range<u64>]>>,
}

#[derive(Clone)]
pub(super) struct Opened {
    pub(super) source: Arc<dyn Source>,
    pub(super) size: u64,
    candidate: usize,
}

impl Shards {
    /// Works out the file names of the shards. The summary is called `name` in errors, and `stored_name` in `storage`.
    pub(crate) fn locate(
        name: &str,
        storage: Arc<dyn Storage>,
        stored_name: &str,
        summary: &Summary,
        limits: &Limits,
    ) -> Result<Self, Error> {
        let (folder, file) = stored_name.split_at(stored_name.rfind('/').map_or(0, |slash| slash + 1));
        let display_folder = name.strip_suffix(file).unwrap_or_default().to_owned();
        let table_name = format!("{}.loc", file.rsplit_once('.').map_or(file, |(stem, _)| stem));
        let table = read_table(&*storage, &format!("{folder}{table_name}"), limits)
            .map_err(|kind| Error::new(&format!("{display_folder}{table_name}"), None, kind))?;

        let mut listed: HashMap<&str, Vec<&str>> =
            summary.shard_names.iter().map(|name| (&**name, Vec::new())).collect();
        let mut unnamed = Vec::new();
        for (name, paths) in table.trim_start_matches('\u{FEFF}').lines().filter_map(|line| line.split_once('\t')) {
            let paths = paths.split('\t').map(str::trim).filter(|path| !path.is_empty());
            match listed.get_mut(name) {
                Some(known) => known.extend(paths.take(64 - known.len())),
                None => unnamed.extend(paths.take(MOST_UNNAMED - unnamed.len()).map(String::from)),
            }
        }
        // A table with none of the summary's shards is left over from another set.
        let named: HashSet<&str> = listed.values().flatten().copied().collect();
        unnamed.retain(|path| !named.is_empty() && !named.contains(path.as_str()));
        let shards = summary.shard_names.iter().map(|name| {
            let candidates = match &listed[&**name][..] {
                [] if name.ends_with(".gz") => vec![name.clone()],
                [] => ["", ".cdx.gz", ".gz"].map(|ending| format!("{name}{ending}")).into(),
                paths => paths.iter().map(|&path| path.into()).collect(),
            };
            Shard { candidates, opened: OnceLock::new(), shared: None }
        });
        let (table_name, display_folder) = (format!("{display_folder}{table_name}").into(), display_folder.into());
        Ok(Self {
            shards: shards.collect(),
            storage,
            folder: folder.into(),
            display_folder,
            table_name,
            unnamed: unnamed.into(),
        })
    }

    /// Every name that a shard may have, as errors would give it.
    pub(crate) fn display_names(&self) -> impl Iterator<Item = String> {
        self.shards.iter().flat_map(|shard| &shard.candidates).map(|name| format!("{}{name}", self.display_folder))
    }

    pub(crate) fn display_name(&self, shard: u32) -> String {
        let Shard { candidates, opened, .. } = &self.shards[shard as usize];
        format!("{}{}", self.display_folder, candidates[opened.get().map_or(0, |opened| opened.candidate)])
    }

    /// The size of a shard that has been opened.
    pub(crate) fn size(&self, shard: u32) -> Option<u64> {
        self.shards[shard as usize].opened.get().map(|opened| opened.size)
    }

    /// The size of a shard, which is left open.
    pub(crate) fn open_size(&self, shard: u32) -> io::Result<u64> {
        self.open(shard).map(|opened| opened.size)
    }

    /// A part of a shard as it is stored. The shard is left open.
    pub(crate) fn stream(&self, shard: u32, range: Range<u64>) -> io::Result<impl Read> {
        self.open(shard).map(|opened| Window::new(opened.source.clone(), range))
    }

    /// Takes in the [joined](super::unlisted::joined) ranges that all summaries list of a shard.
    pub(crate) fn share(&mut self, shard: u32, listed: Arc<[Range<u64>]>) {
        self.shards[shard as usize].shared = Some(listed);
    }

    /// The first part of the bytes between two blocks that may hold captures, and that no other summary lists.
    /// It fails only if a read would block.
    pub(crate) fn first_gap(&self, shard: u32, between: Range<u64>) -> io::Result<Option<Range<u64>>> {
        for part in unlisted(self.shards[shard as usize].shared.as_deref().unwrap_or_default(), between) {
            if part.end - part.start > LONGEST_PADDING || may_hold_records(self.stream(shard, part.clone()))? {
                return Ok(Some(part));
            }
        }
        Ok(None)
    }

    /// The files with captures that the `.loc` file names and the summary does not, as errors would give them.
    pub(crate) fn left_out(&self) -> impl Iterator<Item = String> {
        let open = |name| self.storage.open(&format!("{}{}", self.folder, confined(name)?)).and_then(Window::whole);
        let has_records = move |name| open(name).is_ok_and(|file| may_hold_records(Ok(file)).unwrap_or(true));
        self.unnamed.iter().filter(move |name| has_records(name)).map(|name| format!("{}{name}", self.display_folder))
    }

    pub(crate) fn count(&self) -> u32 {
        self.shards.len() as u32
    }

    /// The name under which a shard is found, as errors would give it. It is not left open.
    pub(crate) fn find(&mut self, shard: u32) -> io::Result<String> {
        self.open(shard)?;
        let name = self.display_name(shard);
        self.close(shard);
        Ok(name)
    }

    pub(crate) fn close(&mut self, shard: u32) {
        self.shards[shard as usize].opened.take();
    }

    pub(super) fn open(&self, shard: u32) -> io::Result<&Opened> {
        let Shard { candidates, opened, .. } = &self.shards[shard as usize];
        if let Some(opened) = opened.get() {
            return Ok(opened);
        }
        let mut failure = None;
        for (candidate, name) in candidates.iter().enumerate() {
            let source = confined(name).and_then(|name| self.storage.open(&format!("{}{name}", self.folder)));
            match source.and_then(|source| Ok(Opened { size: source.size()?, source, candidate })) {
                Ok(found) => return Ok(opened.get_or_init(|| found)),
                Err(error) if error.kind() == io::ErrorKind::NotFound => {}
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => return Err(error),
                Err(error) => _ = failure.get_or_insert(error),
            }
        }
        let missing = || format!("the shard is missing; it was looked for as {}", candidates.join(", "));
        Err(failure.unwrap_or_else(|| io::Error::new(io::ErrorKind::NotFound, missing())))
    }
}

/// The text of a `.loc` file, which is empty if there is none.
fn read_table(storage: &dyn Storage, name: &str, limits: &Limits) -> Result<String, ErrorKind> {
    let mut table = match storage.open(name).and_then(Window::whole) {
        // Object stores answer for a missing name as they do for a forbidden one.
        Err(error) if matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::PermissionDenied) => {
            return Ok(String::new());
        }
        table => table?,
    };
    // The table may take half the limit, since its names are copied once more.
    let limit = limits.summary_size / 2;
    let too_large = ErrorKind::Limit { what: "the table of shards", name: "summary size", limit: limits.summary_size };
    let mut text = vec![0; usize::try_from(table.size()?).ok().filter(|&size| size <= limit).ok_or(too_large)?];
    table.read_exact(&mut text)?;
    String::from_utf8(text).map_err(|_| ErrorKind::Corrupt("the table of shards is not UTF-8".into()))
}
