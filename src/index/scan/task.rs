//! What a thread does with one piece of text: parses it, passes the parser on, and calls the caller's function.

use super::Batch;
use crate::read::{self, LineParser, Piece, PieceParser, Rules};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, SyncSender};
use std::thread;

pub(super) type Work<'a, T> = &'a (dyn Fn(Batch<'_>) -> T + Sync);

/// Tasks have to begin in the order of their pieces, since each waits for the parser from the one before.
pub(super) struct Task<T> {
    pub(super) index: Arc<str>,
    pub(super) piece: Piece,
    pub(super) guess: Option<LineParser>,
    pub(super) before: Receiver<PieceParser>,
    pub(super) after: SyncSender<PieceParser>,
    pub(super) reply: SyncSender<Reply<T>>,
}

/// The piece comes back to be filled again, or with no outcome if the parser did not reach it.
pub(super) type Reply<T> = thread::Result<(Piece, Option<Outcome<T>>)>;

pub(super) struct Outcome<T> {
    pub(super) output: Option<T>,
    pub(super) errors: Vec<read::Error>,
    /// The state after the piece, as the guess for later ones.
    pub(super) guess: LineParser,
    /// The parser, if it has not been passed on: its index has ended, or it has a backlog.
    pub(super) parser: Option<PieceParser>,
}

impl<T> Task<T> {
    pub(super) fn run(self, rules: Rules, work: Work<'_, T>) {
        let Self { index, mut piece, guess, before, after, reply } = self;
        let result = panic::catch_unwind(AssertUnwindSafe(move || {
            let outcome = process(&index, &mut piece, guess, rules, || before.recv().ok(), Some(after), work);
            (piece, outcome)
        }));
        // Nobody listens if the scan or the index has ended.
        _ = reply.send(result);
    }
}

pub(super) fn process<T>(
    index: &str,
    piece: &mut Piece,
    guess: Option<LineParser>,
    rules: Rules,
    before: impl FnOnce() -> Option<PieceParser>,
    after: Option<SyncSender<PieceParser>>,
    work: Work<'_, T>,
) -> Option<Outcome<T>> {
    PieceParser::parse(piece, guess, rules, before, |parser, parsed| {
        let guess = parser.decoder.parser.clone();
        let parser = match after.filter(|_| !parser.has_ended() && !parser.has_backlog()) {
            Some(after) => after.send(parser).err().map(|unsent| unsent.0),
            None => Some(parser),
        };
        let batch = Batch { index, records: &parsed.records, lines: &parsed.lines };
        let output = (!batch.records.is_empty()).then(|| work(batch));
        Outcome { output, errors: parsed.errors, guess, parser }
    })
}
