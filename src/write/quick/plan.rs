//! The choice of a target's code, made once for a writer.

use super::copier::{Piece, Room};
use super::members::Members;
use super::source::{PlainCapture, PlainLine, Source};
use super::targets::Job;
use crate::cdx::{Field, Legend};
use crate::row::Slot;
use crate::write::Summary;
use crate::write::writable::AnyRecord;
use crate::{Format, text};

const CDX11: u16 = (1 << Slot::COMMON.len()) - 1;

#[derive(Clone, Copy)]
enum Target {
    /// A bit for each slot that has a column.
    Cdx(u16),
    Cdxj,
    Jsonl,
    OpenWayback,
}

/// How the quick path writes one format in one style.
pub(in crate::write) struct Plan {
    target: Target,
    compact: bool,
    members: Members,
    scratch: String,
}

impl Plan {
    /// `None` for a legend that the quick path does not write.
    pub(in crate::write) fn new(format: &Format, compact: bool) -> Option<Self> {
        let target = match format {
            Format::Cdx(legend) => Target::Cdx(columns_of(legend)?),
            Format::Cdxj => Target::Cdxj,
            Format::Jsonl => Target::Jsonl,
            Format::OpenWayback => Target::OpenWayback,
        };
        Some(Self { target, compact, members: Members::new(format.dialect(), compact), scratch: String::new() })
    }

    /// Writes the line at the start of `room`, and gives its length. `key` takes the place of the stored key.
    #[inline(always)]
    pub(in crate::write) fn push(
        &mut self,
        room: &mut Room,
        record: AnyRecord<'_>,
        key: Option<&str>,
    ) -> Option<usize> {
        let key = match key {
            Some(key) => Some(text::is_plain(key).then(|| Piece::of(key.as_bytes()))?),
            None => None,
        };
        match record {
            AnyRecord::Record(record) => self.push_from(room, PlainLine::of(record)?, key),
            AnyRecord::Capture(capture) => self.push_from(room, PlainCapture::of(capture)?, key),
        }
    }

    #[inline(always)]
    fn push_from<'a>(&mut self, room: &mut Room, source: impl Source<'a>, key: Option<Piece<'a>>) -> Option<usize> {
        let job = Job { source, key, members: &mut self.members, scratch: &mut self.scratch };
        match (self.target, self.compact) {
            (Target::Cdx(CDX11), _) => job.push_ready_cdx11(room).or_else(|| job.push_cdx(room, CDX11)),
            (Target::Cdx(columns), _) => job.push_cdx(room, columns),
            (Target::Cdxj, false) => job.push_json::<false, false>(room),
            (Target::Cdxj, true) => job.push_json::<true, false>(room),
            (Target::Jsonl, false) => job.push_json::<false, true>(room),
            (Target::Jsonl, true) => job.push_json::<true, true>(room),
            (Target::OpenWayback, false) => job.push_openwayback::<false>(room),
            (Target::OpenWayback, true) => job.push_openwayback::<true>(room),
        }
    }

    /// Adds what was dropped to `summary`.
    pub(in crate::write) fn report(&mut self, summary: &mut Summary) {
        self.members.report(summary);
    }
}

/// The slots of a legend that is `N b` and then some of CDX-11's columns in their order.
fn columns_of(legend: &Legend) -> Option<u16> {
    let slots = legend.fields().map(|field: Field| Slot::named(field.member_name()).map(Slot::index));
    let slots: Vec<usize> = slots.collect::<Option<_>>()?;
    let is_standard = legend.delimiter() == ' ' && slots.starts_with(&[0, 1]) && slots.is_sorted_by(|a, b| a < b);
    is_standard.then(|| slots.iter().map(|slot| 1 << slot).sum())
}
