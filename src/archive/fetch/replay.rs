//! Choosing the capture that answers a URL at a time.

use super::archives::Archives;
use super::candidates::{Candidate, Candidates, Flaw, MAX_CAPTURES};
use super::fetched::Fetched;
use super::reference::is_not_modified;
use super::revisit::Originals;
use crate::archive::error::{Error, ErrorKind};
use crate::archive::format::http::Http;
use crate::value::{Digest, Timestamp};
use crate::{Index, Record};
use std::fmt;

/// The choice of a capture, from [`Archives::replay`].
///
/// The nearest response goes first, and at one time the very URL before others with its key. Then come responses
/// whose path or query is in another letter case, then a 304 or a 206 that lacks some of the page, then resources,
/// and last metadata. After the storage has failed or wanted bytes, the same call goes on where it stopped.
#[must_use = "nothing is read until the response is asked for"]
pub struct Replay {
    archives: Archives,
    index: Index,
    verifies: bool,
    check_limit: u64,
    candidates: Candidates,
    /// The capture that is being tried, and how far that has come.
    candidate: Option<Candidate>,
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
            verifies: false,
            check_limit: u64::MAX,
            candidates: Candidates::new(url, time),
            candidate: None,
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
        Ok(self.choose(false)?.map(|response| response.record))
    }

    /// Why better captures were not taken, and the bad lines that the search met.
    pub fn passed_over(&self) -> &[Error] {
        &self.passed_over
    }

    fn choose(&mut self, needs_payload: bool) -> Result<Option<Response>, Error> {
        while let Some(candidate) = self.next_candidate()? {
            match self.try_candidate(&candidate, needs_payload) {
                Ok(Ok(Attempt { record, original, .. })) => {
                    return Ok(Some(Response { line: candidate.line, record, original }));
                }
                Ok(Err(flaw)) => self.candidates.set_aside(candidate.line, flaw),
                Err(error) if error.is_failure() || matches!(error.kind(), ErrorKind::UnknownProfile { .. }) => {
                    self.candidate = Some(candidate);
                    return Err(error);
                }
                Err(error) => {
                    // A record is not followed, so there a redirect to itself is better than nothing.
                    if let Some(flaw) = flaw_of(&error).filter(|&flaw| flaw != Flaw::SelfRedirect || !needs_payload) {
                        self.candidates.set_aside(candidate.line, flaw);
                    }
                    self.passed_over.push(error);
                }
            }
            self.attempt = None;
        }
        let first = self.passed_over.iter().position(|error| !matches!(error.kind(), ErrorKind::Search(_)));
        first.map_or(Ok(None), |at| Err(self.passed_over.remove(at)))
    }

    /// The capture that the storage has interrupted, or else the next one.
    fn next_candidate(&mut self) -> Result<Option<Candidate>, Error> {
        if self.candidate.is_some() {
            return Ok(self.candidate.take());
        }
        let next = self.candidates.next(&self.index, &mut self.passed_over)?;
        // One that is taken in spite of its flaw has not been passed over after all.
        if let Some(flaw) = next.as_ref().and_then(|candidate| candidate.flaw)
            && let Some(at) = self.passed_over.iter().position(|error| flaw_of(error) == Some(flaw))
        {
            self.passed_over.remove(at);
        }
        Ok(next)
    }

    /// A [`Flaw`] means that the record is of a type that has to wait for the others.
    fn try_candidate(&mut self, candidate: &Candidate, needs_payload: bool) -> Result<Result<Attempt, Flaw>, Error> {
        let mut attempt = match self.attempt.take() {
            Some(attempt) => attempt,
            None => {
                let record = self.archives.fetch(&candidate.line)?;
                if let (None, Some(flaw)) = (candidate.flaw, self.candidates.flaw_of_type(&candidate.line, &record)) {
                    return Ok(Err(flaw));
                }
                if needs_payload || candidate.flaw != Some(Flaw::SelfRedirect) {
                    self.refuse_loop(&record, record.http())?;
                }
                let originals = if needs_payload { Originals::of(&record)? } else { None };
                Attempt { record, originals, original: None }
            }
        };
        let may_be_partial = candidate.flaw == Some(Flaw::Partial);
        if needs_payload && let Err(error) = self.check_payload(&mut attempt, may_be_partial) {
            self.attempt = Some(attempt);
            return Err(error);
        }
        Ok(Ok(attempt))
    }

    fn check_payload(&mut self, attempt: &mut Attempt, may_be_partial: bool) -> Result<(), Error> {
        let Attempt { record, originals, original } = attempt;
        let Some(originals) = originals else {
            refuse_partial(record, record.http().filter(|_| !may_be_partial))?;
            return self.check(record, record.digest.as_deref());
        };
        let own_digest = if is_not_modified(record)? { None } else { record.digest.as_deref() };
        loop {
            let stored = match original {
                Some(stored) => stored,
                None => original.insert(originals.next(&self.archives, &self.index)?),
            };
            self.refuse_loop(record, head(record, stored))?;
            refuse_partial(record, head(record, stored).filter(|_| !may_be_partial))?;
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

    fn refuse_loop(&self, record: &Fetched, http: Option<&Http>) -> Result<(), Error> {
        let parse = |url: &str| url::Url::parse(url.split('#').next()?).ok().filter(url::Url::has_host);
        let target = http.zip(record.url()).and_then(|(http, url)| parse(&http.redirect(&url)?));
        // A URL that was asked for without a scheme stands for both.
        let url = self.candidates.url();
        let asked = |target: &url::Url| parse(url).or_else(|| parse(&format!("{}://{url}", target.scheme())));
        match target.is_some_and(|target| asked(&target) == Some(target)) {
            true => Err(Error::at(record.location(), ErrorKind::SelfRedirect)),
            false => Ok(()),
        }
    }
}

fn refuse_partial(record: &Fetched, http: Option<&Http>) -> Result<(), Error> {
    match http.filter(|http| http.is_partial()).and_then(Http::status) {
        Some(status) => Err(Error::at(record.location(), ErrorKind::PartialResponse { status })),
        None => Ok(()),
    }
}

fn flaw_of(error: &Error) -> Option<Flaw> {
    match error.kind() {
        ErrorKind::PartialResponse { .. } => Some(Flaw::Partial),
        ErrorKind::SelfRedirect => Some(Flaw::SelfRedirect),
        _ => None,
    }
}

/// The head that is served for `record`, whose payload is in `stored`.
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
        f.debug_struct("Replay")
            .field("url", &self.candidates.url())
            .field("passed_over", &self.passed_over)
            .finish_non_exhaustive()
    }
}
