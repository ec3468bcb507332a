//! What a revisit says of its original: where to search for it, and which records it may be.

use super::fetched::Fetched;
use super::identity::{differs_in_case, is_same_digest};
use crate::archive::error::{Error, ErrorKind};
use crate::archive::format::record_header::PAYLOAD_DIGEST;
use crate::row::Slot;
use crate::surt::{Match, Profile};
use crate::value::{Digest, Precision, RecordType, Timestamp};
use crate::{Query, Record};
use std::cmp::Ordering;
use std::collections::VecDeque;

pub(super) struct Reference {
    is_not_modified: bool,
    /// The revisit's own key, URL and time.
    own_key: Option<String>,
    own_url: Option<String>,
    own_time: Option<Timestamp>,
    /// The URL that it names, or else its own.
    url: Option<String>,
    id: Option<String>,
    date: Option<Timestamp>,
    /// Whether it names an ID or a date, even one that cannot be read.
    names_capture: bool,
    /// The digests that identify the payload: the index's and the record's, which may differ in algorithm.
    digests: Vec<String>,
}

/// Which lines of a search may be the original.
#[derive(Clone, Copy)]
pub(super) enum Rule {
    /// The one with the ID. Each line costs a fetch, so those with another digest count only if `is_thorough`.
    Id {
        is_thorough: bool,
    },
    /// A whole page of the very URL whose date is the named one in every digit.
    Instant,
    /// One whose payload proves to have the digest, though its line does not say so. With `is_named`, only of the very
    /// URL at the date.
    Payload {
        is_named: bool,
    },
    /// One at the date. With `is_exact`, only of the very URL: a redirect and its target often share a key and a second.
    Date {
        is_exact: bool,
        outcome: Outcome,
    },
    Digest,
    /// The latest one before the revisit.
    Latest {
        is_exact: bool,
        outcome: Outcome,
    },
}

/// What a capture has to be, where no digest tells it from the others.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Outcome {
    /// A response with the whole page.
    Page,
    /// That, a 204, a 205 or a resource.
    Success,
    Any,
}

impl Outcome {
    fn admits_status(self, status: Option<u16>) -> bool {
        match (self, status) {
            (Self::Page, Some(204 | 205)) => false,
            (Self::Any, _) | (_, None) => true,
            (_, Some(status)) => (200..300).contains(&status),
        }
    }

    fn admits(self, record: &Fetched) -> bool {
        let is_resource = record.record_type() == Some(RecordType::Resource);
        let is_success = record.http().is_none_or(|http| self.admits_status(http.status()) && !http.is_partial());
        self == Self::Any || (is_success && !(is_resource && self == Self::Page))
    }
}

impl Rule {
    /// How many records one search may fetch in vain.
    pub(super) fn max_misses(self) -> usize {
        match self {
            Self::Id { .. } => 256,
            Self::Payload { .. } => 64,
            _ => usize::MAX,
        }
    }

    /// Whether the original that a revisit has led to will do. Only it tells the status of a revisit with no head.
    pub(super) fn admits_end(self, record: &Fetched) -> bool {
        match self {
            Self::Latest { .. } => Outcome::Success.admits(record),
            _ => true,
        }
    }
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

fn names_capture(revisit: &Fetched) -> bool {
    let has = |name| revisit.header().uri(name).is_some_and(|value| !value.is_empty());
    has("WARC-Refers-To") || has("WARC-Refers-To-Date")
}

impl Reference {
    pub(super) fn of(revisit: &Fetched) -> Result<Self, Error> {
        let (header, is_not_modified) = (revisit.header(), is_not_modified(revisit)?);
        let field = |name| header.uri(name).filter(|it| !it.is_empty()).map(String::from);
        let digests = revisit.digest.clone().into_iter().chain(field(PAYLOAD_DIGEST));
        Ok(Self {
            is_not_modified,
            own_key: revisit.key.clone(),
            own_url: field("WARC-Target-URI"),
            own_time: revisit.timestamp(),
            url: field("WARC-Refers-To-Target-URI").or_else(|| field("WARC-Target-URI")),
            id: field("WARC-Refers-To"),
            date: header.date("WARC-Refers-To-Date").filter(|date| date.is_possible()),
            names_capture: names_capture(revisit),
            digests: digests.filter(|_| !is_not_modified).collect(),
        })
    }

