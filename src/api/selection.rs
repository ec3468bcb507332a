//! From the results of a search to the captures of a reply.
//!
//! pywb's steps are, in the order of the index: resolve revisits, filter, keep the time range, collapse; and then
//! order and limit. A search that can give the asked order by itself is streamed. But resolving and collapsing depend
//! on the captures that come earlier in the index, so with them another order needs a pool of the best captures so far.

use super::closest::{self, Ties};
use super::error::Error;
use super::fields::{Fields, Resolution};
use super::request::{Collapse, Options, Request};
use super::resume_key::{self, ResumeKey};
use super::revisits::Originals;
use crate::index::{LineWindow, Search};
use crate::surt::Match;
use crate::{Index, Query, Record};
use std::cmp::Ordering;
use std::collections::BTreeMap;

pub(super) struct Capture {
    record: Record<'static>,
    resolution: Resolution,
}

pub(super) enum Step {
    Capture(Capture),
    /// A record was read, and gave nothing yet.
    Busy,
    End,
}

pub(super) struct Selection {
    search: Search,
    /// The search itself keeps to the time range.
    seeks_time: bool,
    /// If the search itself seeks to the closest capture.
    ties: Option<Ties>,
    originals: Originals,
    /// For each collapse, what it compares of the last capture that reached it.
    previous: Vec<Option<Vec<String>>>,
    pool: Option<Pool>,
    /// The place of the last record, if results come in the order of lines and a resume key may be needed.
    place: Option<ResumeKey>,
    /// Records before this place were in an earlier reply.
    start: Option<ResumeKey>,
    /// How many captures to leave out, and how many there have been.
    skipped: u64,
    count: u64,
}

/// The captures with the lowest ranks so far.
struct Pool {
    captures: BTreeMap<(u64, i64), Box<Capture>>,
    size: u64,
    arrivals: i64,
    memory: usize,
    /// The search runs backward, so the first captures to arrive are the last of the index.
    is_backward: bool,
    is_complete: bool,
}

impl Capture {
    pub(super) fn fields(&self) -> Fields<'_> {
        Fields { record: &self.record, resolution: &self.resolution }
    }

    fn memory(&self) -> usize {
        self.record.as_bytes().len() + size_of::<Self>() + 96
    }
}

impl Selection {
    /// Selects from the lines in `window`. The caller will take at most `wanted` captures.
    pub(super) fn new(index: &Index, request: &Request, mut window: LineWindow, wanted: u64) -> Result<Self, Error> {
        let (options, is_exact) = (&request.options, request.scope.kind == Match::Exact);
        let depends_on_earlier = options.resolves_revisits || !options.collapses.is_empty();
        let is_backward = (options.reverse || options.takes_last) && !depends_on_earlier;
        let ties = options.closest.filter(|_| is_exact && !depends_on_earlier).map(Ties::new);
        let needs_pool =
            options.takes_last || options.reverse != is_backward || options.closest.is_some() != ties.is_some();
        // The captures of one URL are in order of time, and an original may be any way back.
        let can_seek = !(is_exact || needs_pool || options.resolves_revisits);

        let (start, skipped) = match options.resume_key.clone() {
            None => (None, options.offset),
            Some(key) if key.head.is_empty() == can_seek => {
                return Err(Error::parameter("resumeKey", "it belongs to another query"));
            }
            Some(key) if can_seek => (Some(key), 0),
            Some(key) => (None, key.passed),
        };
        match &start {
            Some(start) if is_backward => window.end_after(&start.head),
            Some(start) => window.start_at(&start.head),
            None => {}
        }
        let mut query = request.scope.query().within(window);
        // An original may be outside the time range. And a wider search could not seek by time, but would pass any
        // number of records in one step.
        let seeks_time = is_exact && !options.resolves_revisits;
        if seeks_time {
            query = options.from.into_iter().fold(query, Query::from);
            query = options.to.into_iter().fold(query, Query::to);
        }
        query = ties.iter().map(Ties::origin).fold(query, Query::closest);
        let size = skipped.saturating_add(wanted);
        let pool = Pool { captures: BTreeMap::new(), size, arrivals: 0, memory: 0, is_backward, is_complete: false };
        Ok(Self {
            search: index.search(&if is_backward { query.reverse() } else { query })?,
            seeks_time,
            ties,
            originals: Originals::default(),
            previous: vec![None; options.collapses.len()],
            pool: needs_pool.then_some(pool),
            place: (can_seek && (start.is_some() || wanted < u64::MAX)).then(ResumeKey::default),
            start,
            skipped,
            count: 0,
        })
    }

