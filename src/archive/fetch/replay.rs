//! Choosing the capture that answers a URL at a time.

use super::archives::Archives;
use super::fetched::Fetched;
use super::revisit::{Originals, is_not_modified};
use crate::archive::error::{Error, ErrorKind};
use crate::archive::format::http::Http;
use crate::index::Search;
use crate::value::{Digest, RecordType, Timestamp};
use crate::{Index, Query, Record};
use std::collections::VecDeque;
use std::fmt;

/// How many captures are passed over, or held to be ranked.
const MAX_CAPTURES: usize = 100;

/// The choice of a capture, from [`Archives::replay`].
///
/// The nearest response goes first, and at one time the very URL before others with its key. Then come responses
/// whose path or query is in another letter case, then a 304 or a 206 that lacks some of the page, and last resources
/// and metadata. After the storage has failed or wanted bytes, the same call goes on where it stopped.
#[must_use = "nothing is read until the response is asked for"]
pub struct Replay {
    archives: Archives,
    index: Index,
    url: String,
    query: Query,
    verifies: bool,
    check_limit: u64,
    search: Option<Search>,
    /// Responses that have been found and not tried, those in another letter case, and the other captures.
    responses: VecDeque<Record<'static>>,
    variants: VecDeque<Record<'static>>,
    others: VecDeque<Record<'static>>,
    /// The captures that `passed_over` has as partial responses, in its order.
    partials: VecDeque<Record<'static>>,
    /// Whether the capture that is being tried is one of those.
    takes_partial: bool,
    /// The capture that is being tried.
    line: Option<Record<'static>>,
    attempt: Option<Attempt>,
    passed_over: Vec<Error>,
}

struct Attempt {
    record: Fetched,
    originals: Option<Originals>,
    original: Option<Fetched>,
}

/// What to answer with, from [`Replay::response`].
#[derive(Debug)]
pub struct Response {
    line: Record<'static>,
    record: Fetched,
    original: Option<Fetched>,
}

impl Archives {
    /// Chooses the capture of `url` that is nearest to `time`, or the latest one.
    ///
    /// ```
    /// use cdxkit::{IndexBuilder, archive::Archives};
    ///
    /// let arc = "http://example.org/ 192.0.2.7 20240102030405 text/plain 24\nHTTP/1.1 200 OK\r\n\r\nhello\n";
    /// let lines = " CDX N b s V g\norg,example)/ 20240102030405 200 0 a.arc\n";
    /// let index = IndexBuilder::new().add_source("a.cdx", lines).build()?;
    /// let archives = Archives::new(move |_: &str| Ok(arc));
    /// let response = archives.replay(&index, "http://example.org/", None).response()?.unwrap();
    /// assert_eq!(std::io::read_to_string(response.stored().payload()?)?, "hello");
    /// # Ok::<(), cdxkit::Error>(())
    /// ```
    pub fn replay(&self, index: &Index, url: &str, time: Option<Timestamp>) -> Replay {
        Replay {
            archives: self.clone(),
            index: index.clone(),
            url: url.into(),
            query: time.into_iter().fold(Query::url(url).reverse(), Query::closest),
            verifies: false,
            check_limit: u64::MAX,
            search: None,
            responses: VecDeque::new(),
            variants: VecDeque::new(),
            others: VecDeque::new(),
            partials: VecDeque::new(),
            takes_partial: false,
            line: None,
            attempt: None,
            passed_over: Vec::new(),
        }
    }
}

impl Replay {
    /// Whether a payload also has to have the digest that the index states. Default: no.
    pub fn verify(mut self, is_wanted: bool) -> Self {
        self.verifies = is_wanted;
        self
    }

    /// A body larger than this is not read before it is served, unless it is to be verified. Its damage then shows
    /// only while it is read, and no other capture is tried. Default: every body is read.
    pub fn check_limit(mut self, bytes: u64) -> Self {
        self.check_limit = bytes;
        self
    }

    /// The response to serve, or `None` if the URL has no capture. Its payload has been read once and is sound, if it
    /// is within the [`check_limit`](Self::check_limit).
    ///
    /// A capture is passed over if it redirects to the URL that was asked for, or if its record or its original is
    /// missing or damaged. So is a 304 or a 206 that lacks some of the page, unless no other response is found.
    ///
    /// # Errors
    ///
    /// If the storage fails, or a revisit has an unknown profile. If all captures were passed over, the first reason.
    pub fn response(&mut self) -> Result<Option<Response>, Error> {
        self.choose(true)
    }

