//! Parses a text piece by piece, on any thread, with the results that a `Reader` gives.
//!
//! How a line is read depends on all lines before it, so one [`PieceParser`] is handed from piece to piece. While
//! it waits for that, a thread takes a *head start*: it reads its piece on a guess of the dialect and the legend, up
//! to the first line that may be anything but a record. If the guess proves wrong, it reads the piece again.

use super::cutter::Piece;
use super::decoder::{Decoder, Next};
use super::parser::{LineParser, LineSource};
use super::unwrap::foreign;
use super::{Error, ErrorKind};
use crate::Record;
use crate::scan::{Lookahead, Marked};

/// About what an error takes beside its line.
const ERROR_SIZE: usize = 256;

/// What the lines of a piece gave.
#[derive(Default)]
pub(crate) struct Parsed<'a> {
    pub(crate) records: Vec<Record<'a>>,
    /// The line number of each record.
    pub(crate) lines: Vec<u64>,
    pub(crate) errors: Vec<Error>,
    /// About how much memory these take.
    cost: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Rules {
    /// The memory that the results of one call may take. Short lines give far more than their own size.
    pub(crate) budget: usize,
    /// The first error ends the text.
    pub(crate) is_strict: bool,
}

/// The state between two pieces.
pub(crate) struct PieceParser {
    pub(crate) decoder: Decoder,
    /// Text that has not been taken: the start of a line, or what the budget had no room for.
    left: Vec<u8>,
    end: Option<Result<(), ErrorKind>>,
    is_type_known: bool,
    has_backlog: bool,
}

/// Reads lines from `rest` into `parsed`.
struct Walk<'a> {
    decoder: Decoder,
    rest: &'a [u8],
    /// How much at the end of `rest` is not yet a whole line.
    partial: usize,
    lookahead: Lookahead<'a>,
    parsed: Parsed<'a>,
    rules: Rules,
}

impl<'a> Walk<'a> {
    fn new(decoder: Decoder, rest: &'a [u8], is_all: bool, rules: Rules) -> Self {
        let partial = if is_all { 0 } else { rest.len() - memchr::memrchr(b'\n', rest).map_or(0, |at| at + 1) };
        let usual = rest.len() / 160;
        let parsed =
            Parsed { records: Vec::with_capacity(usual), lines: Vec::with_capacity(usual), ..Parsed::default() };
        Self { decoder, rest, partial, lookahead: Lookahead::new(), parsed, rules }
    }

    #[inline(always)]
    fn whole_lines(&self) -> &'a [u8] {
        &self.rest[..self.rest.len().saturating_sub(self.partial)]
    }

    #[inline(always)]
    fn may_go_on(&self) -> bool {
        self.parsed.cost < self.rules.budget && !self.is_refused()
    }

    #[inline(always)]
    fn is_refused(&self) -> bool {
        self.rules.is_strict && !self.parsed.errors.is_empty()
    }

    /// Takes lines for as long as they can be nothing but records or bad lines.
    fn take_sure_records(&mut self) {
        while self.may_go_on() && self.decoder.is_at_record(self.whole_lines()) {
            self.take_line();
        }
    }

    #[inline(always)]
    fn take_line(&mut self) {
        let dialect = self.decoder.parser.dialect;
        LineParser::quick(self, dialect);
    }

    /// Says whether it stopped for want of text.
    fn take_all(&mut self, is_all: bool) -> bool {
        while self.may_go_on() {
            match self.decoder.advance(&mut self.rest, is_all) {
                Ok(Next::Line) => self.take_line(),
                Ok(Next::Row(record)) => {
                    self.parsed.cost += record.as_bytes().len();
                    self.push(record);
                }
                Ok(Next::Nothing) => return true,
                Err(error) => self.push_error(error),
            }
            self.take_sure_records();
        }
        false
    }

    #[inline(always)]
    fn push(&mut self, record: Record<'a>) {
        self.parsed.records.push(record);
        self.parsed.lines.push(self.decoder.line);
        self.parsed.cost += size_of::<Record<'_>>();
    }

    fn push_error(&mut self, error: Error) {
        self.parsed.cost += ERROR_SIZE + error.bytes().len();
        self.parsed.errors.push(error);
    }

    /// Makes a head start, which counted its lines from 0, the sequel of `before`.
    fn follow(&mut self, before: Decoder) {
        let lines = before.line;
        self.parsed.lines.iter_mut().for_each(|line| *line += lines);
        self.parsed.errors = self.parsed.errors.drain(..).map(|error| error.after_lines(lines)).collect();
        let ahead = std::mem::replace(&mut self.decoder, before);
        (self.decoder.parser, self.decoder.line, self.decoder.offset) =
            (ahead.parser, lines + ahead.line, ahead.offset);
    }
}

