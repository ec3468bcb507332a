//! What a line holds beyond the common fields, under the names that CDXJ would give it.
//!
//! A value whose name is taken, by a common field or by an earlier column, gets the prefix `other-`.

use crate::cdx::{self, Letters};
use crate::cdxj::{Value, aliases, members};
use crate::row::{Dialect, OTHER, Row, Slot};
use crate::text;
use crate::value::{Location, RecordType};

/// The member that holds a record type other than `response` and `revisit` outside OpenWayback CDXJ.
pub(crate) const RECORD_TYPE: &str = "recordType";

pub(crate) fn for_each<'r>(row: &'r Row<'_>, letters: &'r Letters, extra: &mut dyn FnMut(&str, Value<'r>)) {
    match row.flags.dialect {
        Dialect::Cdx if row.flags.extras => of_columns(row, letters, extra),
        Dialect::Cdxj | Dialect::Jsonl if row.flags.extras => of_members(row, extra),
        Dialect::OpenWayback => of_openwayback(row, extra),
        _ => {}
    }
}

/// The name of the value in the `repeat`th column after the first with the same letter.
pub(crate) fn column_name(field: cdx::Field, repeat: usize) -> std::borrow::Cow<'static, str> {
    match repeat {
        0 => field.member_name().into(),
        _ => (OTHER.repeat(repeat) + field.member_name()).into(),
    }
}

fn of_columns<'r>(row: &'r Row<'_>, letters: &'r Letters, extra: &mut dyn FnMut(&str, Value<'r>)) {
    // By letter, how many columns there have been.
    let mut counts = [0u8; 128];
    for (field, column) in cdx::record::columns(row, letters) {
        let count = &mut counts[field.letter() as usize % 128];
        let repeat = usize::from(std::mem::replace(count, *count + 1));
        let Some(value) = cdx::record::value_in(column) else { continue };
        let is_extra = match field {
            _ if repeat > 0 => first_column(row, letters, field) != Some(value),
            cdx::Field::CANONICAL_URL => has_both(row, Slot::Key, Slot::CanonicalUrl),
            cdx::Field::OLD_CHECKSUM => has_both(row, Slot::Digest, Slot::OldChecksum),
            cdx::Field::UNCOMPRESSED_OFFSET => {
                has_both(row, Slot::Offset, Slot::UncompressedOffset) || row.has_only_uncompressed_offset()
            }
            _ => !field.is_common(),
        };
        if is_extra {
            extra(&column_name(field, repeat), Value::Text(text::to_text(value)));
        }
    }
}

#[inline(never)]
fn first_column<'r>(row: &'r Row<'_>, letters: &'r Letters, field: cdx::Field) -> Option<&'r [u8]> {
    cdx::record::fields(row, letters).find(|(it, _)| *it == field)?.1
}

fn has_both(row: &Row<'_>, first: Slot, second: Slot) -> bool {
    row.stored(first).is_some() && row.stored(second).is_some()
}

fn of_members<'r>(row: &'r Row<'_>, extra: &mut dyn FnMut(&str, Value<'r>)) {
    let dialect = row.flags.dialect;
    members::for_each(row, |name, json| {
        let value = Value::Json(json);
        let is_taken = match Slot::of_member(name.as_bytes(), dialect) {
            _ if json == "null" => return,
            Some(slot) if value.scalar().is_some_and(|it| Some(&*it) == row.fields.get(slot.index())) => return,
            Some(_) => true,
            None if aliases::slot_of(name, dialect).is_some_and(|slot| aliases::is_in_use(row, slot, &value)) => return,
            None => Slot::named(name).is_some(),
        };
        match name.strip_prefix(OTHER) {
            _ if is_taken => extra(&[OTHER, name].concat(), value),
            Some(own) if dialect == Dialect::OpenWayback && is_openwayback_name(own) => extra(own, value),
            Some(own) if aliases::slot_of(own, dialect).is_some_and(|slot| row.text(slot).is_none()) => {
                extra(own, value)
            }
            _ => extra(name, value),
        }
    });
}

/// Whether OpenWayback CDXJ alone gives this name a common field.
pub(crate) fn is_openwayback_name(name: &str) -> bool {
    Slot::of_member(name.as_bytes(), Dialect::OpenWayback).is_some() && Slot::named(name).is_none()
}

fn of_openwayback<'r>(row: &'r Row<'_>, extra: &mut dyn FnMut(&str, Value<'r>)) {
    let is_location = |reference: &str| {
        Location::split(reference).is_some_and(|(name, at)| {
            (row.text(Slot::Filename), row.text(Slot::Offset)) == (Some(&Location::unescape(name)), Some(at))
        })
    };
    let unused = [
        (
            RECORD_TYPE,
            row.stored(Slot::RecordType).filter(|it| {
                !is_implied_type(it)
                    && row.stored(Slot::Mime).and_then(type_of_mime) != it.parse().ok().or(Some(RecordType::Response))
            }),
        ),
        ("mct", row.stored(Slot::Mime).filter(|&it| Some(it) != row.text(Slot::Mime))),
        ("dig", row.stored(Slot::LabelledDigest).filter(|_| row.stored(Slot::Digest).is_some())),
        ("ref", row.stored(Slot::Reference).filter(|it| !is_location(it))),
    ];
    for (name, text) in unused {
        if let Some(text) = text {
            extra(name, Value::Text(text.into()));
        }
    }
    if row.flags.extras {
        of_members(row, extra);
    }
}

/// Whether the media type tells this record type.
pub(crate) fn is_implied_type(name: &str) -> bool {
    name.eq_ignore_ascii_case("response") || name.eq_ignore_ascii_case("revisit")
}

/// The record type that Wayback's indexers put in the place of a media type, as in `warc/request`.
pub(crate) fn type_of_mime(mime: &str) -> Option<RecordType> {
    match mime.strip_prefix("warc/")? {
        // The description that an ARC file begins with.
        "filedesc" => Some(RecordType::Warcinfo),
        name => name.parse().ok().filter(|it: &RecordType| {
            it.as_str() == name && !matches!(it, RecordType::Other(_) | RecordType::Response)
        }),
    }
}

/// The record type that a media type and a `recordType` member amount to.
pub(crate) fn record_type(mime: Option<&str>, stated: Option<&str>) -> RecordType {
    let stated = stated.filter(|it| !is_implied_type(it) && mime != Some(crate::row::REVISIT));
    stated.and_then(|it| it.parse().ok()).or_else(|| type_of_mime(mime?)).unwrap_or(RecordType::Response)
}