    /// As [`response`](Self::response), but only the record's headers are read, a revisit is not resolved, and a 304 or
    /// a 206 is as good as any response.
    ///
    /// # Errors
    ///
    /// If the storage fails. If all captures were passed over, the first reason.
    pub fn record(&mut self) -> Result<Option<Fetched>, Error> {
        let error = match self.choose(false) {
            Ok(response) => return Ok(response.map(|it| it.record)),
            Err(error) => error,
        };
        // A record is not followed, so a redirect to itself is better than nothing.
        match error.location().filter(|_| matches!(error.kind(), ErrorKind::SelfRedirect)) {
            Some(location) => self.archives.fetch_at(location, None).map(Some),
            None => Err(error),
        }
    }

    /// Why better captures were not taken, and the bad lines that the search met.
    pub fn passed_over(&self) -> &[Error] {
        &self.passed_over
    }

    fn choose(&mut self, needs_payload: bool) -> Result<Option<Response>, Error> {
        loop {
            if self.line.is_none() {
                self.line = self.next_line()?;
            }
            let Some(line) = self.line.take() else { break };
            match self.try_line(&line, needs_payload) {
                Ok(Attempt { record, original, .. }) => return Ok(Some(Response { line, record, original })),
                Err(error) if error.is_failure() || matches!(error.kind(), ErrorKind::UnknownProfile { .. }) => {
                    self.line = Some(line);
                    return Err(error);
                }
                Err(error) => {
                    self.partials.extend(is_partial(&error).then_some(line));
                    self.passed_over.push(error);
                }
            }
            self.attempt = None;
        }
        let first = self.passed_over.iter().position(|error| !matches!(error.kind(), ErrorKind::Search(_)));
        first.map_or(Ok(None), |at| Err(self.passed_over.remove(at)))
    }

    fn next_line(&mut self) -> Result<Option<Record<'static>>, Error> {
        let may_go_on = self.passed_over.len() < MAX_CAPTURES;
        self.takes_partial = false;
        if may_go_on {
            self.search_on()?;
            let lines = if self.responses.is_empty() { &mut self.variants } else { &mut self.responses };
            if let Some(line) = take_best(lines, &self.url) {
                return Ok(Some(line));
            }
        }
        if let Some(at) = self.passed_over.iter().position(is_partial) {
            self.passed_over.remove(at);
            self.takes_partial = true;
            return Ok(self.partials.pop_front());
        }
        Ok(may_go_on.then(|| take_best(&mut self.others, &self.url)).flatten())
    }

    /// Reads lines until all responses of the nearest time are held.
    fn search_on(&mut self) -> Result<(), Error> {
        let fail = |error| Error::nowhere(ErrorKind::Search(error));
        let search = match &mut self.search {
            Some(search) => search,
            None => self.search.insert(self.index.search(&self.query).map_err(fail)?),
        };
        let time = |line: Option<&Record<'_>>| line.map(Record::timestamp);
        while time(self.responses.front()) == time(self.responses.back())
            && self.responses.len().max(self.variants.len()) < MAX_CAPTURES
        {
            match search.next().transpose().map_err(fail) {
                Ok(None) => break,
                Ok(Some(line)) if line.status().is_some() || line.record_type() == RecordType::Revisit => {
                    let is_variant = differs_in_case(&line, &self.url);
                    if is_variant { &mut self.variants } else { &mut self.responses }.push_back(line)
                }
                Ok(Some(line)) if self.others.len() < MAX_CAPTURES => self.others.push_back(line),
                Ok(Some(_)) => {}
                Err(error) if error.is_failure() => return Err(error),
                Err(error) => self.passed_over.extend((self.passed_over.len() < MAX_CAPTURES / 2).then_some(error)),
            }
        }
        Ok(())
    }

    fn try_line(&mut self, line: &Record<'_>, needs_payload: bool) -> Result<Attempt, Error> {
        let mut attempt = match self.attempt.take() {
            Some(attempt) => attempt,
            None => {
                let record = self.archives.fetch(line)?;
                self.refuse_loop(&record, record.http())?;
                let originals = if needs_payload { Originals::of(&record)? } else { None };
                Attempt { record, originals, original: None }
            }
        };
        match if needs_payload { self.check_payload(&mut attempt) } else { Ok(()) } {
            Ok(()) => Ok(attempt),
            Err(error) => {
                self.attempt = Some(attempt);
                Err(error)
            }
        }
    }

    fn check_payload(&mut self, attempt: &mut Attempt) -> Result<(), Error> {
        let Attempt { record, originals, original } = attempt;
        let Some(originals) = originals else {
            self.refuse_partial(record, record.http())?;
            return self.check(record, record.digest.as_deref());
        };
        let own_digest = if is_not_modified(record)? { None } else { record.digest.as_deref() };
        loop {
            let stored = match original {
                Some(stored) => stored,
                None => original.insert(originals.next(&self.archives, &self.index)?),
            };
            self.refuse_loop(record, head(record, stored))?;
            self.refuse_partial(record, head(record, stored))?;
            match self.check(stored, own_digest.or(stored.digest.as_deref())) {
                Err(error) if !error.is_failure() && self.passed_over.len() < MAX_CAPTURES => {
                    self.passed_over.push(error)
                }
                checked => return checked,
            }
            *original = None;
        }
    }

    fn check(&self, stored: &Fetched, digest: Option<&str>) -> Result<(), Error> {
        if stored.body_size() > self.check_limit && !self.verifies {
            return stored.payload_length().map(drop);
        }
        let digest = digest.and_then(Digest::parse).filter(|_| self.verifies);
        match (stored.check(digest.as_ref())?, digest) {
            (_, None) if self.verifies => Err(Error::at(stored.location(), ErrorKind::NoDigest)),
            (false, Some(digest)) => {
                Err(Error::at(stored.location(), ErrorKind::WrongDigest { digest: digest.into_owned() }))
            }
            _ => Ok(()),
        }
    }

    fn refuse_partial(&self, record: &Fetched, http: Option<&Http>) -> Result<(), Error> {
        match http.filter(|http| http.is_partial() && !self.takes_partial).and_then(Http::status) {
            Some(status) => Err(Error::at(record.location(), ErrorKind::PartialResponse { status })),
            None => Ok(()),
        }
    }

    fn refuse_loop(&self, record: &Fetched, http: Option<&Http>) -> Result<(), Error> {
        let parse = |url: &str| url::Url::parse(url.split('#').next()?).ok().filter(url::Url::has_host);
        let target = http.zip(record.url()).and_then(|(http, url)| parse(&http.redirect(&url)?));
        // A URL that was asked for without a scheme stands for both.
        let asked =
            |target: &url::Url| parse(&self.url).or_else(|| parse(&format!("{}://{}", target.scheme(), self.url)));
        match target.is_some_and(|target| asked(&target) == Some(target)) {
            true => Err(Error::at(record.location(), ErrorKind::SelfRedirect)),
            false => Ok(()),
        }
    }
}

