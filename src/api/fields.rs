//! The fields of a capture under pywb's names, whatever its dialect.

use crate::Record;
use crate::cdxj::aliases::ALIASES;
use crate::cdxj::{Value, members};
use crate::record::extras;
use crate::row::{Dialect, Slot};
use crate::surt;
use crate::value::number;
use std::borrow::Cow;
use std::sync::Arc;

/// What a revisit takes from its original. The first two replace its own values, and the others are added.
const TAKEN: [&str; 5] = ["mime", "status", "length", "offset", "filename"];
const ADDED: [&str; 3] = ["orig.length", "orig.offset", "orig.filename"];

/// The values of an original, in the order of [`TAKEN`].
pub(super) struct Original([Box<str>; 5]);

/// What `resolveRevisits` has made of a capture.
#[derive(Clone)]
pub(super) enum Resolution {
    NotAsked,
    NoOriginal,
    Found(Arc<Original>),
}

#[derive(Clone, Copy)]
pub(super) struct Fields<'r> {
    pub(super) record: &'r Record<'r>,
    pub(super) resolution: &'r Resolution,
}

/// pywb's name for a field that may be given by the Wayback server's.
pub(super) fn usual_name(name: &str) -> &str {
    ALIASES.iter().find(|(alias, _)| *alias == name).map_or(name, |(_, slot)| Slot::COMMON[slot.index()].1)
}

impl Original {
    pub(super) fn of(record: &Record<'_>) -> Self {
        Self(TAKEN.map(|name| record.get(name).as_deref().unwrap_or("-").into()))
    }

    pub(super) fn memory(&self) -> usize {
        size_of::<Self>() + self.0.iter().map(|value| value.len() + 16).sum::<usize>()
    }
}

impl<'r> Fields<'r> {
    /// The text of the field with this usual name. An empty column of classic CDX is `-`.
    pub(super) fn text(self, name: &str) -> Option<Cow<'r, str>> {
        match self.added().find(|(added, _)| *added == name) {
            Some((_, text)) => Some(text.into()),
            None => self.stored(name).map(|text| self.replacement(name).map_or(text, Cow::Borrowed)),
        }
    }

    /// Calls `field` with each name and value: first the key and the timestamp, if there are any.
    pub(super) fn for_each(self, mut field: impl FnMut(&str, Value<'r>)) {
        let mut own =
            |name: &str, value| field(name, self.replacement(name).map_or(value, |text| Value::Text(text.into())));
        let row = &self.record.row;
        let has_usual_names = matches!(row.flags.dialect, Dialect::Cdxj | Dialect::Jsonl);
        for (slot, name) in &Slot::COMMON[..if has_usual_names { 2 } else { Slot::COMMON.len() }] {
            if let Some(text) = self.common(*slot) {
                own(name, Value::Text(text));
            }
        }
        if has_usual_names {
            members::for_each(row, |name, json| {
                let usual = usual_name(name);
                let is_alias_in_use = usual != name && members::json(row, usual).is_none();
                if !matches!(name, "urlkey" | "timestamp") {
                    // pywb's clients compare a status with a string, and some indexers store a number.
                    let is_status = usual == "status" && number::is_digits(json.as_bytes());
                    let value = if is_status { Value::Text(json.into()) } else { Value::Json(json) };
                    own(if is_alias_in_use { usual } else { name }, value);
                }
            });
        } else {
            extras::for_each(row, &self.record.letters, &mut own);
        }
        self.added().for_each(|(name, text)| field(name, Value::Text(text.into())));
    }

    fn stored(self, name: &str) -> Option<Cow<'r, str>> {
        match Slot::named(name) {
            // A member may hold a dash, which the record takes for no value.
            Some(slot) => self.common(slot).or_else(|| members::get(&self.record.row, name)),
            None if name == extras::RECORD_TYPE => {
                self.record.get(name).or_else(|| Some(self.record.record_type().as_str().to_owned().into()))
            }
            None => self.record.get(name),
        }
    }

    fn common(self, slot: Slot) -> Option<Cow<'r, str>> {
        let Record { row, letters } = self.record;
        match row.text(slot) {
            Some(text) if slot == Slot::Timestamp && (row.flags.unix_time || !number::is_digits(text.as_bytes())) => {
                Some(row.timestamp().map_or(text.into(), |time| time.to_digits().into()))
            }
            Some(text) if slot == Slot::Key && row.flags.dialect == Dialect::OpenWayback => {
                let mut key = String::new();
                surt::respell_from_openwayback(text, &mut key);
                Some(key.into())
            }
            Some(text) => Some(text.into()),
            None => (row.flags.dialect == Dialect::Cdx && letters.has_column(slot)).then_some("-".into()),
        }
    }

    fn replacement(self, name: &str) -> Option<&'r str> {
        let Resolution::Found(original) = self.resolution else { return None };
        TAKEN[..2].iter().position(|taken| *taken == name).map(|index| &*original.0[index])
    }

    fn added(self) -> impl Iterator<Item = (&'static str, &'r str)> {
        ADDED.into_iter().zip(2..).map_while(move |(name, index)| match self.resolution {
            Resolution::NotAsked => None,
            Resolution::NoOriginal => Some((name, "-")),
            Resolution::Found(original) => Some((name, &*original.0[index])),
        })
    }
}
