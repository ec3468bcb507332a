//! What the `threads` options of all builders mean, and the queue of jobs that such threads share.

use std::collections::VecDeque;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, Weak};
use std::thread::{self, JoinHandle};

/// Each thread of a pool has jobs waiting for it, so their memory is bounded only if their number is.
const MOST_IN_POOL: usize = 256;

/// `wanted`, or one for each core if that is 0.
pub(crate) fn count(wanted: usize) -> usize {
    if wanted == 0 { thread::available_parallelism().map_or(1, usize::from) } else { wanted }
}

/// For data that is whole even if a thread panicked while it held the lock.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs jobs ahead of their need. Whoever waits for a job works meanwhile, so all is done even if no thread starts.
pub(crate) struct Pool {
    board: Arc<Board>,
    threads: usize,
    /// `None` if the threads come by [`Pool::serve`].
    own_threads: Option<Mutex<Vec<JoinHandle<()>>>>,
}

#[derive(Default)]
struct Board {
    queue: Mutex<Queue>,
    changed: Condvar,
}

#[derive(Default)]
struct Queue {
    /// A job whose ticket has been dropped is not run.
    jobs: VecDeque<Weak<dyn Run>>,
    errands: usize,
    is_closed: bool,
}

trait Run: Send + Sync {
    /// Does nothing if another thread has begun.
    fn run(&self);
}

struct Job<T> {
    action: Mutex<Option<Box<dyn FnOnce() -> T + Send>>>,
    result: Mutex<Option<thread::Result<T>>>,
    done: Condvar,
}

/// The claim to a job's result.
pub(crate) struct Ticket<T>(Arc<Job<T>>);

impl<T: Send> Run for Job<T> {
    fn run(&self) {
        let Some(action) = lock(&self.action).take() else { return };
        let result = panic::catch_unwind(AssertUnwindSafe(action));
        *lock(&self.result) = Some(result);
        self.done.notify_all();
    }
}

impl Pool {
    /// A pool of `threads` with the caller's. The others start once jobs wait for them, and end with the pool.
    pub(crate) fn new(threads: usize) -> Self {
        Self { board: Arc::default(), threads: count(threads).min(MOST_IN_POOL), own_threads: Some(Mutex::default()) }
    }

    /// A pool whose owner starts the threads, so that they can borrow.
    #[cfg(feature = "index")]
    pub(crate) fn without_threads(threads: usize) -> Self {
        let mut pool = Self::new(threads);
        pool.own_threads = None;
        pool
    }

    #[cfg(feature = "index")]
    pub(crate) fn threads(&self) -> usize {
        self.threads
    }

    /// How many jobs of one kind to have under way, so that no thread runs out of them.
    pub(crate) fn window(&self) -> usize {
        if self.threads == 1 { 1 } else { 2 * self.threads + 1 }
    }

    pub(crate) fn submit<T: Send + 'static>(&self, action: impl FnOnce() -> T + Send + 'static) -> Ticket<T> {
        self.add(Box::new(action), VecDeque::push_back)
    }

    /// For a job that others have to wait for.
    #[cfg(feature = "index")]
    pub(crate) fn submit_first<T: Send + 'static>(&self, action: impl FnOnce() -> T + Send + 'static) -> Ticket<T> {
        self.add(Box::new(action), VecDeque::push_front)
    }

    fn add<T: Send + 'static>(
        &self,
        action: Box<dyn FnOnce() -> T + Send>,
        push: impl FnOnce(&mut VecDeque<Weak<dyn Run>>, Weak<dyn Run>),
    ) -> Ticket<T> {
        let job = Arc::new(Job { action: Mutex::new(Some(action)), result: Mutex::new(None), done: Condvar::new() });
        let mut queue = lock(&self.board.queue);
        queue.jobs.retain(|job| job.strong_count() > 0);
        push(&mut queue.jobs, Arc::downgrade(&job) as _);
        let waiting = queue.jobs.len();
        drop(queue);
        self.board.changed.notify_one();
        if let Some(mut own) =
            self.own_threads.as_ref().map(lock).filter(|own| own.len() < waiting.min(self.threads - 1))
        {
            let board = self.board.clone();
            own.extend(thread::Builder::new().spawn(move || board.serve(&|| {})));
        }
        Ticket(job)
    }

    /// The result of a job. If the job panicked, so does this.
    pub(crate) fn wait<T: Send>(&self, Ticket(job): Ticket<T>) -> T {
        job.run();
        while lock(&job.result).is_none() && self.help() {}
        let mut result = lock(&job.result);
        loop {
            match result.take() {
                Some(result) => return result.unwrap_or_else(|cause| panic::resume_unwind(cause)),
                None => result = job.done.wait(result).unwrap_or_else(PoisonError::into_inner),
            }
        }
    }

    /// Runs the first job in the queue, and says whether there was one.
    pub(crate) fn help(&self) -> bool {
        let Some(job) = lock(&self.board.queue).jobs.pop_front() else { return false };
        job.upgrade().inspect(|job| job.run());
        true
    }

    /// Runs jobs until the pool is closed. When there is none, calls `errand` once for each [`Pool::ask_errand`].
    #[cfg(feature = "index")]
    pub(crate) fn serve(&self, errand: &dyn Fn()) {
        self.board.serve(errand);
    }

    #[cfg(feature = "index")]
    pub(crate) fn ask_errand(&self) {
        let mut queue = lock(&self.board.queue);
        queue.errands = (queue.errands + 1).min(2 * self.window());
        drop(queue);
        self.board.changed.notify_one();
    }

    /// Makes each thread end after what it is running.
    pub(crate) fn close(&self) {
        lock(&self.board.queue).is_closed = true;
        self.board.changed.notify_all();
    }
}

impl Board {
    fn serve(&self, errand: &dyn Fn()) {
        let mut queue = lock(&self.queue);
        while !queue.is_closed {
            if let Some(job) = queue.jobs.pop_front() {
                drop(queue);
                job.upgrade().inspect(|job| job.run());
            } else if queue.errands > 0 {
                queue.errands -= 1;
                drop(queue);
                errand();
            } else {
                queue = self.changed.wait(queue).unwrap_or_else(PoisonError::into_inner);
                continue;
            }
            queue = lock(&self.queue);
        }
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.close();
        // A job's panic has been caught, and is raised for whoever waits for it.
        self.own_threads.iter().flat_map(|own| std::mem::take(&mut *lock(own))).for_each(|own| _ = own.join());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_reaches_whoever_waits_and_other_jobs_go_on() {
        for threads in [1, 3] {
            let pool = Pool::new(threads);
            let tickets: Vec<_> = (0..6).map(|number| pool.submit(move || 12 / (number % 3))).collect();
            let wait = |ticket| panic::catch_unwind(AssertUnwindSafe(|| pool.wait(ticket))).ok();
            assert_eq!(Vec::from_iter(tickets.into_iter().map(wait)), [None, Some(12), Some(6)].repeat(2));
        }
    }
}
