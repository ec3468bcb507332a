//! The options of a Parquet writer, and rows that are prepared for it on other threads.

use crate::spares::Spares;
use crate::table::Compression;
use crate::table::cells::Sheet;
use crate::table::rows::Rows;
use crate::write::Writable;
use std::fmt;

/// A sheet is full at this many bytes or rows.
pub(super) const SHEET_BYTES: usize = 512 << 10;
const SHEET_ROWS: usize = 8192;

/// The options of a [`ParquetWriter`](super::ParquetWriter).
///
/// This program parses, builds columns and compresses on all cores. The file does not depend on their number.
///
/// ```
/// use cdxkit::index::Opener;
/// use cdxkit::index::scan::{Event, Scanner};
/// use cdxkit::table::{Compression, ParquetBuilder};
///
/// let options = ParquetBuilder::new().compression(Compression::Zstd).threads(0);
/// let mut file = Vec::new();
/// let mut writer = options.build(&mut file);
/// let indexes = Opener::new().path("samples/crawl.cdx")?;
/// Scanner::new().scan(indexes, |batch| options.encode(batch.records()), |event| {
///     if let Event::Batch(rows) = event? {
///         writer.write_encoded(rows)?;
///     }
///     Ok::<(), cdxkit::Error>(())
/// })?;
/// assert_eq!(writer.finish()?, 5);
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct ParquetBuilder {
    pub(super) compression: Compression,
    pub(super) has_url_parts: bool,
    pub(super) threads: usize,
    pub(super) group_rows: usize,
    pub(super) sheets: Spares<Sheet>,
}

/// Rows from [`ParquetBuilder::encode`], for [`ParquetWriter::write_encoded`](super::ParquetWriter::write_encoded).
pub struct Encoded {
    pub(super) sheets: Vec<Sheet>,
    pub(super) has_url_parts: bool,
}

impl ParquetBuilder {
    /// All columns, with Snappy, on the caller's thread.
    pub fn new() -> Self {
        let (compression, sheets) = Default::default();
        Self { compression, has_url_parts: true, threads: 1, group_rows: 128 << 10, sheets }
    }

    /// How pages are compressed.
    pub fn compression(mut self, compression: Compression) -> Self {
        self.compression = compression;
        self
    }

    /// Whether the table has the columns for the parts of the URL. Default: yes.
    pub fn url_parts(mut self, yes: bool) -> Self {
        self.has_url_parts = yes;
        self
    }

    /// How many threads encode and compress, with the caller's. 0 is one for each core, and 1, the default, starts none.
    pub fn threads(mut self, count: usize) -> Self {
        self.threads = count;
        self
    }

    /// About how many rows make a row group, the unit that an engine reads or skips. Default: 131,072.
    ///
    /// A group also ends at 64 MiB of values.
    pub fn row_group_size(mut self, rows: usize) -> Self {
        self.group_rows = rows.max(1);
        self
    }

    /// Turns records into columns, which is the part of writing that can be done on any thread and in any order.
    pub fn encode<T: Writable>(&self, records: impl IntoIterator<Item = T>) -> Encoded {
        let (mut rows, mut sheets) = (Rows::new(self.has_url_parts), Vec::new());
        let mut records = records.into_iter().peekable();
        while records.peek().is_some() {
            rows.sheet = self.sheets.take().unwrap_or_default();
            for record in records.by_ref() {
                rows.push(&record);
                if self.is_full(&rows.sheet) {
                    break;
                }
            }
            sheets.push(std::mem::take(&mut rows.sheet));
        }
        Encoded { sheets, has_url_parts: self.has_url_parts }
    }

    #[inline]
    pub(super) fn is_full(&self, sheet: &Sheet) -> bool {
        let rows = sheet.rows();
        // Adding up the columns is too slow for each row.
        rows >= SHEET_ROWS.min(self.group_rows) || rows.is_multiple_of(8) && sheet.bytes() >= SHEET_BYTES
    }

    pub(super) fn recycle(&self, mut sheet: Sheet) {
        // Long lines must not make all later sheets large.
        if sheet.capacity() <= 4 * SHEET_BYTES {
            sheet.clear();
            self.sheets.put(sheet);
        }
    }
}

impl Default for ParquetBuilder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for ParquetBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ParquetBuilder")
            .field("compression", &self.compression)
            .field("url_parts", &self.has_url_parts)
            .field("threads", &self.threads)
            .field("row_group_size", &self.group_rows)
            .finish()
    }
}

impl fmt::Debug for Encoded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoded").field("rows", &self.sheets.iter().map(Sheet::rows).sum::<usize>()).finish()
    }
}
