//! The captures of one archive.

use super::ahead::{Ahead, Note, Plan};
use super::entries::{Entry, EntryReader};
use super::indexer::Indexer;
use super::to_capture;
use crate::Capture;
use crate::archive::error::{Error, ErrorKind};
use crate::archive::format::container::Compression;
use crate::archive::format::recovery::{Recovery, Refusal, Shape};
use std::collections::VecDeque;
use std::fmt;
use std::io::Read;
use std::iter::FusedIterator;

/// The captures of one archive, from [`Indexer::index`].
///
/// A capture comes only once its record has proved whole, and a record that is not gives an error in
/// its place. The captures then go on with the next record that can be found, and [`Error::skipped`]
/// tells what lay between. Only a failure of the reader ends them early.
#[must_use = "nothing is read until the captures are asked for"]
pub struct Captures<R> {
    reader: EntryReader<R>,
    /// Threads to start once a record has shown what they should look for.
    plan: Option<Plan>,
    ahead: Option<Ahead>,
    #[cfg(test)]
    pub(super) notes_taken: usize,
    is_ended: bool,
    recovery: Recovery,
    /// A damaged record that has yet to be left.
    refusal: Option<Refusal>,
    /// An error that is held back until the next record shows how much was skipped.
    damage: Option<Error>,
    /// The size of the current record's header, or 0 until that has been read.
    header_size: usize,
    /// Where the current record begins.
    offset: u64,
    /// A request or response that is held back, because the next record may be its other half.
    waiting: Option<Entry>,
    ready: VecDeque<Result<Capture, Error>>,
}

impl Indexer {
    /// The captures of one archive, which the index will know as `filename`. It is read on this
    /// thread, and needs no buffer.
    ///
    /// A stream cannot seek, so records that a damaged one has run over are found only in its last
    /// 128 KiB. [`index_sources`](Self::index_sources) has no such bound.
    pub fn index<R: Read>(&self, filename: impl Into<String>, archive: R) -> Captures<R> {
        Captures::new(EntryReader::new(self.clone(), filename.into(), archive, None), None)
    }
}

impl<R: Read> Captures<R> {
    /// With a `plan`, the reader must be able to seek.
    pub(super) fn new(reader: EntryReader<R>, plan: Option<Plan>) -> Self {
        Self {
            reader,
            plan,
            ahead: None,
            #[cfg(test)]
            notes_taken: 0,
            is_ended: false,
            recovery: Recovery::default(),
            refusal: None,
            damage: None,
            header_size: 0,
            offset: 0,
            waiting: None,
            ready: VecDeque::new(),
        }
    }

    fn read_record(&mut self) -> Result<Entry, ErrorKind> {
        if let Some(refusal) = self.refusal.take() {
            self.recovery.resume(&mut self.reader.stream, refusal)?;
        }
        (self.offset, self.header_size) = (self.reader.stream.position(), 0);
        if let Some(note) = self.take_note() {
            return Ok(self.follow(note));
        }
        self.is_ended = !self.reader.stream.seek_record()?;
        self.offset = self.reader.stream.position();
        if self.is_ended {
            self.end_damage();
            return Ok(Entry::default());
        }
        if let Some(note) = self.take_note() {
            return Ok(self.follow(note));
        }
        let Some(shape) = self.reader.begin()? else {
            return Ok(Entry::default());
        };
        self.found(shape);
        self.header_size = self.reader.header.size;
        if let Some(plan) = self.plan.take() {
            self.ahead = Ahead::start(plan, &self.reader, self.offset, shape);
        }
        self.reader.finish(self.offset)
    }

    /// A record begins at the current offset.
    fn found(&mut self, shape: Shape) {
        self.end_damage();
        self.recovery.learn(shape);
    }

    fn end_damage(&mut self) {
        if let Some(error) = self.damage.take() {
            self.ready.push_back(Err(error.skipping_to(self.offset)));
        }
    }

    fn take_note(&mut self) -> Option<Note> {
        let ahead = self.ahead.as_mut().filter(|_| self.reader.stream.is_between_members())?;
        ahead.take(self.offset, self.recovery.shape()?)
    }

    /// Goes past a record that a thread has read, as if it had been read here.
    fn follow(&mut self, mut note: Note) -> Entry {
        #[cfg(test)]
        (self.notes_taken += 1);
        if let Some(shape) = note.shape {
            self.found(shape);
            if let Some(Ok(capture)) = note.entry.capture.as_mut().filter(|_| shape.compression != Compression::None) {
                let offset = self.reader.stream.decoded_position().map(|position| position + note.blanks);
                to_capture::correct_decoded_offset(capture, offset, &self.reader.options);
            }
        }
        self.reader.stream.jump(note.end, note.decoded_size);
        note.entry
    }

    /// Pairs `entry` with the waiting record if they belong together, and queues each capture that no later record
    /// can change.
    fn settle(&mut self, mut entry: Entry) {
        if let Some(mut waiting) = self.waiting.take() {
            self.pair(&mut waiting, &mut entry);
            self.ready.extend(waiting.capture);
        }
        match entry.pairing {
            Some(_) => self.waiting = Some(entry),
            None => self.ready.extend(entry.capture),
        }
    }

    /// If two neighbours are a request and its response, keys the response by the request. `second` then waits for
    /// no other.
    fn pair(&mut self, first: &mut Entry, second: &mut Entry) {
        let options = &self.reader.options;
        let (Some(style), Some(pairing)) = (options.request_style, &first.pairing) else { return };
        if second.pairing.take_if(|next| pairing.pairs_with(next, style)).is_none() {
            return;
        }
        let (asked, answer) = if pairing.is_request { (first, second) } else { (second, first) };
        if let (Some(request), Some(Ok(capture))) = (&asked.request, &mut answer.capture)
            && !request.apply(capture, style, options.profile)
        {
            let kind = ErrorKind::RequestTooLarge { limit: options.limits.request_body };
            self.ready.push_back(Err(Error::new(&self.reader.filename, asked.offset, kind)));
        }
    }

    /// Notes the error of the current record. One in what only looked like a record adds to the damage before it.
    fn refuse(&mut self, kind: ErrorKind) {
        self.settle(Entry::default());
        let error = |kind| Error::new(&self.reader.filename, self.offset, kind);
        match kind {
            ErrorKind::Io(_) => {
                self.ready.extend(self.damage.take().into_iter().chain([error(kind)]).map(Err));
                self.is_ended = true;
                return;
            }
            // The skip may be long, so this is also told at once.
            ErrorKind::HeadersTooLarge { limit } if self.damage.is_none() => {
                self.ready.push_back(Err(error(ErrorKind::HeadersTooLarge { limit })));
            }
            _ => {}
        }
        let is_endless = matches!(kind, ErrorKind::HeadersTooLarge { .. } | ErrorKind::Truncated);
        self.refusal = Some(Refusal { offset: self.offset, header_size: self.header_size, is_endless });
        self.damage.get_or_insert_with(|| error(kind));
    }
}

impl<R: Read> Iterator for Captures<R> {
    type Item = Result<Capture, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.ready.is_empty() && !self.is_ended {
            match self.read_record() {
                Ok(entry) => self.settle(entry),
                Err(kind) => self.refuse(kind),
            }
        }
        if self.is_ended {
            self.ahead = None;
        }
        self.ready.pop_front()
    }
}

impl<R: Read> FusedIterator for Captures<R> {}

impl<R> fmt::Debug for Captures<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Captures")
            .field("filename", &self.reader.filename)
            .field("offset", &self.offset)
            .finish_non_exhaustive()
    }
}
