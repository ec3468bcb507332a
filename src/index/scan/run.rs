//! The caller's thread in a scan: it cuts the text into tasks, delivers their outcomes in order, and works between.
//!
//! Only this thread reads a stream, so no thread is ever left waiting on a pipe when the scan ends. The tasks of an
//! index form a chain, along which its parser is handed. A task whose results outgrow their budget breaks the chain:
//! this thread then takes the parser and the pieces that were under way, one at a time, and begins a new chain.

use super::inputs::{Counted, Inputs, Opened};
use super::task::{self, Outcome, Reply, Task, Work};
use super::{Error, Event};
use crate::read::{Cutter, LineParser, Piece, PieceParser, Rules};
use crate::threads::{Pool, lock};
use std::collections::VecDeque;
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex};
use std::{panic, thread};

pub(super) type Each<'a, T, E> = &'a mut dyn FnMut(Result<Event<'_, T>, Error>) -> Result<(), E>;

/// What all threads of a scan share.
pub(super) struct Crew<'a, T> {
    pool: &'a Pool,
    tasks: Mutex<VecDeque<Task<T>>>,
    rules: Rules,
    work: Work<'a, T>,
}

impl<'a, T: Send> Crew<'a, T> {
    pub(super) fn new(pool: &'a Pool, rules: Rules, work: Work<'a, T>) -> Self {
        Self { pool, tasks: Mutex::default(), rules, work }
    }

    pub(super) fn scan<E>(&self, inputs: Inputs<'_, '_>, each: Each<'_, T, E>) -> Result<(), E> {
        thread::scope(|scope| {
            let _dismissal = Dismissal(self.pool);
            for _ in 1..self.pool.threads() {
                // Without the thread, the others do its share.
                _ = thread::Builder::new().spawn_scoped(scope, || self.pool.serve(&|| _ = self.run_task()));
            }
            let (current, pending, held, spare_buffers) = Default::default();
            Run { crew: self, inputs, each, current, pending, held, spare_buffers }.run()
        })
    }

    /// Says whether there was a task.
    fn run_task(&self) -> bool {
        let task = lock(&self.tasks).pop_front();
        task.map(|task| task.run(self.rules, self.work)).is_some()
    }
}

/// Ends the threads however the scan ends, a panic included.
struct Dismissal<'a>(&'a Pool);

impl Drop for Dismissal<'_> {
    fn drop(&mut self) {
        self.0.close();
    }
}

/// The index that is being cut.
struct Current<'a> {
    name: Arc<str>,
    cutter: Cutter<Counted<'a>>,
    /// The end of the chain.
    link: Receiver<PieceParser>,
    guess: Option<LineParser>,
}

/// An index's name and where the reply for a piece of it will come, or an error that waits for its turn.
type Pending<T> = Result<(Arc<str>, Receiver<Reply<T>>), Error>;

struct Run<'r, 'a, 'i, T, E> {
    crew: &'r Crew<'r, T>,
    inputs: Inputs<'a, 'i>,
    each: Each<'r, T, E>,
    current: Option<Current<'a>>,
    pending: VecDeque<Pending<T>>,
    /// The parser of a broken chain.
    held: Option<PieceParser>,
    spare_buffers: Vec<Vec<u8>>,
}

fn new_chain(parser: PieceParser) -> Receiver<PieceParser> {
    let (start, link) = mpsc::sync_channel(1);
    _ = start.send(parser);
    link
}

impl<'a, 'i: 'a, T: Send, E> Run<'_, 'a, 'i, T, E> {
    fn run(mut self) -> Result<(), E> {
        let mut bytes_told = 0;
        loop {
            let reply = match self.pending.front() {
                Some(Ok((_, replies))) => replies.try_recv().ok(),
                _ => None,
            };
            let is_due = reply.is_some() || matches!(self.pending.front(), Some(Err(_)));
            if !is_due && self.add_pending() {
                let bytes = self.inputs.bytes.get();
                if std::mem::replace(&mut bytes_told, bytes) != bytes {
                    (self.each)(Ok(Event::Reading { bytes }))?;
                }
                continue;
            }
            match self.pending.pop_front() {
                Some(Ok((index, replies))) => {
                    let reply = reply.unwrap_or_else(|| self.wait(&replies));
                    self.deliver(&index, reply)?;
                }
                Some(Err(error)) => (self.each)(Err(error))?,
                None => return Ok(()),
            }
        }
    }

