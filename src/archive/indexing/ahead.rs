//! Threads that read the records of one archive ahead of its reader.
//!
//! The archive is cut into parts. A thread looks in its part for bytes that may begin a record, and reads on from
//! there. It cannot know whether they do: they may be chance, or an archive that a body quotes. So it decides
//! nothing, and only notes where each sound record begins and ends, and its entry. The one reader of the archive
//! takes a note if it stands at that very offset, and otherwise reads for itself. It alone pairs records, reports
//! damage and recovers from it, so the result is that of one thread.

use super::entries::{self, Entry, EntryReader};
use super::indexer::Indexer;
use crate::archive::error::ErrorKind;
use crate::archive::format::buffer::STEP;
use crate::archive::format::recovery::Shape;
use crate::source::{Source, read_up_to};
use std::cell::Cell;
use std::collections::{BTreeMap, VecDeque};
use std::io::{self, Read};
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

const LARGEST_PART: u64 = 1 << 20;
/// About how much memory the notes of one part may take, and those that wait for each thread.
const MAX_WEIGHT: usize = 8 << 20;
const WAITING_WEIGHT: usize = 2 << 20;
/// How many parts each thread may be ahead. Those inside a large record have no notes, and cost no memory.
const MAX_LEAD: u64 = 256;
/// How many times over the threads may read the archive. False starts could otherwise take quadratic time.
const REREADS: u64 = 8;

/// How an archive is shared among threads.
pub(super) struct Plan {
    pub(super) source: Arc<dyn Source>,
    pub(super) size: u64,
    pub(super) threads: usize,
    pub(super) part_size: u64,
}

impl Plan {
    /// A plan for as many of `threads` as the archive can keep busy, if those are several.
    pub(super) fn of(source: &Arc<dyn Source>, threads: usize) -> Option<Self> {
        let size = (threads > 1).then(|| source.size().ok())??;
        let threads = (size / LARGEST_PART).min(threads as u64);
        let part_size = size.checked_div(8 * threads)?.next_multiple_of(STEP as u64).min(LARGEST_PART);
        (threads > 1).then(|| Self { source: source.clone(), size, threads: threads as usize, part_size })
    }
}

/// A sound record or an empty member that a thread has read.
pub(super) struct Note {
    offset: u64,
    /// Where whatever follows begins, past any blanks.
    pub(super) end: u64,
    /// `None` for an empty member.
    pub(super) shape: Option<Shape>,
    /// How many decompressed bytes come before the record's header.
    pub(super) blanks: u64,
    pub(super) decoded_size: u64,
    pub(super) entry: Entry,
}

#[derive(Default)]
struct Part {
    notes: VecDeque<Note>,
    weight: usize,
}

struct Shared {
    plan: Plan,
    options: Indexer,
    filename: String,
    has_dictionary: bool,
    /// The start of the part that the reader stands in, or `u64::MAX` once it is gone. It is set under the lock.
    needed: AtomicU64,
    /// How many bytes the threads have read.
    spent: AtomicU64,
    state: Mutex<State>,
    on_done: Condvar,
    on_move: Condvar,
}

struct State {
    /// That of the last record, which is what the threads look for.
    shape: Shape,
    /// The start of the first part that no thread has taken.
    next: u64,
    done: BTreeMap<u64, Part>,
    /// The weight of all that is done.
    weight: usize,
}

/// The reader's end of the threads. When it is dropped, each stops at its next read.
pub(super) struct Ahead {
    shared: Arc<Shared>,
    /// The notes of the part that ends at `end`.
    notes: VecDeque<Note>,
    end: u64,
}

impl Ahead {
    /// Starts the threads at `position`, unless the system has none to give.
    pub(super) fn start(plan: Plan, reader: &EntryReader<impl Read>, position: u64, shape: Shape) -> Option<Self> {
        let next = position - position % plan.part_size;
        let shared = Arc::new(Shared {
            plan,
            options: reader.options.clone(),
            filename: reader.filename.clone(),
            has_dictionary: reader.stream.has_dictionary(),
            needed: next.into(),
            spent: 0.into(),
            state: Mutex::new(State { shape, next, done: BTreeMap::new(), weight: 0 }),
            on_done: Condvar::new(),
            on_move: Condvar::new(),
        });
        let spawn = |shared: Arc<Shared>| thread::Builder::new().spawn(move || shared.work()).ok();
        let started = (0..shared.plan.threads).map_while(|_| spawn(shared.clone())).count();
        (started > 0).then_some(Self { shared, notes: VecDeque::new(), end: 0 })
    }

    /// The note of the record that begins at `position`, if a thread has read it.
    pub(super) fn take(&mut self, position: u64, shape: Shape) -> Option<Note> {
        if (self.end..self.shared.plan.size).contains(&position) {
            let start = position - position % self.shared.plan.part_size;
            (self.notes, self.end) = (self.shared.wait_for(start, shape).notes, start + self.shared.plan.part_size);
        }
        while self.notes.front()?.offset < position {
            self.notes.pop_front();
        }
        (self.notes.front()?.offset == position).then(|| self.notes.pop_front())?
    }
}

