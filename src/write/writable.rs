//! The types that a writer takes, and one view of their values for the encoders.

use crate::cdx;
use crate::cdxj::{Value, openwayback, wacz};
use crate::record::extras;
use crate::row::{Dialect, Slot};
use crate::value::Timestamp;
use crate::{Capture, Record};
use std::borrow::Cow;

/// What a [`Writer`](super::Writer) takes: a [`Record`], a [`Capture`], or any dialect's `Record` or `RecordBuf`.
///
/// It cannot be implemented outside this crate.
pub trait Writable: sealed::Sealed {}

pub(super) mod sealed {
    pub trait Sealed {
        fn lend(&self, take: &mut dyn FnMut(AnyRecord<'_>));
    }

    #[derive(Clone, Copy, Debug)]
    pub enum AnyRecord<'r> {
        Record(&'r crate::Record<'r>),
        Capture(&'r crate::Capture),
    }
}
pub(crate) use sealed::AnyRecord;

impl Writable for Record<'_> {}
impl Writable for Capture {}
impl<T: Writable + ?Sized> Writable for &T {}

impl sealed::Sealed for Record<'_> {
    #[inline]
    fn lend(&self, take: &mut dyn FnMut(AnyRecord<'_>)) {
        take(AnyRecord::Record(self));
    }
}

impl sealed::Sealed for Capture {
    #[inline]
    fn lend(&self, take: &mut dyn FnMut(AnyRecord<'_>)) {
        take(AnyRecord::Capture(self));
    }
}

impl<T: Writable + ?Sized> sealed::Sealed for &T {
    #[inline]
    fn lend(&self, take: &mut dyn FnMut(AnyRecord<'_>)) {
        (**self).lend(take);
    }
}

macro_rules! dialects {
    ($($module:ident $(: $letters:ident)?),*) => {$(
        impl Writable for $module::Record<'_> {}
        impl Writable for $module::RecordBuf {}

        impl sealed::Sealed for $module::Record<'_> {
            #[inline]
            fn lend(&self, take: &mut dyn FnMut(AnyRecord<'_>)) {
                let view = $module::Record { row: self.row.borrowed() $(, $letters: self.$letters.clone())? };
                take(AnyRecord::Record(&view.into()));
            }
        }

        impl sealed::Sealed for $module::RecordBuf {
            fn lend(&self, take: &mut dyn FnMut(AnyRecord<'_>)) {
                (**self).lend(take);
            }
        }
    )*};
}
dialects!(cdx: letters, wacz, openwayback);

impl<'r> AnyRecord<'r> {
    #[inline(always)]
    pub(crate) fn text(self, slot: Slot) -> Option<&'r str> {
        match self {
            Self::Record(record) => record.row.converted_text(slot),
            Self::Capture(capture) => capture.row.stored(slot),
        }
    }

    /// Whether the only offset that was read is `v` in a compressed archive.
    pub(super) fn has_lost_offset(self) -> bool {
        match self {
            Self::Record(record) => record.row.has_only_uncompressed_offset(),
            Self::Capture(capture) => capture.has_lost_offset(),
        }
    }

    pub(crate) fn get(self, name: &str) -> Option<Cow<'r, str>> {
        match self {
            Self::Record(record) => record.get(name),
            Self::Capture(capture) => capture.get(name),
        }
    }

    #[inline(always)]
    pub(super) fn dialect(self) -> Option<Dialect> {
        match self {
            Self::Record(record) => Some(record.row.flags.dialect),
            Self::Capture(_) => None,
        }
    }

    /// Whether JSON has nothing to escape in the values, the key and the timestamp aside.
    #[inline(always)]
    pub(super) fn is_plain(self) -> bool {
        matches!(self, Self::Record(record) if record.row.flags.plain)
    }

    /// The timestamp, also if no such date exists.
    pub(super) fn timestamp_form(self) -> Option<Timestamp> {
        let text = self.text(Slot::Timestamp)?.as_bytes();
        match self {
            Self::Record(record) if record.row.is_unix_time(text) => record.timestamp(),
            _ => Timestamp::parse_form(text),
        }
    }

    #[inline(always)]
    pub(super) fn may_have_extras(self) -> bool {
        !matches!(self, Self::Record(it) if !it.row.flags.extras && it.row.flags.dialect != Dialect::OpenWayback)
    }

    #[inline(always)]
    pub(crate) fn for_each_extra(self, mut extra: impl FnMut(&str, Value<'r>)) {
        match self {
            _ if !self.may_have_extras() => {}
            Self::Record(record) => extras::for_each(&record.row, &record.letters, &mut extra),
            Self::Capture(capture) => capture.extras().for_each(|(name, value)| extra(name, value)),
        }
    }
}

/// A record with its key and timestamp as the target spells them.
#[derive(Clone, Copy)]
pub(super) struct Line<'r> {
    pub(super) record: AnyRecord<'r>,
    pub(super) key: Option<&'r str>,
    pub(super) timestamp: Option<&'r str>,
    /// The key is stored in classic CDX that is plain, and the timestamp is digits.
    pub(super) has_plain_start: bool,
}
