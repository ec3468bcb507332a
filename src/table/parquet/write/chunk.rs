//! Encodes and compresses one column of a row group.
//!
//! Only what every reader knows is written: pages of version 1, with a dictionary or else in the plain encoding.

use super::dictionary::Dictionary;
use super::statistics::Bounds;
use crate::table::ErrorKind;
use crate::table::cells::{Cells, MOST_BYTES, Mark};
use crate::table::column::Kind;
use crate::table::parquet::format::compression::{Compression, Compressor};
use crate::table::parquet::format::hybrid;
use crate::table::parquet::format::page_header::{self, PageHeader, encoding, page_type};
use parquet::file::statistics::Statistics;

/// A page ends with the sheet that brings it to this many bytes or rows.
const PAGE_BYTES: usize = 256 << 10;
const PAGE_ROWS: usize = 32 << 10;
/// After a large page of which Snappy saves less than a tenth, as with digests, it is not tried on this many.
const PAGES_NOT_TRIED: usize = 7;
/// Gzip and Zstandard are faster on pages of this size, and lose nothing where values resemble only their neighbours.
const SMALL_PAGE_BYTES: usize = 32 << 10;

/// What the footer says of a chunk.
pub(super) struct Summary {
    pub(super) stored_size: usize,
    pub(super) size: usize,
    /// The stored bytes of the dictionary, which comes first; 0 if there is none.
    pub(super) dictionary_size: usize,
    pub(super) statistics: Statistics,
}

/// The buffers of one job.
#[derive(Default)]
pub(super) struct Workspace {
    compressor: Compressor,
    page: Vec<u8>,
    levels: Vec<u16>,
    values: Vec<u8>,
    indices: Vec<u16>,
}

struct Pages<'w> {
    workspace: &'w mut Workspace,
    compression: Compression,
    out: &'w mut Vec<u8>,
    size: usize,
    not_to_try: usize,
    /// The share of its bytes that the last large page kept, while the next pages are to be small.
    share_of_large: Option<f64>,
}

/// Fills `out` with the pages for the column, which comes in one part for each sheet.
pub(super) fn encode(
    column: &[&Cells],
    kind: Kind,
    compression: Compression,
    workspace: &mut Workspace,
    out: &mut Vec<u8>,
) -> Result<Summary, ErrorKind> {
    if column.iter().any(|cells| cells.data.len() > MOST_BYTES) {
        return Err(ErrorKind::TooLarge);
    }
    out.clear();
    let dictionary = Dictionary::of(column, kind, &mut workspace.indices);
    let mut pages = Pages { workspace, compression, out, size: 0, not_to_try: 0, share_of_large: None };
    let mut bounds = Bounds::default();
    if let Some(Dictionary { entries }) = &dictionary {
        bounds.widen(kind, entries.iter().copied());
        pages.workspace.page.clear();
        entries.iter().for_each(|entry| push_plain(&mut pages.workspace.page, kind, entry));
        pages.finish(page_type::DICTIONARY, encoding::PLAIN, entries.len())?;
    }
    let (dictionary_size, mut rest, mut values_before, mut nulls) = (pages.out.len(), column, 0, 0);
    while !rest.is_empty() {
        let parts;
        (parts, rest) = rest.split_at(parts_in_page(rest, dictionary.is_some()));
        let rows = parts.iter().map(|cells| cells.marks.len()).sum();
        let values = rows - parts.iter().map(|cells| count(cells, Mark::Null)).sum::<usize>();
        if let Some(dictionary) = &dictionary {
            pages.begin_with_levels(parts, rows, values);
            let Workspace { page, indices, .. } = pages.workspace;
            page.push(dictionary.width());
            hybrid::push(page, &indices[values_before..][..values], dictionary.width());
            pages.finish(page_type::DATA, encoding::RLE_DICTIONARY, rows)?;
        } else {
            parts.iter().for_each(|cells| bounds.widen(kind, cells.stored(kind)));
            pages.add_plain(parts, kind, rows, values)?;
        }
        (values_before, nulls) = (values_before + values, nulls + rows - values);
    }
    let statistics = bounds.statistics(kind, nulls);
    Ok(Summary { stored_size: pages.out.len(), size: pages.size, dictionary_size, statistics })
}

fn parts_in_page(parts: &[&Cells], has_dictionary: bool) -> usize {
    let (mut rows, mut bytes) = (0, 0);
    let last = parts.iter().position(|cells| {
        (rows, bytes) = (rows + cells.marks.len(), bytes + cells.data.len());
        rows >= PAGE_ROWS || bytes >= PAGE_BYTES && !has_dictionary
    });
    last.map_or(parts.len(), |last| last + 1)
}

