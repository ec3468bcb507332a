//! Sorts the lines of a text into records and everything else, and keeps count of the position.

use super::headers::Headers;
use super::json_array::{Rows, Step};
use super::{Error, ErrorKind, LineParser, is_header};
use crate::cdx::{self, Legend};
use crate::row::Dialect;
use crate::{Limits, Record, text};

/// What stands at the front of the input.
pub(super) enum Next {
    /// A whole line that is meant as a record.
    Line,
    /// A row of a server's JSON array, which has been taken from the input already.
    Row(Record<'static>),
    /// More input is needed, or the input has ended.
    Nothing,
}

#[derive(Clone)]
enum Mode {
    Lines,
    /// In the rest of a line that was refused at this offset.
    Skipping(u64, Option<Box<Rows>>),
    Rows(Box<Rows>),
    Ended,
}

/// Something that reads well, but that a checker wants to know of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Oddity {
    ByteOrderMark,
    Blank,
    Comment,
    /// A header or a legend after a record.
    LateHeader,
    BareLegend,
    /// A legend directly after another one that differs, as sorting joined files leaves them.
    RivalLegend,
}

#[derive(Clone)]
pub(crate) struct Decoder {
    pub(crate) parser: LineParser,
    pub(crate) headers: Headers,
    pub(crate) resume_key: Option<String>,
    /// How many lines have been passed.
    pub(crate) line: u64,
    /// How many bytes have been passed.
    pub(crate) offset: u64,
    /// The first line of each oddity, by `Oddity as usize`, since a checker last took them.
    pub(crate) oddities: [Option<(u64, Oddity)>; 6],
    /// The offset of the last record that [`Decoder::advance`] stopped at.
    pub(crate) line_start: u64,
    mode: Mode,
    has_records: bool,
    /// Where the last blank line ended.
    after_blank: Option<u64>,
    /// Where the last array of rows ended.
    after_rows: Option<u64>,
    /// The number of the last legend's line.
    after_legend: Option<u64>,
    /// A word after a blank line: the resume key if nothing follows it, and else a bad line.
    word: Option<(u64, u64, Vec<u8>)>,
    /// How much of the front line is known to have no line end.
    searched: usize,
}

impl Decoder {
    #[inline]
    pub(super) fn new() -> Self {
        Self {
            parser: LineParser::new(Limits::new()),
            headers: Headers::default(),
            resume_key: None,
            line: 0,
            offset: 0,
            oddities: [None; _],
            line_start: 0,
            mode: Mode::Lines,
            has_records: false,
            after_blank: None,
            after_rows: None,
            after_legend: None,
            word: None,
            searched: 0,
        }
    }

    /// Whether `lines`, which are whole, begin with one that needs no [`Decoder::advance`].
    #[inline(always)]
    pub(super) fn is_at_record(&self, lines: &[u8]) -> bool {
        matches!(self.mode, Mode::Lines) && text::is_surely_record(lines)
    }

    pub(crate) fn is_in_lines(&self) -> bool {
        matches!(self.mode, Mode::Lines)
    }

    /// Whether nothing but `parser` bears on how the next line is read, if that is surely a record.
    #[cfg(feature = "index")]
    pub(super) fn depends_only_on_parser(&self) -> bool {
        self.is_in_lines() && self.word.is_none() && self.after_blank != Some(self.offset)
    }

    pub(super) fn end(&mut self) {
        self.mode = Mode::Ended;
    }

    pub(super) fn has_ended(&self) -> bool {
        matches!(self.mode, Mode::Ended)
    }

