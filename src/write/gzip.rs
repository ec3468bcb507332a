//! One gzip member, deflated in chunks that do not wait for each other.
//!
//! Each chunk is given the text before it as its dictionary, and ends on a byte boundary, so the chunks join into
//! one deflate stream. They are cut by the text alone, so the bytes do not depend on the number of threads.

use crate::threads::{Pool, Ticket};
use flate2::{Compress, Compression, Crc, FlushCompress, Status};
use std::collections::VecDeque;
use std::io::{self, Write};

/// Deflate, with no name and no time, from an unknown system.
const HEADER: [u8; 10] = [0x1F, 0x8B, 8, 0, 0, 0, 0, 0, 0, 0xFF];
/// How far back deflate can refer.
const DICTIONARY: usize = 32 << 10;
const CHUNK: usize = 512 << 10;

/// It does not own its stream, and writes nothing when dropped, so that output that failed does not look complete.
pub(crate) struct Gzip {
    /// The dictionary, and from `start` on the next chunk.
    text: Vec<u8>,
    start: usize,
    chunks: VecDeque<Ticket<io::Result<Deflated>>>,
    spare_texts: Vec<Vec<u8>>,
    /// `None` until the header has been written.
    checksum: Option<Crc>,
    pool: Pool,
}

struct Deflated {
    bytes: Vec<u8>,
    checksum: Crc,
    text: Vec<u8>,
}

impl Gzip {
    pub(crate) fn new(threads: usize) -> Self {
        let (text, start, chunks, spare_texts, checksum) = Default::default();
        Self { text, start, chunks, spare_texts, checksum, pool: Pool::new(threads) }
    }

    pub(crate) fn write(&mut self, mut bytes: &[u8], stream: &mut dyn Write) -> io::Result<()> {
        while !bytes.is_empty() {
            let fitting;
            (fitting, bytes) = bytes.split_at(bytes.len().min(self.start + CHUNK - self.text.len()));
            self.text.extend_from_slice(fitting);
            if self.text.len() == self.start + CHUNK {
                self.submit();
                self.drain(self.pool.window() - 1, stream)?;
            }
        }
        Ok(())
    }

    /// Writes enough that all text so far can be inflated.
    pub(crate) fn flush(&mut self, stream: &mut dyn Write) -> io::Result<()> {
        if self.text.len() > self.start {
            self.submit();
        }
        self.drain(0, stream)
    }

    pub(crate) fn finish(&mut self, stream: &mut dyn Write) -> io::Result<()> {
        let last = deflate(std::mem::take(&mut self.text), std::mem::take(&mut self.start), FlushCompress::Finish)?;
        self.drain(0, stream)?;
        let checksum = self.put(last, stream)?;
        stream.write_all([checksum.sum(), checksum.amount()].map(u32::to_le_bytes).as_flattened())
    }

    fn submit(&mut self) {
        let mut next = self.spare_texts.pop().unwrap_or_default();
        next.clear();
        next.reserve_exact(DICTIONARY + CHUNK);
        next.extend_from_slice(&self.text[self.text.len().saturating_sub(DICTIONARY)..]);
        let start = std::mem::replace(&mut self.start, next.len());
        let text = std::mem::replace(&mut self.text, next);
        self.chunks.push_back(self.pool.submit(move || deflate(text, start, FlushCompress::Sync)));
    }

    /// Writes the oldest chunks until only `left` are under way.
    fn drain(&mut self, left: usize, stream: &mut dyn Write) -> io::Result<()> {
        while self.chunks.len() > left
            && let Some(chunk) = self.chunks.pop_front()
        {
            self.put(self.pool.wait(chunk)?, stream)?;
        }
        Ok(())
    }

    /// Gives the checksum of all that has been written.
    fn put(&mut self, chunk: Deflated, stream: &mut dyn Write) -> io::Result<&Crc> {
        if self.checksum.is_none() {
            stream.write_all(&HEADER)?;
        }
        stream.write_all(&chunk.bytes)?;
        self.spare_texts.push(chunk.text);
        let checksum = self.checksum.get_or_insert_default();
        checksum.combine(&chunk.checksum);
        Ok(checksum)
    }
}

fn deflate(text: Vec<u8>, start: usize, end: FlushCompress) -> io::Result<Deflated> {
    let (dictionary, chunk) = text.split_at(start);
    // A deflater that is used again could match against what its last chunk left, which depends on the thread.
    let mut deflater = Compress::new(Compression::default(), false);
    if !dictionary.is_empty() {
        deflater.set_dictionary(dictionary)?;
    }
    let mut bytes = Vec::with_capacity(chunk.len() / 2 + 64);
    loop {
        let status = deflater.compress_vec(&chunk[deflater.total_in() as usize..], &mut bytes, end)?;
        if status == Status::StreamEnd || end != FlushCompress::Finish && bytes.len() < bytes.capacity() {
            break;
        }
        bytes.reserve_exact(chunk.len() + 64);
    }
    let mut checksum = Crc::new();
    checksum.update(chunk);
    Ok(Deflated { bytes, checksum, text })
}