fn is_partial(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::PartialResponse { .. })
}

/// Takes the first line in the letter case of `url`, or the very URL at that line's time, or else the first.
fn take_best(lines: &mut VecDeque<Record<'static>>, url: &str) -> Option<Record<'static>> {
    let first = lines.iter().position(|line| !differs_in_case(line, url)).unwrap_or(0);
    let time = lines.get(first)?.timestamp();
    lines.remove(lines.iter().position(|line| line.url() == Some(url) && line.timestamp() == time).unwrap_or(first))
}

/// Whether the line's path or query is that of `url` in another letter case. Keys do not tell them apart.
fn differs_in_case(line: &Record<'_>, url: &str) -> bool {
    let Some(own) = line.url().filter(|own| *own != url) else { return false };
    let lower = |url: &str| path_and_arguments(&url.to_ascii_lowercase());
    path_and_arguments(own) != path_and_arguments(url) && lower(own) == lower(url)
}

/// The path without a final slash, and then the query's arguments in order. A URL may lack its scheme.
fn path_and_arguments(url: &str) -> Vec<Vec<u8>> {
    let url = url.split('#').next().unwrap_or_default();
    let (address, query) = url.split_once('?').unwrap_or((url, ""));
    let address = address.split_once("://").filter(|(scheme, _)| !scheme.contains('/')).map_or(address, |it| it.1);
    let path = address.split_once('/').map_or("", |(_, path)| path.trim_end_matches('/'));
    let mut parts = Vec::from_iter([path].into_iter().chain(query.split('&')).map(unescaped));
    parts[1..].sort_unstable();
    parts
}

/// The case of an escape's digits means nothing.
fn unescaped(text: &str) -> Vec<u8> {
    let mut pieces = text.split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let byte = piece.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok());
        bytes.push(byte.unwrap_or(b'%'));
        bytes.extend(piece.bytes().skip(if byte.is_some() { 2 } else { 0 }));
    }
    bytes
}

fn head<'r>(record: &'r Fetched, stored: &'r Fetched) -> Option<&'r Http> {
    record.http().filter(|http| http.status() != Some(304)).or(stored.http())
}

impl Response {
    /// The index line of the capture.
    pub fn line(&self) -> &Record<'static> {
        &self.line
    }

    /// The record of the capture, which may be a revisit.
    pub fn record(&self) -> &Fetched {
        &self.record
    }

    /// The record that holds the payload: the capture's own, or the original of a revisit.
    pub fn stored(&self) -> &Fetched {
        self.original.as_ref().unwrap_or(&self.record)
    }

    /// The status and the headers to serve. They are the original's if a revisit has none, or only a 304.
    pub fn http(&self) -> Option<&Http> {
        head(&self.record, self.stored())
    }
}

impl fmt::Debug for Replay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Replay").field("url", &self.url).field("passed_over", &self.passed_over).finish_non_exhaustive()
    }
}
