//! Tells the dialect of a line that is meant as a record, and parses it.

use super::ErrorKind;
use crate::cdx::{self, Legend, Letters};
use crate::row::{Dialect, Row, Slot};
use crate::scan::Marked;
use crate::{Limits, Record, cdxj, text};

/// Parses lines, expecting each to have the dialect of the one before.
#[derive(Clone, PartialEq)]
pub(crate) struct LineParser {
    pub(crate) limits: Limits,
    /// The dialect of the last record, or of a legend since.
    pub(super) dialect: Option<Dialect>,
    legend: Option<Legend>,
    is_stated: bool,
}

impl LineParser {
    #[inline]
    pub(crate) fn new(limits: Limits) -> Self {
        Self { limits, dialect: None, legend: None, is_stated: false }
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

    /// Parses the first line of `input` if there is nothing odd about it.
    ///
    /// A record is large to move. So `source` wraps it in the final result, inside the function of each
    /// dialect, and the record is built once, in the place that it is returned to.
    #[inline(always)]
    pub(super) fn quick<'a, C: LineSource<'a>>(source: C, dialect: Option<Dialect>) -> C::Output {
        match dialect {
            Some(Dialect::Cdx) => quick_cdx(source),
            Some(Dialect::Cdxj) => quick_json::<C, { Dialect::Cdxj as u8 }>(source),
            Some(Dialect::Jsonl) => quick_json::<C, { Dialect::Jsonl as u8 }>(source),
            Some(Dialect::OpenWayback) => quick_json::<C, { Dialect::OpenWayback as u8 }>(source),
            None => source.fall_back(),
        }
    }

    /// Parses one whole line by the quickest path that takes it.
    pub(crate) fn parse<'a>(&mut self, line: &'a [u8]) -> Result<Record<'a>, ErrorKind> {
        let dialect = self.dialect;
        Self::quick((self, crate::scan::LineMarks::new().mark(line)), dialect)
    }

    /// Parses a line with none before it, trying the quick path of the dialect that its end suggests.
    pub(super) fn first<'a>(&mut self, line: &'a [u8]) -> Result<Record<'a>, ErrorKind> {
        let is_json = text::without_line_end(line).ends_with(b"}");
        self.dialect = is_json.then(|| dialect_of_block(line)).flatten();
        self.parse(line)
    }

    /// Parses one whole line of any kind.
    pub(crate) fn general<'a>(&mut self, line: &'a [u8]) -> Result<Record<'a>, ErrorKind> {
        let length = text::without_line_end(line).len();
        if length > self.limits.line_length {
            return Err(ErrorKind::LineTooLong { limit: self.limits.line_length });
        }
        let parsed = match dialect_of_block(text::trim_end(line)) {
            Some(dialect) => self.json(line, dialect).or_else(|error| self.classic(line).map_err(|_| error)),
            None => self.without_block(line),
        };
        parsed.map_err(|error| likely_cause(line).map_or(error, ErrorKind::Unrecognized))
    }

    /// Parses a line that seems to have no JSON block. It is classic CDX, unless a tab in its key hid the block.
    fn without_block<'a>(&mut self, line: &'a [u8]) -> Result<Record<'a>, ErrorKind> {
        let has_tabs =
            self.legend.as_ref().is_some_and(|legend| legend.delimiter() == '\t') && self.dialect == Some(Dialect::Cdx);
        if !has_tabs
            && line.contains(&b'\t')
            && let Ok(record) = self.json(line, Dialect::Cdxj).or_else(|_| self.json(line, Dialect::OpenWayback))
        {
            return Ok(record);
        }
        self.classic(line).or_else(|error| match self.dialect {
            None | Some(Dialect::Cdx) => Err(error),
            Some(dialect) => self.json(line, dialect),
        })
    }

    fn json<'a>(&mut self, line: &'a [u8], dialect: Dialect) -> Result<Record<'a>, ErrorKind> {
        let row = cdxj::general::parse(line, dialect, &self.limits)?;
        if dialect == Dialect::Jsonl
            && let Some(what) = other_reply(&row)
        {
            return Err(ErrorKind::Unrecognized(what));
        }
        self.dialect = Some(dialect);
        Ok(Record::of_json(row))
    }

    fn classic<'a>(&mut self, line: &'a [u8]) -> Result<Record<'a>, ErrorKind> {
        let read = |legend: &Legend| {
            cdx::general::parse(legend, line).map(|row| Record { row, letters: legend.letters.clone() })
        };
        let current = self.legend.as_ref().map(read);
        // A stated legend holds until a file of another format has been joined on.
        let is_binding = self.is_stated && (self.dialect == Some(Dialect::Cdx) || matches!(current, Some(Ok(_))));
        // A line that was cut short can look like one of a shorter legend, but then ends in `-`.
        let may_be_cut = current.is_some() && text::trim_end(line).ends_with(b" -");
        let inferred = match current {
            _ if is_binding || may_be_cut => None,
            None => cdx::infer(line, false).or_else(|| cdx::infer(line, true)),
            Some(_) => cdx::infer(line, false),
        };
        let record = match inferred {
            Some(legend) => {
                let record = read(legend)?;
                (self.legend, self.is_stated) = (Some(legend.clone()), false);
                record
            }
            None => match current.ok_or(ErrorKind::Unrecognized(NO_LEGEND))?? {
                record
                    if !self.is_stated
                        && cdx::has_number_out_of_place(record.as_bytes(), |slot| {
                            record.row.fields.range(slot.index())
                        }) =>
                {
                    return Err(cdx::Error::Shape.into());
                }
                record => record,
            },
        };
        self.dialect = Some(Dialect::Cdx);
        Ok(record)
    }
}

