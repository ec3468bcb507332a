//! Spells a reply in each output format. No value can end its field, its line or its link.

use super::fields::{Fields, usual_name};
use super::request::{Output, Request};
use crate::cdxj::Value;
use crate::cdxj::write::{Block, push_escaped, push_leading_field};
use crate::index::BlockEntry;
use crate::row::Slot;
use crate::surt::{Match, Profile};
use crate::text;
use crate::value::Timestamp;

#[derive(Default)]
pub(super) struct Body {
    /// What has not been given out yet.
    pub(super) bytes: Vec<u8>,
    pub(super) items: u64,
}

pub(super) fn content_type(request: &Request) -> &'static str {
    match request.options.output {
        Output::Cdxj => "text/x-cdxj",
        Output::Json => "text/x-ndjson",
        Output::Text => "text/plain",
        Output::Link => "application/link-format",
        Output::Rows => "application/json",
    }
}

impl Body {
    pub(super) fn push_capture(&mut self, request: &Request, fields: Fields<'_>) {
        let (out, names, is_first) = (&mut self.bytes, &request.options.fields[..], self.items == 0);
        self.items += 1;
        match request.options.output {
            Output::Cdxj => {
                for (slot, name) in &Slot::COMMON[..2] {
                    push_leading_field(out, fields.text(name).as_deref(), *slot);
                    out.push(b' ');
                }
                push_object(out, fields, names, &["urlkey", "timestamp"]);
            }
            Output::Json => push_object(out, fields, names, &[]),
            Output::Text => {
                let start = out.len();
                let mut push = |text: Option<&str>| {
                    text::push_field(out, text.filter(|text| !text.is_empty()).unwrap_or("-"), b' ');
                    out.push(b' ');
                };
                match names {
                    [] => fields.for_each(|_, value| push(value.text().as_deref())),
                    _ => names.iter().for_each(|name| push(fields.text(usual_name(name)).as_deref())),
                }
                out.truncate((out.len() - 1).max(start));
                out.push(b'\n');
            }
            Output::Rows => {
                if is_first {
                    out.push(b'[');
                    push_row(out, names);
                }
                out.extend_from_slice(b",\n");
                push_row(out, names.iter().map(|name| fields.text(usual_name(name)).unwrap_or("-".into())));
            }
            Output::Link => push_memento(out, request, fields, is_first),
        }
    }

    pub(super) fn push_block(&mut self, request: &Request, entry: &BlockEntry) {
        let (out, start) = (&mut self.bytes, text::to_text(&entry.start));
        let numbers = [("offset", entry.offset), ("length", entry.length), ("lineno", entry.number)];
        self.items += 1;
        match request.options.output {
            Output::Json => {
                let mut block = Block::open(out, false);
                block.text("urlkey", [&start], false);
                block.text("part", [&entry.shard], false);
                numbers.iter().for_each(|(name, number)| block.number(name, &number.to_string()));
                block.close();
                out.push(b'\n');
            }
            Output::Rows => {
                if self.items == 1 {
                    out.push(b'[');
                    push_row(out, ["urlkey", "part", "offset", "length", "lineno"]);
                }
                out.extend_from_slice(b",\n");
                push_row(
                    out,
                    [start.into(), entry.shard.clone()].into_iter().chain(numbers.map(|it| it.1.to_string())),
                );
            }
            _ => {
                text::push_field(out, &start, b'\t');
                out.push(b'\t');
                text::push_field(out, &entry.shard, b'\t');
                numbers.iter().for_each(|(_, number)| out.extend(format!("\t{number}").bytes()));
                out.push(b'\n');
            }
        }
    }

    pub(super) fn push_page_count(&mut self, request: &Request, [pages, size, blocks]: [u64; 3]) {
        self.bytes.extend(match request.options.is_wayback {
            true => format!("{pages}\n").into_bytes(),
            false => format!("{{\"pages\": {pages}, \"pageSize\": {size}, \"blocks\": {blocks}}}\n").into_bytes(),
        });
    }

