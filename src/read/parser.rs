//! Tells the dialect of a line that is meant as a record, and parses it.

use super::ErrorKind;
use crate::cdx::{self, Legend};
use crate::row::{Dialect, Row};
use crate::scan::Scanner;
use crate::{Limits, Record, cdxj, text};

/// Parses lines, expecting each to have the dialect of the one before.
#[derive(Clone)]
pub(crate) struct LineParser {
    scanner: Scanner,
    pub(crate) limits: Limits,
    /// The dialect of the last record, or of a legend since.
    pub(super) dialect: Option<Dialect>,
    legend: Option<Legend>,
    is_stated: bool,
}

impl LineParser {
    #[inline]
    pub(crate) fn new(limits: Limits) -> Self {
        Self { scanner: Scanner::new(), limits, dialect: None, legend: None, is_stated: false }
    }

    pub(crate) fn legend(&self) -> Option<&Legend> {
        self.legend.as_ref()
    }

    /// Whether the last record was classic CDX with no legend of its own, as in a server's reply.
    pub(crate) fn is_inferring(&self) -> bool {
        self.dialect == Some(Dialect::Cdx) && !self.is_stated
    }

    /// With `None`, the legend is inferred again.
    pub(crate) fn state_legend(&mut self, legend: Option<Legend>) {
        self.is_stated = legend.is_some();
        self.dialect = self.is_stated.then_some(Dialect::Cdx);
        self.legend = legend;
    }

    /// Parses the first line of `input` if there is nothing odd about it, and says how long it was.
    #[inline(always)]
    pub(crate) fn quick<'a>(&mut self, input: &'a [u8]) -> Option<(Record<'a>, usize)> {
        let (record, consumed) = match self.dialect? {
            Dialect::Cdx => {
                let legend = self.legend.as_ref()?;
                let (row, consumed) = cdx::parse::scanned(legend, &mut self.scanner, input)?;
                (Record { row, letters: legend.letters.clone() }, consumed)
            }
            Dialect::Cdxj => {
                let (row, consumed) = cdxj::parse::scanned(&mut self.scanner, input, Dialect::Cdxj)?;
                (Record::of_json(row), consumed)
            }
            dialect => {
                let (row, consumed) = self.quick_json(input, dialect)?;
                (Record::of_json(row), consumed)
            }
        };
        (consumed <= self.limits.line_length).then_some((record, consumed))
    }

    /// Out of line, so that callers inline only the two common dialects.
    #[inline(never)]
    fn quick_json<'a>(&mut self, input: &'a [u8], dialect: Dialect) -> Option<(Row<'a>, usize)> {
        match dialect {
            Dialect::Jsonl => cdxj::parse::scanned(&mut self.scanner, input, Dialect::Jsonl),
            _ => cdxj::parse::scanned(&mut self.scanner, input, Dialect::OpenWayback),
        }
    }

    /// Parses one whole line by the quickest path that takes it.
    #[inline(never)]
    pub(crate) fn parse<'a>(&mut self, line: &'a [u8]) -> Result<Record<'a>, ErrorKind> {
        match self.quick(line) {
            Some((record, _)) => Ok(record),
            None => self.general(line),
        }
    }

    /// Parses one whole line of any kind.
    pub(crate) fn general<'a>(&mut self, line: &'a [u8]) -> Result<Record<'a>, ErrorKind> {
        let length = text::without_line_end(line).len();
        if length > self.limits.line_length {
            return Err(ErrorKind::LineTooLong { limit: self.limits.line_length });
        }
        let json = match text::fields_before_block(text::trim_end(line)) {
            None => None,
            Some(0) => Some(Dialect::Jsonl),
            Some(3) => Some(Dialect::OpenWayback),
            Some(_) => Some(Dialect::Cdxj),
        };
        let parsed = match json {
            Some(dialect) => self.json(line, dialect).or_else(|error| self.classic(line).map_err(|_| error)),
            None => self.classic(line).or_else(|error| match self.dialect {
                None | Some(Dialect::Cdx) => Err(error),
                Some(dialect) => self.json(line, dialect),
            }),
        };
        parsed.map_err(|error| misfit(line).map_or(error, ErrorKind::Unrecognized))
    }

    fn json<'a>(&mut self, line: &'a [u8], dialect: Dialect) -> Result<Record<'a>, ErrorKind> {
        let row = cdxj::parse::general(line, dialect, &self.limits)?;
        self.dialect = Some(dialect);
        Ok(Record::of_json(row))
    }

    fn classic<'a>(&mut self, line: &'a [u8]) -> Result<Record<'a>, ErrorKind> {
        let read = |legend: &Legend| {
            cdx::parse::general(legend, line).map(|row| Record { row, letters: legend.letters.clone() })
        };
        let current = self.legend.as_ref().map(read);
        // A stated legend holds until a file of another format has been joined on.
        let is_binding = self.is_stated && (self.dialect == Some(Dialect::Cdx) || matches!(current, Some(Ok(_))));
        // A line that was cut short can look like one of a shorter legend, but then ends in `-`.
        let may_be_cut = current.is_some() && text::trim_end(line).ends_with(b" -");
        let inferred = match current {
            _ if is_binding || may_be_cut => None,
            None => cdx::parse::infer(line, false).or_else(|| cdx::parse::infer(line, true)),
            Some(_) => cdx::parse::infer(line, false),
        };
        let record = match inferred {
            Some(legend) => {
                let record = read(legend)?;
                (self.legend, self.is_stated) = (Some(legend.clone()), false);
                record
            }
            None => current.ok_or(ErrorKind::Unrecognized(NO_LEGEND))??,
        };
        self.dialect = Some(Dialect::Cdx);
        Ok(record)
    }
}

const NO_LEGEND: &str = "the line is not CDXJ, no CDX legend stands before it, and it fits none of the usual ones";

/// What an unreadable line looks like, where that tells more than the parser's complaint.
#[cold]
fn misfit(line: &[u8]) -> Option<&'static str> {
    let line = text::trim_end(line);
    let head = &line[..line.len().min(64)];
    let is_every_other_nul = |first| head.len() > 3 && head.iter().skip(first).step_by(2).all(|&byte| byte == 0);
    Some(match line {
        [0x1F, 0x8B, ..] => "gzip data stands where text should: it is compressed twice, or was joined to plain text",
        [b'P', b'K', 3, 4, ..] => "this is a ZIP or WACZ file, not an index; the indexes are inside it",
        [b'W', b'A', b'R', b'C', b'/', ..] => "this is a WARC archive, not an index of one",
        [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] => "UTF-16 text was joined to text in another encoding",
        _ if is_every_other_nul(0) != is_every_other_nul(1) => {
            "the text looks like UTF-16 with no byte-order mark; save it as UTF-8"
        }
        _ if head.contains(&0) => "the line is binary data, not text",
        _ if line.contains(&b'\r') => "the line has a bare carriage return; lines must end in LF or CRLF",
        [b'<', ..] => "the line is HTML or XML, such as a server's error page, not an index line",
        _ if head.trim_ascii_start().get(..4).is_some_and(|word| word.eq_ignore_ascii_case(b"CDX ")) => {
            "a legend begins with at most one space and `CDX` in upper case, and the case of its letters matters"
        }
        _ => return None,
    })
}
