//! Gathers lines into blocks, and compresses each block as one gzip member.

use super::layout::Layout;
use super::summary_line::start_of;
use crate::value::{Algorithm, Digest};
use flate2::write::GzEncoder;
use std::io::{self, Write};
use std::sync::Mutex;
use std::thread;

#[derive(Default)]
pub(super) struct PendingBlock {
    /// The text, and after [`compress`] the gzip member.
    pub(super) bytes: Vec<u8>,
    pub(super) records: usize,
    pub(super) start: Vec<u8>,
    pub(super) digest: Option<Digest<'static>>,
}

/// The most text whose gzip member is within `limit` too, even if it does not compress at all.
pub(super) fn capacity(limit: usize) -> usize {
    limit.saturating_sub(limit / 512 + 32)
}

impl PendingBlock {
    pub(super) fn push(&mut self, line: &[u8]) {
        if self.records == 0 {
            self.start = start_of(line).into();
        }
        self.records += 1;
        self.bytes.reserve(line.len() + 1);
        self.bytes.extend_from_slice(line);
        self.bytes.push(b'\n');
    }

    fn compress(&mut self, layout: Layout) -> io::Result<()> {
        let mut gzip = GzEncoder::new(Vec::new(), flate2::Compression::default());
        gzip.write_all(&self.bytes)?;
        self.bytes = gzip.finish()?;
        if layout == Layout::Wacz {
            self.digest = Some(Digest::compute(Algorithm::Sha256, &self.bytes[..])?);
        }
        Ok(())
    }
}

/// Compresses all `blocks`, on this thread and on as many more as start.
pub(super) fn compress(blocks: &mut [PendingBlock], layout: Layout, threads: usize) -> io::Result<()> {
    let threads = threads.min(blocks.len());
    let queue = Mutex::new(blocks.iter_mut());
    let work = || std::iter::from_fn(|| queue.lock().ok()?.next()).try_for_each(|block| block.compress(layout));
    thread::scope(|scope| {
        let others: Vec<_> =
            (1..threads).map_while(|_| thread::Builder::new().spawn_scoped(scope, work).ok()).collect();
        work()?;
        others.into_iter().try_for_each(|other| other.join().unwrap_or_else(|it| std::panic::resume_unwind(it)))
    })
}