    /// The searches to make, in order.
    pub(super) fn steps(&self) -> VecDeque<(Query, Rule)> {
        let (named, wide, mut steps) = (self.named_queries(), self.wide_queries(), VecDeque::new());
        let mut add = |queries: &[Query], rule| steps.extend(queries.iter().map(|it| (self.narrow(it, rule), rule)));
        let has_digest = !self.digests.is_empty();
        if self.id.is_some() {
            add(&wide, Rule::Id { is_thorough: false });
        }
        if self.date.is_some() {
            add(&named, if has_digest { Rule::Payload { is_named: true } } else { Rule::Instant });
        }
        for is_exact in [true, false] {
            if self.date.is_some() {
                if !has_digest {
                    add(&named, Rule::Date { is_exact, outcome: Outcome::Page });
                }
                // A server says "not modified" of a success. Anything else in that second is a redirect on the way.
                let outcome = if self.is_not_modified && !is_exact { Outcome::Success } else { Outcome::Any };
                add(&named, Rule::Date { is_exact, outcome });
            } else if self.is_not_modified && !self.names_capture && self.own_time.is_some() {
                add(&named, Rule::Latest { is_exact, outcome: Outcome::Page });
                add(&named, Rule::Latest { is_exact, outcome: Outcome::Success });
            }
        }
        if has_digest {
            add(&wide, Rule::Digest);
        }
        // The date may be off, or one digest may be of the body with its chunks and the other not.
        if self.id.is_some() && (self.date.is_some() || has_digest) {
            add(&wide, Rule::Id { is_thorough: true });
        }
        if has_digest {
            add(&wide, Rule::Payload { is_named: false });
        }
        steps
    }

    /// The key of a POST is not that of its URL.
    fn is_post(&self) -> bool {
        self.own_key.as_ref().is_some_and(|key| key.contains("__wb_"))
    }

    /// The captures of the request that the revisit names. They are searched by URL as well as by key, because indexes
    /// that are open together may have different profiles.
    fn named_queries(&self) -> Vec<Query> {
        let key = self.own_key.as_deref().filter(|_| self.url == self.own_url);
        let url = self.url.as_ref().filter(|_| !self.is_post() || key.is_none());
        key.map(Query::key).into_iter().chain(url.map(Query::url)).collect()
    }

    /// All captures that an ID or a digest is looked for among, the nearest first.
    fn wide_queries(&self) -> Vec<Query> {
        let named = self.url.as_ref().filter(|_| self.url != self.own_url).map(Query::url);
        let queries = [named, self.own_key.as_deref().map(Query::key), self.own_url.as_ref().map(Query::url)];
        let nearest = |query| self.date.or(self.own_time).into_iter().fold(query, Query::closest);
        // The same payload may have answered another body.
        let other_bodies = self.url.clone().filter(|_| self.is_post()).map(|url| {
            let key = Profile::Pywb.key_or_url(&url);
            let prefix = format!("{}?", key.split('?').next().unwrap_or_default());
            Query::key(prefix).matching(Match::Prefix).filter(move |line| line.url() == Some(&url))
        });
        queries.into_iter().flatten().map(nearest).chain(other_bodies).collect()
    }

    /// The query, within the times that the rule allows.
    fn narrow(&self, query: &Query, rule: Rule) -> Query {
        match (rule, self.date.map(whole_second), self.own_time.map(whole_second)) {
            (Rule::Id { is_thorough: true } | Rule::Payload { is_named: false } | Rule::Digest, ..) => query.clone(),
            (Rule::Latest { .. }, _, Some(time)) => query.clone().to(time).reverse(),
            (_, Some(date), _) => query.clone().from(date).to(date),
            _ => query.clone(),
        }
    }

    /// Whether nothing but its time and outcome speaks for a line. The next such line may be of another page, so only
    /// a copy can stand in for the first.
    pub(super) fn goes_by_time(&self, rule: Rule) -> bool {
        matches!(rule, Rule::Latest { .. } | Rule::Date { .. } | Rule::Instant) && self.digests.is_empty()
    }

    /// Takes the line for the original, so that its digest finds the copies.
    pub(super) fn settle_on(&mut self, line: &Record<'_>) {
        let digest = line.row.text(Slot::Digest).filter(|_| line.record_type() != RecordType::Revisit);
        self.digests.extend(digest.map(String::from));
    }

    /// Whether the line's record is worth fetching.
    pub(super) fn admits_line(&self, rule: Rule, line: &Record<'_>) -> bool {
        let digest = line.row.text(Slot::Digest);
        let has_url = |is_exact| match is_exact {
            true => line.url() == self.url.as_deref(),
            false => !self.digests.is_empty() || self.url.as_ref().is_none_or(|url| !differs_in_case(line, url)),
        };
        match rule {
            Rule::Id { is_thorough } => match line.get("rid") {
                Some(id) => self.has_id(&id),
                None => is_thorough || self.date.is_some() || !self.is_contradicted_by(digest),
            },
            Rule::Date { is_exact, outcome } | Rule::Latest { is_exact, outcome } => {
                has_url(is_exact) && outcome.admits_status(line.status()) && !self.is_contradicted_by(digest)
            }
            Rule::Instant => has_url(true) && Outcome::Page.admits_status(line.status()),
            Rule::Payload { .. } if line.record_type() == RecordType::Revisit => false,
            Rule::Payload { is_named: true } => has_url(true),
            Rule::Payload { is_named: false } => !self.is_settled_by(digest),
            Rule::Digest => digest.is_some_and(|it| self.has_digest(it)) && line.record_type() != RecordType::Revisit,
        }
    }

