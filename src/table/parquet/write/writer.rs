//! Gathers sheets into row groups, has their columns encoded, and writes them in order.

use super::builder::{Encoded, ParquetBuilder, SHEET_BYTES};
use super::chunk::{self, Summary, Workspace};
use super::footer::{self, Group};
use crate::spares::Spares;
use crate::table::cells::Sheet;
use crate::table::column::Column;
use crate::table::parquet::format::MAGIC;
use crate::table::rows::Rows;
use crate::table::{Error, ErrorKind};
use crate::threads::{Pool, Ticket};
use crate::write::Writable;
use std::collections::VecDeque;
use std::io::{self, Write};
use std::sync::Arc;
use std::{fmt, mem};

const GROUP_BYTES: usize = 64 << 20;
/// A smaller sheet is copied into another, since each sheet has its own memory for all columns.
const SMALL_SHEET: usize = SHEET_BYTES / 16;
/// About four columns of a row group are large, so that many threads can work on one.
const THREADS_IN_GROUP: usize = 4;

/// Writes records of any dialect as a Parquet file, in bounded memory.
///
/// The file is complete only after [`finish`](Self::finish). [`ParquetBuilder`] has the options, and a program that
/// uses all cores.
///
/// ```
/// use cdxkit::table::ParquetWriter;
///
/// let mut file = Vec::new();
/// let mut writer = ParquetWriter::new(&mut file);
/// for record in cdxkit::Reader::open("samples/crawl.cdx")? {
///     writer.write(&record?)?;
/// }
/// assert_eq!(writer.finish()?, 5);
/// assert!(file.ends_with(b"PAR1"));
/// # Ok::<(), cdxkit::Error>(())
/// ```
pub struct ParquetWriter<W: Write> {
    output: W,
    options: ParquetBuilder,
    /// The rows from `write`.
    rows: Rows,
    open: OpenGroup,
    under_way: VecDeque<ClosedGroup>,
    written: Vec<Group>,
    pool: Pool,
    workspaces: Spares<Workspace>,
    /// For each column, so that each buffer keeps its size.
    buffers: Vec<Vec<Vec<u8>>>,
    has_failed: bool,
}

#[derive(Default)]
struct OpenGroup {
    sheets: Vec<Sheet>,
    rows: usize,
    bytes: usize,
}

struct ClosedGroup {
    sheets: Arc<Vec<Sheet>>,
    rows: usize,
    chunks: Vec<Ticket<Pages>>,
}

type Pages = Result<(Vec<u8>, Summary), ErrorKind>;

impl ParquetBuilder {
    /// A writer with these options. It writes in large pieces, so `output` needs no buffer.
    pub fn build<W: Write>(&self, output: W) -> ParquetWriter<W> {
        ParquetWriter {
            output,
            options: self.clone(),
            rows: Rows::new(self.has_url_parts),
            open: OpenGroup::default(),
            under_way: VecDeque::new(),
            written: Vec::new(),
            pool: Pool::new(self.threads),
            workspaces: Spares::default(),
            buffers: Column::chosen(self.has_url_parts).map(|_| Vec::new()).collect(),
            has_failed: false,
        }
    }
}

impl<W: Write> ParquetWriter<W> {
    /// A writer of all columns, with Snappy, on the caller's thread.
    pub fn new(output: W) -> Self {
        ParquetBuilder::new().build(output)
    }

    /// Adds a row.
    ///
    /// # Errors
    ///
    /// If the output fails. Each later call then fails too.
    pub fn write(&mut self, record: &(impl Writable + ?Sized)) -> Result<(), Error> {
        self.guarded(|this| {
            this.rows.push(record);
            let ends_group = this.open.rows + this.rows.sheet.rows() >= this.options.group_rows;
            if ends_group || this.options.is_full(&this.rows.sheet) { this.add_own_rows() } else { Ok(()) }
        })
    }

    /// Adds the rows that [`ParquetBuilder::encode`] made.
    ///
    /// # Errors
    ///
    /// As [`write`](Self::write), or if the rows have other columns than this writer.
    pub fn write_encoded(&mut self, rows: Encoded) -> Result<(), Error> {
        if rows.has_url_parts != self.options.has_url_parts {
            return Err(ErrorKind::OtherOptions.into());
        }
        self.guarded(|this| {
            this.add_own_rows()?;
            rows.sheets.into_iter().try_for_each(|sheet| this.add(sheet))
        })
    }

