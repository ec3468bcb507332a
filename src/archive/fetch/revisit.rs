//! From a revisit to the record that holds its payload.

use super::archives::{Archives, is_same_digest};
use super::fetched::Fetched;
use super::stored::lock;
use crate::archive::error::{Error, ErrorKind};
use crate::archive::format::record_header::PAYLOAD_DIGEST;
use crate::index::Search;
use crate::row::Slot;
use crate::surt::{Match, Profile};
use crate::value::{Digest, Location, Precision, RecordType, Timestamp};
use crate::{Index, Query, Record};
use std::collections::VecDeque;

/// How many revisits are followed for one original.
const MAX_CHAIN: usize = 16;
/// How many records one search fetches to look for an ID that the index does not have.
const MAX_ID_FETCHES: usize = 256;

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

/// What a revisit says of its original, and how far the search for that has come.
struct Link {
    location: Location<'static>,
    url: Option<String>,
    id: Option<String>,
    date: Option<Timestamp>,
    time: Option<Timestamp>,
    digests: Vec<String>,
    steps: VecDeque<(Query, Rule)>,
    search: Option<Search>,
    /// A line whose record has yet to be fetched.
    line: Option<Record<'static>>,
    fetches: usize,
}

/// With `is_exact`, only the very URL counts: a redirect and its target often share a key and a second.
/// With `is_empty`, only a 204 or 205 counts, which is looked for if no whole page precedes the revisit.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Rule {
    Id,
    Date { is_exact: bool },
    Digest,
    Latest { is_exact: bool, is_empty: bool },
}

