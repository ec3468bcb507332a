//! The Wayback server's names for three members, which count where the usual name is missing.

use super::{Value, members};
use crate::row::{Dialect, Row, Slot};
use crate::scan::{Span, Spans};
use memchr::memmem::Finder;
use std::sync::LazyLock;

pub(crate) const ALIASES: [(&str, Slot); 3] =
    [("original", Slot::Url), ("mimetype", Slot::Mime), ("statuscode", Slot::Status)];

/// The slot that a member with this name fills, if nothing else does.
pub(crate) fn slot_of(name: &str, dialect: Dialect) -> Option<Slot> {
    let alias = ALIASES.iter().find(|(alias, _)| *alias == name);
    alias.filter(|_| matches!(dialect, Dialect::Cdxj | Dialect::Jsonl)).map(|&(_, slot)| slot)
}

/// Whether the slot was filled from its alias, which has this value.
pub(crate) fn is_in_use(row: &Row<'_>, slot: Slot, value: &Value<'_>) -> bool {
    value.scalar().is_some_and(|it| Some(&*it) == row.fields.get(slot.index()))
        && members::json(row, Slot::COMMON[slot.index()].1).is_none()
}

/// Whether a line with members beyond its slots may need an alias, which only the general path applies.
#[inline(always)]
pub(super) fn may_be_needed(line: &[u8], spans: &Spans) -> bool {
    (0..ALIASES.len()).any(|alias| spans[ALIASES[alias].1.index()] == Span::ABSENT && has_name(line, alias))
}

#[inline(never)]
fn has_name(line: &[u8], alias: usize) -> bool {
    static FINDERS: LazyLock<[Finder<'_>; ALIASES.len()]> =
        LazyLock::new(|| ALIASES.map(|(name, _)| Finder::new(name)));
    FINDERS[alias].find(line).is_some()
}
