//! The order in which the captures of a URL are tried.

use super::fetched::Fetched;
use super::identity::differs_in_case;
use crate::archive::error::{Error, ErrorKind};
use crate::index::Search;
use crate::value::{RecordType, Timestamp};
use crate::{Index, Query, Record};
use std::collections::VecDeque;

/// How many captures are passed over, or held to be ranked.
pub(super) const MAX_CAPTURES: usize = 100;

/// Why a sound capture is taken only if there is no better one, which only its record shows. The least comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Flaw {
    Partial,
    Resource,
    /// It is about the page, as metadata is, and does not hold it.
    Metadata,
    SelfRedirect,
}

/// A line to try, and the flaw for which it has been set aside before.
pub(super) struct Candidate {
    pub(super) line: Record<'static>,
    pub(super) flaw: Option<Flaw>,
}

pub(super) struct Candidates {
    url: String,
    query: Query,
    search: Option<Search>,
    /// Responses that have been found and not tried, those in another letter case, and the lines with no status.
    responses: VecDeque<Record<'static>>,
    variants: VecDeque<Record<'static>>,
    others: VecDeque<Record<'static>>,
    set_aside: Vec<Candidate>,
}

impl Candidates {
    pub(super) fn new(url: &str, time: Option<Timestamp>) -> Self {
        let query = time.into_iter().fold(Query::url(url).reverse(), Query::closest);
        let (search, responses, variants, others, set_aside) = Default::default();
        Self { url: url.into(), query, search, responses, variants, others, set_aside }
    }

    pub(super) fn url(&self) -> &str {
        &self.url
    }

    /// The best line that is left. Bad lines go into `passed_over`, and once that is full no new line is tried.
    pub(super) fn next(&mut self, index: &Index, passed_over: &mut Vec<Error>) -> Result<Option<Candidate>, Error> {
        if passed_over.len() < MAX_CAPTURES {
            self.search_on(index, passed_over)?;
            // A line with no status is a resource or metadata, unless the index has no status for any.
            let outranks_others = |it: &Candidate| it.flaw == Some(Flaw::Partial) && it.line.status().is_some();
            let others = (!self.set_aside.iter().any(outranks_others)).then_some(&mut self.others);
            let mut queues = [&mut self.responses, &mut self.variants].into_iter().chain(others);
            if let Some(line) = queues.find_map(|lines| take_best(lines, &self.url)) {
                return Ok(Some(Candidate { line, flaw: None }));
            }
        }
        let least = (0..self.set_aside.len()).min_by_key(|&at| self.set_aside[at].flaw);
        Ok(least.map(|at| self.set_aside.remove(at)))
    }

    /// The flaw that the type of a line's record shows, if a better capture may be left.
    pub(super) fn flaw_of_type(&self, line: &Record<'_>, record: &Fetched) -> Option<Flaw> {
        let has_rival = !self.responses.is_empty() || self.set_aside.iter().any(|it| it.flaw == Some(Flaw::Resource));
        match record.record_type() {
            Some(RecordType::Response | RecordType::Revisit) => None,
            Some(RecordType::Resource) => (has_rival && line.status().is_none()).then_some(Flaw::Resource),
            _ => Some(Flaw::Metadata),
        }
    }

    /// Gives the line again once there is no better one.
    pub(super) fn set_aside(&mut self, line: Record<'static>, flaw: Flaw) {
        if self.set_aside.iter().filter(|it| it.flaw == Some(flaw)).count() < MAX_CAPTURES {
            self.set_aside.push(Candidate { line, flaw: Some(flaw) });
        }
    }

    /// Reads lines until all responses of the nearest time are held.
    fn search_on(&mut self, index: &Index, passed_over: &mut Vec<Error>) -> Result<(), Error> {
        let fail = |error| Error::nowhere(ErrorKind::Search(error));
        let search = match &mut self.search {
            Some(search) => search,
            None => self.search.insert(index.search(&self.query).map_err(fail)?),
        };
        let time = |line: Option<&Record<'_>>| line.map(Record::timestamp);
        while time(self.responses.front()) == time(self.responses.back())
            && self.responses.len().max(self.variants.len()) < MAX_CAPTURES
        {
            match search.next().transpose().map_err(fail) {
                Ok(None) => break,
                Ok(Some(line)) if line.status().is_some() || line.record_type() == RecordType::Revisit => {
                    let is_variant = differs_in_case(&line, &self.url);
                    // The index may have no status at all, and the nearer lines be responses.
                    if line.status().is_none() && !is_variant {
                        self.responses.append(&mut self.others);
                    }
                    if is_variant { &mut self.variants } else { &mut self.responses }.push_back(line)
                }
                Ok(Some(line)) if self.others.len() < MAX_CAPTURES => self.others.push_back(line),
                Ok(Some(_)) => {}
                Err(error) if error.is_failure() => return Err(error),
                Err(error) => passed_over.extend((passed_over.len() < MAX_CAPTURES / 2).then_some(error)),
            }
        }
        Ok(())
    }
}

/// Takes the first line in the letter case of `url`, or the very URL at that line's time, or else the first.
fn take_best(lines: &mut VecDeque<Record<'static>>, url: &str) -> Option<Record<'static>> {
    let first = lines.iter().position(|line| !differs_in_case(line, url)).unwrap_or(0);
    let time = lines.get(first)?.timestamp();
    lines.remove(lines.iter().position(|line| line.url() == Some(url) && line.timestamp() == time).unwrap_or(first))
}
