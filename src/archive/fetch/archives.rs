//! Finding the archive that an index line names, and the record in it.

use super::fetched::Fetched;
use super::identity::check_against_line;
use super::stored::RecordSource;
use crate::archive::error::{Error, ErrorKind};
use crate::archive::format::buffer::STEP;
use crate::archive::format::container::Compression;
use crate::archive::format::record_header::RecordHeader;
use crate::row::Slot;
use crate::source::{Hold, Paused, Source, Storage, confined, read_up_to};
use crate::value::{Location, Timestamp};
use crate::{Limits, Record};
use std::collections::VecDeque;
use std::sync::Arc;
use std::{fmt, io};

/// How many interrupted fetches keep their bytes. Nothing tells that one has been given up.
const MAX_PAUSED: usize = 256;

/// The archives that an index points into, in one or more [`Storage`]s. Threads can share it.
///
/// A file name with folders is looked for as it is, and then by its last part. An absolute one, such
/// as wget writes, is looked for by its last part alone, and one with `..` in it is refused.
///
/// Over [deferred](crate::source::DeferredStorage) storage, the last 256 unfinished fetches keep what they were
/// supplied. A clone is cheap and keeps its own, so give one to each task.
///
/// ```
/// use cdxkit::archive::Archives;
///
/// // A `Folder` or a `Wacz` is storage too.
/// let warc = "WARC/1.1\r\nWARC-Type: resource\r\nWARC-Target-URI: urn:a\r\nContent-Length: 5\r\n\r\nhello\r\n\r\n";
/// let archives = Archives::new(move |_name: &str| Ok(warc));
///
/// let index = r#"urn:a 20240102030405 {"url": "urn:a", "offset": 0, "filename": "a.warc"}"#;
/// let record = archives.fetch(&cdxkit::records(index).next().unwrap()?)?;
/// assert_eq!(std::io::read_to_string(record.payload()?)?, "hello");
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Archives {
    storages: Vec<Arc<dyn Storage>>,
    limits: Limits,
    paused: Paused<VecDeque<(Location<'static>, Hold)>>,
}

impl Archives {
    /// The archives in `storage`.
    pub fn new(storage: impl Storage + 'static) -> Self {
        Self::default().with_storage(storage)
    }

    /// Also looks in `storage`, after the earlier ones.
    #[must_use]
    pub fn with_storage(mut self, storage: impl Storage + 'static) -> Self {
        self.storages.push(Arc::new(storage));
        self
    }

    /// Uses these limits instead of the default ones.
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// The record that an index line points to. Where several storages have a file of that name, it
    /// is the record with the line's URL and time.
    ///
    /// # Errors
    ///
    /// As [`fetch_at`](Self::fetch_at), and if the line has no location or the record there is clearly another: of
    /// another URL, or of another time with neither the line's digest nor its record ID.
    pub fn fetch(&self, line: &Record<'_>) -> Result<Fetched, Error> {
        let location = line.location().ok_or_else(|| Error::nowhere(ErrorKind::NoLocation))?;
        let mut record = self.attempt(&location, || self.find(line, &location))?;
        (record.key, record.digest) = (line.key().map(Into::into), line.row.text(Slot::Digest).map(Into::into));
        Ok(record)
    }

    /// Runs a fetch, which starts over after each want, and keeps the answers until it has ended.
    fn attempt(
        &self,
        location: &Location<'_>,
        fetch: impl FnOnce() -> Result<Fetched, Error>,
    ) -> Result<Fetched, Error> {
        let (result, mut paused) = (fetch(), self.paused.lock());
        let earlier = paused.iter().position(|(other, _)| other == location).and_then(|at| paused.remove(at));
        let mut hold = earlier.map(|(_, hold)| hold).unwrap_or_default();
        let result = hold.attempt(result);
        if !hold.is_empty() {
            paused.truncate(MAX_PAUSED - 1);
            paused.push_front((location.clone().into_owned(), hold));
        }
        result
    }

    /// Whether one is a clone of the other.
    pub(super) fn is_same(&self, other: &Self) -> bool {
        let mut pairs = self.storages.iter().zip(&other.storages);
        (self.limits, self.storages.len()) == (other.limits, other.storages.len())
            && pairs.all(|(a, b)| Arc::ptr_eq(a, b))
    }

    fn find(&self, line: &Record<'_>, location: &Location<'_>) -> Result<Fetched, Error> {
        // Version 0.1.0 wrote the name into an OpenWayback reference without escapes.
        let unescaped = line.row.stored(Slot::Reference).and_then(Location::split).map(|(name, _)| name);
        let names = [location.filename()].into_iter().chain(unescaped.filter(|&name| name != location.filename()));
        let second = |time: Option<Timestamp>| time.map(Timestamp::unix_seconds);
        let (mut at_other_time, mut first_error) = (None, None);
        for source in names.flat_map(|name| self.sources(name)) {
            let source = source.map_err(|error| Error::at(location, ErrorKind::Io(error)))?;
            let (location, length) = place_in(&*source, line, location)?;
            // Different packages often hold archives of the same name with the same URLs, so the time has to match
            // too.
            match self.read(&source, &location, length).and_then(|record| check_against_line(line, record)) {
                Ok(record) if second(record.timestamp()) == second(line.timestamp()) => return Ok(record),
                Ok(record) => _ = at_other_time.get_or_insert(record),
                Err(error) if matches!(error.kind(), ErrorKind::Io(_)) => return Err(error),
                Err(error) => _ = first_error.get_or_insert(error),
            }
        }
        let missing = || Error::at(location, ErrorKind::Io(self.missing(location.filename())));
        at_other_time.ok_or_else(|| first_error.unwrap_or_else(missing))
    }

    /// The record at `location`. With its stored `length`, it takes fewer reads and none is wasted.
    ///
    /// # Errors
    ///
    /// If no storage has the file or its name leads outside, the storage fails, no record begins at
    /// the offset, or the record's headers are damaged or past [`Limits::archive_header`].
    pub fn fetch_at(&self, location: &Location<'_>, length: Option<u64>) -> Result<Fetched, Error> {
        self.attempt(location, || {
            let source =
                self.sources(location.filename()).next().unwrap_or_else(|| Err(self.missing(location.filename())));
            self.read(&source.map_err(|error| Error::at(location, ErrorKind::Io(error)))?, location, length)
        })
    }

    fn read(&self, source: &Arc<dyn Source>, location: &Location<'_>, length: Option<u64>) -> Result<Fetched, Error> {
        let fail = |kind| Error::at(location, kind);
        let end = source.size().map_err(|error| fail(ErrorKind::Io(error)))?;
        let limits = self.limits;
        let place = |location, end, length| RecordSource { source: source.clone(), location, end, length, limits };
        Fetched::read(place(location.clone().into_owned(), end, length)).map_err(|kind| match kind {
            // An archive that was gzipped whole after it was indexed has no record at any offset.
            ErrorKind::NoRecord | ErrorKind::PastEnd => {
                match end_of_first(&place(Location::new("", 0), end.min(STEP as u64), None)) {
                    Err(ErrorKind::Io(error)) if error.kind() == io::ErrorKind::WouldBlock => {
                        fail(ErrorKind::Io(error))
                    }
                    Err(ErrorKind::SingleMember) => fail(ErrorKind::SingleMember),
                    _ => fail(kind),
                }
            }
            kind => fail(kind),
        })
    }

    /// Every file that `name` may stand for, opened as it is asked for.
    fn sources<'s>(&'s self, name: &'s str) -> impl Iterator<Item = io::Result<Arc<dyn Source>>> + 's {
        let opened = spellings(name).flat_map(|name| self.storages.iter().map(move |storage| storage.open(&name)));
        opened.filter(|source| !matches!(source, Err(error) if error.kind() == io::ErrorKind::NotFound))
    }

    /// Why [`Archives::sources`] has nothing for `name`.
    fn missing(&self, name: &str) -> io::Error {
        let error = confined(name).err().or_else(|| self.storages.first()?.open(name).err());
        error.unwrap_or_else(|| io::Error::new(io::ErrorKind::NotFound, "there is no storage to look in"))
    }
}

/// The name, its last part, and each with the spaces that classic CDX has to escape.
fn spellings(name: &str) -> impl Iterator<Item = String> {
    let parts = || name.split(['/', '\\']);
    let last = parts().next_back().filter(|&last| last != name && parts().all(|part| part != ".."));
    let names = std::iter::once(name).chain(last);
    let spaced = |name: &str| name.contains("%20").then(|| name.replace("%20", " "));
    names.flat_map(move |name| std::iter::once(name.into()).chain(spaced(name))).filter(|name| confined(name).is_ok())
}

/// The location and the length of the line's record. Where a CDX line has two offsets, the archive decides.
fn place_in<'l>(
    source: &dyn Source,
    line: &Record<'_>,
    location: &Location<'l>,
) -> Result<(Location<'l>, Option<u64>), Error> {
    let is_cdx = line.row.flags.dialect == crate::row::Dialect::Cdx;
    let uncompressed = is_cdx.then(|| line.get("uncompressedOffset")?.parse().ok()).flatten();
    if let Some(offset) = uncompressed.filter(|&offset| offset != location.offset()) {
        let mut start = [0; 4];
        read_up_to(source, 0, &mut start).map_err(|error| Error::at(location, ErrorKind::Io(error)))?;
        if Compression::of(&start) == Compression::None {
            return Ok((Location::new(location.filename().to_owned(), offset), None));
        }
    }
    Ok((location.clone(), line.length()))
}

/// Reads the archive's first record to its end, which shows whether its member holds more.
fn end_of_first(start: &RecordSource) -> Result<(), ErrorKind> {
    let (mut stream, _) = start.open(&mut RecordHeader::default())?;
    stream.drain(|_| {})?;
    stream.finish().map(drop)
}

impl fmt::Debug for Archives {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Archives").field("storages", &self.storages.len()).field("limits", &self.limits).finish()
    }
}
