//! Where the key and the timestamp stand in the lines of one file.
//!
//! Files are sorted by whole lines, so a search turns its keys and times into bounds on whole lines.

use crate::cdx::Field;
use crate::cdxj::write::push_escaped;
use crate::row::Slot;
use crate::surt::KeyRange;
use crate::value::{Timestamp, number};
use crate::{Format, Record, read, text};
use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

/// Sorts after whatever can follow a prefix in a line of UTF-8 or of any code page's text.
pub(crate) const AFTER_ALL: &[u8] = &[0xFF; 4];

#[derive(Clone)]
pub(crate) struct KeyLayout {
    /// What stands before the key: nothing, except in jsonl.
    lead: Vec<u8>,
    /// The byte that ends the key.
    delimiter: u8,
    /// The form of the timestamps, and the text between the delimiter and a timestamp. `None` if the timestamp does
    /// not follow the key.
    time: Option<(TimeForm, &'static str)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum TimeForm {
    Digits,
    W3cdtf,
}

impl Default for KeyLayout {
    fn default() -> Self {
        Self { lead: Vec::new(), delimiter: b' ', time: None }
    }
}

impl KeyLayout {
    /// The layout of lines like `record`. The error says why such lines cannot be searched.
    pub(crate) fn of(record: &Record<'_>) -> Result<Self, &'static str> {
        let time = |gap| TimeForm::of(record).map(|form| (form, gap));
        match record.format() {
            Format::Cdx(legend) => {
                let fields: Vec<Field> = legend.fields().take(2).collect();
                if fields.len() < 2 || ![Field::KEY, Field::CANONICAL_URL, Field::URL].contains(&fields[0]) {
                    return Err("its lines do not begin with a key or a URL; convert it to CDXJ and sort it");
                }
                // A short timestamp sorts before the longer ones of its period only if the delimiter sorts low.
                let is_ordered = fields[1] == Field::TIMESTAMP && !legend.has_unix_time() && legend.delimiter() < '-';
                let time = time("").filter(|_| is_ordered);
                Ok(Self { lead: Vec::new(), delimiter: legend.delimiter() as u8, time })
            }
            Format::Jsonl => {
                let styles = [(r#"{"urlkey": ""#, r#", "timestamp": ""#), (r#"{"urlkey":""#, r#","timestamp":""#)];
                let Some((lead, gap)) =
                    styles.into_iter().find(|(lead, _)| record.as_bytes().starts_with(lead.as_bytes()))
                else {
                    return Err("its lines do not begin with `urlkey`; convert it to CDXJ and sort it");
                };
                let mut key_layout = Self { lead: lead.into(), delimiter: b'"', time: None };
                let after_key = record.as_bytes().get(key_layout.key_end(record.as_bytes()) + 1..).unwrap_or_default();
                key_layout.time = time(gap).filter(|_| after_key.starts_with(gap.as_bytes()));
                Ok(key_layout)
            }
            _ => Ok(Self { time: time(""), ..Self::default() }),
        }
    }

    /// Gives up seeking by time if `record` has another form of timestamp than the first.
    pub(crate) fn allow_for(&mut self, record: &Record<'_>) {
        self.time = self.time.filter(|(form, _)| TimeForm::of(record).is_none_or(|other| other == *form));
    }

    /// The span of a line without its byte-order mark and line end. `None` for a blank line, a comment, a header or
    /// a legend.
    #[inline]
    pub(crate) fn record_span(&self, text: &[u8], mut span: Range<usize>) -> Option<Range<usize>> {
        let mut line = text.get(span.clone())?;
        if !text::is_surely_record(line) {
            if let Some(rest) = line.strip_prefix(text::UTF8_MARK) {
                (line, span.start) = (rest, span.start + text::UTF8_MARK.len());
            }
            if line.trim_ascii().is_empty()
                || line[0] == b'#'
                || read::is_header(line)
                || text::split_legend(line).is_some()
            {
                return None;
            }
        }
        Some(span.start..span.end - usize::from(line.ends_with(b"\r")))
    }

    /// Whether two lines are in order as far as a search depends on it: by key and timestamp.
    #[inline]
    pub(crate) fn is_in_order(&self, earlier: &[u8], later: &[u8]) -> bool {
        earlier <= later || earlier.starts_with(self.key_and_time(later))
    }

    pub(crate) fn is_one_word(&self, line: &[u8]) -> bool {
        !line.contains(&self.delimiter)
    }

    /// The key and the timestamp, with the delimiter after each.
    pub(crate) fn key_and_time<'l>(&self, line: &'l [u8]) -> &'l [u8] {
        let mut end = self.key_end(line) + 1;
        if let Some((_, gap)) = self.time {
            end += gap.len();
            end +=
                line.get(end..).and_then(|rest| memchr::memchr(self.delimiter, rest)).map_or(line.len(), |at| at + 1);
        }
        line.get(..end).unwrap_or(line)
    }

    fn key_end(&self, line: &[u8]) -> usize {
        let mut ends = memchr::memchr_iter(self.delimiter, line).filter(|&at| at >= self.lead.len());
        let is_escaped = |at: usize| line[..at].iter().rev().take_while(|&&byte| byte == b'\\').count() % 2 == 1;
        ends.find(|&at| self.lead.is_empty() || !is_escaped(at)).unwrap_or(line.len())
    }

    /// The start of `line`, up to and with the byte that ends its key.
    pub(crate) fn head<'l>(&self, line: &'l [u8]) -> &'l [u8] {
        line.get(..=self.key_end(line)).unwrap_or(line)
    }

