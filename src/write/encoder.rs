//! Turns records into lines in a buffer: settles the key and the timestamp, and watches the order.

use super::writable::{AnyRecord, Line};
use super::{Summary, classic, json, openwayback, quick};
use crate::cdxj::openwayback::{HEADER, Version};
use crate::row::{Dialect, Slot};
use crate::surt::{self, Profile};
use crate::value::number;
use crate::{Format, Record, text};
use std::ops::Range;

/// The options of a writer that decide its lines.
#[derive(Clone, Debug)]
pub(super) struct Style {
    pub(super) format: Format,
    pub(super) compact: bool,
    pub(super) rekey: Option<Profile>,
}

pub(super) struct Encoder {
    format: Format,
    compact: bool,
    rekey: Option<Profile>,
    /// CDXJ with no options.
    is_pywb_style: bool,
    columns: classic::Columns,
    buffer: Vec<u8>,
    /// The length of the last line that was passed on. It stays at the start of the buffer, to check the order.
    written: usize,
    previous: Range<usize>,
    scratch: Scratch,
    pub(super) summary: Summary,
}

#[derive(Default)]
struct Scratch {
    computed_key: String,
    respelled_key: String,
    timestamp: String,
    digest: String,
}

impl Encoder {
    pub(super) fn new(options: &Style) -> Self {
        let (header, columns) = match &options.format {
            Format::Cdx(legend) => (format!("{legend}\n"), classic::Columns::of(legend)),
            Format::OpenWayback => (format!("{HEADER} {}\n", Version::CURRENT), Default::default()),
            _ => Default::default(),
        };
        Self {
            format: options.format.clone(),
            compact: options.compact && options.format.dialect() != Dialect::Cdx,
            rekey: options.rekey,
            is_pywb_style: options.format == Format::Cdxj && !options.compact && options.rekey.is_none(),
            columns,
            buffer: header.into_bytes(),
            written: 0,
            previous: 0..0,
            scratch: Scratch::default(),
            summary: Summary::default(),
        }
    }

    #[inline]
    pub(super) fn pending(&self) -> &[u8] {
        &self.buffer[self.written..]
    }

    pub(super) fn last_line(&self) -> &[u8] {
        &self.buffer[self.previous.clone()]
    }

    pub(super) fn clear_pending(&mut self) {
        self.buffer.copy_within(self.previous.clone(), 0);
        self.written = self.previous.len();
        self.previous = 0..self.written;
        self.buffer.truncate(self.written);
    }

    pub(super) fn push(&mut self, record: AnyRecord<'_>) {
        let start = self.buffer.len();
        match record {
            AnyRecord::Record(record) if record.is_in(&self.format) && self.copy(record) => {}
            AnyRecord::Record(record) if self.is_pywb_style && quick::push_cdxj(&mut self.buffer, record) => {}
            _ => self.convert(record),
        }
        if !self.summary.is_out_of_order {
            self.summary.is_out_of_order = self.buffer[self.previous.clone()] > self.buffer[start..];
        }
        self.previous = start..self.buffer.len();
        self.buffer.push(b'\n');
        self.summary.records += 1;
    }

    /// Writes a line of the target's format with its own bytes, unless it has to be rewritten.
    fn copy(&mut self, record: &Record<'_>) -> bool {
        let (start, mut line) = (self.buffer.len(), record.as_bytes());
        let dialect = record.row.flags.dialect;
        if self.compact || record.is_repaired() {
            return false;
        }
        if self.rekey.is_some() {
            // Only where the key comes first can the rest of the line be kept as it is.
            let delimiter = match &self.format {
                Format::Cdx(legend) if legend.column_of(Slot::Key) == Some(0) => legend.delimiter() as u8,
                Format::Cdxj | Format::OpenWayback => b' ',
                _ => return false,
            };
            let Scratch { computed_key, respelled_key, .. } = &mut self.scratch;
            let key =
                key(AnyRecord::Record(record), dialect, self.rekey, computed_key, respelled_key, &mut self.summary);
            text::push_field(&mut self.buffer, key.unwrap_or("-"), delimiter);
            line = &line[memchr::memchr(delimiter, line).unwrap_or(line.len())..];
        }
        self.buffer.extend_from_slice(line);
        if dialect != Dialect::Jsonl {
            text::guard_line_start(&mut self.buffer, start);
        }
        true
    }

