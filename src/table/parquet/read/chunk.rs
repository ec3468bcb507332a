//! Reads one column of a row group, page by page.

use super::budget::Budget;
use super::types::{Meaning, Storage};
use super::values::{self, Place, Values};
use crate::source::{self, Source};
use crate::table::ErrorKind;
use crate::table::assemble::Cell;
use crate::table::parquet::format::bytes::Position;
use crate::table::parquet::format::compression::Compression;
use crate::table::parquet::format::hybrid;
use crate::table::parquet::format::page_header::{self, PageHeader, encoding, page_type};
use parquet::file::metadata::ColumnChunkMetaData;
use std::mem;
use std::ops::Range;

/// A header has no stated length, and may hold statistics, so ever more bytes are tried.
const HEADER_SIZES: [usize; 3] = [1 << 10, 64 << 10, 64 << 20];

pub(super) struct Chunk {
    name: String,
    storage: Storage,
    meaning: Meaning,
    is_optional: bool,
    compression: Option<Compression>,
    /// The pages that have not been read.
    unread: Range<u64>,
    dictionary: Vec<u8>,
    entries: Vec<Range<usize>>,
    page: Vec<u8>,
    rows_in_page: usize,
    levels: hybrid::Decoder,
    levels_end: usize,
    /// `None` if they are malformed, which a page of nulls does not notice.
    values: Option<Values>,
    buffer: Vec<u8>,
    current: Option<Place>,
}

impl Chunk {
    /// The file's pages end at `end`.
    pub(super) fn new(
        metadata: &ColumnChunkMetaData,
        (storage, meaning): (Storage, Meaning),
        end: u64,
    ) -> Result<Self, ErrorKind> {
        let name = metadata.column_descr().name();
        if metadata.file_path().is_some_and(|path| !path.is_empty()) {
            return Err(ErrorKind::Unsupported("a column in another file".into()));
        }
        // Some writers give 0 for a dictionary that is not there.
        let start = metadata.dictionary_page_offset().filter(|&it| it > 0).unwrap_or(metadata.data_page_offset());
        let range = u64::try_from(start).ok().zip(u64::try_from(metadata.compressed_size()).ok());
        let unread = range.map(|(start, length)| start..start + length).filter(|range| range.end <= end);
        Ok(Self {
            name: name.into(),
            storage,
            meaning,
            is_optional: metadata.column_descr().max_def_level() > 0,
            compression: Compression::of_codec(metadata.compression_codec())?,
            unread: unread.ok_or_else(|| ErrorKind::Corrupt(format!("column {name} lies outside the file")))?,
            dictionary: Vec::new(),
            entries: Vec::new(),
            page: Vec::new(),
            rows_in_page: 0,
            levels: hybrid::Decoder::default(),
            levels_end: 0,
            values: None,
            buffer: Vec::new(),
            current: None,
        })
    }