    /// Whether a line begins with its key, and a space follows.
    #[cfg(feature = "api")]
    pub(crate) fn is_spaced(&self) -> bool {
        self.delimiter == b' '
    }

    /// Whether this is classic CDX with another delimiter than the space, which a key then has percent-encoded.
    #[inline]
    pub(crate) fn escapes_delimiter(&self) -> bool {
        self.delimiter != b' ' && self.lead.is_empty()
    }

    /// A key or a URL with the escapes of the delimiter decoded. Keys and ranges are compared in this spelling.
    #[inline]
    pub(crate) fn unescaped<'k>(&self, key: &'k str) -> Cow<'k, str> {
        if !self.escapes_delimiter() || !key.contains('%') {
            return key.into();
        }
        key.replace(&*text::to_text(&text::percent(self.delimiter)), &char::from(self.delimiter).to_string()).into()
    }

    /// `url`, decoded if it was copied from a line whose delimiter is a character of `://`.
    #[inline]
    pub(crate) fn with_scheme_unescaped(&self, url: &Arc<[u8]>) -> Arc<[u8]> {
        match matches!(self.delimiter, b':' | b'/') && memchr::memmem::find(url, b"://").is_none() {
            true => self.unescaped(&text::to_text(url)).as_bytes().into(),
            false => url.clone(),
        }
    }

    /// `range`, ready to be compared with what [`KeyLayout::key`] gives.
    #[inline]
    pub(crate) fn comparable(&self, range: KeyRange) -> KeyRange {
        match self.unescaped(range.prefix()) {
            Cow::Owned(prefix) => range.with_prefix(prefix),
            Cow::Borrowed(_) => range,
        }
    }

    /// Whether a search of `range` comes to `line` and takes it.
    pub(crate) fn finds(&self, range: KeyRange, line: &[u8]) -> bool {
        let range = self.comparable(range);
        range.contains(self.key(line)) && line.starts_with(&self.prefix(&range))
    }

    /// The value that the file is sorted by: the key of `line`, or the URL in its first column.
    pub(crate) fn key<'l>(&self, line: &'l [u8]) -> Cow<'l, [u8]> {
        let end = self.key_end(line);
        if self.escapes_delimiter()
            && let Ok(Cow::Owned(key)) = str::from_utf8(&line[..end]).map(|key| self.unescaped(key))
        {
            return key.into_bytes().into();
        }
        let quoted = self.lead.len().checked_sub(1).and_then(|quote| line.get(quote..=end));
        match quoted.filter(|quoted| quoted.contains(&b'\\')).and_then(|it| serde_json::from_slice::<String>(it).ok()) {
            Some(key) => key.into_bytes().into(),
            None => line.get(self.lead.len()..end).unwrap_or_default().into(),
        }
    }

    /// The bytes that begin every line with a key in `range`.
    pub(crate) fn prefix(&self, range: &KeyRange) -> Vec<u8> {
        let mut prefix = Vec::with_capacity(self.lead.len() + range.prefix().len() + 32);
        prefix.extend_from_slice(&self.lead);
        match &self.lead[..] {
            [] if self.escapes_delimiter() => text::push_field(&mut prefix, range.prefix(), self.delimiter),
            [] => prefix.extend_from_slice(range.prefix().as_bytes()),
            // pywb's style has spaces, and escapes what is not ASCII.
            lead => push_escaped(&mut prefix, range.prefix(), lead.contains(&b' ')),
        }
        prefix.extend(range.is_exact().then_some(self.delimiter));
        prefix
    }

    /// Whether the lines of one key are in order of time, give or take [`KeyLayout::slack`].
    pub(crate) fn can_seek_time(&self) -> bool {
        self.time.is_some()
    }

    /// By how many nanoseconds a line can be earlier than one before it: `03:04Z` sorts after `03:04:59Z`.
    pub(crate) fn slack(&self) -> i128 {
        if matches!(self.time, Some((TimeForm::W3cdtf, _))) { 60_000_000_000 } else { 0 }
    }

    /// A bound that no line of the key with `prefix` is below, if its time is `from` or later.
    pub(crate) fn lower_bound(&self, prefix: &[u8], from: Option<Timestamp>) -> Vec<u8> {
        let Some(((form, gap), from)) = self.time.zip(from) else { return prefix.into() };
        let spelled = form.spell(from);
        // A shorter timestamp stands for the start of its period, and sorts before all of it.
        let start = if form == TimeForm::Digits { "00000101000000" } else { "0000-01-01T00:00" };
        let same = spelled.bytes().rev().zip(start.bytes().rev()).take_while(|(a, b)| a == b).count();
        [prefix, gap.as_bytes(), &spelled.as_bytes()[..(spelled.len() - same).max(4)]].concat()
    }

    /// A bound that all lines with `prefix` are below, if their time is `to` or earlier.
    pub(crate) fn upper_bound(&self, prefix: &[u8], to: Option<Timestamp>) -> Vec<u8> {
        match self.time.zip(to) {
            Some(((form, gap), to)) => [prefix, gap.as_bytes(), form.spell(to.end()).as_bytes(), AFTER_ALL].concat(),
            None => [prefix, AFTER_ALL].concat(),
        }
    }
}

impl TimeForm {
    fn of(record: &Record<'_>) -> Option<Self> {
        let text = record.row.text(Slot::Timestamp)?;
        match number::is_digits(text.as_bytes()) {
            // A bare year is valid in both forms, and counts as W3CDTF in OpenWayback's dialect.
            true if record.row.flags.dialect != crate::row::Dialect::OpenWayback || text.len() > 4 => {
                Some(Self::Digits)
            }
            _ => record.timestamp().map(|_| Self::W3cdtf),
        }
    }

    /// Spells `timestamp` to the second in digits, or to the minute in W3CDTF.
    fn spell(self, timestamp: Timestamp) -> String {
        let digits = timestamp.spell_digits(14);
        match (self, digits.as_str()) {
            (Self::Digits, digits) => digits.into(),
            (Self::W3cdtf, it) => format!("{}-{}-{}T{}:{}", &it[..4], &it[4..6], &it[6..8], &it[8..10], &it[10..12]),
        }
    }
}
