//! The bytes that have been supplied, and the budget that keeps the newest of them.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak};

const MAX_PIECES: usize = 4096;

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

type Piece = Arc<Vec<u8>>;
/// A piece that may have been forgotten, and its place in the file.
type Placed = (Range<u64>, Weak<Vec<u8>>);

/// Keeps the newest pieces of any number of files.
pub(super) struct Budget {
    pub(super) capacity: usize,
    /// The pieces, the oldest first, and their memory.
    pieces: Mutex<(VecDeque<Piece>, usize)>,
}

impl Budget {
    pub(super) fn new(capacity: usize) -> Arc<Self> {
        Arc::new(Self { capacity, pieces: Mutex::default() })
    }

    /// The newest piece stays even if it is too large, since the call that wanted it may have nowhere to keep it.
    fn admit(&self, piece: Piece) {
        let (pieces, memory) = &mut *lock(&self.pieces);
        *memory += piece.capacity();
        while (*memory > self.capacity || pieces.len() >= MAX_PIECES)
            && let Some(oldest) = pieces.pop_front()
        {
            *memory -= oldest.capacity();
        }
        pieces.push_back(piece);
    }
}

/// What is known of the file with one name.
pub(super) struct Remote {
    pub(super) name: Box<str>,
    /// `None` in it means that there is no such file.
    pub(super) size: OnceLock<Option<u64>>,
    pub(super) budget: Arc<Budget>,
    pieces: Mutex<Vec<Placed>>,
    /// The answers that are not yet whole.
    awaited: Mutex<Vec<Weak<Mutex<Answer>>>>,
}

/// The pieces that have been supplied for one want.
pub(super) struct Answer {
    pub(super) lacking: Range<u64>,
    pub(super) pieces: Vec<Piece>,
}

impl Remote {
    pub(super) fn new(name: &str, budget: Arc<Budget>) -> Arc<Self> {
        let (size, pieces, awaited) = Default::default();
        Arc::new(Self { name: name.into(), size, budget, pieces, awaited })
    }

    /// The answer that later supplies for `range` go into.
    pub(super) fn expect(&self, range: Range<u64>) -> Arc<Mutex<Answer>> {
        let answer = Arc::new(Mutex::new(Answer { lacking: range, pieces: Vec::new() }));
        let mut awaited = lock(&self.awaited);
        awaited.retain(|answer| answer.strong_count() > 0);
        awaited.push(Arc::downgrade(&answer));
        answer
    }

    pub(super) fn supply(&self, offset: u64, bytes: Vec<u8>) {
        let (range, piece) = (offset..offset.saturating_add(bytes.len() as u64), Arc::new(bytes));
        let mut pieces = lock(&self.pieces);
        pieces.retain(|(_, piece)| piece.strong_count() > 0);
        pieces.push((range.clone(), Arc::downgrade(&piece)));
        drop(pieces);
        lock(&self.awaited).retain(|answer| {
            let Some(answer) = answer.upgrade() else { return false };
            let mut answer = lock(&answer);
            if range.contains(&answer.lacking.start) {
                answer.lacking.start = range.end;
                answer.pieces.push(piece.clone());
            }
            !answer.lacking.is_empty()
        });
        self.budget.admit(piece);
    }

    /// The newest piece that has the byte at `offset`, and where that piece begins.
    pub(super) fn piece_at(&self, offset: u64) -> Option<(u64, Piece)> {
        let pieces = lock(&self.pieces);
        let mut holding = pieces.iter().rev().filter(|(range, _)| range.contains(&offset));
        holding.find_map(|(range, piece)| Some((range.start, piece.upgrade()?)))
    }
}
