//! Turns lines into runs. The thread that reads fills chunks; the others sort them, and once the
//! budget is used up, spill them. The reader joins in when it has no chunk to fill, so no thread
//! has to start for the work to get done.

use super::chunk::{self, Chunk};
use super::run::{Run, Spool};
use crate::index::sort::error::Error;
use crate::index::sort::options::Options;
use std::io;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Scope};

pub(crate) const STACK: usize = 256 << 10;

#[derive(Default)]
struct State {
    unsorted: Vec<Chunk>,
    sorted: Vec<Chunk>,
    empty: Vec<Chunk>,
    spilled: Vec<Run>,
    is_spilling: bool,
    is_over: bool,
    failure: Option<io::Error>,
}

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    changed: Condvar,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Sorts or spills chunks as they come, until `is_done`.
    fn work(&self, spool: &mut Spool<'_>, is_done: impl Fn(&State) -> bool) -> MutexGuard<'_, State> {
        let mut state = self.lock();
        while !is_done(&state) && state.failure.is_none() {
            let is_spilling = state.is_spilling;
            // The newest chunk is the likeliest to be in the processor's cache.
            let Some(mut chunk) = state.unsorted.pop().or_else(|| is_spilling.then(|| state.sorted.pop())?) else {
                state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
                continue;
            };
            drop(state);
            chunk.sort();
            let run = is_spilling.then(|| spool.spill(&chunk));
            state = self.lock();
            match run {
                None => state.sorted.push(chunk),
                Some(Err(error)) => state.failure = Some(error),
                Some(Ok(run)) => {
                    chunk.clear();
                    state.empty.push(chunk);
                    state.spilled.push(run);
                }
            }
            self.changed.notify_all();
        }
        state
    }
}

/// The reading thread's handle on the pool.
pub(crate) struct Pool<'scope, 'env> {
    scope: &'scope Scope<'scope, 'env>,
    shared: &'env Shared,
    options: &'env Options,
    spool: Spool<'env>,
    chunk: Chunk,
    chunk_size: usize,
    chunks_left: usize,
    threads_left: usize,
}

/// The lines that `fill` pushes, as runs.
pub(crate) fn runs(
    options: &Options,
    fill: impl FnOnce(&mut Pool<'_, '_>) -> Result<(), Error>,
) -> Result<Vec<Run>, Error> {
    // An eighth is kept for the buffers of the merge, so that the last chunks can stay in memory.
    let (memory, threads) = (options.memory - options.memory / 8, options.thread_count());
    let count = (threads + 1).max(4).max(memory.div_ceil(chunk::LARGEST));
    let (chunk_size, shared) = (memory / count, &Shared::default());
    thread::scope(|scope| {
        let (spool, chunk, chunks_left, threads_left) =
            (Spool::new(options), Chunk::new(chunk_size), count - 1, threads - 1);
        let mut pool = Pool { scope, shared, options, spool, chunk, chunk_size, chunks_left, threads_left };
        fill(&mut pool).map(|()| pool.finish())
    })?;
    let state = std::mem::take(&mut *shared.lock());
    match state.failure {
        Some(error) => Err(error.into()),
        None => Ok(state.spilled.into_iter().chain(state.sorted.into_iter().map(Run::from)).collect()),
    }
}

impl Pool<'_, '_> {
    #[inline]
    pub(crate) fn push(&mut self, line: &[u8]) -> io::Result<()> {
        if !self.chunk.has_room(line) {
            self.take_next_chunk()?;
        }
        self.chunk.push(line)
    }

    fn submit_chunk(&mut self, is_spilling: bool) {
        let mut state = self.shared.lock();
        state.unsorted.push(std::mem::replace(&mut self.chunk, Chunk::new(self.chunk_size)));
        state.is_spilling = is_spilling;
        self.shared.changed.notify_all();
    }

    #[cold]
    fn take_next_chunk(&mut self) -> io::Result<()> {
        self.submit_chunk(self.chunks_left == 0);
        if self.threads_left > 0 {
            let (shared, mut spool) = (self.shared, Spool::new(self.options));
            let work = move || drop(shared.work(&mut spool, |state| state.is_over));
            let started = thread::Builder::new().stack_size(STACK).spawn_scoped(self.scope, work);
            self.threads_left = if started.is_ok() { self.threads_left - 1 } else { 0 };
        }
        if self.chunks_left > 0 {
            self.chunks_left -= 1;
            return Ok(());
        }
        let mut state = self.shared.work(&mut self.spool, |state| !state.empty.is_empty());
        if let Some(chunk) = state.empty.pop() {
            self.chunk = chunk;
        }
        state.failure.take().map_or(Ok(()), Err)
    }

    fn finish(mut self) {
        self.submit_chunk(false);
        drop(self.shared.work(&mut self.spool, |state| state.unsorted.is_empty()));
    }
}

/// Tells the other threads to stop. It is done on drop so that they do not wait for ever after an error or a panic.
impl Drop for Pool<'_, '_> {
    fn drop(&mut self) {
        self.shared.lock().is_over = true;
        self.shared.changed.notify_all();
    }
}
