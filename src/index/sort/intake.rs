//! Reads the inputs: passes their records on, and keeps track of everything else.

use super::input::Stream;
use super::top::Top;
use super::{Error, Event, Input, Report, Sorter};
use crate::index::file::is_summary;
use crate::read::{self, ErrorKind};
use crate::{Format, Reader};
use std::cell::Cell;
use std::io::{self, Read};
use std::path::PathBuf;
use std::rc::Rc;

/// What all inputs share.
pub(super) struct Intake<'a> {
    sorter: &'a Sorter,
    pub(super) notify: &'a mut dyn FnMut(Event<'_>),
    pub(super) top: Top,
    pub(super) records: u64,
    bad_lines: u64,
    bytes: Rc<Cell<u64>>,
    bytes_told: u64,
    /// The file that the output will replace.
    replaced: Option<PathBuf>,
    loss: Option<Error>,
}

/// An open input.
pub(super) struct Feed<'a> {
    pub(super) name: String,
    pub(super) reader: Reader<Counted<'a>>,
    path: Option<PathBuf>,
    has_records: bool,
    has_bad_lines: bool,
}

pub(super) struct Counted<'a>(Stream<'a>, Rc<Cell<u64>>);

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&count| self.1.set(self.1.get() + count as u64))
    }
}

impl<'a> Intake<'a> {
    pub(super) fn new(sorter: &'a Sorter, replaced: Option<PathBuf>, notify: &'a mut dyn FnMut(Event<'_>)) -> Self {
        let (top, bytes) = Default::default();
        Self { sorter, notify, top, records: 0, bad_lines: 0, bytes, bytes_told: 0, replaced, loss: None }
    }

    pub(super) fn open<'i>(&self, input: Input<'i>) -> Result<Feed<'i>, Error> {
        let path = input.path().map(PathBuf::from);
        let (name, stream) = input.open()?;
        let mut reader = Reader::new(Counted(stream, self.bytes.clone())).with_limits(self.sorter.limits);
        if let Some(legend) = &self.sorter.legend {
            reader = reader.with_legend(legend.clone());
        }
        Ok(Feed { name, reader, path, has_records: false, has_bad_lines: false })
    }

    /// Gives the next record's line to `take`. `None` at the end of the input.
    #[inline]
    pub(super) fn next<T>(&mut self, feed: &mut Feed<'_>, take: impl FnOnce(&[u8]) -> T) -> Result<Option<T>, Error> {
        loop {
            if self.bytes.get() != self.bytes_told {
                self.bytes_told = self.bytes.get();
                (self.notify)(Event::Reading { bytes: self.bytes_told });
            }
            let (result, decoder) = feed.reader.next_with_state();
            match result {
                Ok(Some(ref record)) => {
                    if !self.top.format.as_ref().is_some_and(|format| record.is_in(format)) {
                        self.top.settle(record.format(), &feed.name, decoder.line)?;
                    }
                    let is_meta = |header: &String| is_summary(header.as_bytes(), "");
                    if !feed.has_records && record.url().is_none() && decoder.headers.lines().iter().any(is_meta) {
                        return Err(Error::IsSummary { input: feed.name.clone() });
                    }
                    feed.has_records = true;
                    self.records += 1;
                    return Ok(Some(take(record.as_bytes())));
                }
                Ok(None) => return Ok(None),
                Err(error) => self.bad_line(feed, error)?,
            }
        }
    }

    #[cold]
    fn bad_line(&mut self, feed: &mut Feed<'_>, error: read::Error) -> Result<(), Error> {
        if error.is_fatal() {
            return Err(Error::Read { input: feed.name.clone(), error });
        }
        // The reader has kept the header, and moving it to the top is what a sort is for.
        if matches!(error.kind(), ErrorKind::MisplacedHeader) {
            return Ok(());
        }
        self.bad_lines += 1;
        (self.notify)(Event::BadLine { input: &feed.name, error: &error });
        if !std::mem::replace(&mut feed.has_bad_lines, true) && self.loss.is_none() {
            // There is no telling where a stream or a pipe comes from.
            let own = feed.path.as_ref().filter(|path| path.is_file()).and_then(|path| path.canonicalize().ok());
            let path = self.replaced.as_ref().filter(|&path| own.as_ref().is_none_or(|own| own == path));
            self.loss = path.map(|path| Error::WouldLoseLines { input: feed.name.clone(), path: path.clone() });
        }
        Ok(())
    }

    /// Takes in the headers that `feed` has met. One that ended with no record has the format that they state.
    pub(super) fn gather(&mut self, feed: &Feed<'_>) -> Result<(), Error> {
        if !feed.has_records {
            // The caller's legend says nothing of an empty input among others.
            let legend = feed.reader.legend().filter(|&legend| Some(legend) != self.sorter.legend.as_ref());
            let stated = feed.reader.version().map(|_| Format::OpenWayback).or(legend.cloned().map(Format::Cdx));
            stated.map_or(Ok(()), |format| self.top.settle(format, &feed.name, 1))?;
        }
        self.top.gather(&feed.reader, &feed.name)
    }

    /// Refuses to go on if the output would take the place of lines that were left out.
    pub(super) fn check_loss(&mut self) -> Result<(), Error> {
        self.loss.take().map_or(Ok(()), Err)
    }

    pub(super) fn report(self, duplicates: u64) -> Report {
        Report { records: self.records - duplicates, duplicates, bad_lines: self.bad_lines, format: self.top.format }
    }
}
