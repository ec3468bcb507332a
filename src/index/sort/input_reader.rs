//! Reads the inputs: passes their records on, collects their headers, and reports bad lines and progress.

use super::error::Error;
use super::headers::OutputHeaders;
use super::options::Options;
use super::output::Output;
use super::queue::Queued;
use super::report::{Event, Report};
use crate::index::open::{NEEDS_SHARDS, Stream, is_gap};
use crate::index::zipnum::is_summary;
use crate::index::{self, Opener};
use crate::read::{self, ErrorKind, Inflaters};
use crate::{Format, Reader};
use std::cell::Cell;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// Opens and reads the inputs of one sort or merge, and keeps the totals for all of them.
pub(super) struct InputReader<'a> {
    options: &'a Options,
    pub(super) notify: &'a mut dyn FnMut(Event<'_>),
    pub(super) headers: OutputHeaders,
    pub(super) records: u64,
    bad_lines: u64,
    bytes: Rc<Cell<u64>>,
    bytes_told: u64,
    /// The file that the output will replace.
    replaced: Option<PathBuf>,
    /// The folder in which the output will replace a ZipNum set.
    set_folder: Option<PathBuf>,
    loss: Option<Error>,
}

/// An open input.
pub(super) struct OpenInput<'a> {
    pub(super) name: String,
    pub(super) reader: Reader<CountedStream<'a>>,
    path: Option<PathBuf>,
    has_records: bool,
    has_bad_lines: bool,
}

pub(super) struct CountedStream<'a>(Stream<'a>, Rc<Cell<u64>>);

impl Read for CountedStream<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&count| self.1.set(self.1.get() + count as u64))
    }
}