    /// Takes at most one record. After an error that does not end the reply, nothing has changed.
    pub(super) fn step(&mut self, request: &Request) -> Result<Step, Error> {
        let capture = match &mut self.pool {
            Some(pool) if pool.is_complete => pool.pop(&request.options),
            _ => match (self.read(request)?, &mut self.pool) {
                (Step::Capture(capture), None) => Some(capture),
                (Step::Capture(capture), Some(pool)) => {
                    pool.push(capture, request, self.originals.memory)?;
                    return Ok(Step::Busy);
                }
                (Step::End, Some(pool)) => {
                    pool.is_complete = true;
                    return Ok(Step::Busy);
                }
                (other, _) => return Ok(other),
            },
        };
        let Some(capture) = capture else { return Ok(Step::End) };
        self.count += 1;
        Ok(if self.count > self.skipped { Step::Capture(capture) } else { Step::Busy })
    }

    /// The key for a reply that begins with the last capture given.
    pub(super) fn resume_key(&self) -> ResumeKey {
        self.place.clone().unwrap_or(ResumeKey { head: Vec::new(), passed: self.count.saturating_sub(1) })
    }

    fn read(&mut self, request: &Request) -> Result<Step, Error> {
        let options = &request.options;
        let found = match &mut self.ties {
            Some(ties) => ties.next(&mut self.search, request.memory),
            None => self.search.next().transpose(),
        };
        let Some(record) = found.map_err(Error::of_result)? else { return Ok(Step::End) };
        if !self.advance_to(&record, options.reverse) || !request.scope.admits(&record) {
            return Ok(Step::Busy);
        }
        let resolution = match options.resolves_revisits {
            true => self.originals.resolve(&record, request.memory)?,
            false => Resolution::NotAsked,
        };
        let capture = Capture { record, resolution };
        let fields = capture.fields();
        let is_kept = (self.seeks_time || is_in_time_range(&capture.record, options))
            && options.filters.iter().all(|filter| filter.admits(fields))
            && options.collapses.iter().zip(&mut self.previous).all(|(by, previous)| is_new(by, fields, previous));
        Ok(if is_kept { Step::Capture(capture) } else { Step::Busy })
    }

    /// Notes the place of a record, and says whether the reply has begun by then.
    fn advance_to(&mut self, record: &Record<'_>, is_backward: bool) -> bool {
        let Some(place) = &mut self.place else { return true };
        let head = resume_key::head(record);
        if place.head == head {
            place.passed += 1;
        } else {
            head.clone_into(&mut place.head);
            place.passed = 0;
        }
        self.start.take_if(|start| match place.head.cmp(&start.head) {
            Ordering::Equal => place.passed >= start.passed,
            order => order.is_lt() == is_backward,
        });
        self.start.is_none()
    }
}

fn is_in_time_range(record: &Record<'_>, options: &Options) -> bool {
    options.from.is_none_or(|from| record.timestamp().is_some_and(|time| from.instant() <= time.instant()))
        && options.to.is_none_or(|to| record.timestamp().is_some_and(|time| time <= to.end()))
}

/// Whether a capture differs from the previous one, whose place it then takes.
fn is_new(collapse: &Collapse, fields: Fields<'_>, previous: &mut Option<Vec<String>>) -> bool {
    let mut is_new = previous.is_none();
    let previous = previous.get_or_insert_with(|| vec![String::new(); collapse.0.len()]);
    for ((name, length), previous) in collapse.0.iter().zip(previous) {
        let text = fields.text(name).unwrap_or_default();
        let end = usize::try_from(*length).ok().and_then(|length| text.char_indices().nth(length));
        let start = &text[..end.map_or(text.len(), |(end, _)| end)];
        if start != previous {
            start.clone_into(previous);
            is_new = true;
        }
    }
    is_new
}

impl Pool {
    /// `taken` is the part of the request's memory that is in other use.
    fn push(&mut self, capture: Capture, request: &Request, taken: usize) -> Result<(), Error> {
        let options = &request.options;
        self.arrivals += 1;
        let rank = match options.closest {
            Some(target) => (closest::distance(&capture.record, target), self.arrivals),
            None => (0, if self.is_backward { self.arrivals } else { -self.arrivals }),
        };
        self.memory += capture.memory();
        self.captures.insert(rank, Box::new(capture));
        if self.captures.len() as u64 > self.size {
            self.memory -= self.captures.pop_last().map_or(0, |(_, capture)| capture.memory());
        }
        self.is_complete = self.is_backward && self.captures.len() as u64 == self.size;
        if self.memory + taken <= request.memory {
            return Ok(());
        }
        let name = match options.closest {
            Some(_) => "closest",
            None if options.reverse => "reverse",
            None => "limit",
        };
        let limit = request.memory;
        let reason = format!("ordering takes more than the limit of {limit} bytes; ask for fewer captures");
        Err(Error::parameter(name, reason))
    }

    fn pop(&mut self, options: &Options) -> Option<Capture> {
        let entry = if options.takes_last { self.captures.pop_last() } else { self.captures.pop_first() };
        entry.map(|(_, capture)| *capture)
    }
}
