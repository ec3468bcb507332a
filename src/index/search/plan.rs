//! Turns a query into cursors over the ranges of lines that can hold its captures.

use super::cursor::{Cursor, LineRange};
use super::file::SortedFile;
use super::query::Query;
use super::query::Target;
use crate::surt::by_url::AskedUrl;
use crate::surt::{self, KeyRange};
use crate::text;
use std::borrow::Cow;
use std::sync::Arc;

pub(super) fn push_cursors(file: &Arc<SortedFile>, query: &Query, cursors: &mut Vec<Cursor>) {
    let layout = &file.key_layout;
    let (ranges, asked, odd_starts) = match &query.target {
        Target::Key(key) => (KeyRange::for_key(&layout.unescaped(key), query.kind), None, Vec::new()),
        Target::Url(url) => {
            let url = &layout.with_scheme_unescaped(url);
            let asked = AskedUrl::new(url.clone(), query.kind);
            let odd_starts = file.odd_keys.line_starts(url, query.kind, &asked, layout);
            let ranges_of = |url: &[u8]| surt::ranges_of_all(&file.profiles, &file.respelled, url, query.kind);
            let mut ranges = ranges_of(url);
            // A URL that was copied from a line has the delimiter escaped, though its key was made without that.
            if layout.escapes_delimiter()
                && let Cow::Owned(unescaped) = layout.unescaped(&text::to_text(url))
            {
                ranges.extend(ranges_of(unescaped.as_bytes()));
            }
            (ranges, Some(asked), odd_starts)
        }
    };
    // Each span is what its lines begin with, and the range of their keys. With no range, their URLs decide.
    let by_key = ranges.into_iter().map(|range| layout.comparable(range)).map(|it| (layout.prefix(&it), Some(it)));
    let mut spans: Vec<_> = by_key.chain(odd_starts.into_iter().map(|start| (start, None))).collect();
    spans.sort_unstable();
    // A span inside another shares that one's cursor, so that no line is returned twice.
    let mut spans = spans.into_iter().peekable();
    while let Some((prefix, range)) = spans.next() {
        let (mut has_odd_keys, mut keys) = (range.is_none(), Vec::from_iter(range));
        while let Some((_, range)) = spans.next_if(|(inner, _)| inner.starts_with(&prefix)) {
            has_odd_keys |= range.is_none();
            keys.extend(range);
        }
        let is_by_time =
            !has_odd_keys && keys.iter().all(|range| range.is_exact() && *range == keys[0]) && layout.can_seek_time();

        let options = &query.options;
        let [from, to, closest] = [options.from, options.to, options.closest].map(|time| time.filter(|_| is_by_time));
        let upper = file.key_layout.upper_bound(&prefix, to);
        let middle = closest.map(|_| file.key_layout.lower_bound(&prefix, closest));
        let lower = if from.is_some() { file.key_layout.lower_bound(&prefix, from) } else { prefix };
        let mut push = |lower, upper, keys, is_backward| {
            let range = LineRange { lower, upper, keys, asked: asked.clone(), has_odd_keys, is_backward, is_by_time };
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
