//! Turns records into lines: copies them, or gives them to the quick path, or else to the general one.

use super::lines::Lines;
use super::quick::Plan;
use super::writable::{AnyRecord, Line};
use super::{Summary, classic, json, openwayback};
use crate::cdxj::openwayback::{HEADER, Version};
use crate::row::{Dialect, Slot};
use crate::surt::{self, Profile};
use crate::value::number;
use crate::{Format, Record, text};

/// The options of a writer that decide its lines.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Style {
    pub(super) format: Format,
    pub(super) compact: bool,
    pub(super) rekey: Option<Profile>,
}

pub(super) struct Encoder {
    format: Format,
    compact: bool,
    rekey: Option<Profile>,
    columns: classic::Columns,
    pub(super) plan: Option<Plan>,
    pub(super) lines: Lines,
    /// The line that the general path is writing.
    pub(super) general: Vec<u8>,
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
            columns,
            plan: Plan::new(&options.format, options.compact),
            lines: Lines::new(header),
            general: Vec::new(),
            scratch: Scratch::default(),
            summary: Summary::default(),
        }
    }

    pub(super) fn style(&self) -> Style {
        Style { format: self.format.clone(), compact: self.compact, rekey: self.rekey }
    }

    pub(super) fn take_summary(&mut self) -> Summary {
        self.plan.iter_mut().for_each(|plan| plan.report(&mut self.summary));
        self.summary.is_out_of_order = self.lines.is_out_of_order;
        std::mem::take(&mut self.summary)
    }

    pub(super) fn push(&mut self, record: AnyRecord<'_>) {
        self.summary.records += 1;
        if let AnyRecord::Record(record) = record
            && record.is_in(&self.format)
            && self.copy(record)
        {
            return;
        }
        let is_key_stored = self.rekey.is_none() && record.text(Slot::Key).is_some();
        let length = match &mut self.plan {
            Some(plan) if is_key_stored => self.lines.room().and_then(|room| plan.push(room, record, None)),
            Some(_) => self.push_with_new_key(record),
            None => None,
        };
        match length {
            Some(length) => self.lines.commit(length),
            None => self.convert(record),
        }
    }

    #[inline(never)]
    fn push_with_new_key(&mut self, record: AnyRecord<'_>) -> Option<usize> {
        record.text(Slot::Url)?;
        let Scratch { computed_key, respelled_key, .. } = &mut self.scratch;
        let key = key(record, self.format.dialect(), self.rekey, computed_key, respelled_key, &mut self.summary)?;
        self.plan.as_mut()?.push(self.lines.room()?, record, Some(key))
    }

    /// Writes a line of the target's format with its own bytes, unless it has to be rewritten.
    fn copy(&mut self, record: &Record<'_>) -> bool {
        let mut line = record.as_bytes();
        let dialect = record.row.flags.dialect;
        if self.compact || record.is_repaired() {
            return false;
        }
        if self.rekey.is_none() && (dialect == Dialect::Jsonl || text::is_surely_record(line) && line[0] != b'{') {
            self.lines.push(line);
            return true;
        }
        self.general.clear();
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
            text::push_field(&mut self.general, key.unwrap_or("-"), delimiter);
            line = &line[memchr::memchr(delimiter, line).unwrap_or(line.len())..];
        }
        self.general.extend_from_slice(line);
        text::guard_line_start(&mut self.general, 0);
        self.lines.push(&self.general);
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
        if record.has_lost_offset() && !self.columns.has_only_uncompressed_offset {
            summary.count_dropped(super::summary::COMPRESSED_OFFSET);
        }
        let out = &mut self.general;
        out.clear();
        match &self.format {
            Format::Cdxj => json::push_cdxj(out, &line, self.compact),
            Format::Jsonl => json::push_jsonl(out, &line, self.compact),
            Format::OpenWayback => openwayback::push(out, &line, self.compact, &mut scratch.digest),
            Format::Cdx(legend) => self.columns.push(out, legend, &line, summary),
        }
        self.lines.push(out);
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
                && record.dialect() != Some(Dialect::Cdx)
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
        summary.count_dropped(super::summary::FRACTION);
    }
    match crate::cdx::write::unix_time(form).filter(|_| matches!(target, Format::Cdx(legend) if legend.has_unix_time()))
    {
        Some(seconds) => out.push_str(itoa::Buffer::new().format(seconds)),
        None => out.push_str(form.spell_digits(digits).as_str()),
    }
    Some(out)
}
