//! The captures of one archive.

use super::indexer::Indexer;
use super::request_keys::{CapturedRequest, Pairing};
use super::to_capture::{self, IndexedRecord};
use crate::Capture;
use crate::archive::error::{Error, ErrorKind};
use crate::archive::format::header_fields::Headers;
use crate::archive::format::record_header::{PAYLOAD_DIGEST, RecordHeader};
use crate::archive::format::stream::Stream;
use crate::value::{Algorithm, Hasher};
use std::collections::VecDeque;
use std::fmt;
use std::io::Read;
use std::iter::FusedIterator;

/// How many bytes the length of a record with no capture may leave out without an error. The Internet
/// Archive's LiveWeb wrote such requests, and they cost the index nothing.
const MAX_STRAY_BYTES: usize = 4;

/// The captures of one archive, from [`Indexer::index`].
///
/// A capture comes only once its record has proved whole, and a record that is not gives an error in
/// its place. The captures go on after an error where the next record can be found, as it always
/// can after a sound gzip member, and end otherwise.
#[must_use = "nothing is read until the captures are asked for"]
pub struct Captures<R> {
    options: Indexer,
    filename: String,
    stream: Stream<R>,
    state: State,
    /// Where the current record begins.
    offset: u64,
    header: RecordHeader,
    http: Headers,
    /// A request or response that is held back, because the next record may be its other half.
    waiting: Option<Entry>,
    ready: VecDeque<Result<Capture, Error>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    BetweenRecords,
    /// The end of the record is in doubt: after a failure, only a gzip member's end can lead to the next record.
    Framing,
    /// The record's length is known: after a failure, the record can be skipped.
    Reading,
    Ended,
}

/// What a record adds to the index.
#[derive(Default)]
struct Entry {
    offset: u64,
    capture: Option<Capture>,
    request: Option<CapturedRequest>,
    pairing: Option<Pairing>,
}

impl Indexer {
    /// The captures of one archive, which the index will know as `filename`. It is read on this
    /// thread, and needs no buffer.
    pub fn index<R: Read>(&self, filename: impl Into<String>, archive: R) -> Captures<R> {
        Captures::new(self.clone(), filename.into(), archive)
    }
}

impl<R: Read> Captures<R> {
    fn new(options: Indexer, filename: String, archive: R) -> Self {
        Self {
            stream: Stream::new(archive, u64::MAX, options.limits.archive_header),
            options,
            filename,
            state: State::BetweenRecords,
            offset: 0,
            header: RecordHeader::default(),
            http: Headers::default(),
            waiting: None,
            ready: VecDeque::new(),
        }
    }

    fn read_record(&mut self) -> Result<Entry, ErrorKind> {
        // A refused record is skipped here rather than when it failed, so that its error is reported without
        // waiting for the skip.
        if std::mem::replace(&mut self.state, State::Ended) == State::Reading && !self.stream.abandon()? {
            return Ok(Entry::default());
        }
        self.state = State::Framing;
        self.offset = self.stream.position();
        if !self.stream.seek_record()? {
            self.state = State::Ended;
            return Ok(Entry::default());
        }
        self.offset = self.stream.position();
        let entry = if self.stream.begin(&mut self.header)? { self.read_content()? } else { Entry::default() };
        self.state = State::BetweenRecords;
        Ok(entry)
    }

    fn read_content(&mut self) -> Result<Entry, ErrorKind> {
        let Self { options, stream, header, http, state, offset, .. } = self;
        stream.consume(header.size);
        let is_indexed = to_capture::is_indexed(header);
        let request_style = options.request_style.filter(|_| header.kind() == "request");
        *state = State::Reading;
        http.clear();
        if (is_indexed || request_style.is_some()) && header.is_http_by_scheme() {
            let lines = stream.header_lines(0)?;
            let size = lines.len();
            http.parse(lines);
            stream.consume(size);
        }
        *state = State::Framing;
        let pairing = options.request_style.and_then(|style| Pairing::of(header, style));
        let request =
            request_style.map(|style| CapturedRequest::read(http, stream, style, options.limits.request_body));
        let request = request.transpose()?.flatten();

        let lacks_digest = is_indexed && header.kind() != "revisit" && header.fields.get(PAYLOAD_DIGEST).is_none();
        let mut hasher = lacks_digest.then(|| Hasher::new(Algorithm::Sha1)).transpose().map_err(ErrorKind::Io)?;
        let payload_length = stream.left();
        stream.drain(|bytes| hasher.iter_mut().for_each(|hasher| hasher.update(bytes)))?;
        *state = State::Reading;
        match stream.finish() {
            Err(ErrorKind::WrongLength) if !is_indexed && stream.skip_stray(MAX_STRAY_BYTES)? => {}
            ended => ended?,
        }

        let mut entry = Entry { offset: *offset, capture: None, request, pairing };
        if is_indexed {
            let record = IndexedRecord { header, http, computed_digest: hasher.map(Hasher::finish), payload_length };
            let capture = entry.capture.insert(record.capture(options)?);
            capture.set_length(stream.position() - *offset).set_offset(*offset).set_filename(&*self.filename);
        }
        Ok(entry)
    }

    /// Pairs `entry` with the waiting record if they belong together, and queues each capture that no later record
    /// can change.
    fn settle(&mut self, mut entry: Entry) {
        if let (Some(mut waiting), Some(style)) = (self.waiting.take(), self.options.request_style) {
            if waiting
                .pairing
                .as_ref()
                .zip(entry.pairing.as_ref())
                .is_some_and(|(first, next)| first.pairs_with(next, style))
            {
                let (asked, answer) =
                    if entry.capture.is_some() { (&waiting, &mut entry) } else { (&entry, &mut waiting) };
                if let (Some(request), Some(capture)) = (&asked.request, &mut answer.capture)
                    && !request.apply(capture, style, self.options.profile)
                {
                    let kind = ErrorKind::RequestTooLarge { limit: self.options.limits.request_body };
                    self.ready.push_back(Err(Error::new(&self.filename, asked.offset, kind)));
                }
                entry.pairing = None;
            }
            self.ready.extend(waiting.capture.map(Ok));
        }
        match entry.pairing {
            Some(_) => self.waiting = Some(entry),
            None => self.ready.extend(entry.capture.map(Ok)),
        }
    }

    /// Queues the error of the current record, and decides whether reading can go on.
    fn refuse(&mut self, kind: ErrorKind) {
        self.state = match (&kind, self.state) {
            (_, State::Ended) => State::Ended,
            (ErrorKind::NoDate | ErrorKind::WrongLength | ErrorKind::HeadersTooLarge { .. }, State::Reading) => {
                State::Reading
            }
            (ErrorKind::WrongLength, _) if self.stream.is_gzip() => State::Reading,
            _ => State::Ended,
        };
        self.settle(Entry::default());
        self.ready.push_back(Err(Error::new(&self.filename, self.offset, kind)));
    }
}

impl<R: Read> Iterator for Captures<R> {
    type Item = Result<Capture, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.ready.is_empty() && self.state != State::Ended {
            match self.read_record() {
                Ok(entry) => self.settle(entry),
                Err(kind) => self.refuse(kind),
            }
        }
        self.ready.pop_front()
    }
}

impl<R: Read> FusedIterator for Captures<R> {}

impl<R> fmt::Debug for Captures<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Captures")
            .field("filename", &self.filename)
            .field("offset", &self.offset)
            .finish_non_exhaustive()
    }
}