fn count(cells: &Cells, wanted: Mark) -> usize {
    // A sum of bytes is vectorized many times as wide as one of words.
    let count = |marks: &[Mark]| marks.iter().map(|&mark| u8::from(mark == wanted)).sum::<u8>();
    cells.marks.chunks(128).map(|marks| usize::from(count(marks))).sum()
}

#[inline(always)]
fn push_plain(page: &mut Vec<u8>, kind: Kind, value: &[u8]) {
    if kind == Kind::Text {
        page.extend_from_slice(&(value.len() as u32).to_le_bytes());
    }
    page.extend_from_slice(value);
}

/// Starts a page with its levels, which `push` appends, after their length.
fn begin(page: &mut Vec<u8>, push: impl FnOnce(&mut Vec<u8>)) {
    page.clear();
    page.extend_from_slice(&[0; 4]);
    push(page);
    let length = page.len() as u32 - 4;
    page[..4].copy_from_slice(&length.to_le_bytes());
}

impl Pages<'_> {
    /// After a large page that compresses poorly, pages are small for as long as they do about as well.
    fn add_plain(&mut self, parts: &[&Cells], kind: Kind, rows: usize, values: usize) -> Result<(), ErrorKind> {
        let (stored_before, size_before) = (self.out.len(), self.size);
        match self.share_of_large {
            Some(_) => self.add_small(parts, kind, rows)?,
            None => self.add_large(parts, kind, rows, values)?,
        }
        let share = (self.out.len() - stored_before) as f64 / (self.size - size_before) as f64;
        self.share_of_large = match self.share_of_large {
            Some(large) => (share <= large * 1.03).then_some(large),
            None => (share > 1.0 / 3.0 && self.compression != Compression::Snappy).then_some(share),
        };
        Ok(())
    }

    fn add_large(&mut self, parts: &[&Cells], kind: Kind, rows: usize, values: usize) -> Result<(), ErrorKind> {
        self.begin_with_levels(parts, rows, values);
        let page = &mut self.workspace.page;
        for cells in parts {
            match count(cells, Mark::Repeat) {
                0 => page.extend_from_slice(&cells.data),
                _ => cells.values(kind).flatten().for_each(|value| push_plain(page, kind, value)),
            }
        }
        self.finish(page_type::DATA, encoding::PLAIN, rows)
    }

    fn add_small(&mut self, parts: &[&Cells], kind: Kind, mut rows: usize) -> Result<(), ErrorKind> {
        let mut rest = parts.iter().flat_map(|cells| cells.values(kind));
        while rows > 0 {
            let Workspace { page, levels, values, .. } = self.workspace;
            levels.clear();
            values.clear();
            while values.len() < SMALL_PAGE_BYTES && levels.len() < rows {
                let value = rest.next().flatten().inspect(|value| push_plain(values, kind, value));
                levels.push(value.is_some().into());
            }
            begin(page, |page| hybrid::push(page, levels, 1));
            page.extend_from_slice(values);
            let count = levels.len();
            self.finish(page_type::DATA, encoding::PLAIN, count)?;
            rows -= count;
        }
        Ok(())
    }

    /// Starts a page with which of its rows have a value.
    fn begin_with_levels(&mut self, parts: &[&Cells], rows: usize, values: usize) {
        let Workspace { page, levels, .. } = self.workspace;
        if values == 0 || values == rows {
            begin(page, |page| hybrid::push_run(page, (values == rows).into(), rows, 1));
        } else {
            levels.clear();
            parts.iter().for_each(|cells| levels.extend(cells.marks.iter().map(|&it| u16::from(it != Mark::Null))));
            begin(page, |page| hybrid::push(page, levels, 1));
        }
    }

    fn finish(&mut self, page_type: i32, encoding: i32, count: usize) -> Result<(), ErrorKind> {
        let Workspace { compressor, page, .. } = self.workspace;
        let stored = if self.not_to_try > 0 {
            self.not_to_try -= 1;
            compressor.store_as_snappy(page)
        } else {
            let stored = compressor.compress(self.compression, page)?;
            let is_in_vain = page.len() >= PAGE_BYTES / 2 && stored.len() > page.len() / 10 * 9;
            if is_in_vain && self.compression == Compression::Snappy && page_type == page_type::DATA {
                self.not_to_try = PAGES_NOT_TRIED;
            }
            stored
        };
        let (size, stored_size, checksum) = (page.len(), stored.len(), Some(page_header::checksum(stored)));
        i32::try_from(size.max(stored_size)).map_err(|_| ErrorKind::TooLarge)?;
        let start = self.out.len();
        PageHeader { page_type, size, stored_size, checksum, count, encoding, ..PageHeader::default() }.push(self.out);
        self.size += self.out.len() - start + size;
        self.out.extend_from_slice(stored);
        Ok(())
    }
}
