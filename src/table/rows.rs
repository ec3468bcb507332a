//! Turns a record of any dialect into a row.

use super::cells::Sheet;
use super::column::Column;
use super::members::Extra;
use super::time;
use super::url_parts::UrlParts;
use crate::cdxj::Value;
use crate::row::{Dialect, Slot};
use crate::surt::{self, Profile};
use crate::value::number;
use crate::write::{AnyRecord, Writable};

/// Adds rows to a sheet.
#[derive(Default)]
pub(super) struct Rows {
    /// It may be taken or cleared between rows, but nothing else may add to it.
    pub(super) sheet: Sheet,
    url_parts: Option<UrlParts>,
    extra: Extra,
    key: String,
}

impl Rows {
    pub(super) fn new(has_url_parts: bool) -> Self {
        Self { url_parts: has_url_parts.then(UrlParts::default), ..Self::default() }
    }

    pub(super) fn has_url_parts(&self) -> bool {
        self.url_parts.is_some()
    }

    #[inline]
    pub(super) fn push(&mut self, record: &(impl Writable + ?Sized)) {
        record.lend(&mut |record| self.push_any(record));
    }

    fn push_any(&mut self, record: AnyRecord<'_>) {
        self.push_key(record);
        self.push_time(record);
        let url = text(record, Slot::Url);
        self.sheet[Column::Url].push_text(url);
        if let Some(parts) = &mut self.url_parts {
            parts.push(&mut self.sheet, url);
        }
        self.sheet[Column::Mime].push_text(text(record, Slot::Mime));
        self.sheet[Column::Digest].push_text(text(record, Slot::Digest));
        self.sheet[Column::Redirect].push_text(text(record, Slot::Redirect));
        self.sheet[Column::Filename].push_text(text(record, Slot::Filename));
        let status = self.number(record, Slot::Status, i16::MAX.into());
        self.sheet[Column::Status].push_number(status.map(|status| (status as i32).to_le_bytes()));
        let length = self.number(record, Slot::Length, i64::MAX);
        self.sheet[Column::Length].push_number(length.map(i64::to_le_bytes));
        let offset = self.number(record, Slot::Offset, i64::MAX);
        self.sheet[Column::Offset].push_number(offset.map(i64::to_le_bytes));
        if let Some(flags) = text(record, Slot::RobotFlags) {
            self.keep_text(Slot::RobotFlags, flags);
        }
        self.extra.finish(&mut self.sheet, record);
    }

    /// Keys have the usual spelling, and a missing one is computed, as in a conversion to CDXJ.
    #[inline(always)]
    fn push_key(&mut self, record: AnyRecord<'_>) {
        let is_openwayback = matches!(record, AnyRecord::Record(it) if it.row.flags.dialect == Dialect::OpenWayback);
        let key = match text(record, Slot::Key) {
            Some(key) if is_openwayback => {
                self.key.clear();
                surt::respell_from_openwayback(key, &mut self.key);
                Some(&*self.key)
            }
            Some(key) => Some(key),
            None => text(record, Slot::Url).map(|url| {
                self.extra.add(member_name(Slot::Key), &Value::Json("null"));
                let (method, body) = (record.get("method"), record.get("requestBody"));
                self.key = Profile::Pywb.request_key(url, method.as_deref(), body.as_deref());
                &*self.key
            }),
        };
        self.sheet[Column::Key].push_text(key);
    }

    #[inline(always)]
    fn push_time(&mut self, record: AnyRecord<'_>) {
        let timestamp = match record {
            AnyRecord::Record(record) => record.timestamp(),
            AnyRecord::Capture(capture) => capture.timestamp(),
        };
        self.sheet[Column::Time].push_number(timestamp.map(|it| time::to_microseconds(it).to_le_bytes()));
        if !timestamp.is_some_and(time::fits)
            && let Some(text) = text(record, Slot::Timestamp)
        {
            self.keep_text(Slot::Timestamp, text);
        }
    }

    /// The value for a column that holds up to `most`. Text that it would not give back is kept too.
    #[inline(always)]
    fn number(&mut self, record: AnyRecord<'_>, slot: Slot, most: i64) -> Option<i64> {
        let text = text(record, slot)?;
        let number = match record {
            AnyRecord::Record(record) => record.row.number(slot),
            AnyRecord::Capture(_) => number::parse(text.as_bytes()),
        };
        let number = number.and_then(|number| i64::try_from(number).ok()).filter(|&number| number <= most);
        if number.is_none() || matches!(text.as_bytes(), [b'0', _, ..]) {
            self.keep_text(slot, text);
        }
        number
    }

    fn keep_text(&mut self, slot: Slot, text: &str) {
        self.extra.add(member_name(slot), &Value::Text(text.into()));
    }
}

fn member_name(slot: Slot) -> &'static str {
    Slot::COMMON[slot.index()].1
}

#[inline(always)]
fn text(record: AnyRecord<'_>, slot: Slot) -> Option<&str> {
    record.text(slot).filter(|&text| text != "-")
}
