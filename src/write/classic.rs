//! Lines of classic CDX.

use super::summary::{COMPRESSED_OFFSET, Summary};
use super::writable::Line;
use crate::cdx::{self, Legend};
use crate::record::extras;
use crate::row::Slot;
use crate::value::Location;
use std::borrow::Cow;
use std::ops::Range;

/// Where the columns of one legend take their values from.
#[derive(Default)]
pub(super) struct Columns {
    columns: Vec<Column>,
    /// The common fields that no column holds.
    without_column: Vec<(Slot, &'static str)>,
    pub(super) has_unix_time: bool,
    /// The offset goes to `v`, which is right only for an archive that is not compressed.
    pub(super) has_only_uncompressed_offset: bool,
    /// The text of the current line's extras.
    extras: String,
}

struct Column {
    /// The extra that belongs here. It goes before `slot`.
    name: Cow<'static, str>,
    slot: Option<Slot>,
    /// The first column with the same letter.
    first: usize,
    extra: Option<Range<usize>>,
}

impl Columns {
    pub(super) fn of(legend: &Legend) -> Self {
        let columns = legend.fields().enumerate().map(|(index, field)| {
            let first = legend.fields().position(|it| it == field).unwrap_or(index);
            let repeat = legend.fields().take(index).filter(|&it| it == field).count();
            let slot = Slot::COMMON.into_iter().map(|(slot, _)| slot).find(|&it| legend.column_for(it) == Some(first));
            Column { name: extras::column_name(field, repeat), slot, first, extra: None }
        });
        Self {
            columns: columns.collect(),
            without_column: Slot::COMMON.into_iter().filter(|&(slot, _)| legend.column_for(slot).is_none()).collect(),
            has_unix_time: legend.has_unix_time(),
            has_only_uncompressed_offset: legend.column_of(Slot::Offset) != legend.column_for(Slot::Offset),
            extras: String::new(),
        }
    }

    #[inline(never)]
    pub(super) fn push(&mut self, out: &mut Vec<u8>, legend: &Legend, line: &Line<'_>, summary: &mut Summary) {
        let record = line.record;
        if !self.extras.is_empty() {
            self.extras.clear();
            self.columns.iter_mut().for_each(|column| column.extra = None);
        }
        let lacks_offset_column =
            self.has_only_uncompressed_offset && record.text(Slot::Filename).is_some_and(Location::is_compressed);
        let common = |slot| record.text(slot).filter(|_| slot != Slot::Offset || !lacks_offset_column);
        if lacks_offset_column && record.text(Slot::Offset).is_some() {
            summary.count_dropped(COMPRESSED_OFFSET);
        }
        record.for_each_extra(|name, value| {
            let Some(column) = self.columns.iter_mut().find(|column| column.name == name) else {
                return summary.count_dropped(name);
            };
            let text = value.text().unwrap_or_default();
            // `A`, `c` or `v` has a value of its own, and the legend no other place for the common one.
            let displaced = column.slot.filter(|&slot| common(slot).is_some_and(|common| common != text));
            if let Some(slot) = displaced.filter(|_| !name.starts_with(crate::row::OTHER)) {
                summary.count_dropped(Slot::COMMON[slot.index()].1);
            }
            let start = self.extras.len();
            self.extras.push_str(&text);
            column.extra = Some(start..self.extras.len()).filter(|range| !range.is_empty());
        });
        for &(slot, name) in &self.without_column {
            if record.text(slot).is_some() {
                summary.count_dropped(name);
            }
        }
        let plain = record.is_plain()
            && self.extras.is_empty()
            && line.key.is_none_or(is_plain)
            && line.timestamp.is_none_or(is_plain);
        cdx::write::push_line(out, legend, plain, |index| {
            let column = &self.columns[index];
            match (column.extra.clone().or_else(|| self.columns[column.first].extra.clone()), column.slot) {
                (Some(range), _) => self.extras.get(range),
                (None, Some(Slot::Key)) => line.key,
                (None, Some(Slot::Timestamp)) => line.timestamp,
                (None, slot) => common(slot?),
            }
        });
    }
}

fn is_plain(text: &str) -> bool {
    text.bytes().fold(true, |all, byte| all & (byte > b'"'))
}