    /// Writes the last rows and the footer, flushes the output, and says how many rows the file has.
    ///
    /// # Errors
    ///
    /// If the output fails, or has failed before.
    pub fn finish(mut self) -> Result<u64, Error> {
        self.guarded(|this| {
            this.add_own_rows()?;
            this.close_group();
            this.write_groups(0)?;
            if this.written.is_empty() {
                this.output.write_all(MAGIC)?;
            }
            this.options.sheets.release();
            let rows = this.written.iter().map(|group| group.rows as u64).sum();
            let footer =
                footer::encode(this.options.has_url_parts, this.options.compression, mem::take(&mut this.written));
            this.output.write_all(&footer.map_err(io::Error::other)?)?;
            Ok(this.output.flush().map(|()| rows)?)
        })
    }

    fn guarded<T>(&mut self, action: impl FnOnce(&mut Self) -> Result<T, ErrorKind>) -> Result<T, Error> {
        let result = if self.has_failed { Err(ErrorKind::AlreadyFailed) } else { action(self) };
        self.has_failed = result.is_err();
        Ok(result?)
    }

    fn add_own_rows(&mut self) -> Result<(), ErrorKind> {
        if self.rows.sheet.rows() == 0 {
            return Ok(());
        }
        let sheet = mem::replace(&mut self.rows.sheet, self.options.sheets.take().unwrap_or_default());
        self.add(sheet)
    }

    fn add(&mut self, sheet: Sheet) -> Result<(), ErrorKind> {
        self.open.rows += sheet.rows();
        self.open.bytes += sheet.bytes();
        match self.open.sheets.last_mut() {
            Some(last) if sheet.bytes() < SMALL_SHEET && last.bytes() + last.rows() < SHEET_BYTES => {
                last.append(&sheet);
                self.options.recycle(sheet);
            }
            _ => self.open.sheets.push(sheet),
        }
        if self.open.rows >= self.options.group_rows || self.open.bytes >= GROUP_BYTES {
            self.close_group();
            self.write_groups((self.pool.threads() - 1).div_ceil(THREADS_IN_GROUP))?;
        }
        Ok(())
    }

    fn close_group(&mut self) {
        let OpenGroup { sheets, rows, .. } = mem::take(&mut self.open);
        if rows == 0 {
            return;
        }
        let (sheets, compression) = (Arc::new(sheets), self.options.compression);
        let submit = |(column, buffers): (Column, &mut Vec<Vec<u8>>)| {
            let (sheets, workspaces) = (sheets.clone(), self.workspaces.clone());
            let mut out = buffers.pop().unwrap_or_default();
            self.pool.submit(move || {
                let parts = Vec::from_iter(sheets.iter().map(|it| &it[column]));
                let mut workspace = workspaces.take().unwrap_or_default();
                let summary = chunk::encode(&parts, column.kind(), compression, &mut workspace, &mut out);
                workspaces.put(workspace);
                Ok((out, summary?))
            })
        };
        let chunks = Column::chosen(self.options.has_url_parts).zip(&mut self.buffers).map(submit).collect();
        self.under_way.push_back(ClosedGroup { sheets, rows, chunks });
    }

    /// Writes the oldest groups, until only `keep` are under way.
    fn write_groups(&mut self, keep: usize) -> Result<(), ErrorKind> {
        while self.under_way.len() > keep
            && let Some(ClosedGroup { sheets, rows, chunks }) = self.under_way.pop_front()
        {
            if self.written.is_empty() {
                self.output.write_all(MAGIC)?;
            }
            let mut group = Group { rows, chunks: Vec::with_capacity(chunks.len()) };
            for (ticket, buffers) in chunks.into_iter().zip(&mut self.buffers) {
                let (pages, summary) = self.pool.wait(ticket)?;
                self.output.write_all(&pages)?;
                group.chunks.push(summary);
                buffers.push(pages);
            }
            self.written.push(group);
            Arc::into_inner(sheets).into_iter().flatten().for_each(|sheet| self.options.recycle(sheet));
        }
        Ok(())
    }
}

impl<W: Write> fmt::Debug for ParquetWriter<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ParquetWriter").field("options", &self.options).finish_non_exhaustive()
    }
}
