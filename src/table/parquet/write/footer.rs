//! The footer of a file: its schema, and where each column of each row group is.

use super::chunk::Summary;
use crate::table::column::Column;
use crate::table::parquet::format::MAGIC;
use crate::table::parquet::format::compression::Compression;
use crate::table::parquet::format::schema::{PROGRAM, field};
use parquet::basic::Encoding;
use parquet::errors::Result;
use parquet::file::metadata::{
    ColumnChunkMetaData, FileMetaData, ParquetMetaData, ParquetMetaDataWriter, RowGroupMetaData,
};
use parquet::schema::types::{SchemaDescriptor, Type};
use std::sync::Arc;

/// A row group that has been written.
pub(super) struct Group {
    pub(super) rows: usize,
    pub(super) chunks: Vec<Summary>,
}

/// The end of a file whose groups follow each other from its first four bytes on.
pub(super) fn encode(has_url_parts: bool, compression: Compression, groups: Vec<Group>) -> Result<Vec<u8>> {
    let fields = Column::chosen(has_url_parts).map(|column| field(column).map(Arc::new)).collect::<Result<_>>()?;
    let root = Type::group_type_builder("schema").with_fields(fields).build()?;
    let schema = Arc::new(SchemaDescriptor::new(Arc::new(root)));
    let (mut offset, mut rows, mut described) = (MAGIC.len() as i64, 0, Vec::new());
    for group in groups {
        let size: usize = group.chunks.iter().map(|chunk| chunk.size).sum();
        let mut builder = RowGroupMetaData::builder(schema.clone())
            .set_num_rows(group.rows as i64)
            .set_total_byte_size(size as i64)
            .set_file_offset(offset);
        for (chunk, column) in group.chunks.into_iter().zip(schema.columns()) {
            let dictionary = (chunk.dictionary_size > 0).then_some(Encoding::RLE_DICTIONARY);
            let metadata = ColumnChunkMetaData::builder(column.clone())
                .set_compression_codec(compression.codec())
                .set_encodings([Encoding::PLAIN, Encoding::RLE].into_iter().chain(dictionary).collect())
                .set_num_values(group.rows as i64)
                .set_total_compressed_size(chunk.stored_size as i64)
                .set_total_uncompressed_size(chunk.size as i64)
                .set_dictionary_page_offset(dictionary.map(|_| offset))
                .set_data_page_offset(offset + chunk.dictionary_size as i64)
                .set_statistics(chunk.statistics);
            builder = builder.add_column_metadata(metadata.build()?);
            offset += chunk.stored_size as i64;
        }
        rows += group.rows as i64;
        described.push(builder.build()?);
    }
    let program = [PROGRAM, env!("CARGO_PKG_VERSION")].concat();
    let metadata = ParquetMetaData::new(FileMetaData::new(1, rows, Some(program), None, schema, None), described);
    let mut footer = Vec::new();
    ParquetMetaDataWriter::new(&mut footer, &metadata).finish()?;
    Ok(footer)
}