    /// Takes the first of `lines`, which is meant as a record.
    #[inline(never)]
    pub(super) fn general<'a>(&mut self, lines: &'a [u8]) -> (Result<Record<'a>, Error>, usize) {
        let line = text::first_line(lines);
        let result = self.parser.general(line).map_err(|kind| self.error(line, kind));
        self.has_records |= result.is_ok();
        self.pass_line(line.len());
        (result, line.len())
    }

    #[inline(always)]
    pub(super) fn pass_line(&mut self, length: usize) {
        self.line += 1;
        self.offset += length as u64;
    }

    fn error(&self, bytes: &[u8], kind: ErrorKind) -> Error {
        Error::new(self.line + 1, self.offset, bytes, kind)
    }

    /// Ends the reading for a fault of the stream. `rest` is what was not yet taken.
    pub(super) fn fail(&mut self, rest: &[u8], kind: ErrorKind) -> Error {
        self.end();
        self.error(rest, kind)
    }

    /// Takes from `input` all that stands before the next record. `is_all` says that no more will come.
    #[inline(never)]
    pub(super) fn advance(&mut self, input: &mut &[u8], is_all: bool) -> Result<Next, Error> {
        loop {
            let next = match std::mem::replace(&mut self.mode, Mode::Lines) {
                Mode::Lines => self.in_lines(input, is_all)?,
                Mode::Rows(rows) => self.in_rows(rows, input, is_all)?,
                Mode::Skipping(start, _) if self.offset - start > self.most_skipped() => {
                    let cause =
                        format!("no line end follows within {} bytes, so the rest was not read", self.most_skipped());
                    return Err(self.fail(b"", ErrorKind::Corrupt(cause)));
                }
                Mode::Skipping(start, rows) => {
                    let line = text::first_line(input);
                    self.take(input, line.len());
                    let is_done = line.ends_with(b"\n");
                    self.mode =
                        if is_done { rows.map_or(Mode::Lines, Mode::Rows) } else { Mode::Skipping(start, rows) };
                    (!is_done).then_some(Next::Nothing)
                }
                Mode::Ended => {
                    self.mode = Mode::Ended;
                    Some(Next::Nothing)
                }
            };
            if let Some(next) = next {
                return Ok(next);
            }
        }
    }

    /// How much of a refused line is skipped before the reading ends. A gzip bomb could be one line of terabytes.
    fn most_skipped(&self) -> u64 {
        (self.parser.limits.line_length as u64).saturating_mul(256).max(64 << 20)
    }

    fn take<'a>(&mut self, input: &mut &'a [u8], length: usize) -> &'a [u8] {
        let taken;
        (taken, *input) = input.split_at(length);
        self.line += memchr::memchr_iter(b'\n', taken).count() as u64;
        self.offset += length as u64;
        self.searched = 0;
        taken
    }

    fn note(&mut self, oddity: Oddity) {
        self.oddities[oddity as usize].get_or_insert((self.line + 1, oddity));
    }

    /// Looks at the first line of `input`. `None` if it was no record and has been consumed.
    fn in_lines(&mut self, input: &mut &[u8], is_all: bool) -> Result<Option<Next>, Error> {
        if input.starts_with(text::UTF8_MARK) {
            self.note(Oddity::ByteOrderMark);
            self.take(input, text::UTF8_MARK.len());
            return Ok(None);
        }
        if input.is_empty() && is_all {
            self.resume_key = self.word.take().map(|word| text::to_text(&word.2).into()).or(self.resume_key.take());
            self.mode = Mode::Ended;
            return Ok(None);
        }
        if self.word.is_none() && (input.len() > 1 || is_all) && text::opens_rows(input) {
            self.take(input, 1);
            self.mode = Mode::Rows(Box::default());
            return Ok(None);
        }
        let limit = self.parser.limits.line_length;
        let line = match memchr::memchr(b'\n', &input[self.searched..]) {
            Some(end) => &input[..=self.searched + end],
            // One more byte may be the CR of a line end.
            None if is_all || input.len() > limit.saturating_add(1) => *input,
            None => {
                self.searched = input.len();
                return Ok(Some(Next::Nothing));
            }
        };
        self.searched = 0;

        let content = text::trim_end(line);
        let is_too_long = text::without_line_end(line).len() > limit;
        if content.is_empty() && !is_too_long {
            let empty_lines = input[line.len()..].iter().take_while(|&&byte| byte == b'\n').count();
            if self.after_rows != Some(self.offset) {
                self.note(Oddity::Blank);
            }
            self.take(input, line.len() + empty_lines);
            self.after_blank = Some(self.offset);
            return Ok(None);
        }
        if let Some((number, offset, word)) = self.word.take() {
            let kind = ErrorKind::Unrecognized("a single word is no record; a resume key can only end the input");
            self.after_blank = None;
            return Err(Error::new(number, offset, &word, kind));
        }
        if is_too_long {
            self.mode = Mode::Skipping(self.offset, None);
            return Err(self.error(line, ErrorKind::LineTooLong { limit }));
        }
        let Some(outcome) = self.other_line(content) else {
            self.line_start = self.offset;
            return Ok(Some(Next::Line));
        };
        let outcome = outcome.map_err(|kind| self.error(line, kind));
        self.take(input, line.len());
        if outcome.as_ref().is_err_and(Error::is_fatal) {
            self.mode = Mode::Ended;
        }
        outcome.map(|()| None)
    }

    /// Takes in a line that is not meant as a record. `None` if it is.
    fn other_line(&mut self, line: &[u8]) -> Option<Result<(), ErrorKind>> {
        let is_after_blank = self.after_blank == Some(self.offset);
        let is_legend = text::split_legend(line).is_some();
        if line.contains(&b'\r') {
            // With bare carriage returns for line ends, a whole file would pass as one comment.
            return None;
        }
        let is_misplaced = self.parser.dialect == Some(Dialect::OpenWayback) && line[0] == b'!';
        if (is_legend || is_header(line)) && self.has_records && !is_misplaced {
            self.note(Oddity::LateHeader);
        }
        if is_legend {
            if line[0] == b'C' {
                self.note(Oddity::BareLegend);
            }
            let legend = read_legend(line);
            if self.after_legend == Some(self.line)
                && legend.as_ref().is_ok_and(|new| Some(new) != self.parser.legend())
            {
                self.note(Oddity::RivalLegend);
            }
            self.after_legend = Some(self.line + 1);
            self.parser.state_legend(legend.clone().ok());
            // Set here, because the quick path does not set it for the records that follow.
            self.has_records = true;
            Some(legend.map(drop).map_err(Into::into))
        } else if line.starts_with(b"#") {
            self.note(Oddity::Comment);
            Some(Ok(()))
        } else if is_header(line) {
            let added = self.headers.add(line, &self.parser.limits);
            Some(added.and(if is_misplaced { Err(ErrorKind::MisplacedHeader) } else { Ok(()) }))
        } else if is_after_blank && self.parser.is_inferring() && line.iter().all(u8::is_ascii_graphic) {
            self.word = Some((self.line + 1, self.offset, line.into()));
            Some(Ok(()))
        } else {
            None
        }
    }

    fn in_rows(&mut self, mut rows: Box<Rows>, input: &mut &[u8], is_all: bool) -> Result<Option<Next>, Error> {
        let (step, length) = rows.step(input, is_all, &self.parser.limits);
        let bytes = &input[..length];
        let is_over = rows.is_over();
        let (outcome, is_refused) = match step {
            Step::Wait => (Ok(Some(Next::Nothing)), false),
            Step::Pass => (Ok(None), false),
            Step::Record(record) => (Ok(Some(Next::Row(record))), false),
            Step::ResumeKey(key) => {
                self.resume_key = Some(key);
                (Ok(None), false)
            }
            Step::BadRow(kind) => (Err(self.error(bytes, kind)), false),
            Step::BadLine(kind) => {
                let within_limit = &input[..input.len().min(self.parser.limits.line_length.saturating_add(1))];
                (Err(self.error(text::first_line(within_limit), kind)), true)
            }
        };
        self.take(input, length);
        self.after_rows = Some(self.offset);
        let rows = (!is_over).then_some(rows);
        self.mode = if is_refused { Mode::Skipping(self.offset, rows) } else { rows.map_or(Mode::Lines, Mode::Rows) };
        outcome
    }
}

pub(super) fn read_legend(line: &[u8]) -> Result<Legend, cdx::Error> {
    let legend = Legend::parse(line)?;
    // A standard legend that was put in upper or lower case still parses, but would name other columns.
    let is_recased = |usual: Legend| usual != legend && usual.to_string().eq_ignore_ascii_case(&legend.to_string());
    let has_one_case = legend.fields().all(|field| field.letter().is_ascii_uppercase())
        || legend.fields().all(|field| field.letter().is_ascii_lowercase());
    if has_one_case
        && [Legend::cdx11(), Legend::cdx10(), Legend::cdx9(), Legend::wayback_server()].into_iter().any(is_recased)
    {
        return Err(cdx::Error::LetterCase);
    }
    Ok(legend)
}
