//! Reads the rows of one file.

use super::budget::Budget;
use super::chunk::Chunk;
use super::footer;
use super::types::{self, Meaning, Storage};
use crate::Capture;
use crate::source::Source;
use crate::table::ErrorKind;
use crate::table::assemble::{self, Cell, Input};
use parquet::file::metadata::ParquetMetaData;
use std::collections::{BTreeSet, HashSet};

pub(super) struct File<'a> {
    source: Box<dyn Source + 'a>,
    metadata: ParquetMetaData,
    pages_end: u64,
    limit: usize,
    /// The columns that are read, each with its number in the file.
    columns: Vec<(Input, usize, (Storage, Meaning))>,
    constants: Vec<(Input, String)>,
    next_group: usize,
    rows_in_group: u64,
    chunks: Vec<Chunk>,
    budget: Budget,
    /// The row that was read last, counted from 1.
    pub(super) row: u64,
}

impl<'a> File<'a> {
    /// Adds to `left_out` the columns whose values are lost.
    pub(super) fn open(
        source: Box<dyn Source + 'a>,
        mut partitions: Vec<(String, Option<String>)>,
        limit: usize,
        left_out: &mut BTreeSet<String>,
    ) -> Result<Self, ErrorKind> {
        let (metadata, pages_end) = footer::read(&*source, limit)?;
        let leaves = metadata.file_metadata().schema_descr().columns();
        let types = Vec::from_iter(leaves.iter().map(|leaf| types::of(leaf)));
        let mut names = Vec::from_iter(
            leaves
                .iter()
                .zip(&types)
                .map(|(leaf, storage)| (leaf.path().parts().first().map_or("", String::as_str), storage.is_some())),
        );
        let own: HashSet<_> = names.iter().map(|(name, _)| name.to_ascii_lowercase()).collect();
        partitions.retain(|(name, _)| !own.contains(&name.to_ascii_lowercase()));
        names.extend(partitions.iter().map(|(name, _)| (&**name, true)));

        let mut inputs = assemble::inputs(&names)?;
        left_out.extend(names.iter().filter(|(_, is_readable)| !is_readable).map(|&(name, _)| name.into()));
        let constants = inputs.split_off(leaves.len()).into_iter().zip(partitions);
        let constants = constants.filter_map(|(input, (_, value))| input.zip(value)).collect();
        let columns = inputs.into_iter().zip(types).enumerate();
        let columns = Vec::from_iter(columns.filter_map(|(at, (input, storage))| Some((input?, at, storage?))));
        if columns.is_empty() {
            return Err(ErrorKind::Unrelated("the file has no column that can be read".into()));
        }
        let (chunks, budget) = (Vec::new(), Budget::new(limit));
        let (next_group, rows_in_group, row) = (0, 0, 0);
        Ok(Self {
            source,
            metadata,
            pages_end,
            limit,
            columns,
            constants,
            next_group,
            rows_in_group,
            chunks,
            budget,
            row,
        })
    }

    /// Counts the row in `escaped` if it has text that is not UTF-8.
    pub(super) fn next(&mut self, escaped: &mut u64) -> Result<Option<Capture>, ErrorKind> {
        self.row += 1;
        while self.rows_in_group == 0 {
            if !self.begin_group()? {
                return Ok(None);
            }
        }
        self.rows_in_group -= 1;
        self.chunks.iter_mut().try_for_each(|chunk| chunk.advance(&*self.source, &mut self.budget))?;
        let cells =
            self.columns.iter().zip(&self.chunks).filter_map(|((input, ..), chunk)| Some((input, chunk.cell()?)));
        let constants = self.constants.iter().map(|(input, text)| (input, Cell::Text(text.as_bytes())));
        let capture = assemble::capture(cells.clone().chain(constants))?;
        let is_bytes = |(_, cell)| matches!(cell, Cell::Text(bytes) if simdutf8::basic::from_utf8(bytes).is_err());
        *escaped += u64::from(cells.into_iter().any(is_bytes));
        Ok(Some(capture))
    }

    /// Says whether there is another.
    fn begin_group(&mut self) -> Result<bool, ErrorKind> {
        self.chunks.drain(..).try_for_each(|mut chunk| chunk.check_end(&*self.source, &mut self.budget))?;
        let Some(group) = self.metadata.row_groups().get(self.next_group) else { return Ok(false) };
        let faulty = || ErrorKind::Corrupt(format!("the footer describes row group {} wrongly", self.next_group));
        self.rows_in_group = group.num_rows().try_into().map_err(|_| faulty())?;
        self.budget = Budget::new(self.limit);
        for &(_, at, storage) in &self.columns {
            self.chunks.push(Chunk::new(group.columns().get(at).ok_or_else(faulty)?, storage, self.pages_end)?);
        }
        self.next_group += 1;
        Ok(true)
    }
}