/// The dialect that has a JSON block where `line` has one.
fn dialect_of_block(line: &[u8]) -> Option<Dialect> {
    text::fields_before_block(line).map(|count| match count {
        0 => Dialect::Jsonl,
        3 => Dialect::OpenWayback,
        _ => Dialect::Cdxj,
    })
}

/// A reader, as the quick path sees it: it has the next line, and makes its own result of the outcome.
pub(super) trait LineSource<'a> {
    type Output;
    fn parser_and_input(&mut self) -> (&LineParser, Marked<'a, '_>);
    /// The line was parsed, and is `consumed` bytes long with its line end.
    fn accept(self, record: Record<'a>, consumed: usize) -> Self::Output;
    /// The line needs the general path.
    fn fall_back(self) -> Self::Output;
}

impl<'a> LineSource<'a> for (&mut LineParser, Marked<'a, '_>) {
    type Output = Result<Record<'a>, ErrorKind>;

    fn parser_and_input(&mut self) -> (&LineParser, Marked<'a, '_>) {
        (self.0, self.1)
    }

    fn accept(self, record: Record<'a>, _: usize) -> Self::Output {
        Ok(record)
    }

    fn fall_back(self) -> Self::Output {
        self.0.general(self.1.input())
    }
}

#[inline(never)]
fn quick_cdx<'a, C: LineSource<'a>>(mut source: C) -> C::Output {
    let (parser, marked) = source.parser_and_input();
    if let Some(legend) = &parser.legend
        && let Letters::Inline(length, letters) = legend.letters
        && let Some((row, consumed)) = cdx::quick::parse(legend, &marked, |line, spans| {
            line.bytes().len() <= parser.limits.line_length
                && (parser.is_stated || !cdx::has_number_out_of_place(line.bytes(), |slot| spans[slot.index()].range()))
        })
    {
        return source.accept(Record { row, letters: Letters::Inline(length, letters) }, consumed);
    }
    source.fall_back()
}

#[inline(never)]
fn quick_json<'a, C: LineSource<'a>, const DIALECT: u8>(mut source: C) -> C::Output {
    let (parser, marked) = source.parser_and_input();
    let dialect = Dialect::numbered(DIALECT);
    if let Some((row, consumed)) =
        cdxj::quick::parse(&marked, dialect, |line, _| line.bytes().len() <= parser.limits.line_length)
    {
        return source.accept(Record::of_json(row), consumed);
    }
    source.fall_back()
}

/// What an object is, if it is one of a CDX server's replies that are no captures.
pub(super) fn other_reply(row: &Row<'_>) -> Option<&'static str> {
    if row.text(Slot::Timestamp).or(row.text(Slot::Url)).is_some() {
        return None;
    }
    let has = |name| cdxj::members::json(row, name).is_some();
    match Slot::COMMON.iter().all(|&(slot, _)| row.text(slot).is_none()) {
        true if has("error") || has("message") => Some("the line is a server's error message, not a capture"),
        true if has("pages") || has("blocks") => Some("the line is a server's count of pages, not a capture"),
        _ => (has("part") && has("lineno")).then_some("the line is of a server's list of ZipNum blocks, not a capture"),
    }
}

const NO_LEGEND: &str = "the line is not CDXJ, no CDX legend stands before it, and it fits none of the usual ones";

/// What an unreadable line looks like, where that tells more than the parser's complaint.
#[cold]
fn likely_cause(line: &[u8]) -> Option<&'static str> {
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
        [b'`', b'`', b'`', ..] => "the line is a Markdown code fence, not an index line",
        [b'/', b'/' | b'*', ..] => "the line is a comment, but comments in an index begin with `#`",
        [b'<', ..] => "the line is HTML or XML, such as a server's error page, not an index line",
        _ if head.trim_ascii_start().get(..4).is_some_and(|word| word.eq_ignore_ascii_case(b"CDX ")) => {
            "a legend begins with at most one space and `CDX` in upper case, and the case of its letters matters"
        }
        _ => return None,
    })
}
