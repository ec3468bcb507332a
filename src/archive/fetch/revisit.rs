//! From a revisit to the record that holds its payload.

use super::archives::Archives;
use super::fetched::Fetched;
use super::reference::{Reference, Rule};
use super::stored::lock;
use crate::archive::error::{Error, ErrorKind};
use crate::index::Search;
use crate::value::{Location, RecordType};
use crate::{Index, Query, Record};
use std::collections::VecDeque;

/// How many revisits are followed for one original.
const MAX_CHAIN: usize = 16;

impl Archives {
    /// The record that holds the payload of a revisit, or `None` if `record` is no revisit.
    ///
    /// The original is looked for in all of `index`. What the revisit names goes first: the record ID, and then
    /// the date and URL. Then comes a capture with the same digest, the nearest in time first. For the profile
    /// server-not-modified the digest says nothing, and a revisit that names nothing stands for the latest earlier
    /// whole and successful capture. A copy that cannot be fetched is passed over if there is another.
    ///
    /// After the storage has wanted bytes, the same call goes on where it stopped.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Unresolved`] if there is no original, and [`ErrorKind::UnknownProfile`]. If a search or
    /// a fetch failed on the way, that is the error instead.
    pub fn original(&self, record: &Fetched, index: &Index) -> Result<Option<Fetched>, Error> {
        let paused = lock(&record.search).take().and_then(|paused| paused.downcast::<PausedSearch>().ok());
        let mut search = match paused.filter(|it| it.archives.is_same(self) && it.index.is_same(index)) {
            Some(search) => search,
            None => {
                let Some(originals) = Originals::of(record)? else { return Ok(None) };
                Box::new(PausedSearch { archives: self.clone(), index: index.clone(), originals })
            }
        };
        let original = search.originals.next(&search.archives, index);
        if original.as_ref().is_err_and(|error| error.wanted().is_some()) {
            *lock(&record.search) = Some(search);
        }
        original.map(Some)
    }
}

/// What a revisit keeps while the search for its original waits for bytes.
struct PausedSearch {
    archives: Archives,
    index: Index,
    originals: Originals,
}

/// A search for the copies of a revisit's original. It survives a failure of the storage, and goes on from there.
pub(super) struct Originals {
    start: Location<'static>,
    /// The revisit, and those that it has led to.
    chain: Vec<Link>,
    /// The revisits followed and the originals given, because revisits may refer to each other in a circle.
    seen: Vec<Location<'static>>,
    /// The first error that may have hidden the original. It is reported if none is found.
    failure: Option<Error>,
}

/// One revisit, and how far the search for its original has come.
struct Link {
    location: Location<'static>,
    reference: Reference,
    /// The searches that are left. The first one is under way.
    steps: VecDeque<(Query, Rule)>,
    search: Option<Search>,
    /// A line that has yet to be judged, and its record once that is fetched.
    line: Option<Record<'static>>,
    record: Option<Fetched>,
    /// The line that was last given for its time alone. If it fails, only a copy of it may follow.
    taken: Option<Record<'static>>,
    /// The record that was last given has no head, and so has the status of its original.
    lacks_status: bool,
    /// How many records this search has fetched in vain.
    misses: usize,
}

impl Originals {
    pub(super) fn of(record: &Fetched) -> Result<Option<Self>, Error> {
        let link = (record.record_type() == Some(RecordType::Revisit)).then(|| Link::of(record)).transpose()?;
        let start = record.location().clone();
        Ok(link.map(|link| Self { chain: vec![link], seen: vec![start.clone()], start, failure: None }))
    }