    /// Whether the record of an admitted line is the original, or a revisit that leads to it.
    ///
    /// After the storage has wanted bytes, the same call goes on where it stopped.
    pub(super) fn admits_record(&self, rule: Rule, record: &Fetched) -> Result<bool, Error> {
        let id = record.headers().get("WARC-Record-ID");
        let may_hold_page = matches!(record.header().kind(), "response" | "resource" | "revisit");
        let is_other_id = self.id.is_some() && id.is_some();
        Ok(match rule {
            _ if !may_hold_page => false,
            Rule::Instant => {
                let instants = record.timestamp().zip(self.date).map(|(own, named)| (own.instant(), named.instant()));
                !is_other_id && instants.is_some_and(|(own, named)| own == named) && Outcome::Page.admits(record)
            }
            Rule::Payload { .. } => record.header().kind() != "revisit" && self.is_payload_of(record)?,
            Rule::Id { .. } => id.is_some_and(|id| self.has_id(id)),
            Rule::Date { outcome, .. } => {
                let is_other_record = is_other_id && self.digests.is_empty();
                // An index may have no digests.
                let stated = record.headers().get(PAYLOAD_DIGEST).filter(|_| record.digest.is_none());
                !is_other_record
                    && !self.is_contradicted_by(stated)
                    && order_in_second(record.timestamp(), self.date).is_none_or(Ordering::is_eq)
                    && outcome.admits(record)
            }
            Rule::Digest => true,
            Rule::Latest { outcome, .. } => {
                // A revisit that names nothing only stands for an earlier capture, which this search reaches.
                let is_echo = record.record_type() == Some(RecordType::Revisit)
                    && !names_capture(record)
                    && is_not_modified(record).unwrap_or(false);
                !is_echo
                    && order_in_second(record.timestamp(), self.own_time).is_none_or(Ordering::is_le)
                    && outcome.admits(record)
            }
        })
    }

    /// Whether the record states the digest or has it. It is hashed unless another digest of it settles that.
    fn is_payload_of(&self, record: &Fetched) -> Result<bool, Error> {
        let stated = [record.digest.as_deref(), record.headers().get(PAYLOAD_DIGEST)];
        if stated.iter().flatten().any(|digest| self.has_digest(digest)) {
            return Ok(true);
        }
        // One of the two digests may be of the body with its chunks.
        let may_be_chunked = record.http().is_some_and(|http| http.codings("Transfer-Encoding").next().is_some());
        let is_open = may_be_chunked || !stated.iter().any(|digest| self.is_settled_by(*digest));
        match self.digests.iter().find_map(|it| Digest::parse(it)).filter(|_| is_open).map(|it| record.verify(&it)) {
            Some(Err(error)) if error.is_failure() => Err(error),
            verified => Ok(matches!(verified, Some(Ok(true)))),
        }
    }

    /// Whether the digest can be compared with the revisit's.
    fn is_settled_by(&self, digest: Option<&str>) -> bool {
        digest.is_some_and(|it| self.has_digest(it)) || self.is_contradicted_by(digest)
    }

    fn has_id(&self, id: &str) -> bool {
        self.id.as_deref() == Some(id.trim_matches(['<', '>']))
    }

    fn has_digest(&self, digest: &str) -> bool {
        self.digests.iter().any(|own| is_same_digest(own, digest))
    }

    /// A digest of another algorithm says nothing.
    fn is_contradicted_by(&self, digest: Option<&str>) -> bool {
        let algorithm = |text: &str| Digest::parse(text).map(|digest| digest.algorithm());
        digest.is_some_and(|it| !self.has_digest(it) && self.digests.iter().any(|own| algorithm(own) == algorithm(it)))
    }
}

/// The order of two times that both have a fraction of a second. Writers keep three to nine digits of it.
fn order_in_second(one: Option<Timestamp>, other: Option<Timestamp>) -> Option<Ordering> {
    let milliseconds = |time: Timestamp| (time.precision() > Precision::Second).then(|| time.instant() / 1_000_000);
    Some(milliseconds(one?)?.cmp(&milliseconds(other?)?))
}

/// The date without its fraction of a second, which most indexes do not store.
fn whole_second(date: Timestamp) -> Timestamp {
    let whole = Timestamp::from_unix_seconds(date.unix_seconds()).ok();
    whole.filter(|_| date.precision() > Precision::Second).unwrap_or(date)
}
