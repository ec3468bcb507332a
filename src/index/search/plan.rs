//! Turns a query into cursors over the ranges of lines that can hold its captures.

use super::cursor::{Cursor, LineRange};
use super::file::SortedFile;
use super::query::{Query, Target};
use crate::index::Error;
use crate::surt::by_url::AskedUrl;
use crate::surt::{self, KeyRange, Match};
use crate::text;
use std::borrow::Cow;
use std::sync::Arc;

/// How many bytes of plain files the cursors of one search read at a time, all together.
const TOTAL_REACH: u64 = 32 << 20;

/// How many sets of profiles a plan remembers the ranges of.
const MAX_KNOWN: usize = 64;

/// A search that has yet to read anything.
pub(super) struct Plan {
    /// What opening the files has shown may be missed, the last to be told first.
    pub(super) warnings: Vec<Error>,
    pub(super) cursors: Vec<Cursor>,
}

impl Plan {
    pub(super) fn new(files: &[Arc<SortedFile>], skipped: &[Error], query: &Query) -> Result<Self, Error> {
        let (mut cursors, mut warnings) = (Vec::with_capacity(1), Vec::new());
        let asked = match &query.target {
            Target::Url(url) => Some(AskedUrl::new(url.clone(), query.kind)),
            Target::Key(_) => None,
        };
        // Thousands of files have few sets of profiles among them, so the keys are made once for each set.
        let mut known: Vec<(&SortedFile, Vec<KeyRange>)> = Vec::new();
        for file in files {
            warnings.extend(file.check_sample()?);
            if let Target::Url(url) = &query.target {
                warnings.extend(file.doubt(url));
            }
            if let Some((_, ranges)) = known.iter().find(|(other, _)| have_same_keys(file, other)) {
                push_cursors(file, query, asked.as_ref(), ranges, &mut cursors);
                continue;
            }
            let ranges = key_ranges(file, query);
            push_cursors(file, query, asked.as_ref(), &ranges, &mut cursors);
            if files.len() > 1 && known.len() < MAX_KNOWN {
                known.push((file, ranges));
            }
        }
        warnings.extend(skipped.iter().rev().map(Error::as_left_out));
        let reach = TOTAL_REACH / cursors.len().max(1) as u64;
        cursors.iter_mut().for_each(|cursor| cursor.limit_reach(reach));
        Ok(Self { warnings, cursors })
    }

    /// Whether the records have to be put in order of time, and not only merged as the cursors give them.
    pub(super) fn needs_reordering(&self, query: &Query) -> bool {
        query.options.closest.is_some()
            || query.kind == Match::Exact && !self.cursors.iter().all(Cursor::is_chronological)
    }
}

fn have_same_keys(one: &SortedFile, other: &SortedFile) -> bool {
    one.profiles == other.profiles
        && one.respelled == other.respelled
        && !one.key_layout.escapes_delimiter()
        && !other.key_layout.escapes_delimiter()
}

/// The ranges of the keys that `file` has for the query's target, odd keys aside.
fn key_ranges(file: &SortedFile, query: &Query) -> Vec<KeyRange> {
    let layout = &file.key_layout;
    let mut ranges = match &query.target {
        Target::Key(key) => KeyRange::for_key(&layout.unescaped(key), query.kind),
        Target::Url(url) => {
            let url = &layout.with_scheme_unescaped(url);
            let ranges_of = |url: &[u8]| surt::ranges_of_all(&file.profiles, &file.respelled, url, query.kind);
            let mut ranges = ranges_of(url);
            // Some profiles keep the blanks around a URL, which a list often has by accident.
            if url.trim_ascii().len() < url.len() && !url.trim_ascii().is_empty() {
                ranges.extend(ranges_of(url.trim_ascii()));
            }
            // A URL that was copied from a line has the delimiter escaped, though its key was made without that.
            if layout.escapes_delimiter()
                && let Cow::Owned(unescaped) = layout.unescaped(&text::to_text(url))
            {
                ranges.extend(ranges_of(unescaped.as_bytes()));
            }
            ranges
        }
    };
    if layout.escapes_delimiter() {
        ranges = ranges.into_iter().map(|range| layout.comparable(range)).collect();
    }
    ranges
}

fn push_cursors(
    file: &Arc<SortedFile>,
    query: &Query,
    asked: Option<&AskedUrl>,
    ranges: &[KeyRange],
    cursors: &mut Vec<Cursor>,
) {
    let layout = &file.key_layout;
    let (mut asked, mut odd_starts) = (asked.map(Cow::Borrowed), Vec::new());
    if let (Target::Url(url), Some(asked)) = (&query.target, &mut asked) {
        let mut url = Cow::Borrowed(url);
        if layout.escapes_delimiter() {
            url = Cow::Owned(layout.with_scheme_unescaped(&url));
            *asked = Cow::Owned(AskedUrl::new(Arc::clone(&url), query.kind));
        }
        odd_starts = file.odd_keys.line_starts(&url, query.kind, asked, layout);
    }
    // Each span is what its lines begin with, and the range of their keys. With no range, their URLs decide.
    let by_key = ranges.iter().map(|range| (layout.prefix(range), Some(range)));
    let mut spans: Vec<_> = (by_key.chain(odd_starts.into_iter().map(|start| (start, None))))
        .filter(|(prefix, range)| match range.is_some_and(KeyRange::is_exact) {
            true => file.coverage.may_have_head(layout.head(prefix)),
            false => file.coverage.may_have_prefix(prefix),
        })
        .collect();
    spans.sort_unstable();
    let may_miss = query.kind == Match::Exact && asked.is_some() && !file.odd_keys.are_all_known();
    let others = may_miss.then(|| Vec::from_iter(spans.iter().filter(|_| spans.len() > 1).map(|span| span.0.clone())));
    // A span inside another shares that one's cursor, so that no line is returned twice.
    let mut spans = spans.into_iter().peekable();
    while let Some((prefix, range)) = spans.next() {
        let (mut has_odd_keys, mut keys) = (range.is_none(), Vec::from_iter(range.cloned()));
        while let Some((_, range)) = spans.next_if(|(inner, _)| inner.starts_with(&prefix)) {
            has_odd_keys |= range.is_none();
            keys.extend(range.cloned());
        }
        let is_by_time =
            !has_odd_keys && keys.iter().all(|range| range.is_exact() && *range == keys[0]) && layout.can_seek_time();

        let options = &query.options;
        let [from, to, closest] = [options.from, options.to, options.closest].map(|time| time.filter(|_| is_by_time));
        let upper = layout.upper_bound(&prefix, to);
        let middle = closest.map(|_| layout.lower_bound(&prefix, closest));
        let lower = if from.is_some() { layout.lower_bound(&prefix, from) } else { prefix };
        // Of two cursors that begin in one place, one looks around it.
        let mut others = others.as_ref().filter(|_| !has_odd_keys).cloned();
        let mut push = |lower, upper, keys, is_backward| {
            let (lower, upper) = query.window.clamp(lower, upper);
            let (asked, others) = (asked.as_deref().cloned(), others.take());
            let range = LineRange { lower, upper, keys, asked, has_odd_keys, is_backward, is_by_time, others };
            cursors.push(Cursor::new(file.clone(), range));
        };
        match middle {
            Some(middle) => {
                push(lower.clone(), middle.clone().min(upper.clone()), keys.clone(), true);
                push(middle.max(lower), upper, keys, false);
            }
            None => push(lower, upper, keys, options.reverse && options.closest.is_none()),
        }
    }
}
