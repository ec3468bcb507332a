//! The captures of one archive.

use super::indexer::Indexer;
use super::request_keys::{CapturedRequest, Pairing};
use super::to_capture::{self, IndexedRecord};
use crate::Capture;
use crate::archive::error::{Error, ErrorKind};
use crate::archive::format::buffer::{Input, Seek};
use crate::archive::format::container::Container;
use crate::archive::format::header_fields::Headers;
use crate::archive::format::http::Http;
use crate::archive::format::record_header::{PAYLOAD_DIGEST, RecordHeader};
use crate::archive::format::recovery::{Recovery, Refusal};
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
/// its place. The captures then go on with the next record that can be found, and [`Error::skipped`]
/// tells what lay between. Only a failure of the reader ends them early.
#[must_use = "nothing is read until the captures are asked for"]
pub struct Captures<R> {
    options: Indexer,
    filename: String,
    stream: Stream<R>,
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
    header: RecordHeader,
    http: Http,
    /// A request or response that is held back, because the next record may be its other half.
    waiting: Option<Entry>,
    ready: VecDeque<Result<Capture, Error>>,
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
    ///
    /// A stream cannot seek, so records that a damaged one has run over are found only in its last
    /// 128 KiB. [`index_sources`](Self::index_sources) has no such bound.
    pub fn index<R: Read>(&self, filename: impl Into<String>, archive: R) -> Captures<R> {
        Captures::new(self.clone(), filename.into(), archive, None)
    }
}

impl<R: Read> Captures<R> {
    pub(super) fn new(options: Indexer, filename: String, archive: R, seek: Option<Seek<R>>) -> Self {
        let container = Container::new(Input::whole(archive, seek), options.limits);
        Self {
            stream: Stream::new(container, options.limits.archive_header),
            options,
            filename,
            is_ended: false,
            recovery: Recovery::default(),
            refusal: None,
            damage: None,
            header_size: 0,
            offset: 0,
            header: RecordHeader::default(),
            http: Http(Headers::default()),
            waiting: None,
            ready: VecDeque::new(),
        }
    }

    fn read_record(&mut self) -> Result<Entry, ErrorKind> {
        if let Some(refusal) = self.refusal.take() {
            self.recovery.resume(&mut self.stream, refusal)?;
        }
        (self.offset, self.header_size) = (self.stream.position(), 0);
        self.is_ended = !self.stream.seek_record()?;
        self.offset = self.stream.position();
        let has_record = !self.is_ended && self.stream.begin(&mut self.header)?;
        if (has_record || self.is_ended) && self.damage.is_some() {
            self.ready.extend(self.damage.take().map(|error| Err(error.skipping_to(self.offset))));
        }
        if !has_record {
            return Ok(Entry::default());
        }
        self.header_size = self.header.size;
        self.recovery.learn(&self.stream, &self.header);
        self.read_content()
    }

    fn read_content(&mut self) -> Result<Entry, ErrorKind> {
        let Self { options, stream, header, http, offset, .. } = self;
        let decoded_offset = stream.is_compressed().then(|| stream.decoded_position());
        stream.consume(header.size);
        stream.check_fit()?;
        let is_indexed = to_capture::is_indexed(header, options);
        let request_style = options.request_style.filter(|_| header.kind() == "request");
        if is_indexed || request_style.is_some() {
            let head = http.read(header, stream)?;
            stream.consume(head);
        }
        let payload_length = stream.left();
        let lacks_digest = is_indexed && header.kind() != "revisit" && header.fields.get(PAYLOAD_DIGEST).is_none();
        let mut hasher = lacks_digest.then(|| Hasher::new(Algorithm::Sha1)).transpose().map_err(ErrorKind::Io)?;
        let mut hash = |bytes: &[u8]| hasher.iter_mut().for_each(|hasher| hasher.update(bytes));

        let pairing = options.request_style.and_then(|_| Pairing::of(header));
        let limit = options.limits.request_body;
        let request = request_style.map(|style| CapturedRequest::read(http.headers(), stream, style, limit, &mut hash));
        let request = request.transpose()?.flatten();
        stream.drain(hash)?;
        let ending = match stream.finish() {
            Err(ErrorKind::WrongLength) if !is_indexed && stream.skip_stray(MAX_STRAY_BYTES)? => Default::default(),
            ended => ended?,
        };
        stream.check_overrun(header.content_length)?;

        let (offset, end) = (*offset, stream.position());
        if !is_indexed {
            return Ok(Entry { offset, capture: None, request, pairing });
        }
        let computed_digest = hasher.map(Hasher::finish);
        let record = IndexedRecord { header, http, computed_digest, payload_length, decoded_offset };
        match ending.check(|| http.excess(payload_length)).and_then(|()| record.capture(options)) {
            Ok(mut capture) => {
                capture.set_length(end - offset).set_offset(offset).set_filename(&*self.filename);
                Ok(Entry { offset, capture: Some(capture), request, pairing })
            }
            // The end of the record is known, so nothing has to be searched for.
            Err(kind) => {
                self.settle(Entry::default());
                self.ready.push_back(Err(Error::new(&self.filename, offset, kind).skipping_to(end)));
                Ok(Entry::default())
            }
        }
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
                let (asked, answer) = if waiting.pairing.as_ref().is_some_and(|it| it.is_request) {
                    (&waiting, &mut entry)
                } else {
                    (&entry, &mut waiting)
                };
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

    /// Notes the error of the current record. One in what only looked like a record adds to the damage before it.
    fn refuse(&mut self, kind: ErrorKind) {
        self.settle(Entry::default());
        let error = |kind| Error::new(&self.filename, self.offset, kind);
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
