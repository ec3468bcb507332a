//! What one record adds to the index. It does not depend on the records before it, so any thread can make it.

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
use crate::archive::format::recovery::Shape;
use crate::archive::format::stream::Stream;
use crate::value::{Algorithm, Hasher};
use std::io::Read;

/// How many bytes the length of a record with no capture may leave out without an error. The Internet
/// Archive's LiveWeb wrote such requests, and they cost the index nothing.
const MAX_STRAY_BYTES: usize = 4;

/// What a record adds to the index.
#[derive(Default)]
pub(super) struct Entry {
    pub(super) offset: u64,
    /// An error here is that of a record whose end is known, so that nothing has to be searched for.
    pub(super) capture: Option<Result<Capture, Error>>,
    pub(super) request: Option<CapturedRequest>,
    pub(super) pairing: Option<Pairing>,
}

/// About how much memory a capture or an error holds.
pub(super) fn weight(item: &Result<Capture, Error>) -> usize {
    item.as_ref().map_or(512, |capture| capture.members().map(|(_, text)| text.len() + 16).sum())
}

pub(super) struct EntryReader<R> {
    pub(super) options: Indexer,
    pub(super) filename: String,
    pub(super) stream: Stream<R>,
    pub(super) header: RecordHeader,
    http: Http,
}

impl<R: Read> EntryReader<R> {
    pub(super) fn new(options: Indexer, filename: String, archive: R, seek: Option<Seek<R>>) -> Self {
        let container = Container::new(Input::whole(archive, seek), options.limits);
        let stream = Stream::new(container, options.limits.archive_header);
        Self { options, filename, stream, header: RecordHeader::default(), http: Http(Headers::default()) }
    }

    /// Reads the header of the record that begins here. An empty member has none.
    pub(super) fn begin(&mut self) -> Result<Option<Shape>, ErrorKind> {
        Ok(self.stream.begin(&mut self.header)?.then(|| Shape::of(&self.stream, &self.header)))
    }

    /// Reads the rest of the record that was begun at `offset`.
    pub(super) fn finish(&mut self, offset: u64) -> Result<Entry, ErrorKind> {
        let Self { options, filename, stream, header, http } = self;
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

        let end = stream.position();
        let refusal = |kind| Some(Err(Error::new(filename, offset, kind).skipping_to(end)));
        if !header.has_type() {
            return Ok(Entry { offset, capture: refusal(ErrorKind::NoRecord), ..Entry::default() });
        }
        if !is_indexed {
            return Ok(Entry { offset, capture: None, request, pairing });
        }
        let computed_digest = hasher.map(Hasher::finish);
        let record = IndexedRecord { header, http, computed_digest, payload_length, decoded_offset };
        match ending.check(|| http.excess(payload_length)).and_then(|()| record.capture(options)) {
            Ok(mut capture) => {
                capture.set_length(end - offset).set_offset(offset).set_filename(&**filename);
                Ok(Entry { offset, capture: Some(Ok(capture)), request, pairing })
            }
            Err(kind) => Ok(Entry { offset, capture: refusal(kind), ..Entry::default() }),
        }
    }
}
