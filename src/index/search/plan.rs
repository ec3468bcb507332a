//! Turns a query into cursors over the ranges of lines that can hold its captures.

use super::cursor::{Cursor, LineRange};
use super::file::SortedFile;
use super::query::Query;
use super::query::Target;
use crate::surt::{self, KeyRange};
use std::sync::Arc;

pub(super) fn push_cursors(file: &Arc<SortedFile>, query: &Query, cursors: &mut Vec<Cursor>) {
    let ranges = match &query.target {
        Target::Key(key) => KeyRange::for_key(key, query.kind),
        Target::Url(url) => surt::ranges_of_all(&file.profiles, &file.respelled, url, query.kind),
    };
    // A key range inside another shares that one's cursor, so that no line is returned twice.
    let mut ranges: Vec<_> = ranges.into_iter().map(|range| (file.key_layout.prefix(&range), range)).collect();
    ranges.sort_unstable();
    let mut ranges = ranges.into_iter().peekable();
    while let Some((prefix, range)) = ranges.next() {
        let mut keys = vec![range];
        keys.extend(
            std::iter::from_fn(|| ranges.next_if(|(inner, _)| inner.starts_with(&prefix))).map(|(_, range)| range),
        );
        let is_by_time =
            keys.iter().all(|range| range.is_exact() && *range == keys[0]) && file.key_layout.can_seek_time();

        let options = &query.options;
        let [from, to, closest] = [options.from, options.to, options.closest].map(|time| time.filter(|_| is_by_time));
        let upper = file.key_layout.upper_bound(&prefix, to);
        let middle = closest.map(|_| file.key_layout.lower_bound(&prefix, closest));
        let lower = if from.is_some() { file.key_layout.lower_bound(&prefix, from) } else { prefix };
        let mut push = |lower, upper, keys, is_backward| {
            cursors.push(Cursor::new(file.clone(), LineRange { lower, upper, keys, is_backward, is_by_time }));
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