    /// Takes a step through the input, unless enough is under way or none is left.
    fn add_pending(&mut self) -> bool {
        if self.pending.len() >= self.crew.pool.window() || self.held.is_some() && !self.pending.is_empty() {
            return false;
        }
        let Some(current) = &mut self.current else {
            match self.inputs.next() {
                Some(Ok(Opened { name, cutter, parser })) => {
                    self.current = Some(Current { name, cutter, link: new_chain(parser), guess: None });
                }
                Some(Err(error)) => self.pending.push_back(Err(error)),
                None => return false,
            }
            return true;
        };
        if let Some(parser) = self.held.take() {
            current.link = new_chain(parser);
        }
        let piece = current.cutter.next(self.spare_buffers.pop().unwrap_or_default());
        let ((after, link), (reply, replies)) = (mpsc::sync_channel(1), mpsc::sync_channel(1));
        let (index, guess, before) =
            (current.name.clone(), current.guess.clone(), std::mem::replace(&mut current.link, link));
        if piece.is_last() {
            self.current = None;
        }
        self.pending.push_back(Ok((index.clone(), replies)));
        lock(&self.crew.tasks).push_back(Task { index, piece, guess, before, after, reply });
        self.crew.pool.ask_errand();
        true
    }

    fn wait(&self, replies: &Receiver<Reply<T>>) -> Reply<T> {
        loop {
            if let Ok(reply) = replies.try_recv() {
                return reply;
            }
            if !self.crew.run_task() && !self.crew.pool.help() {
                return replies.recv().expect("a task that has begun replies, also if it panics");
            }
        }
    }

    fn deliver(&mut self, index: &Arc<str>, reply: Reply<T>) -> Result<(), E> {
        let (mut piece, outcome) = reply.unwrap_or_else(|cause| panic::resume_unwind(cause));
        let mut outcome = outcome.or_else(|| self.process_here(index, &mut piece));
        self.spare_buffers.push(piece.buffer);
        while let Some(Outcome { output, errors, guess, parser }) = outcome.take() {
            if let Some(output) = output {
                (self.each)(Ok(Event::Batch(output)))?;
            }
            errors
                .into_iter()
                .try_for_each(|error| (self.each)(Err(Error::Read { index: index.to_string(), error })))?;
            if let Some(current) = self.current.as_mut().filter(|current| Arc::ptr_eq(&current.name, index)) {
                current.guess = Some(guess);
            }
            self.held = parser;
            if let Some(parser) = self.held.take_if(|parser| parser.has_ended()) {
                return self.end_index(index, &parser);
            }
            if self.held.as_ref().is_some_and(PieceParser::has_backlog) {
                outcome = self.process_here(index, &mut Piece::empty());
            }
        }
        Ok(())
    }

    fn process_here(&mut self, index: &str, piece: &mut Piece) -> Option<Outcome<T>> {
        task::process(index, piece, None, self.crew.rules, || self.held.take(), None, self.crew.work)
    }

    fn end_index(&mut self, index: &Arc<str>, parser: &PieceParser) -> Result<(), E> {
        // After an error, more of the index may have been cut already.
        self.current.take_if(|current| Arc::ptr_eq(&current.name, index));
        self.pending.retain(|pending| !pending.as_ref().is_ok_and(|(name, _)| Arc::ptr_eq(name, index)));
        if !parser.is_complete() {
            return Ok(());
        }
        let (headers, resume_key) = (parser.decoder.headers.lines(), parser.decoder.resume_key.as_deref());
        (self.each)(Ok(Event::Finished { index, headers, resume_key }))
    }
}
