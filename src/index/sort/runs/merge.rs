//! Merges runs, in as many passes as the budget calls for.

use super::batch::{BATCH, Batch, Batcher};
use super::pool::STACK;
use super::run::{Run, Spool};
use super::tournament::Tournament;
use crate::index::sort::error::Error;
use crate::index::sort::options::Options;
use std::collections::VecDeque;
use std::sync::{Mutex, PoisonError, mpsc};
use std::{io, mem, panic, thread};

/// Gives all lines of `runs` to `each`, in order.
pub(crate) fn runs(
    options: &Options,
    runs: Vec<Run>,
    each: impl FnMut(&[u8]) -> Result<(), Error>,
) -> Result<(), Error> {
    at_once(reduce(options, runs)?, options.memory, each)
}

/// Gives all lines of `runs` to `write` in batches, and says how many duplicates it left out.
///
/// A second thread merges while this one writes, so the caller's stream stays on the caller's thread.
pub(crate) fn batches(
    options: &Options,
    all: Vec<Run>,
    mut write: impl FnMut(&mut Batch) -> Result<(), Error>,
) -> Result<u64, Error> {
    // A second thread is used only if lines are short, since queued batches are outside the memory budget.
    let is_shared = all.len() > 1 && options.thread_count() > 1 && all.iter().all(|run| run.longest < BATCH);
    // The runs are behind a lock, so that this thread can still merge them if the second does not start.
    let all = Mutex::new(all);
    let merge = &|emit: &mut dyn FnMut(&mut Batch) -> Result<(), Error>| {
        let all = mem::take(&mut *all.lock().unwrap_or_else(PoisonError::into_inner));
        let mut batcher = Batcher::new(options.is_unique, emit);
        runs(options, all, |line| batcher.push(line))?;
        batcher.finish()
    };
    thread::scope(|scope| {
        let ((to_writer, full), (to_merger, spent)) = (mpsc::sync_channel(8), mpsc::channel());
        let send = move || {
            merge(&mut |batch| {
                let batch = mem::replace(batch, spent.try_recv().unwrap_or_default());
                // Sending fails only after the writer has failed, and the caller gets the writer's error instead of
                // this one.
                to_writer.send(batch).map_err(|_| io::Error::from(io::ErrorKind::BrokenPipe).into())
            })
        };
        let started = is_shared.then(|| thread::Builder::new().stack_size(STACK).spawn_scoped(scope, send));
        let Some(Ok(merger)) = started else {
            return merge(&mut write);
        };
        for mut batch in full {
            write(&mut batch)?;
            // The batch goes back for reuse. That fails harmlessly once the merging thread has ended.
            let _ = to_merger.send(batch);
        }
        merger.join().unwrap_or_else(|payload| panic::resume_unwind(payload))
    })
}

fn cost<'a>(runs: impl IntoIterator<Item = &'a Run>) -> usize {
    runs.into_iter().map(Run::cost).fold(0, usize::saturating_add)
}

/// Merges the oldest runs until what is left can be read at once within the budget, or is two runs.
fn reduce(options: &Options, mut runs: Vec<Run>) -> Result<Vec<Run>, Error> {
    let (mut spool, mut total) = (Spool::new(options), cost(&runs));
    for run in &mut runs {
        if let Some(chunk) = run.chunk().filter(|_| total > options.memory) {
            total -= chunk.size();
            *run = spool.spill(chunk)?;
        }
    }
    let mut runs = VecDeque::from(runs);
    while total > options.memory && runs.len() > 2 {
        let (mut group, mut taken, mut dearest) = (Vec::new(), 0, 0);
        while let Some(next) = runs.front().map(Run::cost) {
            let is_enough = total - taken + dearest <= options.memory;
            if group.len() >= 2 && (is_enough || taken + next > options.memory) {
                break;
            }
            (taken, dearest) = (taken + next, dearest.max(next));
            group.extend(runs.pop_front());
        }
        group.iter().for_each(|run| spool.leave(run));
        let run = spool.write(|run| at_once(group, options.memory, |line| Ok(run.push(line)?)))?;
        total = total - taken + run.cost();
        runs.push_back(run);
    }
    Ok(runs.into())
}

fn at_once(runs: Vec<Run>, memory: usize, mut each: impl FnMut(&[u8]) -> Result<(), Error>) -> Result<(), Error> {
    let spare = memory.saturating_sub(cost(&runs)) / runs.len().max(1);
    let mut cursors = Vec::new();
    for mut cursor in runs.into_iter().map(|run| run.open(spare)) {
        if cursor.advance()? {
            cursors.push(cursor);
        }
    }
    let mut tournament = Tournament::new(cursors);
    while let Some(cursor) = tournament.winner() {
        each(cursor.as_ref())?;
        let has_line = cursor.advance()?;
        tournament.replay(has_line);
    }
    Ok(())
}
