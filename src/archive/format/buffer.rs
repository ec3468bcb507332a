//! Buffered reading of an archive's stored bytes.

use crate::archive::error::ErrorKind;
use std::io::{self, Read};

/// The most that is read or inflated at once.
pub(in crate::archive) const STEP: usize = 128 << 10;
/// The smallest read, in bytes, when the end of the record is not known.
const SMALL_STEP: u64 = 2 << 10;

/// How far back a stream that cannot seek can go after damage.
const LOOKBACK: usize = 128 << 10;
/// How much of the current record can always be looked back at.
pub(in crate::archive) const TAIL: usize = 8 << 10;

/// Moves a reader to a position.
pub(in crate::archive) type Seek<R> = fn(&mut R, u64);

/// Bytes that have been read or inflated and not yet consumed.
#[derive(Default)]
pub(in crate::archive) struct Buffer {
    bytes: Vec<u8>,
    start: usize,
    end: usize,
}

impl Buffer {
    pub(in crate::archive) fn data(&self) -> &[u8] {
        &self.bytes[self.start..self.end]
    }

    pub(in crate::archive) fn consume(&mut self, count: usize) {
        self.start += count;
    }

    pub(in crate::archive) fn clear(&mut self) {
        (self.start, self.end) = (0, 0);
    }

    /// Room for `size` more bytes, which [`extend`](Self::extend) then adds to the data.
    pub(in crate::archive) fn room(&mut self, size: usize) -> &mut [u8] {
        self.room_keeping(size, 0)
    }

    /// As [`room`](Self::room), and the last `kept` consumed bytes stay in the buffer.
    fn room_keeping(&mut self, size: usize, kept: usize) -> &mut [u8] {
        let from = self.start.saturating_sub(kept);
        if from > 0 && (from == self.end || self.bytes.len() - self.end < size) {
            self.bytes.copy_within(from..self.end, 0);
            (self.start, self.end) = (self.start - from, self.end - from);
        }
        if self.bytes.is_empty() {
            // The allocator often has zeroed memory at hand.
            self.bytes = vec![0; size];
        } else if self.bytes.len() - self.end < size {
            self.bytes.resize(self.end + size, 0);
        }
        &mut self.bytes[self.end..][..size]
    }

    pub(in crate::archive) fn extend(&mut self, count: usize) {
        self.end += count;
    }
}

/// The bytes of an archive as they are stored.
pub(in crate::archive) struct Input<R> {
    reader: R,
    pub(in crate::archive) buffer: Buffer,
    read: u64,
    /// How many bytes the caller is known to need. Reads beyond that start small and grow with what has been read.
    needed: u64,
    is_at_end: bool,
    /// The most that is read at once.
    step: usize,
    /// The size of the input, once its end has been met.
    size: Option<u64>,
    /// Where the current record begins. Up to `lookback` consumed bytes since then are kept.
    mark: u64,
    lookback: usize,
    /// How far the current record has been peeked at.
    peeked: u64,
    seek: Option<Seek<R>>,
}

impl<R: Read> Input<R> {
    pub(in crate::archive) fn new(reader: R, needed: u64) -> Self {
        let (buffer, step) = (Buffer::default(), STEP);
        Self {
            reader,
            buffer,
            read: 0,
            needed,
            is_at_end: false,
            step,
            size: None,
            mark: 0,
            lookback: TAIL,
            peeked: 0,
            seek: None,
        }
    }

    /// An input that is read to its end, and can go back after damage.
    pub(in crate::archive) fn whole(reader: R, seek: Option<Seek<R>>) -> Self {
        Self { lookback: if seek.is_some() { TAIL } else { LOOKBACK }, seek, ..Self::new(reader, u64::MAX) }
    }

    /// Lets reads grow to `size`, because that much may be needed before the first byte can be given out. A
    /// caller that starts again whenever its source would block then does so only a few times.
    pub(in crate::archive) fn widen(&mut self, size: usize) {
        if self.needed != u64::MAX {
            self.step = self.step.max(size);
        }
    }

    pub(in crate::archive) fn size(&self) -> Option<u64> {
        self.size
    }