    /// The value of the row that [`advance`](Self::advance) moved to.
    pub(super) fn cell(&self) -> Option<Cell<'_>> {
        Some(self.meaning.cell(match self.current.as_ref()? {
            Place::Page(range) => &self.page[range.clone()],
            Place::Dictionary(index) => &self.dictionary[self.entries[*index].clone()],
            Place::Buffer => &self.buffer,
        }))
    }

    pub(super) fn advance(&mut self, source: &dyn Source, budget: &mut Budget) -> Result<(), ErrorKind> {
        while self.rows_in_page == 0 {
            self.read_page(source, budget)?;
        }
        self.rows_in_page -= 1;
        self.current = self.next_place().ok_or_else(|| self.corrupt("a page has faulty values, or too few"))?;
        Ok(())
    }

    /// Makes sure, after the last row of the group, that no row is left.
    pub(super) fn check_end(&mut self, source: &dyn Source, budget: &mut Budget) -> Result<(), ErrorKind> {
        while self.rows_in_page == 0 && !self.unread.is_empty() {
            self.read_page(source, budget)?;
        }
        if self.rows_in_page == 0 { Ok(()) } else { Err(self.corrupt("it has more rows than the footer says")) }
    }

    fn next_place(&mut self) -> Option<Option<Place>> {
        match if self.is_optional { self.levels.next(&self.page[..self.levels_end])? } else { 1 } {
            0 => Some(None),
            1 => match self.values.as_mut()?.next(&self.page, self.storage, &mut self.buffer)? {
                Place::Dictionary(index) if index >= self.entries.len() => None,
                place => Some(Some(place)),
            },
            _ => None,
        }
    }

    fn corrupt(&self, reason: &str) -> ErrorKind {
        ErrorKind::Corrupt(format!("column {}, before byte {}: {reason}", self.name, self.unread.start))
    }

    fn read_page(&mut self, source: &dyn Source, budget: &mut Budget) -> Result<(), ErrorKind> {
        self.current = None;
        self.buffer = Vec::new();
        budget.free(mem::take(&mut self.page));
        let header = self.read_header(source, budget)?;
        if header.stored_size as u64 > self.unread.end - self.unread.start {
            return Err(self.corrupt("a page is longer than its column"));
        }
        let mut stored = budget.allocate(header.stored_size, "a page")?;
        source::read_exactly(source, self.unread.start, &mut stored)?;
        self.unread.start += stored.len() as u64;
        if header.checksum.is_some_and(|checksum| checksum != page_header::checksum(&stored)) {
            return Err(self.corrupt("a page has the wrong checksum"));
        }
        match header.page_type {
            page_type::INDEX => budget.free(stored),
            page_type::DICTIONARY if self.dictionary.is_empty() => {
                self.dictionary = self.decompress(&header, stored, budget)?;
                self.find_entries(header.count, budget)?;
            }
            page_type::DATA | page_type::DATA_V2 => {
                if header.encoding > encoding::BYTE_STREAM_SPLIT || self.is_optional && header.has_old_levels {
                    return Err(ErrorKind::Unsupported(format!("the encoding of column {}", self.name)));
                }
                self.page = self.decompress(&header, stored, budget)?;
                self.begin_page(&header).ok_or_else(|| self.corrupt("a page has faulty definition levels"))?;
            }
            _ => return Err(self.corrupt("a page is of an unexpected type")),
        }
        Ok(())
    }

    fn read_header(&mut self, source: &dyn Source, budget: &mut Budget) -> Result<PageHeader, ErrorKind> {
        if self.unread.is_empty() {
            return Err(self.corrupt("it has fewer rows than the footer says"));
        }
        for size in HEADER_SIZES {
            let size = (size as u64).min(self.unread.end - self.unread.start) as usize;
            let mut bytes = budget.allocate(size, "the header of a page")?;
            source::read_exactly(source, self.unread.start, &mut bytes)?;
            let parsed = PageHeader::parse(&bytes);
            budget.free(bytes);
            if let Some((header, length)) = parsed {
                self.unread.start += length as u64;
                return Ok(header);
            }
        }
        Err(self.corrupt("the header of the next page is malformed"))
    }

    fn decompress(&self, header: &PageHeader, stored: Vec<u8>, budget: &mut Budget) -> Result<Vec<u8>, ErrorKind> {
        let Some(compression) = self.compression.filter(|_| !header.is_uncompressed) else {
            return if header.size == stored.len() {
                Ok(stored)
            } else {
                Err(self.corrupt("a page has the wrong size"))
            };
        };
        let (mut page, levels) = (budget.allocate(header.size, "a page")?, header.levels[0] + header.levels[1]);
        let parts = stored.split_at_checked(levels).zip(page.split_at_mut_checked(levels));
        let is_whole = parts.is_some_and(|((stored_levels, stored_values), (levels, values))| {
            levels.copy_from_slice(stored_levels);
            values.is_empty() || compression.decompress(stored_values, values)
        });
        budget.free(stored);
        if is_whole { Ok(page) } else { Err(self.corrupt("a page cannot be decompressed")) }
    }

    fn find_entries(&mut self, count: usize, budget: &mut Budget) -> Result<(), ErrorKind> {
        budget.take(count.min(self.dictionary.len()).saturating_mul(size_of::<Range<usize>>()), "a dictionary")?;
        let mut at = Position(0);
        let entries: Option<_> = (0..count).map(|_| values::plain(&self.dictionary, &mut at, self.storage)).collect();
        self.entries = entries.ok_or_else(|| self.corrupt("its dictionary has too few values"))?;
        Ok(())
    }

    fn begin_page(&mut self, header: &PageHeader) -> Option<()> {
        let mut at = Position(0);
        let levels = match header.page_type {
            page_type::DATA_V2 => at.take(&self.page, header.levels[0]).and(at.take(&self.page, header.levels[1]))?,
            _ if self.is_optional => at.prefixed(&self.page)?,
            _ => &[],
        };
        (self.levels, self.levels_end) = (hybrid::Decoder::new(Position(at.0 - levels.len()), 1)?, at.0);
        self.values = Values::new(&self.page, at, header.encoding, self.storage);
        self.rows_in_page = header.count;
        Some(())
    }
}
