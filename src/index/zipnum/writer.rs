//! Sorted records to blocks and their summary.

use super::block::{self, PendingBlock};
use super::error::Error;
use super::layout::Layout;
use super::options::Options;
use super::summary_line::SummaryLine;
use crate::cdxj::openwayback::{HEADER, Version};
use crate::index::OutputFile;
use crate::row::Slot;
use crate::{Format, Record};
use std::io::{self, Write};
use std::{fmt, mem};

/// How many bytes of blocks wait for each thread before they are compressed.
const WAITING_PER_THREAD: usize = 2 << 20;

type Commit<W> = Box<dyn FnOnce(W, W) -> io::Result<()> + Send + Sync>;

/// Writes sorted records of one format as a ZipNum set, or as a shard of one. A [`WriterBuilder`](super::WriterBuilder) makes it.
///
/// Records keep their bytes. The legend of classic CDX, or OpenWayback's header, is the first line
/// of the first block. If the writer fails or is dropped before [`finish`](Self::finish), no file appears.
///
/// ```
/// use cdxkit::index::zipnum::{Layout, WriterBuilder};
///
/// # let folder = tempfile::tempdir()?;
/// let mut writer = WriterBuilder::new(Layout::Wacz).create(&folder)?;
/// for record in cdxkit::records("com,example)/ 20240102030405 {}\norg,example)/ 20240102030405 {}\n") {
///     writer.write(&record?)?;
/// }
/// writer.finish()?;
/// let summary = std::fs::read_to_string(folder.path().join("index.idx"))?;
/// assert!(summary.contains("\ncom,example)/ 20240102030405 {\"offset\": 0, "));
/// # Ok::<(), cdxkit::Error>(())
/// ```
pub struct Writer<W = OutputFile> {
    options: Options,
    shard: W,
    summary: W,
    commit: Commit<W>,
    format: Option<Format>,
    previous: Vec<u8>,
    block: PendingBlock,
    waiting: Vec<PendingBlock>,
    waiting_size: usize,
    records: u64,
    blocks: u64,
    offset: u64,
    has_failed: bool,
}

impl<W: Write> Writer<W> {
    pub(super) fn new(options: Options, shard: W, summary: W, commit: Commit<W>) -> Self {
        Self {
            options,
            shard,
            summary,
            commit,
            format: None,
            previous: Vec::new(),
            block: PendingBlock::default(),
            waiting: Vec::new(),
            waiting_size: 0,
            records: 0,
            blocks: 0,
            offset: 0,
            has_failed: false,
        }
    }

    /// Writes one line.
    ///
    /// # Errors
    ///
    /// If the record sorts below the one before, has another format than the first or one that does
    /// not begin with the key and the timestamp, or does not fit a block; or if a stream fails.
    /// After any error the set lacks a record, so every later call fails too.
    pub fn write(&mut self, record: &Record<'_>) -> Result<(), Error> {
        if mem::replace(&mut self.has_failed, true) {
            return Err(Error::AlreadyFailed);
        }
        match &self.format {
            Some(format) if record.is_in(format) => {}
            Some(format) => {
                return Err(Error::MixedFormats { found: record.format().into(), expected: format.clone().into() });
            }
            None => match record.format() {
                Format::OpenWayback => self.begin(Format::OpenWayback, &format!("{HEADER} {}\n", Version::CURRENT))?,
                format => self.begin(format, "")?,
            },
        }
        if *record.as_bytes() < *self.previous {
            return Err(Error::OutOfOrder { record: self.records + 1 });
        }
        record.as_bytes().clone_into(&mut self.previous);
        self.push(record.as_bytes())?;
        self.has_failed = false;
        Ok(())
    }

    /// Writes the last block and flushes the streams, or gives the files their names, and tells what was written.
    ///
    /// # Errors
    ///
    /// If that fails, or an earlier call has.
    pub fn finish(mut self) -> Result<Report, Error> {
        if self.has_failed {
            return Err(Error::AlreadyFailed);
        }
        if self.block.records > 0 {
            self.waiting.push(mem::take(&mut self.block));
        }
        self.drain()?;
        self.shard.flush()?;
        self.summary.flush()?;
        (self.commit)(self.shard, self.summary)?;
        Ok(Report { records: self.records, blocks: self.blocks })
    }

    /// Sets the format, and the `!` and `@` lines that go above the first record.
    pub(crate) fn begin(&mut self, format: Format, headers: &str) -> Result<(), Error> {
        let legend = match &format {
            Format::Cdxj | Format::OpenWayback => String::new(),
            Format::Cdx(legend)
                if legend.delimiter() == ' '
                    && [Slot::Key, Slot::Timestamp].map(|slot| legend.column_of(slot)) == [Some(0), Some(1)] =>
            {
                format!("{legend}\n")
            }
            _ => return Err(Error::Unsearchable(format)),
        };
        // Only shard 0 gets the legend and the headers: pywb skips lines that sort below the first record, but
        // takes any later line for a capture.
        if self.options.shard.unwrap_or(0) == 0 {
            self.block.bytes = (legend + headers).into_bytes();
        }
        self.format = Some(format);
        Ok(())
    }

    /// Adds a line that is known to be in order and in the format.
    pub(crate) fn push(&mut self, line: &[u8]) -> Result<(), Error> {
        self.records += 1;
        let limit = self.options.limits.block_size;
        let fits = |block: &PendingBlock| block.bytes.len() + line.len() < block::capacity(limit);
        if self.block.records == self.options.block_lines || (self.block.records > 0 && !fits(&self.block)) {
            self.waiting_size += self.block.bytes.len() + self.block.start.len() + size_of::<PendingBlock>();
            self.waiting.push(mem::take(&mut self.block));
            if self.waiting_size / WAITING_PER_THREAD >= self.options.threads {
                self.drain()?;
            }
        }
        if !fits(&self.block) {
            return Err(Error::TooLarge { record: self.records, limit });
        }
        self.block.push(line);
        Ok(())
    }

    fn drain(&mut self) -> io::Result<()> {
        let (layout, is_only, name) = (self.options.layout, self.options.shard.is_none(), self.options.shard_file());
        block::compress(&mut self.waiting, layout, self.options.threads)?;
        let mut lines = if is_only && self.blocks == 0 { layout.header(&name).into_bytes() } else { Vec::new() };
        for PendingBlock { bytes, start, digest, .. } in self.waiting.drain(..) {
            self.shard.write_all(&bytes)?;
            self.blocks += 1;
            // The `!meta` line of a WACZ summary names its only shard.
            let shard = (!is_only || layout == Layout::Cluster).then(|| name.as_str().into());
            let entry = SummaryLine { start: &start, shard, offset: self.offset, length: bytes.len() as u64, digest };
            lines.extend(entry.spell(layout, self.blocks));
            self.offset += entry.length;
        }
        self.waiting_size = 0;
        self.summary.write_all(&lines)
    }
}

impl<W> fmt::Debug for Writer<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("options", &self.options).field("records", &self.records).finish_non_exhaustive()
    }
}

/// What a [`Writer`] wrote.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    records: u64,
    blocks: u64,
}

impl Report {
    /// How many records were written.
    pub fn records(&self) -> u64 {
        self.records
    }

    /// How many blocks hold them, each with a line in the summary.
    pub fn blocks(&self) -> u64 {
        self.blocks
    }
}
