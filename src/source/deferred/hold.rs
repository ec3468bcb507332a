//! What an interrupted call keeps until it is made again.

use super::supplied::lock;
use super::wanted::Wanted;
use std::io;
use std::sync::{Arc, Mutex, MutexGuard};

/// An error that may only want bytes.
pub(crate) trait Interruption {
    fn io_error(&mut self) -> Option<&mut io::Error>;
}

impl Interruption for io::Error {
    fn io_error(&mut self) -> Option<&mut io::Error> {
        Some(self)
    }
}

/// The wants of one step, which starts over after each of them. Their answers stay until the step has succeeded.
///
/// A step's wants may be widened, which is all the reading ahead that there is: only the step knows what comes next.
#[derive(Default)]
pub(crate) struct Hold {
    /// Each want, and whether it reaches past what its step needs.
    wants: Vec<(Wanted, bool)>,
}

impl Hold {
    /// Follows a step of a walk, which is going to need `ahead` bytes more than this step does.
    #[inline]
    pub(crate) fn walk<T, E: Interruption>(&mut self, ahead: u64, mut result: Result<T, E>) -> Result<T, E> {
        match &mut result {
            Ok(_) if self.wants.is_empty() => {}
            Ok(_) => self.wants = Vec::from_iter(self.wants.pop().filter(|(_, reaches_on)| *reaches_on)),
            Err(error) => self.keep(error, ahead),
        }
        result
    }

    /// Follows a step that may read much. Wants that follow each other double in size, so that all the attempts
    /// together take linear time.
    pub(crate) fn attempt<T, E: Interruption>(&mut self, mut result: Result<T, E>) -> Result<T, E> {
        match result.as_mut().err().and_then(wanted) {
            Some(wanted) => {
                self.forget_unanswered();
                let mut start = wanted.range.start;
                for (earlier, _) in self.wants.iter().rev().filter(|(it, _)| Arc::ptr_eq(&it.remote, &wanted.remote)) {
                    if earlier.range.start >= start || lock(&earlier.answer).lacking.start < start {
                        break;
                    }
                    start = earlier.range.start;
                }
                let (run, length) = (wanted.range.start - start, wanted.range.end - wanted.range.start);
                self.push(wanted, run.saturating_sub(length));
            }
            None => self.wants.clear(),
        }
        result
    }

    /// Keeps what `error` wants, and up to `ahead` bytes after it.
    #[cold]
    pub(crate) fn keep(&mut self, error: &mut impl Interruption, ahead: u64) {
        if let Some(wanted) = wanted(error) {
            self.forget_unanswered();
            let most = (wanted.remote.budget.capacity / 32).clamp(256 << 10, 4 << 20);
            self.push(wanted, ahead.min(most as u64));
        }
    }

    /// A caller may try again and again without supplying anything.
    fn forget_unanswered(&mut self) {
        self.wants.pop_if(|(last, _)| match last.is_size() {
            true => last.remote.size.get().is_none(),
            false => lock(&last.answer).pieces.is_empty(),
        });
    }

    fn push(&mut self, wanted: &mut Wanted, ahead: u64) {
        let needed = wanted.range.end;
        if let Some(&Some(size)) = wanted.remote.size.get().filter(|_| !wanted.is_size()) {
            wanted.range.end = needed.saturating_add(ahead).min(size);
            lock(&wanted.answer).lacking.end = wanted.range.end;
        }
        self.wants.push((wanted.clone(), wanted.range.end > needed));
    }

    #[cfg(feature = "archive")]
    pub(crate) fn is_empty(&self) -> bool {
        self.wants.is_empty()
    }
}

fn wanted<E: Interruption>(error: &mut E) -> Option<&mut Wanted> {
    error.io_error()?.get_mut()?.downcast_mut()
}

/// The state of interrupted calls that take `&self`. A clone of its owner has made no calls, and starts with none.
#[derive(Default)]
pub(crate) struct Paused<T>(Mutex<T>);

impl<T> Paused<T> {
    pub(crate) fn lock(&self) -> MutexGuard<'_, T> {
        lock(&self.0)
    }
}

impl<T: Default> Clone for Paused<T> {
    fn clone(&self) -> Self {
        Self::default()
    }
}