    /// The next copy of the original.
    pub(super) fn next(&mut self, archives: &Archives, index: &Index) -> Result<Fetched, Error> {
        while let Some(link) = self.chain.last_mut() {
            match link.next(archives, index, &self.seen) {
                Ok(None) => _ = self.chain.pop(),
                Ok(Some(record)) => {
                    self.seen.push(record.location().clone());
                    if record.record_type() != Some(RecordType::Revisit) {
                        let Some(at) = self.chain.iter().position(|link| link.refuses(&record)) else {
                            return Ok(record);
                        };
                        self.chain.truncate(at + 1);
                        self.chain[at].taken = None;
                        continue;
                    }
                    match Link::of(&record) {
                        Ok(link) => self.chain.extend((self.seen.len() <= MAX_CHAIN + 1).then_some(link)),
                        Err(error) => _ = self.failure.get_or_insert(error),
                    }
                }
                Err(error) if error.wanted().is_some() => return Err(error),
                Err(error) => {
                    // A warning must not hide that the storage failed, or a replay would pass the capture over.
                    if self.failure.as_ref().is_none_or(|first| error.is_failure() && !first.is_failure()) {
                        self.failure = Some(error);
                    }
                }
            }
        }
        Err(self.failure.take().unwrap_or_else(|| Error::at(&self.start, ErrorKind::Unresolved)))
    }
}

impl Link {
    fn of(revisit: &Fetched) -> Result<Self, Error> {
        let (location, reference) = (revisit.location().clone(), Reference::of(revisit)?);
        Ok(Self {
            location,
            steps: reference.steps(),
            reference,
            search: None,
            line: None,
            record: None,
            taken: None,
            lacks_status: false,
            misses: 0,
        })
    }

    /// The next record that the revisit may stand for.
    fn next(&mut self, archives: &Archives, index: &Index, seen: &[Location<'_>]) -> Result<Option<Fetched>, Error> {
        if let Some(line) = self.taken.take() {
            self.search_only_for_copies_of(&line);
        }
        while let Some(&(_, rule)) = self.steps.front() {
            let Some(line) = self.line.take() else {
                let is_new = |line: &Record<'_>| line.location().is_none_or(|location| !seen.contains(&location));
                self.line =
                    self.next_line(index)?.filter(|line| self.reference.admits_line(rule, line) && is_new(line));
                continue;
            };
            match self.admitted_record(archives, &line, rule) {
                Err(error) if error.wanted().is_some() => {
                    self.line = Some(line);
                    return Err(error);
                }
                Ok(None) => self.misses += 1,
                fetched => {
                    self.taken = self.reference.goes_by_time(rule).then_some(line);
                    self.lacks_status = matches!(&fetched, Ok(Some(record)) if record.http().is_none());
                    return fetched;
                }
            }
        }
        Ok(None)
    }

    fn admitted_record(
        &mut self,
        archives: &Archives,
        line: &Record<'_>,
        rule: Rule,
    ) -> Result<Option<Fetched>, Error> {
        let record = self.record.take().map_or_else(|| archives.fetch(line), Ok)?;
        match self.reference.admits_record(rule, &record) {
            Err(error) if error.wanted().is_some() => {
                self.record = Some(record);
                Err(error)
            }
            is_admitted => Ok(is_admitted?.then_some(record)),
        }
    }

    /// Whether the original shows that what this search took for a success was none.
    fn refuses(&self, original: &Fetched) -> bool {
        self.lacks_status && self.steps.front().is_some_and(|(_, rule)| !rule.admits_end(original))
    }

    /// The next line of the current search. At its end, or once it has failed, the next search takes its place.
    fn next_line(&mut self, index: &Index) -> Result<Option<Record<'static>>, Error> {
        let next = match (self.steps.front(), &mut self.search) {
            (None, _) => Ok(None),
            (Some((_, rule)), _) if self.misses >= rule.max_misses() => Ok(None),
            (_, Some(search)) => search.next().transpose(),
            (Some((query, _)), None) => index.search(query).and_then(|it| self.search.insert(it).next().transpose()),
        };
        let next = next.map_err(|error| Error::at(&self.location, ErrorKind::Index(error)));
        let is_over = |error: &Error| error.wanted().is_none() && (self.search.is_none() || error.is_failure());
        if next.as_ref().map_or_else(is_over, Option::is_none) {
            (self.search, self.misses) = (None, 0);
            self.steps.pop_front();
        }
        next
    }

    fn search_only_for_copies_of(&mut self, line: &Record<'_>) {
        self.reference.settle_on(line);
        let copies = self.steps.pop_front().map(|(query, _)| (query, Rule::Digest));
        (self.steps, self.search) = (copies.into_iter().collect(), None);
    }
}
