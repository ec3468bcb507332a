//! A view of one line of any dialect.

use super::{Format, extras};
use crate::cdx::Letters;
use crate::cdxj::{self, members};
use crate::row::{Dialect, Row, Slot, line_view};
use crate::value::RecordType;
use std::borrow::Cow;

/// A view of one index line of any dialect. It borrows the line, and copies nothing.
///
/// Text that is not UTF-8 shows as `%E9`. A value with an odd form gives `None` from its typed
/// accessor, and stays available through [`get`](Self::get). Records compare as their lines do.
/// For a dialect's own fields, turn it into that dialect's `Record` with `try_from`. To edit it, turn it into
/// the dialect's `RecordBuf`, which keeps its bytes, or into a [`Capture`](crate::Capture), which has no dialect.
///
/// ```
/// let index = " CDX N b a s e\norg,example)/ 20240102030405 http://example.org/ n/a 192.0.2.7\n";
/// let record = cdxkit::records(index).next().unwrap()?;
/// assert_eq!(record.url(), Some("http://example.org/"));
/// assert_eq!((record.status(), record.get("status").as_deref()), (None, Some("n/a")));
/// assert_eq!(record.get("ip").as_deref(), Some("192.0.2.7"));
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[derive(Clone)]
pub struct Record<'a> {
    pub(crate) row: Row<'a>,
    pub(crate) letters: Letters,
}

line_view!(Record, letters);

impl<'a> Record<'a> {
    #[inline(always)]
    pub(crate) fn of_json(row: Row<'a>) -> Self {
        Self { row, letters: Letters::NONE }
    }

    /// The format of the line. A row of the Wayback server's JSON is given as [`Format::Jsonl`].
    pub fn format(&self) -> Format {
        match self.row.flags.dialect {
            Dialect::Cdx => Format::Cdx(self.letters.to_legend()),
            Dialect::Cdxj => Format::Cdxj,
            Dialect::OpenWayback => Format::OpenWayback,
            Dialect::Jsonl => Format::Jsonl,
        }
    }

    /// Whether the line has this format. Cheaper than comparing with [`Record::format`].
    #[inline]
    pub(crate) fn is_in(&self, format: &Format) -> bool {
        self.row.flags.dialect == format.dialect()
            && !matches!(format, Format::Cdx(legend) if legend.letters != self.letters)
    }

    /// Any value as text, by the name that it has in CDXJ: `urlkey`, `timestamp`, `status`, `ip`.
    ///
    /// A member that is not a string is given as its JSON. `null` is absent.
    pub fn get(&self, name: &str) -> Option<Cow<'_, str>> {
        let common = Slot::named(name).and_then(|slot| self.row.text(slot)).map(Cow::Borrowed);
        let is_json = self.row.flags.dialect != Dialect::Cdx;
        let member = || members::get(&self.row, name).filter(|text| text != "-" || Slot::named(name).is_none());
        common.or_else(|| self.extra(name)).or_else(|| is_json.then(member)?)
    }

    /// The name and the text of each value, by its name in CDXJ: the common fields in pywb's order, then the others.
    pub fn members(&self) -> impl Iterator<Item = (Cow<'_, str>, Cow<'_, str>)> {
        let mut others = Vec::new();
        extras::for_each(&self.row, &self.letters, &mut |name, value| {
            others.extend(value.text().map(|text| (self.row.fields.detach(name), text)));
        });
        let common =
            Slot::COMMON.into_iter().filter_map(|(slot, name)| Some((name.into(), self.row.text(slot)?.into())));
        common.chain(others)
    }

    fn extra(&self, wanted: &str) -> Option<Cow<'_, str>> {
        let mut last = None;
        extras::for_each(&self.row, &self.letters, &mut |name, value| {
            if name == wanted {
                last = Some(value);
            }
        });
        last?.text()
    }

    /// The type of the archive record. Where the line does not tell, it is a response.
    pub fn record_type(&self) -> RecordType {
        extras::record_type(self.mime(), self.extra(extras::RECORD_TYPE).as_deref())
    }

    /// Whether the line is classic CDX that was read as having raw spaces in a field.
    #[inline]
    pub fn is_repaired(&self) -> bool {
        self.row.flags.repaired
    }

    /// The JSON block as the caller's own type, which may borrow from the record.
    ///
    /// # Errors
    ///
    /// If the block does not fit the type, or the line is classic CDX.
    pub fn deserialize<'r, T: serde::Deserialize<'r>>(&'r self) -> Result<T, cdxj::Error> {
        members::deserialize(&self.row)
    }
}

impl Format {
    #[inline]
    pub(crate) fn dialect(&self) -> Dialect {
        match self {
            Self::Cdx(_) => Dialect::Cdx,
            Self::Cdxj => Dialect::Cdxj,
            Self::OpenWayback => Dialect::OpenWayback,
            Self::Jsonl => Dialect::Jsonl,
        }
    }
}
