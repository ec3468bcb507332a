//! What becomes of each member beyond the common fields, and the counts of what a legend has no column for.

use super::copier::{Copier, Piece};
use super::source::Source;
use crate::cdxj::aliases;
use crate::record::extras::{self, RECORD_TYPE};
use crate::row::{Dialect, OTHER, Slot};
use crate::scan::Lane;
use crate::text;
use crate::write::Summary;
use crate::write::json::own_name;

/// One bit for each thing that a line drops: the common fields, a fraction of a second, then the members.
pub(super) type Dropped = u64;
pub(super) const FRACTION: usize = Slot::COMMON.len();
const FIRST_MEMBER: usize = FRACTION + 1;
const MOST_NAMES: usize = Dropped::BITS as usize - FIRST_MEMBER;
const LEAD: usize = 48;

enum Action {
    /// Write this much of these bytes, which are the comma, the name and the colon, and then the value.
    Copy([u8; LEAD], usize),
    Drop,
    /// The member is a common field, and has been written as that.
    Skip,
    Decline,
}

struct Name {
    /// The first sixteen bytes of `name`, for one quick comparison.
    start: u128,
    name: Box<[u8]>,
    source: Option<Dialect>,
    /// What the name is in CDXJ.
    portable: String,
    action: Action,
}

/// The names that have been met so far.
pub(super) struct Members {
    target: Dialect,
    compact: bool,
    names: Vec<Name>,
    counts: [u64; Dropped::BITS as usize],
}

impl Members {
    pub(super) fn new(target: Dialect, compact: bool) -> Self {
        Self { target, compact, names: Vec::new(), counts: [0; _] }
    }

    /// Writes the members, or says which are dropped.
    #[inline(never)]
    pub(super) fn push<'a>(&mut self, out: &mut Copier<'_>, source: impl Source<'a>) -> Option<Dropped> {
        let mut dropped = 0;
        source.try_members(
            #[inline(always)]
            |member| {
                let index = self.find(member.name, source.dialect())?;
                match &self.names[index].action {
                    Action::Copy(lead, length) => {
                        out.copy::<LEAD>(Piece { onward: lead, length: *length })?;
                        if member.is_text {
                            out.constant(b"\"");
                        }
                        out.copy::<32>(member.value)?;
                        if member.is_text {
                            out.constant(b"\"");
                        }
                        Some(())
                    }
                    // A name that repeats counts twice, which one bit cannot say.
                    Action::Drop if dropped >> (FIRST_MEMBER + index) & 1 == 0 => {
                        dropped |= 1 << (FIRST_MEMBER + index);
                        Some(())
                    }
                    Action::Skip => Some(()),
                    _ => None,
                }
            },
        )?;
        Some(dropped)
    }

    #[inline(always)]
    fn find(&mut self, name: Piece<'_>, source: Option<Dialect>) -> Option<usize> {
        let start = Lane::at(name.onward, 0).prefix(name.length);
        let is_same = |it: &Name| {
            it.start == start
                && it.name.len() == name.length
                && it.source == source
                && (name.length <= 16 || *it.name == *name.bytes())
        };
        self.names.iter().position(is_same).or_else(|| self.learn(start, name.bytes(), source))
    }

    #[cold]
    fn learn(&mut self, start: u128, bytes: &[u8], source: Option<Dialect>) -> Option<usize> {
        let name = str::from_utf8(bytes).ok().filter(|name| self.names.len() < MOST_NAMES && name.len() <= LEAD)?;
        let portable = if Slot::named(name).is_some() { [OTHER, name].concat() } else { name.into() };
        // The general path has a rule of its own for each of these.
        let is_special = name.starts_with(OTHER)
            || name == RECORD_TYPE
            || extras::is_openwayback_name(name)
            || aliases::slot_of(name, Dialect::Cdxj).is_some()
            || !text::is_plain(name);
        let space = if self.compact { "" } else { " " };
        let lead = format!(",{space}\"{}\":{space}", own_name(&portable, self.target));
        let action = match source.and_then(|dialect| Slot::of_member(bytes, dialect)) {
            Some(_) => Action::Skip,
            None if is_special || lead.len() > LEAD => Action::Decline,
            None if self.target == Dialect::Cdx => Action::Drop,
            None => Action::Copy(std::array::from_fn(|at| lead.as_bytes().get(at).copied().unwrap_or(0)), lead.len()),
        };
        self.names.push(Name { start, name: bytes.into(), source, portable, action });
        Some(self.names.len() - 1)
    }

    #[inline(always)]
    pub(super) fn count(&mut self, mut dropped: Dropped) {
        while dropped != 0 {
            self.counts[dropped.trailing_zeros() as usize] += 1;
            dropped &= dropped - 1;
        }
    }

    /// Moves the counts to `summary`.
    pub(super) fn report(&mut self, summary: &mut Summary) {
        let common = Slot::COMMON.into_iter().map(|(_, name)| name).chain([crate::write::summary::FRACTION]);
        for (name, count) in common.chain(self.names.iter().map(|it| &*it.portable)).zip(&mut self.counts) {
            summary.add_dropped(name, std::mem::take(count));
        }
    }
}
