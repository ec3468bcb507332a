//! The rules for a file as a whole: its headers, its line ends, and the lines that cannot be read.

use super::keys::KeyRules;
use super::order::OrderRules;
use super::package::ArchiveRules;
use super::values;
use crate::check::code::Code;
use crate::check::report::Report;
use crate::check::sink::Sink;
use crate::read::{self, Decoder, ErrorKind, Oddity};
use crate::{Format, Reader, Record, cdx, cdxj};
use std::io::Read;

const MAX_FORMATS: usize = 16;

/// How many lines are checked before the driver collects the findings about ZipNum blocks.
const BATCH: usize = 1024;

pub(crate) struct LineRules {
    format: Option<Format>,
    order: OrderRules,
    keys: Option<KeyRules>,
    archives: Option<ArchiveRules>,
    /// The reader's line and offset after the last line that was checked.
    position: (u64, u64),
}

impl LineRules {
    pub(crate) fn new(checks_keys: bool, archives: Option<ArchiveRules>) -> Self {
        Self {
            format: None,
            order: OrderRules::default(),
            keys: checks_keys.then(KeyRules::default),
            archives,
            position: (0, 0),
        }
    }

    /// Checks lines until there is a finding, and says whether there may be more lines.
    pub(crate) fn check_some(&mut self, reader: &mut Reader<impl Read>, report: &mut Report, sink: &mut Sink) -> bool {
        let is_at_start = self.position == (0, 0);
        for _ in 0..if is_at_start { 1 } else { BATCH } {
            let (result, decoder) = reader.next_with_state();
            match &result {
                Ok(Some(record)) => self.check_record(record, decoder, report, sink),
                Ok(None) => {
                    tell_oddities(decoder, sink);
                    return false;
                }
                Err(error) => {
                    tell_oddities(decoder, sink);
                    sink.add_at(error.line(), code_of(error), error.kind());
                    self.position = (decoder.line.max(1), decoder.offset);
                }
            }
            if !sink.queue.is_empty() {
                break;
            }
        }
        if is_at_start && reader.is_utf16() {
            sink.add_at(
                1,
                Code::BadEncoding,
                "the file is UTF-16, which other tools cannot read and no tool can search",
            );
        }
        true
    }

    #[inline(always)]
    fn check_record(&mut self, record: &Record<'_>, decoder: &mut Decoder, report: &mut Report, sink: &mut Sink) {
        sink.line = decoder.line;
        let (line, offset) = std::mem::replace(&mut self.position, (decoder.line, decoder.offset));
        if decoder.offset - offset != record.as_bytes().len() as u64 + 1 {
            check_surroundings(record, decoder, (line, offset), sink);
        }
        if !self.format.as_ref().is_some_and(|format| record.is_in(format)) {
            self.change_format(record, decoder, report, sink);
        }
        report.records += 1;
        if let Some(time) = values::check(record, sink) {
            match &mut report.period {
                Some((earliest, latest)) => {
                    if time < *earliest {
                        *earliest = time;
                    } else if time > *latest {
                        *latest = time;
                    }
                }
                None => report.period = Some((time, time)),
            }
        }
        report.is_out_of_order |= !self.order.check(record, sink);
        if let Some(archives) = &mut self.archives {
            archives.check(record, sink);
        }
        if let Some(keys) = &mut self.keys {
            keys.check_and_count(record, &mut report.detector, sink);
        }
    }

    #[cold]
    fn change_format(&mut self, record: &Record<'_>, decoder: &Decoder, report: &mut Report, sink: &mut Sink) {
        let format = record.format();
        if let Some(earlier) = &self.format {
            sink.add(Code::MixedFormats, format_args!("the line is {format}, but the one before it is {earlier}"));
        }
        match &format {
            _ if self.format.is_some() && report.formats.contains(&format) => {}
            Format::Cdx(_) if decoder.parser.is_inferring() => {
                sink.add(Code::NoLegend, format_args!("no legend stands before the line; it was read as {format}"));
            }
            Format::Cdx(legend) => legend.fields().filter(|field| field.meaning().is_none()).for_each(|field| {
                sink.add(Code::UnknownLetter, format_args!("the legend of the line has the unknown letter `{field}`"));
            }),
            Format::OpenWayback if decoder.headers.version().is_none() => {
                sink.add(Code::NoHeader, "no `!OpenWayback-CDXJ 1.0` stands before the first record");
            }
            _ => {}
        }
        if report.formats.len() < MAX_FORMATS && !report.formats.contains(&format) {
            report.formats.push(format.clone());
        }
        self.format = Some(format);
    }
}

/// Checks the skipped lines and the line end around a record. It is called when the reader, since `before`,
/// consumed more or less than the record and one line feed.
#[inline(never)]
fn check_surroundings(record: &Record<'_>, decoder: &mut Decoder, before: (u64, u64), sink: &mut Sink) {
    tell_oddities(decoder, sink);
    if !decoder.is_in_lines() {
        sink.line = decoder.line + 1;
        return;
    }
    let start = decoder.line_start.max(before.1);
    match (decoder.offset - start).saturating_sub(record.as_bytes().len() as u64) {
        0 => sink.add(Code::LineEnd, "the last line has no line feed, so joining files would break it"),
        1 => {}
        _ => sink.add(Code::LineEnd, "the line ends in CRLF or in blanks, which other tools keep in the last field"),
    }
}

fn tell_oddities(decoder: &mut Decoder, sink: &mut Sink) {
    let mut oddities = std::mem::take(&mut decoder.oddities).into_iter().flatten().collect::<Vec<_>>();
    oddities.sort_by_key(|&(line, _)| line);
    for (line, oddity) in oddities {
        let (code, message) = match oddity {
            Oddity::ByteOrderMark => (Code::ByteOrderMark, "the line begins with a byte-order mark"),
            Oddity::Blank => (Code::SkippedLine, "the line is blank"),
            Oddity::Comment => (Code::SkippedLine, "the line is a comment, which other tools take for a record"),
            Oddity::LateHeader => (Code::LateHeader, "a legend or a header stands after a record or another legend"),
            Oddity::RivalLegend => {
                (Code::MixedFormats, "the legend differs from the one above it, so some lines are misread")
            }
            Oddity::BareLegend => (Code::BareLegend, "the legend does not begin with its delimiter"),
        };
        sink.add_at(line, code, message);
    }
}

fn code_of(error: &read::Error) -> Code {
    match error.kind() {
        ErrorKind::Io(_) | ErrorKind::Corrupt(_) => Code::Unreadable,
        ErrorKind::LineTooLong { .. }
        | ErrorKind::HeadersTooLarge { .. }
        | ErrorKind::Cdxj(cdxj::Error::TooDeep { .. }) => Code::PastLimit,
        ErrorKind::MisplacedHeader => Code::MisplacedHeader,
        ErrorKind::Cdx(
            cdx::Error::Letter | cdx::Error::LetterCase | cdx::Error::LegendLength | cdx::Error::Delimiter,
        ) => Code::BadLegend,
        ErrorKind::Cdxj(cdxj::Error::Json { .. }) => Code::BadJson,
        ErrorKind::Cdxj(cdxj::Error::Encoding { .. }) => Code::BadEncoding,
        ErrorKind::Cdxj(cdxj::Error::Header | cdxj::Error::MajorVersion(_)) => Code::BadVersion,
        ErrorKind::Cdx(_) | ErrorKind::Cdxj(_) | ErrorKind::Row(_) | ErrorKind::Unrecognized(_) => Code::BadLine,
    }
}
