//! Where a record is stored, and the one decision on how its payload is framed.

use super::read_ahead::ReadAhead;
use crate::Limits;
use crate::archive::error::ErrorKind;
use crate::archive::format::buffer::{Input, STEP};
use crate::archive::format::chunks::{ChunkDecoder, Verdict};
use crate::archive::format::container::Container;
use crate::archive::format::header_fields::Headers;
use crate::archive::format::http::Http;
use crate::archive::format::record_header::{PAYLOAD_DIGEST, RecordHeader};
use crate::archive::format::stream::Stream;
use crate::archive::format::{gzip, zstd};
use crate::source::{Hold, Source, Window, read_up_to};
use crate::value::{Digest, Hasher, Location};
use std::io;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

pub(super) type SourceStream = Stream<ReadAhead>;

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Where a record is stored, with all that is needed to open it again.
pub(super) struct RecordSource {
    pub(super) source: Arc<dyn Source>,
    pub(super) location: Location<'static>,
    pub(super) end: u64,
    pub(super) length: Option<u64>,
    pub(super) limits: Limits,
}

impl RecordSource {
    /// Parses the record's header into `header`. Returns a stream at the start of the content, and the header's
    /// bytes.
    pub(super) fn open(&self, header: &mut RecordHeader) -> Result<(SourceStream, Vec<u8>), ErrorKind> {
        let range = self.location.offset()..self.end;
        if range.is_empty() {
            return Err(ErrorKind::PastEnd);
        }
        // Indexers differ on what the length covers, so it only says how much to read ahead.
        let needed = self.length.unwrap_or(0);
        let mut input = Input::new(ReadAhead::new(Window::new(self.source.clone(), range), needed), needed);
        // Some indexers count the line end before an ARC record as its first byte.
        let skipped = usize::from(matches!(input.peek(zstd::MAGIC.len())?, [b'\n', b'a'..=b'z', ..]));
        input.buffer.consume(skipped);
        let dictionary = if zstd::is_frame(input.buffer.data()) { self.dictionary() } else { Ok(None) };
        let mut container = Container::new(input, self.limits);
        // An unusable dictionary matters only to a frame that needs it, as in indexing.
        let unusable = match dictionary.and_then(|it| it.map_or(Ok(()), |stored| container.use_dictionary(&stored))) {
            Err(ErrorKind::Io(error)) => return Err(ErrorKind::Io(error)),
            used => used.err(),
        };
        let mut stream = Stream::new(container, self.limits.archive_header);
        match stream.begin(header) {
            Ok(true) => {}
            Ok(false) => return Err(ErrorKind::NoRecord),
            Err(kind @ (ErrorKind::NoDictionary | ErrorKind::Corrupt)) => return Err(unusable.unwrap_or(kind)),
            Err(kind) => return Err(kind),
        }
        let bytes = stream.content(header.size)?[..header.size].to_vec();
        stream.consume(header.size);
        Ok((stream, bytes))
    }

    fn dictionary(&self) -> Result<Option<Vec<u8>>, ErrorKind> {
        let read = |offset, size| {
            let mut bytes = vec![0; size];
            let count = read_up_to(&*self.source, offset, &mut bytes).map_err(ErrorKind::Io)?;
            bytes.truncate(count);
            Ok(bytes)
        };
        zstd::dictionary_size(&read(0, 8)?, &self.limits)?.map(|size| read(8, size)).transpose()
    }
}

/// How the body of a record holds its payload.
#[derive(Clone, Copy)]
pub(super) struct Framing {
    pub(super) is_chunked: bool,
    /// The size of the payload.
    pub(super) length: u64,
}

/// A record whose headers have been read. Its readers share it.
pub(super) struct Stored {
    pub(super) place: RecordSource,
    pub(super) header: RecordHeader,
    /// The header as it is stored.
    pub(super) header_bytes: Vec<u8>,
    pub(super) http: Option<Http>,
    /// How far into the content the body begins.
    pub(super) body_start: usize,
    /// The stream that read the headers, at the start of the content, until the first reader takes it.
    unread: Mutex<Option<SourceStream>>,
    survey: Mutex<Option<Survey>>,
    framing: OnceLock<Framing>,
    /// For opening the record again, which starts over after each want.
    hold: Mutex<Hold>,
}

/// A reading of a body that claims to be chunked. It survives a failure of the source, and goes on from there.
#[derive(Default)]
struct Survey {
    stream: Option<SourceStream>,
    chunks: ChunkDecoder,
    /// The digest that the record states, and the hash of the body as it is stored.
    digest: Option<(Digest<'static>, Hasher)>,
    /// Once it is done: whether those two agree.
    has_digest: Option<bool>,
}

impl Survey {
    fn new(header: &RecordHeader) -> Self {
        let stated = header.fields.get(PAYLOAD_DIGEST).and_then(Digest::parse);
        let hasher = stated.as_ref().and_then(|digest| Hasher::new(digest.algorithm()).ok());
        Self { digest: stated.map(Digest::into_owned).zip(hasher), ..Self::default() }
    }

    fn see(&mut self, bytes: &[u8]) {
        self.chunks.feed(bytes, |_| {});
        self.digest.iter_mut().for_each(|(_, hasher)| hasher.update(bytes));
    }

