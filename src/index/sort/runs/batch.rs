//! Gathers the sorted lines into batches for the output, and drops duplicates.

use crate::index::sort::error::Error;

pub(crate) const BATCH: usize = 256 << 10;

/// Whole lines, with their line ends.
#[derive(Default)]
pub(crate) struct Batch {
    pub(crate) bytes: Vec<u8>,
    /// How many lines have been seen up to the end of this batch, with duplicates.
    pub(crate) seen: u64,
}

/// Gathers lines, and passes each full batch to `emit`, which may swap in another batch for reuse.
pub(crate) struct Batcher<F> {
    emit: F,
    batch: Batch,
    is_unique: bool,
    /// Where the last line begins in the batch. `carried` holds a copy of that line once the batch is emitted.
    last: usize,
    carried: Vec<u8>,
    seen: u64,
    duplicates: u64,
}

impl<F: FnMut(&mut Batch) -> Result<(), Error>> Batcher<F> {
    pub(crate) fn new(is_unique: bool, emit: F) -> Self {
        Self { emit, batch: Batch::default(), is_unique, last: 0, carried: Vec::new(), seen: 0, duplicates: 0 }
    }

    #[inline]
    pub(crate) fn push(&mut self, line: &[u8]) -> Result<(), Error> {
        self.seen += 1;
        let bytes = &mut self.batch.bytes;
        if self.is_unique {
            let last = if bytes.is_empty() { &self.carried[..] } else { &bytes[self.last..] };
            if last.strip_suffix(b"\n") == Some(line) {
                self.duplicates += 1;
                return Ok(());
            }
        }
        self.last = bytes.len();
        bytes.reserve(line.len() + 1);
        bytes.extend_from_slice(line);
        bytes.push(b'\n');
        if bytes.len() >= BATCH { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<(), Error> {
        if self.is_unique {
            self.batch.bytes[self.last..].clone_into(&mut self.carried);
        }
        self.batch.seen = self.seen;
        (self.emit)(&mut self.batch)?;
        self.batch.bytes.clear();
        self.last = 0;
        Ok(())
    }

    /// Emits the last batch, and returns the number of duplicates dropped.
    pub(crate) fn finish(mut self) -> Result<u64, Error> {
        self.flush().map(|()| self.duplicates)
    }
}
