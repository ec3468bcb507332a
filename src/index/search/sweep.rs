//! Reads ahead for many searches in one pass over each file.
//!
//! The cursors of all searches wait in the order of their files and lines. The first reads what it wants of one
//! block, and waits again behind the cursors that begin in that block. So a block is inflated once, and few are held.
//! A cursor keeps what it has read, and reads on by itself if its search wants more. So how far a sweep gets changes
//! the cost of a search, and never its results.

use super::cursor::{Cursor, Step, memory_of};
use super::file::RecentBlocks;
use super::plan::Plan;
use super::query::Query;
use super::repeats::are_of_one_run;
use crate::Record;
use crate::index::{Error, ErrorKind};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// One search reads ahead into at most this fraction of the memory, so that a huge one leaves room for the others.
const SHARES: usize = 4;

/// A query and what has been read for it.
pub(super) struct Member {
    pub(super) query: Query,
    pub(super) plan: Result<Plan, Error>,
    needs_reordering: bool,
    memory: usize,
}

/// A cursor's place in the queue.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Turn {
    file: usize,
    /// The line that the cursor has come to.
    line: Vec<u8>,
    member: usize,
    cursor: usize,
    /// How many records it has read that count toward the limit.
    count: usize,
    /// The time of the record that reached the limit.
    time_at_limit: Option<i128>,
}

pub(super) struct Sweep {
    members: Vec<Member>,
    /// The queries that were given up for lack of memory, the last first.
    put_off: Vec<Query>,
    turns: BinaryHeap<Reverse<Turn>>,
    recent: RecentBlocks,
    memory: usize,
    capacity: usize,
}

impl Sweep {
    pub(super) fn new(capacity: usize) -> Self {
        let (members, put_off, turns) = Default::default();
        Self { members, put_off, turns, recent: RecentBlocks::for_sweep(), memory: 0, capacity }
    }

    pub(super) fn len(&self) -> usize {
        self.members.len()
    }

    /// Whether another query can join, and leave half of the memory for results.
    pub(super) fn has_room(&self) -> bool {
        self.memory <= self.capacity / 2
    }

    pub(super) fn add(&mut self, query: Query, plan: Result<Plan, Error>) {
        let mut memory = 2 * size_of::<Member>() + query.target.len();
        if let Ok(Plan { warnings, cursors }) = &plan {
            memory += warnings.iter().map(memory_of_error).sum::<usize>() + cursors.capacity() * size_of::<Cursor>();
            for (index, cursor) in cursors.iter().enumerate() {
                let (file, line, member) = (cursor.file.number, cursor.range.start().to_vec(), self.members.len());
                memory += 2 * size_of::<Turn>() + line.len() + cursor.range.memory();
                self.turns.push(Reverse(Turn { file, line, member, cursor: index, count: 0, time_at_limit: None }));
            }
        }
        let needs_reordering = plan.as_ref().is_ok_and(|plan| plan.needs_reordering(&query));
        self.memory += memory;
        self.members.push(Member { query, plan, needs_reordering, memory });
    }

    /// Reads for all members. It fails only if a read would block, and can then be called again.
    pub(super) fn run(&mut self) -> Result<(), Error> {
        while let Some(Reverse(mut turn)) = self.turns.pop() {
            let Some(member) = self.members.get_mut(turn.member) else { continue };
            let before = member.memory;
            let wants_more = member.read(&mut turn, self.capacity / SHARES, &mut self.recent);
            self.memory += member.memory - before;
            if !matches!(wants_more, Ok(false)) {
                self.turns.push(Reverse(turn));
            }
            // The answers that are due last give way, and are read again in a later sweep.
            while self.memory > self.capacity
                && self.members.len() > 1
                && let Some(last) = self.members.pop()
            {
                self.memory -= last.memory;
                self.put_off.push(last.query);
            }
            wants_more?;
        }
        Ok(())
    }

    /// The members in the order asked, and the queries that were put off, the last first.
    pub(super) fn finish(self) -> (Vec<Member>, Vec<Query>) {
        (self.members, self.put_off)
    }
}

impl Member {
    /// Gives one cursor its turn, and says whether it wants another.
    fn read(&mut self, turn: &mut Turn, share: usize, recent: &mut RecentBlocks) -> Result<bool, Error> {
        let Ok(plan) = &mut self.plan else { return Ok(false) };
        let (cursor, options) = (&mut plan.cursors[turn.cursor], &self.query.options);
        let is_sated = |turn: &Turn| !self.needs_reordering && options.limit.is_some_and(|limit| turn.count >= limit);
        let mut has_entered = false;
        let wants_more = loop {
            if self.memory > share || is_sated(turn) || options.limit == Some(0) {
                break Ok(false);
            }
            match cursor.step(options, recent) {
                Ok(Step::Record(record)) => {
                    let is_enough = turn.count_in(&record, cursor, &self.query);
                    self.memory += memory_of(&record);
                    cursor.keep(Ok(record));
                    if is_enough {
                        break Ok(false);
                    }
                }
                Ok(Step::End) => break Ok(false),
                Ok(Step::EndOfBlock) => {
                    if has_entered && let Some(line) = cursor.shared_edge() {
                        turn.line = line.to_vec();
                        break Ok(true);
                    }
                    has_entered = true;
                    match cursor.enter_next_block(recent) {
                        Err(error) if error.would_block() => break Err(error),
                        Err(error) => self.memory += keep_error(cursor, error),
                        Ok(()) => {}
                    }
                }
                Err(error) if error.would_block() => break Err(error),
                Err(error) => self.memory += keep_error(cursor, error),
            }
        };
        self.memory += cursor.release_block();
        wants_more
    }
}

impl Turn {
    /// Counts a record, and says whether it shows that all later ones are too far in time to be within the limit.
    fn count_in(&mut self, record: &Record<'_>, cursor: &Cursor, query: &Query) -> bool {
        let Some(limit) = query.options.limit else { return false };
        let run = query.options.collapse.zip(cursor.last_kept());
        self.count += usize::from(!run.is_some_and(|(collapse, last)| are_of_one_run(last, record, collapse)));
        let time = record.timestamp().filter(|_| self.count >= limit && cursor.range.is_by_time);
        time.map(|time| time.instant())
            .is_some_and(|time| (time - *self.time_at_limit.get_or_insert(time)).abs() > cursor.file.key_layout.slack())
    }
}

/// Keeps an error among the cursor's results, and returns its memory.
fn keep_error(cursor: &mut Cursor, error: Error) -> usize {
    let memory = memory_of_error(&error);
    cursor.keep(Err(error));
    memory
}

fn memory_of_error(error: &Error) -> usize {
    let line = if let ErrorKind::BadLine { bytes, .. } = error.kind() { bytes.len() } else { 0 };
    2 * size_of::<Record<'_>>() + 512 + error.file().len() + line
}
