//! From a revisit to the record that holds its payload.

use super::archives::Archives;
use super::fetched::Fetched;
use crate::archive::error::{Error, ErrorKind};
use crate::archive::format::record_header::PAYLOAD_DIGEST;
use crate::value::{Digest, Location, Precision, RecordType, Timestamp};
use crate::{Index, Query, Record, index};

/// How many revisits may stand between one and its original.
const MAX_CHAIN: usize = 16;

impl Archives {
    /// The record that holds the payload of a revisit, or `None` if `record` is no revisit.
    ///
    /// The original is looked for in all of `index`: by its digest under the revisit's own key, the
    /// nearest in time first, and then under `WARC-Refers-To-Target-URI`, by the digest or at
    /// `WARC-Refers-To-Date`. An absent digest matches nothing. A copy that cannot be fetched is passed
    /// over if there is another.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Unresolved`] if there is no original. If a search or a fetch failed on the way,
    /// that is the error instead.
    pub fn original(&self, record: &Fetched, index: &Index) -> Result<Option<Fetched>, Error> {
        if record.record_type() != Some(RecordType::Revisit) {
            return Ok(None);
        }
        let mut resolver = Resolver { archives: self, index, revisits: Vec::new(), failure: None };
        match resolver.resolve(record)? {
            None => Err(resolver.failure.unwrap_or_else(|| Error::at(record.location(), ErrorKind::Unresolved))),
            original => Ok(original),
        }
    }
}

struct Resolver<'a> {
    archives: &'a Archives,
    index: &'a Index,
    /// The revisits followed so far, kept because revisits may refer to each other in a circle.
    revisits: Vec<Location<'static>>,
    /// The first error that may have hidden the original. It is reported if none is found.
    failure: Option<Error>,
}

type LineFilter<'a> = &'a dyn Fn(&Record<'_>) -> bool;

impl Resolver<'_> {
    fn resolve(&mut self, revisit: &Fetched) -> Result<Option<Fetched>, Error> {
        if self.revisits.len() > MAX_CHAIN || self.revisits.contains(revisit.location()) {
            return Ok(None);
        }
        self.revisits.push(revisit.location().clone());
        let stated = revisit.headers().get(PAYLOAD_DIGEST).and_then(Digest::parse);
        let digests = || revisit.digest.iter().chain(&stated);
        let (own_url, referred_url) = (revisit.url(), revisit.header.uri("WARC-Refers-To-Target-URI"));
        let url = referred_url.as_deref().or(own_url.as_deref());
        let own_key = revisit.key.as_deref().map(Query::key);

        let has_digest = |line: &Record<'_>| {
            line.record_type() != RecordType::Revisit && line.digest().is_some_and(|it| digests().any(|own| it == *own))
        };
        // The search is by URL as well as by key, because indexes that are open together may have different
        // profiles.
        let by_urls = [own_url.as_deref(), url.filter(|_| url != own_url.as_deref())].map(|url| url.map(Query::url));
        let mut steps: Vec<(Query, LineFilter<'_>)> = Vec::new();
        for query in own_key.iter().chain(by_urls.iter().flatten()).filter(|_| digests().next().is_some()) {
            steps.push((revisit.timestamp().into_iter().fold(query.clone(), Query::closest), &has_digest));
        }

        // A redirect and its target often share a key and a second, so lines with exactly this URL are tried first.
        let has_url = |line: &Record<'_>| line.url() == url;
        let is_possible = |line: &Record<'_>| {
            line.digest().is_none_or(|it| digests().all(|own| it.algorithm() != own.algorithm() || it == *own))
        };
        if let Some(date) = revisit.header.date("WARC-Refers-To-Date").filter(|date| date.is_possible()) {
            let second = whole_second(date);
            let queries = own_key.filter(|_| url == own_url.as_deref()).into_iter().chain(url.map(Query::url));
            for query in queries.map(|query| query.from(second).to(second).closest(date)) {
                steps.extend([(query.clone(), &has_url as LineFilter<'_>), (query, &is_possible)]);
            }
        }
        steps.into_iter().find_map(|(query, test)| self.first(revisit, &query, test).transpose()).transpose()
    }

    /// The first result that passes `test` and leads to a payload.
    fn first(&mut self, revisit: &Fetched, query: &Query, test: LineFilter<'_>) -> Result<Option<Fetched>, Error> {
        let of_index = |error: index::Error| Error::at(revisit.location(), ErrorKind::Index(error));
        for line in self.index.search(query).map_err(of_index)? {
            let fetched = match line {
                Ok(line) if !test(&line) => continue,
                Ok(line) => self.archives.fetch(&line),
                Err(error) if matches!(error.kind(), index::ErrorKind::Io(_)) => return Err(of_index(error)),
                Err(error) => Err(of_index(error)),
            };
            match fetched.map(|record| (record.record_type(), record)) {
                Ok((Some(RecordType::Response | RecordType::Resource), record)) => return Ok(Some(record)),
                Ok((Some(RecordType::Revisit), record)) => {
                    if let Some(original) = self.resolve(&record)? {
                        return Ok(Some(original));
                    }
                }
                Ok(_) => {}
                Err(error) if error.wanted().is_some() => return Err(error),
                Err(error) => _ = self.failure.get_or_insert(error),
            }
        }
        Ok(None)
    }
}

/// The date without its fraction of a second, which most indexes do not store.
fn whole_second(date: Timestamp) -> Timestamp {
    let whole = Timestamp::from_unix_seconds(date.unix_seconds()).ok();
    whole.filter(|_| date.precision() > Precision::Second).unwrap_or(date)
}