impl<'a> LineSource<'a> for &mut Walk<'a> {
    type Output = ();

    #[inline(always)]
    fn parser_and_input(&mut self) -> (&LineParser, Marked<'a, '_>) {
        let lines = self.whole_lines();
        (&self.decoder.parser, self.lookahead.mark(lines))
    }

    #[inline(always)]
    fn accept(self, record: Record<'a>, consumed: usize) {
        self.decoder.pass_line(consumed);
        self.rest = self.rest.get(consumed..).unwrap_or_default();
        self.push(record);
    }

    #[inline(never)]
    fn fall_back(self) {
        let (result, consumed) = self.decoder.general(self.rest);
        self.rest = &self.rest[consumed..];
        match result {
            Ok(record) => self.push(record),
            Err(error) => self.push_error(error),
        }
    }
}

/// The start of a piece, read on a guess.
struct HeadStart<'a> {
    guess: LineParser,
    walk: Walk<'a>,
}

impl<'a> HeadStart<'a> {
    fn new(text: &'a [u8], offset: u64, is_all: bool, guess: LineParser, rules: Rules) -> Self {
        let mut decoder = Decoder::new();
        (decoder.parser, decoder.offset) = (guess.clone(), offset);
        let mut walk = Walk::new(decoder, text, is_all, rules);
        walk.take_sure_records();
        Self { guess, walk }
    }
}

impl PieceParser {
    pub(super) fn new(decoder: Decoder) -> Self {
        Self { decoder, left: Vec::new(), end: None, is_type_known: false, has_backlog: false }
    }

    /// Whether text is left for want of budget, so that an empty piece has to come before the next.
    pub(crate) fn has_backlog(&self) -> bool {
        self.has_backlog
    }

    pub(crate) fn has_ended(&self) -> bool {
        self.decoder.has_ended()
    }

    /// Whether the text was read to its end.
    pub(crate) fn is_complete(&self) -> bool {
        self.has_ended() && matches!(self.end, Some(Ok(())))
    }

    /// Parses `piece` with the state that `before` waits for, and gives the state after it to `then`.
    ///
    /// `None` if no state came. The piece is then as it was.
    pub(crate) fn parse<T>(
        piece: &mut Piece,
        guess: Option<LineParser>,
        rules: Rules,
        before: impl FnOnce() -> Option<Self>,
        then: impl FnOnce(Self, Parsed<'_>) -> T,
    ) -> Option<T> {
        let text = &piece.buffer[..piece.length];
        let head_start =
            guess.map(|guess| HeadStart::new(text, piece.offset, matches!(piece.end, Some(Ok(()))), guess, rules));
        let mut this = before()?;
        this.end = this.end.or(piece.end.take());
        if this.left.is_empty() {
            let (mut this, parsed, rest) = this.read(text, head_start, rules);
            this.left = rest.into();
            return Some(then(this, parsed));
        }
        let mut joined = std::mem::take(&mut this.left);
        joined.extend_from_slice(text);
        let (mut this, parsed, rest) = this.read(&joined, None, rules);
        if rest.len() < joined.len() || !parsed.errors.is_empty() {
            this.left = rest.into();
            return Some(then(this, parsed));
        }
        // A long line is not copied again for each of its pieces.
        drop(parsed);
        this.left = joined;
        Some(then(this, Parsed::default()))
    }

    /// Also gives what was not taken of `text`.
    fn read<'a>(mut self, text: &'a [u8], ahead: Option<HeadStart<'a>>, rules: Rules) -> (Self, Parsed<'a>, &'a [u8]) {
        let is_all = matches!(self.end, Some(Ok(())));
        let is_plain = self.is_type_known && self.decoder.depends_only_on_parser();
        let mut walk = match ahead.filter(|ahead| is_plain && ahead.guess == self.decoder.parser) {
            Some(HeadStart { mut walk, .. }) => {
                walk.follow(self.decoder);
                walk
            }
            None => Walk::new(self.decoder, text, is_all, rules),
        };
        if !self.is_type_known && (is_all || foreign::can_tell(text)) {
            self.is_type_known = true;
            if let Some(refusal) = foreign::refusal(text) {
                let error = walk.decoder.fail(&[], ErrorKind::Corrupt(refusal));
                walk.push_error(error);
            }
        }
        let wants_text = !self.is_type_known || walk.take_all(is_all);
        if wants_text
            && !walk.decoder.has_ended()
            && let Some(Err(kind)) = self.end.take_if(|end| end.is_err())
        {
            let error = walk.decoder.fail(walk.rest, kind);
            walk.push_error(error);
        }
        if walk.is_refused() || walk.parsed.errors.last().is_some_and(Error::is_fatal) {
            walk.decoder.end();
            self.end = None;
        } else if wants_text && is_all {
            // The decoder does not end by itself inside a line that is too long.
            walk.decoder.end();
        }
        self.has_backlog = !wants_text && !walk.decoder.has_ended();
        self.decoder = walk.decoder;
        (self, walk.parsed, walk.rest)
    }
}