impl Drop for Ahead {
    fn drop(&mut self) {
        let _state = self.shared.lock();
        self.shared.needed.store(u64::MAX, Relaxed);
        self.shared.on_move.notify_all();
    }
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The part that begins at `start`. Those before it are given up.
    fn wait_for(&self, start: u64, shape: Shape) -> Part {
        let mut state = self.lock();
        self.needed.store(start, Relaxed);
        (state.shape, state.next) = (shape, state.next.max(start));
        self.on_move.notify_all();
        loop {
            while let Some(first) = state.done.first_entry().filter(|first| *first.key() <= start) {
                let (at, part) = first.remove_entry();
                state.weight -= part.weight;
                if at == start {
                    return part;
                }
            }
            state = self.on_done.wait(state).unwrap_or_else(PoisonError::into_inner);
        }
    }

    /// The start of the next part to read, once there is room for it.
    fn claim(&self) -> Option<(u64, Shape)> {
        let Plan { size, threads, part_size, .. } = self.plan;
        let must_wait = |state: &mut State| {
            let lead = state.next.saturating_sub(self.needed.load(Relaxed)) / part_size;
            lead > 0 && (lead > MAX_LEAD * threads as u64 || state.weight > WAITING_WEIGHT * threads)
        };
        let mut state = self.on_move.wait_while(self.lock(), must_wait).unwrap_or_else(PoisonError::into_inner);
        let start = Some(state.next).filter(|&start| start < size && self.needed.load(Relaxed) < size)?;
        state.next = start.saturating_add(part_size);
        Some((start, state.shape))
    }

    fn work(&self) {
        let (part_start, mut reader) = (Cell::new(0), None);
        while let Some((start, shape)) = self.claim() {
            part_start.set(start);
            // The reader does what a thread could not, and so meets a panic of the source itself.
            let part = panic::catch_unwind(AssertUnwindSafe(|| {
                let mut own = reader.take().or_else(|| self.reader(&part_start))?;
                let part = read_part(&mut own, start, start.saturating_add(self.plan.part_size), shape);
                reader = Some(own);
                Some(part)
            }));
            let (part, mut state) = (part.ok().flatten().unwrap_or_default(), self.lock());
            state.weight += part.weight;
            state.done.insert(start, part);
            if start == self.needed.load(Relaxed) {
                self.on_done.notify_one();
            }
        }
    }

    /// A thread's own reader, with the Zstandard dictionary if the archive has one.
    fn reader<'s>(&'s self, part_start: &'s Cell<u64>) -> Option<EntryReader<Metered<'s>>> {
        let (input, seek) = (Metered { shared: self, part_start, position: 0 }, Metered::seek as _);
        let mut reader = EntryReader::new(self.options.clone(), self.filename.clone(), input, Some(seek));
        if self.has_dictionary {
            reader.begin().ok()?;
        }
        Some(reader)
    }
}

/// The notes of what begins from `start` to `end`. The last record may reach further.
fn read_part(reader: &mut EntryReader<impl Read>, start: u64, end: u64, shape: Shape) -> Part {
    let (mut part, mut from) = (Part::default(), start);
    while let Ok(true) = shape.seek_candidate(&mut reader.stream, from, end) {
        loop {
            let offset = reader.stream.position();
            if offset >= end || part.weight > MAX_WEIGHT {
                return part;
            }
            let Ok(Some(note)) = read_note(reader, offset) else {
                from = reader.stream.position().max(offset + 1);
                break;
            };
            let Entry { capture, request, pairing, .. } = &note.entry;
            part.weight += size_of::<Note>() + capture.as_ref().map_or(0, entries::weight);
            part.weight += request.as_ref().map_or(0, |it| it.weight()) + pairing.as_ref().map_or(0, |it| it.weight());
            part.notes.push_back(note);
        }
    }
    part
}

/// `None` if the next member had to be opened, which the reader cannot take over.
fn read_note(reader: &mut EntryReader<impl Read>, offset: u64) -> Result<Option<Note>, ErrorKind> {
    let decoded = |reader: &EntryReader<_>| reader.stream.decoded_position().unwrap_or_default();
    let before = decoded(reader);
    let shape = reader.begin()?;
    let blanks = decoded(reader) - before;
    let entry = if shape.is_some() { reader.finish(offset)? } else { Entry::default() };
    let decoded_size = decoded(reader) - before;
    reader.stream.seek_record()?;
    let end = reader.stream.position();
    Ok(reader.stream.is_between_members().then_some(Note { offset, end, shape, blanks, decoded_size, entry }))
}

/// The archive as a thread reads it. It fails once the thread's work is of no use.
struct Metered<'s> {
    shared: &'s Shared,
    part_start: &'s Cell<u64>,
    position: u64,
}

impl Metered<'_> {
    fn seek(&mut self, target: u64) {
        self.position = target;
    }
}

impl Read for Metered<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Shared { plan, needed, spent, .. } = self.shared;
        let budget = plan.size.div_ceil(plan.part_size).saturating_mul(REREADS * plan.part_size.max(STEP as u64));
        if needed.load(Relaxed) > self.part_start.get() || spent.load(Relaxed) > budget {
            return Err(io::ErrorKind::Other.into());
        }
        let count = read_up_to(&*plan.source, self.position, buffer)?;
        spent.fetch_add(count as u64, Relaxed);
        self.position += count as u64;
        Ok(count)
    }
}