    /// Reads on until the body has ended, or has shown that it is not chunked.
    fn read(&mut self, stream: &mut SourceStream) -> Result<(), ErrorKind> {
        while stream.left() > 0 && !self.chunks.is_refuted() {
            let bytes = stream.content(1)?;
            let count = bytes.len();
            self.see(bytes);
            stream.consume(count);
        }
        Ok(())
    }
}

impl Stored {
    pub(super) fn read(place: RecordSource) -> Result<Self, ErrorKind> {
        let (mut header, mut http) = (RecordHeader::default(), Http(Headers::default()));
        let (mut stream, header_bytes) = place.open(&mut header)?;
        let body_start = http.read(&header, &mut stream)?;
        let (http, unread) = ((body_start > 0).then_some(http), Mutex::new(Some(stream)));
        let (survey, framing, hold) = Default::default();
        Ok(Self { place, header, header_bytes, http, body_start, unread, survey, framing, hold })
    }

    pub(super) fn body_size(&self) -> u64 {
        self.header.content_length - self.body_start as u64
    }

    /// How much longer the body is than its HTTP head says.
    pub(super) fn excess(&self) -> Option<i64> {
        self.http.as_ref()?.excess(self.body_size())
    }

    /// A stream that stands `start` bytes into the content.
    pub(super) fn stream(&self, start: usize) -> Result<SourceStream, ErrorKind> {
        let unread = lock(&self.unread).take();
        let mut stream = unread.map_or_else(|| self.reopen(start), Ok)?;
        stream.content(start)?;
        stream.consume(start);
        Ok(stream)
    }

    /// A new stream at the start of the content, of which it has read `count` bytes.
    fn reopen(&self, count: usize) -> Result<SourceStream, ErrorKind> {
        let opened = self.open_again().and_then(|mut stream| stream.content(count).map(drop).map(|()| stream));
        lock(&self.hold).attempt(opened)
    }

    fn open_again(&self) -> Result<SourceStream, ErrorKind> {
        let (stream, header_bytes) = self.place.open(&mut RecordHeader::default())?;
        // `body_start` comes from the first reading, and is valid only if the record is unchanged.
        match header_bytes == self.header_bytes {
            true => Ok(stream),
            false => Err(ErrorKind::Io(io::Error::other("the file has changed since the record was fetched"))),
        }
    }

    /// Decides what the payload is. All that serves or hashes a payload goes by this.
    pub(super) fn framing(&self) -> Result<Framing, ErrorKind> {
        if let Some(framing) = self.framing.get() {
            return Ok(*framing);
        }
        if self.header.fields.get("WARC-Segment-Number").is_some() {
            return Err(ErrorKind::Segmented);
        }
        let as_stored = Framing { is_chunked: false, length: self.body_size() };
        let codings = Vec::from_iter(self.http.iter().flat_map(|http| http.codings("Transfer-Encoding")));
        let is_chunked = as_stored.length > 0 && codings.iter().any(|coding| coding == "chunked");
        let framing = if is_chunked { self.judge_chunks()?.unwrap_or(as_stored) } else { as_stored };
        let compressions = ["gzip", "x-gzip", "deflate", "compress", "x-compress", "br", "zstd"];
        match codings.into_iter().find(|coding| compressions.contains(&&**coding)) {
            Some(coding) if framing.length > 0 && (framing.is_chunked || !self.is_inflated(&coding)?) => {
                Err(ErrorKind::UnsupportedCoding { coding })
            }
            _ => Ok(*self.framing.get_or_init(|| framing)),
        }
    }

    /// Whether the crawler has removed a gzip transfer coding, and kept the header.
    fn is_inflated(&self, coding: &str) -> Result<bool, ErrorKind> {
        let start = self.body_start;
        Ok(coding.ends_with("gzip") && !self.reopen(start + 3)?.content(start + 3)?[start..].starts_with(gzip::MAGIC))
    }

    fn judge_chunks(&self) -> Result<Option<Framing>, ErrorKind> {
        let mut survey = lock(&self.survey);
        let survey = survey.get_or_insert_with(|| Survey::new(&self.header));
        let is_vouched_for = self.finish_survey(survey)? || self.excess() == Some(0);
        let is_truncated = self.header.fields.get("WARC-Truncated").is_some();
        let chunked = Some(Framing { is_chunked: true, length: survey.chunks.length });
        match survey.chunks.verdict() {
            Verdict::Whole => Ok(chunked),
            Verdict::Cut | Verdict::CutInFirst if is_truncated => Ok(chunked),
            Verdict::NotChunked => Ok(None),
            Verdict::Broken | Verdict::CutInFirst if is_vouched_for => Ok(None),
            _ => Err(ErrorKind::BrokenChunks),
        }
    }

    /// Returns whether the body as it is stored has the digest that the record states.
    fn finish_survey(&self, survey: &mut Survey) -> Result<bool, ErrorKind> {
        if let Some(has_digest) = survey.has_digest {
            return Ok(has_digest);
        }
        let mut unread = lock(&self.unread);
        // A small body is looked at in the buffer, and so is read only once.
        if let Some(first) = unread.as_mut().filter(|first| first.left() <= 2 * STEP as u64) {
            survey.see(&first.content(2 * STEP)?[self.body_start..]);
        } else {
            drop(unread);
            let mut stream = survey.stream.take().map_or_else(|| self.stream(self.body_start), Ok)?;
            survey.read(&mut stream).inspect_err(|_| survey.stream = Some(stream))?;
        }
        let has_digest = survey.digest.take().is_some_and(|(stated, hasher)| hasher.finish() == stated);
        Ok(*survey.has_digest.insert(has_digest))
    }
}