    #[inline(never)]
    fn convert(&mut self, record: AnyRecord<'_>) {
        let (target, scratch, summary) = (self.format.dialect(), &mut self.scratch, &mut self.summary);
        let (stored_key, stored_time) = (record.text(Slot::Key), record.text(Slot::Timestamp));
        let is_openwayback = target == Dialect::OpenWayback || record.dialect() == Some(Dialect::OpenWayback);
        let keeps_key = stored_key.is_some() && self.rekey.is_none() && !is_openwayback;
        let keeps_time = stored_time.is_some_and(|it| it.len() == 14 && number::is_digits(it.as_bytes()))
            && target != Dialect::OpenWayback
            && !self.columns.has_unix_time;
        let line = Line {
            record,
            key: match keeps_key {
                true => stored_key,
                false => {
                    key(record, target, self.rekey, &mut scratch.computed_key, &mut scratch.respelled_key, summary)
                }
            },
            timestamp: match keeps_time {
                true => stored_time,
                false => timestamp(record, &self.format, &mut scratch.timestamp, summary),
            },
            has_plain_start: keeps_key && keeps_time && record.is_plain() && record.dialect() == Some(Dialect::Cdx),
        };
        if matches!(record, AnyRecord::Record(it) if it.row.has_only_uncompressed_offset())
            && !self.columns.has_only_uncompressed_offset
        {
            summary.count_dropped(super::summary::COMPRESSED_OFFSET);
        }
        let out = &mut self.buffer;
        match &self.format {
            Format::Cdxj => json::push_cdxj(out, &line, self.compact),
            Format::Jsonl => json::push_jsonl(out, &line, self.compact),
            Format::OpenWayback => openwayback::push(out, &line, self.compact, &mut scratch.digest),
            Format::Cdx(legend) => self.columns.push(out, legend, &line, summary),
        }
    }
}

#[inline(never)]
fn key<'r>(
    record: AnyRecord<'r>,
    target: Dialect,
    rekey: Option<Profile>,
    computed: &'r mut String,
    respelled: &'r mut String,
    summary: &mut Summary,
) -> Option<&'r str> {
    let (stored, url) = (record.text(Slot::Key), record.text(Slot::Url));
    summary.not_rekeyed += u64::from(rekey.is_some() && url.is_none());
    let (key, is_openwayback) = match (url, rekey.or(stored.is_none().then_some(Profile::Pywb))) {
        (Some(url), Some(profile)) => {
            computed.clear();
            if let Some(stored) = stored.filter(|key| key.contains("__wb_")) {
                let (method, body) = (record.get("method"), record.get("requestBody"));
                *computed = profile.rekey_request(url, stored, method.as_deref(), body.as_deref());
            } else if stored.is_none()
                && record.may_have_extras()
                && let Some(method) = record.get("method")
            {
                *computed = profile.request_key(url, Some(&method), record.get("requestBody").as_deref());
            } else if profile.key_into(url, computed).is_err() {
                computed.push_str(url);
            }
            (&**computed, false)
        }
        _ => (stored?, record.dialect() == Some(Dialect::OpenWayback)),
    };
    respelled.clear();
    match (is_openwayback, target == Dialect::OpenWayback) {
        (false, true) => surt::respell_to_openwayback(key, respelled),
        (true, false) => surt::respell_from_openwayback(key, respelled),
        _ => return Some(key).filter(|key| !key.is_empty()),
    }
    Some(&**respelled).filter(|key| !key.is_empty())
}

/// Text that has no form of a timestamp stays as it is.
#[inline(never)]
fn timestamp<'r>(
    record: AnyRecord<'r>,
    target: &Format,
    out: &'r mut String,
    summary: &mut Summary,
) -> Option<&'r str> {
    let Some(form) = record.timestamp_form() else {
        return record.text(Slot::Timestamp);
    };
    out.clear();
    let (digits, finest) = match target {
        Format::OpenWayback => {
            out.push_str(form.spell_w3cdtf().as_str());
            return Some(out);
        }
        Format::Cdxj | Format::Jsonl if form.precision() > crate::value::Precision::Second => (17, 1_000_000),
        _ => (14, 1_000_000_000),
    };
    if !form.nanosecond().is_multiple_of(finest) {
        summary.count_dropped("timestamp fraction");
    }
    match crate::cdx::write::unix_time(form).filter(|_| matches!(target, Format::Cdx(legend) if legend.has_unix_time()))
    {
        Some(seconds) => out.push_str(itoa::Buffer::new().format(seconds)),
        None => out.push_str(form.spell_digits(digits).as_str()),
    }
    Some(out)
}
