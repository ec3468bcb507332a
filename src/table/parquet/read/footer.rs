//! Finds the footer, and makes sure that it is safe to give to Apache's decoder.

use super::budget::Budget;
use crate::source::{self, Source};
use crate::table::ErrorKind;
use crate::table::column::Column;
use crate::table::parquet::format::thrift::{self, Item};
use crate::table::parquet::format::{MAGIC, schema};
use parquet::file::metadata::{
    ColumnChunkMetaData, ParquetMetaData, ParquetMetaDataOptions, ParquetMetaDataReader, ParquetStatisticsPolicy,
};
use std::collections::BTreeSet;

/// The decoder recurses into the groups of a schema.
const DEEPEST_SCHEMA: usize = 64;
/// About what an element of the schema or a row group takes once it is decoded.
const ELEMENT_SIZE: usize = 512;

/// The footer, and where it begins.
pub(super) fn read(source: &dyn Source, limit: usize) -> Result<(ParquetMetaData, u64), ErrorKind> {
    let (size, mut head, mut tail) = (source.size()?, [0; 4], [0; 8]);
    source::read_up_to(source, 0, &mut head)?;
    source::read_up_to(source, size.saturating_sub(8), &mut tail)?;
    let [a, b, c, d, end @ ..] = tail;
    match &head {
        b"PARE" => return Err(ErrorKind::Unsupported("an encrypted file".into())),
        MAGIC if end == *MAGIC => {}
        MAGIC => return Err(ErrorKind::Corrupt("the file is cut short, or its end is overwritten".into())),
        _ => return Err(ErrorKind::Unrelated("it is not a Parquet file".into())),
    }
    let length = u32::from_le_bytes([a, b, c, d]);
    let start = size.checked_sub(u64::from(length) + 8).filter(|&start| start >= MAGIC.len() as u64);
    let start = start.ok_or_else(|| corrupt("it is longer than the file"))?;
    let mut budget = Budget::new(limit);
    let mut bytes = budget.allocate(length as usize, "the footer")?;
    source::read_exactly(source, start, &mut bytes)?;
    budget.take(decoded_size(&bytes)?, "the footer")?;
    check_names(&bytes)?;
    let options = ParquetMetaDataOptions::new()
        .with_column_stats_policy(ParquetStatisticsPolicy::SkipAll)
        .with_encoding_stats_policy(ParquetStatisticsPolicy::SkipAll)
        .with_size_stats_policy(ParquetStatisticsPolicy::SkipAll);
    // No footer is known to get past the check and then make the decoder panic, but its authors do not rule that out.
    let decode = || ParquetMetaDataReader::decode_metadata_with_options(&bytes, Some(&options));
    let metadata = std::panic::catch_unwind(decode).map_err(|_| corrupt("it cannot be decoded"))?.map_err(corrupt)?;
    check_own_types(&metadata)?;
    let rows = metadata.row_groups().iter().try_fold(0i64, |sum, group| sum.checked_add(group.num_rows()));
    match rows == Some(metadata.file_metadata().num_rows()) {
        true => Ok((metadata, start)),
        false => Err(corrupt("the rows of its groups do not add up")),
    }
}

fn corrupt(reason: impl std::fmt::Display) -> ErrorKind {
    ErrorKind::Corrupt(format!("the footer is faulty: {reason}"))
}

/// A footer has no checksum, and a column whose name is damaged would pass for a foreign one. But each row group
/// repeats the names.
fn check_names(bytes: &[u8]) -> Result<(), ErrorKind> {
    let (mut in_schema, mut in_groups) = (BTreeSet::new(), BTreeSet::new());
    thrift::walk(bytes, &mut |path, item| {
        let (names, name) = match (path, item) {
            ([2, 4], Item::Bytes(name)) => (&mut in_schema, name),
            ([4, 1, 3, 3], Item::Bytes(name)) => (&mut in_groups, name),
            _ => return,
        };
        names.extend(str::from_utf8(name).ok().and_then(Column::named));
    });
    match in_groups.difference(&in_schema).next() {
        Some(column) => Err(corrupt(format!("its schema lacks the column {}", column.name()))),
        None => Ok(()),
    }
}

/// A column of ours with another type has been damaged, and would read its sound pages as other values.
fn check_own_types(metadata: &ParquetMetaData) -> Result<(), ErrorKind> {
    let file = metadata.file_metadata();
    let is_ours = file.created_by().is_some_and(|program| program.starts_with(schema::PROGRAM));
    for leaf in file.schema_descr().columns().iter().filter(|_| is_ours) {
        if Column::named(leaf.name()).is_some_and(|it| schema::field(it).ok().as_ref() != Some(leaf.self_type())) {
            return Err(corrupt(format!("column {} is not as it was written", leaf.name())));
        }
    }
    Ok(())
}

/// About how much memory the decoded footer takes. Also checks its lists and the depth of its schema.
fn decoded_size(bytes: &[u8]) -> Result<usize, ErrorKind> {
    let (mut elements, mut groups, mut others, mut deepest) = (0usize, 0usize, 0usize, 0);
    // For each group of the schema that is open, the children that are still to come, and the length of its name.
    let (mut open, mut name, mut names) = (Vec::<(i64, usize)>::new(), 0, 0usize);
    let length = thrift::walk(bytes, &mut |path, item| match (path, item) {
        ([2], Item::Struct) => {
            elements += 1;
            while open.pop_if(|(left, _)| *left <= 0).is_some() {}
            open.last_mut().into_iter().for_each(|(left, _)| *left -= 1);
            // Each column holds its own copy of the names above it.
            names = open.iter().fold(names, |sum, (_, name)| sum.saturating_add(name + size_of::<String>()));
        }
        ([2, 4], Item::Bytes(text)) => name = text.len(),
        ([2, 5], Item::Number(children)) if deepest <= DEEPEST_SCHEMA => {
            open.push(((children as i32).into(), name));
            deepest = deepest.max(open.len());
        }
        ([4], Item::Struct) => groups += 1,
        ([_], Item::Struct) => others += 1,
        _ => {}
    });
    length.ok_or_else(|| corrupt("it is malformed"))?;
    if deepest > DEEPEST_SCHEMA {
        return Err(ErrorKind::Unsupported(format!("a schema more than {DEEPEST_SCHEMA} levels deep")));
    }
    // Each row group has room for all columns.
    let chunks = groups.saturating_mul(elements).saturating_mul(size_of::<ColumnChunkMetaData>());
    Ok((elements + groups + others).saturating_mul(ELEMENT_SIZE).saturating_add(chunks).saturating_add(names))
}