/// Whether a revisit's profile is server-not-modified, rather than identical-payload-digest.
pub(super) fn is_not_modified(revisit: &Fetched) -> Result<bool, Error> {
    let Some(profile) = revisit.header().uri("WARC-Profile").filter(|it| !it.is_empty()) else {
        return Ok(revisit.http().and_then(|http| http.status()) == Some(304));
    };
    match profile.split_once("netpreserve.org/warc/").and_then(|(_, rest)| rest.split_once("/revisit/")) {
        Some((_, "server-not-modified")) => Ok(true),
        Some((_, "identical-payload-digest" | "uri-agnostic-identical-payload-digest")) => Ok(false),
        _ => Err(Error::at(revisit.location(), ErrorKind::UnknownProfile { profile: profile.into() })),
    }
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
                        return Ok(record);
                    }
                    match Link::of(&record) {
                        Ok(link) => self.chain.extend((self.seen.len() <= MAX_CHAIN + 1).then_some(link)),
                        Err(error) => _ = self.failure.get_or_insert(error),
                    }
                }
                Err(error) if error.wanted().is_some() => return Err(error),
                Err(error) => {
                    link.line = None;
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
        let (header, is_not_modified, time) = (revisit.header(), is_not_modified(revisit)?, revisit.timestamp());
        let field = |name| header.uri(name).filter(|it| !it.is_empty()).map(String::from);
        let (own_url, id) = (field("WARC-Target-URI"), field("WARC-Refers-To"));
        let url = field("WARC-Refers-To-Target-URI").or(own_url.clone());
        let date = header.date("WARC-Refers-To-Date").filter(|date| date.is_possible());
        let digests = Vec::from_iter(
            revisit.digest.clone().into_iter().chain(field(PAYLOAD_DIGEST)).filter(|_| !is_not_modified),
        );

        // The search is by URL as well as by key, because indexes that are open together may have different
        // profiles. The key of a POST is not that of its URL, and the same payload may have answered another body.
        let is_post = revisit.key.as_ref().is_some_and(|key| key.contains("__wb_"));
        let own_key = revisit.key.as_deref().map(Query::key);
        let by_key = own_key.clone().filter(|_| url == own_url);
        let by_url = url.as_ref().map(Query::url);
        let named =
            Vec::from_iter(by_key.clone().into_iter().chain(by_url.clone().filter(|_| !is_post || by_key.is_none())));
        let mut wide = Vec::from_iter(by_key.into_iter().chain(by_url));
        if url != own_url {
            wide.extend(own_key.into_iter().chain(own_url.as_ref().map(Query::url)));
        }
        wide = Vec::from_iter(wide.into_iter().map(|query| date.or(time).into_iter().fold(query, Query::closest)));
        if let Some(url) = url.clone().filter(|_| is_post) {
            let key = Profile::Pywb.key_or_url(&url);
            let prefix = format!("{}?", key.split('?').next().unwrap_or_default());
            wide.push(Query::key(prefix).matching(Match::Prefix).filter(move |line| line.url() == Some(&url)));
        }

        let mut steps = VecDeque::new();
        let mut add = |queries: &[Query], rule, narrow: &dyn Fn(Query) -> Query| {
            steps.extend(queries.iter().map(|query| (narrow(query.clone()), rule)));
        };
        let at_date = |query: Query| date.map(whole_second).into_iter().fold(query, |query, it| query.from(it).to(it));
        if id.is_some() {
            add(&wide, Rule::Id, &at_date);
        }
        for is_exact in [true, false] {
            match (date, time) {
                (Some(_), _) => add(&named, Rule::Date { is_exact }, &at_date),
                (None, Some(time)) if is_not_modified && id.is_none() => {
                    for is_empty in [false, true] {
                        add(&named, Rule::Latest { is_exact, is_empty }, &|it| it.to(whole_second(time)).reverse());
                    }
                }
                _ => {}
            }
        }
        if id.is_some() && date.is_some() && digests.is_empty() {
            add(&wide, Rule::Id, &|query| query);
        }
        if !digests.is_empty() {
            add(&wide, Rule::Digest, &|query| query);
        }
        let location = revisit.location().clone();
        Ok(Self { location, url, id, date, time, digests, steps, search: None, line: None, fetches: 0 })
    }

    /// The next record that the revisit may stand for.
    fn next(&mut self, archives: &Archives, index: &Index, seen: &[Location<'_>]) -> Result<Option<Fetched>, Error> {
        while let Some((query, rule)) = self.steps.front().map(|(query, rule)| (query, *rule)) {
            if let Some(line) = &self.line {
                let record = archives.fetch(line);
                let is_match = record.as_ref().is_ok_and(|record| self.admits_record(rule, record));
                // Only the latest capture will do: an earlier one may be of another page.
                if matches!(rule, Rule::Latest { .. })
                    && (is_match || record.as_ref().is_err_and(|it| it.wanted().is_none()))
                {
                    let (digest, query) = (
                        line.row.text(Slot::Digest).filter(|_| line.record_type() != RecordType::Revisit),
                        query.clone(),
                    );
                    self.digests.extend(digest.map(String::from));
                    (self.steps, self.search) = (VecDeque::from([(query, Rule::Digest)]), None);
                }
                let record = record?;
                (self.line, self.fetches) = (None, self.fetches + 1);
                if is_match {
                    return Ok(Some(record));
                }
                continue;
            }
            let next = match &mut self.search {
                _ if rule == Rule::Id && self.fetches >= MAX_ID_FETCHES => Ok(None),
                Some(search) => search.next().transpose(),
                None => index.search(query).and_then(|search| self.search.insert(search).next().transpose()),
            };
            let next = next.map_err(|error| Error::at(&self.location, ErrorKind::Index(error)));
            let is_over = |error: &Error| error.wanted().is_none() && (self.search.is_none() || error.is_failure());
            if next.as_ref().map_or_else(is_over, Option::is_none) {
                (self.search, self.fetches) = (None, 0);
                self.steps.pop_front();
            }
            self.line = next?
                .filter(|line| self.admits_line(rule, line) && line.location().is_none_or(|it| !seen.contains(&it)));
        }
        Ok(None)
    }

    fn admits_line(&self, rule: Rule, line: &Record<'_>) -> bool {
        let digest = line.row.text(Slot::Digest);
        let has_digest = digest.is_some_and(|digest| self.digests.iter().any(|own| is_same_digest(own, digest)));
        let algorithm = |text: &str| Digest::parse(text).map(|digest| digest.algorithm());
        let is_comparable =
            digest.is_some_and(|digest| self.digests.iter().any(|own| algorithm(own) == algorithm(digest)));
        let (is_possible, has_url) = (has_digest || !is_comparable, line.url() == self.url.as_deref());
        match rule {
            Rule::Id => line.get("rid").map_or(is_possible || self.date.is_some(), |id| self.has_id(&id)),
            Rule::Date { is_exact } => is_possible && (has_url || !is_exact),
            Rule::Digest => has_digest && line.record_type() != RecordType::Revisit,
            Rule::Latest { is_exact, is_empty } => {
                (has_url || !is_exact) && line.status().is_none_or(|it| is_success(it, is_empty))
            }
        }
    }

    fn has_id(&self, id: &str) -> bool {
        self.id.as_deref() == Some(id.trim_matches(['<', '>']))
    }

    fn admits_record(&self, rule: Rule, record: &Fetched) -> bool {
        let (id, kind) = (record.headers().get("WARC-Record-ID"), record.record_type());
        let fine = |time: Option<Timestamp>| time.filter(|it| it.precision() > Precision::Second);
        // Writers keep three to nine digits of a fraction.
        let order =
            |own| Some((fine(record.timestamp())?.instant() / 1_000_000).cmp(&(fine(own)?.instant() / 1_000_000)));
        matches!(kind, Some(RecordType::Response | RecordType::Resource | RecordType::Revisit))
            && match rule {
                Rule::Id => id.is_some_and(|id| self.has_id(id)),
                Rule::Date { .. } => {
                    order(self.date).is_none_or(|it| it.is_eq())
                        && (self.id.is_none() || id.is_none() || !self.digests.is_empty())
                }
                Rule::Digest => true,
                Rule::Latest { is_empty, .. } => {
                    // A revisit that names nothing only stands for an earlier capture, which this search reaches.
                    let names =
                        ["WARC-Refers-To", "WARC-Refers-To-Date"].iter().any(|it| record.headers().get(it).is_some());
                    let is_echo =
                        kind == Some(RecordType::Revisit) && !names && is_not_modified(record).unwrap_or(false);
                    !is_echo
                        && order(self.time).is_none_or(|it| it.is_le())
                        && record.http().and_then(|http| http.status()).is_none_or(|it| is_success(it, is_empty))
                        && !record.http().is_some_and(|http| http.is_partial())
                }
            }
    }
}

/// With `is_empty`, a success that has no content. Without it, any other.
fn is_success(status: u16, is_empty: bool) -> bool {
    (200..300).contains(&status) && matches!(status, 204 | 205) == is_empty
}

/// The date without its fraction of a second, which most indexes do not store.
fn whole_second(date: Timestamp) -> Timestamp {
    let whole = Timestamp::from_unix_seconds(date.unix_seconds()).ok();
    whole.filter(|_| date.precision() > Precision::Second).unwrap_or(date)
}
