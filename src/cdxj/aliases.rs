//! The Wayback server's names for three members, which count where the usual name is missing.

use crate::row::{Dialect, Slot};
use crate::scan::{Span, Spans};

pub(crate) const ALIASES: [(&str, Slot); 3] =
    [("original", Slot::Url), ("mimetype", Slot::Mime), ("statuscode", Slot::Status)];

/// The slot that a member with this name fills, if nothing else does.
pub(crate) fn slot_of(name: &str, dialect: Dialect) -> Option<Slot> {
    let alias = ALIASES.iter().find(|(alias, _)| *alias == name);
    alias.filter(|_| matches!(dialect, Dialect::Cdxj | Dialect::Jsonl)).map(|&(_, slot)| slot)
}

/// Whether a line with members beyond its slots may need an alias, which only the general path applies.
#[inline(always)]
pub(super) fn may_be_needed(line: &[u8], spans: &Spans) -> bool {
    let is_missing = |&(alias, slot): &(&str, Slot)| spans[slot.index()] == Span::ABSENT && has_name(line, alias);
    ALIASES.iter().any(is_missing)
}

#[inline(never)]
fn has_name(line: &[u8], name: &str) -> bool {
    memchr::memmem::find(line, name.as_bytes()).is_some()
}