impl<'a> InputReader<'a> {
    pub(super) fn new(options: &'a Options, output: &Output<'_>, notify: &'a mut dyn FnMut(Event<'_>)) -> Self {
        let (headers, bytes) = Default::default();
        let (replaced, set_folder) = (output.replaced(), output.set_folder());
        Self {
            options,
            notify,
            headers,
            records: 0,
            bad_lines: 0,
            bytes,
            bytes_told: 0,
            replaced,
            set_folder,
            loss: None,
        }
    }

    pub(super) fn opener(&self) -> Opener {
        self.options.legend.clone().into_iter().fold(Opener::new().limits(self.options.limits), Opener::legend)
    }

    /// `None` for a file of a folder that is skipped.
    pub(super) fn open<'i>(
        &mut self,
        queued: Queued<'i>,
        inflaters: Option<&Inflaters>,
    ) -> Result<Option<OpenInput<'i>>, Error> {
        let (index, path) = match queued {
            Queued::Index(index, path) => (*index, path),
            Queued::Failed(error) => return Err(not_opened(error)),
            Queued::Skipped(error) => {
                (self.notify)(Event::Skipped { error: &error });
                return match self.replaced_at(Path::new(error.file())).or_else(|| self.replaced_set(&error)) {
                    Some(path) => Err(Error::WouldLoseLines { input: error.file().into(), path }),
                    None => Ok(None),
                };
            }
        };
        // A container in a folder is known by the start of its index's name.
        let containers =
            path.as_deref().into_iter().chain(path.iter().flat_map(|_| Path::new(index.name()).ancestors()));
        if let Some(path) = containers.filter(|_| index.is_in_container()).find_map(|it| self.replaced_at(it)) {
            return Err(Error::WouldReplaceContainer { path });
        }
        // A set may take the place of a set, but one file may not take that of a part of it.
        if path.is_some()
            && self.set_folder.is_none()
            && let Some(path) = index.set_files().iter().find_map(|name| self.replaced_at(Path::new(name)))
        {
            return Err(Error::WouldReplaceContainer { path });
        }
        let name = index.name().to_owned();
        let reader =
            index.reader_on(inflaters, |stream| CountedStream(stream, self.bytes.clone())).map_err(not_opened)?;
        Ok(Some(OpenInput { name, reader, path, has_records: false, has_bad_lines: false }))
    }

    /// The file that the output will replace, if `path` leads to it.
    fn replaced_at(&self, path: &Path) -> Option<PathBuf> {
        self.replaced.clone().filter(|replaced| path.canonicalize().is_ok_and(|path| path == *replaced))
    }

    /// The output's folder, if `error` is about a gap in a shard there, whatever the names of the two sets.
    fn replaced_set(&self, error: &index::Error) -> Option<PathBuf> {
        let folder = Path::new(".").join(error.file()).parent()?.canonicalize().ok()?;
        self.set_folder.clone().filter(|own| is_gap(error) && *own == folder)
    }

    /// Gives the next record's line to `take`. `None` at the end of the input.
    #[inline]
    pub(super) fn next<T>(
        &mut self,
        opened: &mut OpenInput<'_>,
        take: impl FnOnce(&[u8]) -> T,
    ) -> Result<Option<T>, Error> {
        loop {
            if self.bytes.get() != self.bytes_told {
                self.bytes_told = self.bytes.get();
                (self.notify)(Event::Reading { bytes: self.bytes_told });
            }
            let (result, decoder) = opened.reader.next_with_state();
            match result {
                Ok(Some(ref record)) => {
                    if !self.headers.format.as_ref().is_some_and(|format| record.is_in(format)) {
                        self.headers.set_format(record.format(), &opened.name, decoder.line)?;
                    }
                    let is_meta = |header: &String| is_summary(header.as_bytes(), "");
                    if !opened.has_records && record.url().is_none() && decoder.headers.lines().iter().any(is_meta) {
                        return Err(Error::IsSummary { input: opened.name.clone() });
                    }
                    opened.has_records = true;
                    self.records += 1;
                    return Ok(Some(take(record.as_bytes())));
                }
                Ok(None) => return Ok(None),
                Err(error) => self.bad_line(opened, error)?,
            }
        }
    }

    #[cold]
    fn bad_line(&mut self, opened: &mut OpenInput<'_>, error: read::Error) -> Result<(), Error> {
        if error.is_fatal() {
            return Err(Error::Read { input: opened.name.clone(), error });
        }
        // A misplaced header is no fault here: the reader has kept it, and it will be written at the top.
        if matches!(error.kind(), ErrorKind::MisplacedHeader) {
            return Ok(());
        }
        self.bad_lines += 1;
        (self.notify)(Event::BadLine { input: &opened.name, error: &error });
        if !std::mem::replace(&mut opened.has_bad_lines, true) && self.loss.is_none() {
            // A stream or a pipe may come from the file being replaced, so its bad lines count as lost too.
            let own = opened.path.as_ref().filter(|path| path.is_file()).and_then(|path| path.canonicalize().ok());
            let path = self.replaced.as_ref().filter(|&path| own.as_ref().is_none_or(|own| own == path));
            self.loss = path.map(|path| Error::WouldLoseLines { input: opened.name.clone(), path: path.clone() });
        }
        Ok(())
    }

    /// Collects the headers that `opened` has met. For an input with no records, they decide its format.
    pub(super) fn collect_headers(&mut self, opened: &OpenInput<'_>) -> Result<(), Error> {
        if !opened.has_records {
            // The caller's fallback legend does not make an empty input classic CDX.
            let legend = opened.reader.legend().filter(|&legend| Some(legend) != self.options.legend.as_ref());
            let stated = opened.reader.version().map(|_| Format::OpenWayback).or(legend.cloned().map(Format::Cdx));
            stated.map_or(Ok(()), |format| self.headers.set_format(format, &opened.name, 1))?;
        }
        self.headers.collect_headers(&opened.reader, &opened.name)
    }

    /// Refuses to go on if the output would take the place of lines that were left out.
    pub(super) fn check_loss(&mut self) -> Result<(), Error> {
        self.loss.take().map_or(Ok(()), Err)
    }

    pub(super) fn report(self, duplicates: u64) -> Report {
        Report {
            records: self.records - duplicates,
            duplicates,
            bad_lines: self.bad_lines,
            format: self.headers.format,
        }
    }
}

fn not_opened(error: index::Error) -> Error {
    match error.kind() {
        index::ErrorKind::Io(cause) if cause.to_string() == NEEDS_SHARDS => {
            Error::IsSummary { input: error.file().into() }
        }
        index::ErrorKind::Io(cause) if cause.kind() != io::ErrorKind::InvalidData => {
            Error::Io(io::Error::new(cause.kind(), error))
        }
        _ => Error::Open(error),
    }
}