    /// The end of what has been peeked at in the current record. Unlike the end of the buffer, it does not depend
    /// on earlier reads.
    pub(in crate::archive) fn reach(&self) -> u64 {
        self.peeked.min(self.read)
    }

    pub(in crate::archive) fn mark(&mut self, position: u64) {
        (self.mark, self.peeked) = (position, position);
    }

    /// The consumed bytes of the current record that are still held.
    pub(in crate::archive) fn behind(&self) -> &[u8] {
        let count = self.position().saturating_sub(self.mark).min(self.lookback as u64) as usize;
        &self.buffer.bytes[self.buffer.start.saturating_sub(count)..self.buffer.start]
    }

    /// Moves to a position that has been read, or as far back toward it as the reader allows.
    pub(in crate::archive) fn go_to(&mut self, target: u64) {
        let (position, held) = (self.position(), self.behind().len() as u64);
        match (position.checked_sub(target), self.seek) {
            (None, _) => self.buffer.consume((target.min(self.read) - position) as usize),
            (Some(distance), Some(seek)) if distance > held => {
                seek(&mut self.reader, target);
                self.buffer.clear();
                (self.read, self.is_at_end) = (target, false);
            }
            (Some(distance), _) => self.buffer.start -= distance.min(held) as usize,
        }
        self.mark = self.position();
    }

    /// As [`go_to`](Self::go_to), but a reader that can seek also goes past what has been read.
    pub(in crate::archive) fn jump(&mut self, target: u64) {
        if let Some(seek) = self.seek.filter(|_| target > self.read) {
            seek(&mut self.reader, target);
            self.buffer.clear();
            (self.read, self.is_at_end) = (target, false);
        }
        self.go_to(target);
    }

    /// Passes over `count` bytes, after which `needed` are going to be consumed. `skip` does the same for the reader.
    pub(in crate::archive) fn skip(&mut self, count: u64, needed: u64, skip: impl FnOnce(&mut R, u64, u64)) {
        let target = self.position().saturating_add(count);
        let buffered = count.min(self.buffer.data().len() as u64);
        self.buffer.consume(buffered as usize);
        self.read = self.read.max(target);
        self.mark = target;
        self.needed = self.read.max(target.saturating_add(needed));
        skip(&mut self.reader, count - buffered, self.needed - self.read);
    }

    /// How many bytes have been consumed.
    pub(in crate::archive) fn position(&self) -> u64 {
        self.read - self.buffer.data().len() as u64
    }

    /// Reads more into the buffer. Returns false at the end of the input.
    pub(in crate::archive) fn more(&mut self) -> Result<bool, ErrorKind> {
        let size = match self.needed.saturating_sub(self.read) {
            0 => ((self.read - self.needed) / 4).max(SMALL_STEP),
            _ if self.needed == u64::MAX => to_border(self.read) as u64,
            rest => rest,
        };
        let kept = self.behind().len();
        while !self.is_at_end {
            match self.reader.read(self.buffer.room_keeping(size.min(self.step as u64) as usize, kept)) {
                Ok(0) => (self.is_at_end, self.size) = (true, Some(self.read)),
                Ok(count) => {
                    self.buffer.extend(count);
                    self.read += count as u64;
                    return Ok(true);
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(ErrorKind::Io(error)),
            }
        }
        Ok(false)
    }

    /// The buffer, with at least `count` bytes in it unless the input ends first.
    pub(in crate::archive) fn peek(&mut self, count: usize) -> Result<&[u8], ErrorKind> {
        self.peeked = self.peeked.max(self.position().saturating_add(count as u64));
        while self.buffer.data().len() < count && self.more()? {}
        Ok(self.buffer.data())
    }

    /// The next bytes for an inflater, which are none only at the end.
    ///
    /// What an inflater gives before it meets damage depends on how its input is cut. So reads and pieces end at
    /// multiples of [`STEP`], wherever the reading began.
    pub(in crate::archive) fn piece(&mut self) -> Result<&[u8], ErrorKind> {
        let most = to_border(self.position());
        self.peek(1).map(|bytes| &bytes[..bytes.len().min(most)])
    }
}

fn to_border(position: u64) -> usize {
    STEP - (position % STEP as u64) as usize
}
