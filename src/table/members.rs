//! Sorts the members beyond the common fields into the four columns for them and the JSON of `extra_members`.
//!
//! The general path walks the whole block. The quick path reads only the runs of such members that the parser noted
//! in a plain line, where a string ends at the next quote.

use super::cells::Sheet;
use super::column::Column;
use crate::cdx::Letters;
use crate::cdxj::write::push_escaped;
use crate::cdxj::{Value, aliases};
use crate::record::extras;
use crate::row::{Dialect, OTHER, Row, Slot};
use crate::scan::{self, EXTRA_RUNS};
use crate::write::AnyRecord;

/// The JSON object of one row, while it lacks its last brace.
#[derive(Default)]
pub(super) struct Extra(Vec<u8>);

impl Extra {
    #[inline(never)]
    pub(super) fn add(&mut self, name: &str, value: &Value<'_>) {
        self.begin_member();
        push_escaped(&mut self.0, name, false);
        self.0.extend_from_slice(b"\":");
        match value {
            Value::Json(json) => self.0.extend_from_slice(json.as_bytes()),
            Value::Text(text) => {
                self.0.push(b'"');
                push_escaped(&mut self.0, text, false);
                self.0.push(b'"');
            }
        }
    }

    fn add_plain(&mut self, name: &[u8], json: &[u8]) {
        self.begin_member();
        [name, b"\":", json].into_iter().for_each(|part| self.0.extend_from_slice(part));
    }

    fn begin_member(&mut self) {
        self.0.extend_from_slice(if self.0.is_empty() { b"{\"" } else { b",\"" });
    }

    /// Adds the record's members, and fills the five columns.
    #[inline(always)]
    pub(super) fn finish(&mut self, sheet: &mut Sheet, record: AnyRecord<'_>) {
        let before = self.0.len();
        let quick = if let AnyRecord::Record(record) = record { self.quick(&record.row) } else { None };
        match quick {
            Some(texts) => push_members(sheet, texts),
            None => {
                self.0.truncate(before);
                self.general(sheet, record);
            }
        }
        let has_members = !self.0.is_empty();
        self.0.push(b'}');
        sheet[Column::Extra].push_text(has_members.then_some(&self.0));
        self.0.clear();
    }

    #[inline(never)]
    fn general(&mut self, sheet: &mut Sheet, record: AnyRecord<'_>) {
        let mut strings: [Option<Value<'_>>; Column::MEMBERS.len()] = Default::default();
        record.for_each_extra(|name, value| {
            if let Some(at) = Column::MEMBERS.iter().position(|&(_, member)| member == name) {
                // Of two members with one name the last counts, so only that can have the column.
                strings[at].take().inspect(|earlier| self.add(name, earlier));
                if !matches!(value, Value::Json(json) if !json.starts_with('"')) {
                    return strings[at] = Some(value);
                }
            }
            self.add(name, &value);
        });
        let texts = strings.map(|value| value?.text());
        push_members(sheet, texts.each_ref().map(|text| text.as_deref().map(str::as_bytes)));
    }

    /// Adds what OpenWayback has slots for and a capture has not, such as the record type.
    #[inline(never)]
    fn add_openwayback_fields(&mut self, row: &Row<'_>) {
        let mut only_slots = row.borrowed();
        only_slots.flags.extras = false;
        extras::for_each(&only_slots, &Letters::NONE, &mut |name, value| self.add(name, &value));
    }

    /// The texts for the four columns. Declines a line in which a member may have to be renamed or is repeated.
    #[inline(always)]
    fn quick<'r>(&mut self, row: &'r Row<'_>) -> Option<[Option<&'r [u8]>; Column::MEMBERS.len()]> {
        let (line, dialect, mut texts) = (row.line(), row.flags.dialect, [None; _]);
        if row.flags.extras && (dialect == Dialect::Cdx || !row.flags.plain) {
            return None;
        }
        if dialect == Dialect::OpenWayback {
            self.add_openwayback_fields(row);
        }
        if !row.flags.extras {
            return Some(texts);
        }
        let quote = |from: usize| scan::find(line, from..line.len(), |lane| lane.equal(b'"'));
        for run in EXTRA_RUNS {
            let std::ops::Range { start: mut at, end } = row.fields.range(run);
            while at < end {
                let start = at + 2 + usize::from(*line.get(at + 1)? == b' ');
                let name = line.get(start..quote(start)?)?;
                let colon = start + name.len() + 1;
                let value = colon + 1 + usize::from(*line.get(colon + 1)? == b' ');
                at = match *line.get(value)? {
                    b'"' => quote(value + 1)? + 1,
                    _ => scan::find(line, value..line.len(), |lane| !lane.between(b'0', b'9'))?,
                };
                let json = line.get(value..at)?;
                match (Column::MEMBERS.iter().position(|(_, member)| member.as_bytes() == name), json) {
                    (Some(at), [b'"', text @ .., b'"']) if texts[at].is_none() => texts[at] = Some(text),
                    (Some(_), _) => return None,
                    _ if Slot::of_member(name, dialect).is_some() => {}
                    _ if may_be_renamed(name) => return None,
                    _ => self.add_plain(name, json),
                }
            }
        }
        Some(texts)
    }
}

fn may_be_renamed(name: &[u8]) -> bool {
    name.starts_with(OTHER.as_bytes())
        || Slot::of_member(name, Dialect::Jsonl).is_some()
        || aliases::ALIASES.iter().any(|(alias, _)| alias.as_bytes() == name)
}

#[inline(always)]
fn push_members(sheet: &mut Sheet, texts: [Option<&[u8]>; Column::MEMBERS.len()]) {
    for ((column, _), text) in Column::MEMBERS.into_iter().zip(texts) {
        sheet[column].push_text(text);
    }
}
