//! The captures of one archive.

use super::describe::{self, Facts, PAYLOAD_DIGEST};
use super::head::Head;
use super::request::{Link, Request};
use super::stream::Stream;
use super::{Error, ErrorKind, Headers, Indexer};
use crate::Capture;
use crate::value::{Algorithm, Hasher};
use std::collections::VecDeque;
use std::fmt;
use std::io::Read;
use std::iter::FusedIterator;

/// How many bytes the length of a record with no capture may leave out without an error. The Internet
/// Archive's LiveWeb wrote such requests, and they cost the index nothing.
const STRAY: usize = 4;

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
    head: Head,
    http: Headers,
    /// A record whose partner may be the next one.
    waiting: Option<Entry>,
    ready: VecDeque<Result<Capture, Error>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    BetweenRecords,
    /// A failure now leaves no way to the next record, unless gzip shows it.
    Framing,
    /// After a failure now, the end of the record may still be found.
    Reading,
    Ended,
}

/// What a record adds to the index.
#[derive(Default)]
struct Entry {
    offset: u64,
    capture: Option<Capture>,
    request: Option<Request>,
    link: Option<Link>,
}

impl<R: Read> Captures<R> {
    pub(super) fn new(options: Indexer, filename: String, archive: R) -> Self {
        Self {
            stream: Stream::new(archive, u64::MAX, options.limits.archive_header),
            options,
            filename,
            state: State::BetweenRecords,
            offset: 0,
            head: Head::default(),
            http: Headers::default(),
            waiting: None,
            ready: VecDeque::new(),
        }
    }

    fn read_record(&mut self) -> Result<Entry, ErrorKind> {
        // A record that was refused is skipped only now, so that its error did not have to wait.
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
        let entry = if self.stream.begin(&mut self.head)? { self.read_content()? } else { Entry::default() };
        self.state = State::BetweenRecords;
        Ok(entry)
    }

    fn read_content(&mut self) -> Result<Entry, ErrorKind> {
        let Self { options, stream, head, http, state, offset, .. } = self;
        stream.consume(head.size);
        let is_indexed = describe::is_indexed(head);
        let request_style = options.request_style.filter(|_| head.kind() == "request");
        *state = State::Reading;
        http.clear();
        if (is_indexed || request_style.is_some()) && head.is_http_by_scheme() {
            let lines = stream.header_lines(0)?;
            let size = lines.len();
            http.parse(lines);
            stream.consume(size);
        }
        *state = State::Framing;
        let link = options.request_style.and_then(|style| Link::of(head, style));
        let request = request_style.map(|style| Request::read(http, stream, style, options.limits.request_body));
        let request = request.transpose()?.flatten();

        let lacks_digest = is_indexed && head.kind() != "revisit" && head.fields.get(PAYLOAD_DIGEST).is_none();
        let mut hasher = lacks_digest.then(|| Hasher::new(Algorithm::Sha1)).transpose().map_err(ErrorKind::Io)?;
        let payload_length = stream.left();
        stream.drain(|bytes| hasher.iter_mut().for_each(|hasher| hasher.update(bytes)))?;
        *state = State::Reading;
        match stream.finish() {
            Err(ErrorKind::WrongLength) if !is_indexed && stream.skip_stray(STRAY)? => {}
            ended => ended?,
        }

        let mut entry = Entry { offset: *offset, capture: None, request, link };
        if is_indexed {
            let facts = Facts { head, http, computed_digest: hasher.map(Hasher::finish), payload_length };
            let capture = entry.capture.insert(facts.capture(options)?);
            capture.set_length(stream.position() - *offset).set_offset(*offset).set_filename(&*self.filename);
        }
        Ok(entry)
    }

    /// Makes ready what no later record can change.
    fn settle(&mut self, mut entry: Entry) {
        if let (Some(mut waiting), Some(style)) = (self.waiting.take(), self.options.request_style) {
            if waiting.link.as_ref().zip(entry.link.as_ref()).is_some_and(|(first, next)| first.pairs_with(next, style))
            {
                let (asked, answer) =
                    if entry.capture.is_some() { (&waiting, &mut entry) } else { (&entry, &mut waiting) };
                if let (Some(request), Some(capture)) = (&asked.request, &mut answer.capture)
                    && !request.apply(capture, style, self.options.profile)
                {
                    let kind = ErrorKind::RequestTooLarge { limit: self.options.limits.request_body };
                    self.ready.push_back(Err(Error::new(&self.filename, asked.offset, kind)));
                }
                entry.link = None;
            }
            self.ready.extend(waiting.capture.map(Ok));
        }
        match entry.link {
            Some(_) => self.waiting = Some(entry),
            None => self.ready.extend(entry.capture.map(Ok)),
        }
    }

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