    /// Ends a list of captures or blocks.
    pub(super) fn finish(&mut self, request: &Request, resume_key: Option<&str>) {
        let out = &mut self.bytes;
        match (request.options.output, resume_key) {
            (Output::Rows, _) if self.items == 0 => out.extend_from_slice(b"[]\n"),
            (Output::Rows, None) => out.extend_from_slice(b"]\n"),
            (Output::Rows, Some(key)) => out.extend(format!(",\n[],\n[\"{key}\"]]\n").bytes()),
            (Output::Link, None) if self.items > 0 => out.push(b'\n'),
            (Output::Link, Some(key)) => {
                out.extend_from_slice(b",\n<?");
                for pair in request.query.trim_start_matches('?').split('&').filter(|it| !it.starts_with("resumeKey="))
                {
                    push_uri(out, pair.replace('#', "%23").as_bytes());
                    out.push(b'&');
                }
                out.extend(format!("resumeKey={key}>; rel=\"next\"; type=\"application/link-format\"\n").bytes());
            }
            (_, Some(key)) => out.extend(format!("\n{key}\n").bytes()),
            (_, None) => {}
        }
    }
}

/// A line of JSON with the named fields, or with all.
fn push_object(out: &mut Vec<u8>, fields: Fields<'_>, names: &[String], left_out: &[&str]) {
    let mut block = Block::open(out, false);
    let mut push = |name: &str, value: &Value<'_>| {
        if !left_out.contains(&name) {
            block.member(name, value);
        }
    };
    if names.is_empty() {
        fields.for_each(|name, value| push(name, &value));
    } else {
        let mut values = vec![None; names.len()];
        fields.for_each(|name, value| {
            for (_, place) in names.iter().zip(&mut values).filter(|(asked, _)| usual_name(asked) == name) {
                *place = Some(value.clone());
            }
        });
        for (index, (name, value)) in names.iter().zip(values).enumerate() {
            // A dialect's own name for a field is not among those listed.
            let value = value.or_else(|| fields.text(usual_name(name)).map(Value::Text));
            value.filter(|_| !names[..index].contains(name)).inspect(|value| push(name, value));
        }
    }
    block.close();
    out.push(b'\n');
}

fn push_row(out: &mut Vec<u8>, texts: impl IntoIterator<Item = impl AsRef<str>>) {
    for (index, text) in texts.into_iter().enumerate() {
        out.extend_from_slice(if index == 0 { b"[\"" } else { b",\"" });
        push_escaped(out, text.as_ref(), true);
        out.push(b'"');
    }
    out.push(b']');
}

fn push_memento(out: &mut Vec<u8>, request: &Request, fields: Fields<'_>, is_first: bool) {
    let (record, prefix) = (fields.record, request.memento_prefix.as_deref());
    let key = record.key().unwrap_or_default();
    let url_of_key = || Profile::Pywb.url(key).or_else(|| Profile::OpenWayback.url(key)).unwrap_or_else(|| key.into());
    let url = record.url().map_or_else(url_of_key, str::to_owned);
    if is_first && prefix.is_some() && request.scope.kind == Match::Exact {
        out.push(b'<');
        push_uri(out, url.as_bytes());
        out.extend_from_slice(b">; rel=\"original\",\n");
    }
    out.extend_from_slice(if is_first { b"<" } else { b",\n<" });
    if let Some(prefix) = prefix {
        // A stored `2024` is the start of that year, but in a path it would be the end.
        let time = record.timestamp().map(|time| time.to_digits().into()).or_else(|| fields.text("timestamp"));
        push_uri(out, format!("{prefix}{}/", time.unwrap_or_default()).as_bytes());
    }
    push_uri(out, url.as_bytes());
    out.extend_from_slice(b">; rel=\"memento\"");
    if let Some(time) = record.timestamp() {
        out.extend(format!("; datetime=\"{}\"", http_date(time)).bytes());
    }
}

/// Appends a URI, with what could end it or its line percent-encoded.
pub(super) fn push_uri(out: &mut Vec<u8>, uri: &[u8]) {
    for &byte in uri {
        match byte {
            b'<' | b'>' | b'"' | ..=b' ' | 0x7F.. => out.extend(text::percent(byte)),
            _ => out.push(byte),
        }
    }
}

pub(super) fn http_date(time: Timestamp) -> String {
    const WEEKDAYS: [&str; 7] = ["Thu", "Fri", "Sat", "Sun", "Mon", "Tue", "Wed"];
    const MONTHS: [&str; 12] = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
    let weekday = WEEKDAYS[time.unix_seconds().div_euclid(86_400).rem_euclid(7) as usize];
    let (year, month, day) = (time.year(), MONTHS[usize::from(time.month() - 1)], time.day());
    format!("{weekday}, {day:02} {month} {year:04} {:02}:{:02}:{:02} GMT", time.hour(), time.minute(), time.second())
}
