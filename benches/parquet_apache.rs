//! What `parquet --no-url-parts` does, but with the pages made by Apache's column writers.
//!
//! The parser, the threads, the row groups, the pages and the statistics are as in cdxkit, and so is the choice of
//! columns with a dictionary. Apache's pages have no checksums.

use arrow_array::RecordBatch;
use cdxkit::index::scan::{Batch, Event, Scanner};
use cdxkit::index::{Opener, OutputFile};
use cdxkit::table::BatchBuilder;
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_writer::{ArrowColumnChunk, ArrowColumnWriter, compute_leaves};
use parquet::basic::{Compression, GzipLevel, ZstdLevel};
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use std::path::Path;
use std::sync::Mutex;
use std::sync::mpsc::sync_channel;
use std::{mem, thread};

const GROUP_ROWS: usize = 128 << 10;
const WITH_DICTIONARY: [&str; 6] = [
    "fetch_status",
    "content_mime_type",
    "content_mime_detected",
    "content_charset",
    "content_languages",
    "content_truncated",
];

fn properties(compression: &str) -> WriterProperties {
    let compression = match compression {
        "snappy" => Compression::SNAPPY,
        "zstd" => Compression::ZSTD(ZstdLevel::try_new(3).unwrap()),
        "gzip" => Compression::GZIP(GzipLevel::try_new(6).unwrap()),
        other => panic!("no compression {other}"),
    };
    let builder = WriterProperties::builder()
        .set_compression(compression)
        .set_data_page_size_limit(256 << 10)
        .set_statistics_enabled(EnabledStatistics::Chunk)
        .set_statistics_truncate_length(Some(512))
        .set_offset_index_disabled(true)
        .set_dictionary_enabled(false);
    WITH_DICTIONARY.into_iter().fold(builder, |it, name| it.set_column_dictionary_enabled(name.into(), true)).build()
}

/// The columns of one row group, each encoded by the next thread that is free.
fn encode(group: &[RecordBatch], writers: Vec<ArrowColumnWriter>, threads: usize) -> Vec<ArrowColumnChunk> {
    let (jobs, chunks) = (Mutex::new(writers.into_iter().enumerate()), Mutex::new(Vec::new()));
    let next = || jobs.lock().unwrap().next();
    let work = || {
        while let Some((at, mut writer)) = next() {
            for batch in group {
                let leaves = compute_leaves(batch.schema_ref().field(at), batch.column(at)).unwrap();
                leaves.iter().for_each(|leaf| writer.write(leaf).unwrap());
            }
            let chunk = writer.close().unwrap();
            chunks.lock().unwrap().push((at, chunk));
        }
    };
    thread::scope(|scope| (0..threads).for_each(|_| _ = scope.spawn(work)));
    let mut chunks = chunks.into_inner().unwrap();
    chunks.sort_by_key(|(at, _)| *at);
    chunks.into_iter().map(|(_, chunk)| chunk).collect()
}

fn to_arrow(batch: Batch) -> RecordBatch {
    let mut builder = BatchBuilder::without_url_parts();
    batch.records().iter().for_each(|record| builder.push(record));
    builder.finish().unwrap()
}

pub fn convert(input: &Path, output: &Path, compression: &str, threads: usize) {
    let mut file = OutputFile::create(output).unwrap().sync_in_background();
    let schema = BatchBuilder::without_url_parts().schema();
    let writer = ArrowWriter::try_new(&mut file, schema, Some(properties(compression))).unwrap();
    let (mut writer, factory) = writer.into_serialized_writer().unwrap();
    let (sender, groups) = sync_channel::<Vec<RecordBatch>>(0);
    thread::scope(|scope| {
        scope.spawn(move || {
            for (number, group) in groups.into_iter().enumerate() {
                let chunks = encode(&group, factory.create_column_writers(number).unwrap(), threads);
                let mut row_group = writer.next_row_group().unwrap();
                chunks.into_iter().for_each(|chunk| chunk.append_to_row_group(&mut row_group).unwrap());
                row_group.close().unwrap();
            }
            writer.close().unwrap();
        });
        let (sender, mut group, mut rows) = (sender, Vec::new(), 0);
        let scanned = Scanner::new().threads(threads).scan(Opener::new().path(input).unwrap(), to_arrow, |event| {
            if let Event::Batch(batch) = event? {
                rows += batch.num_rows();
                group.push(batch);
                if rows >= GROUP_ROWS {
                    rows = 0;
                    sender.send(mem::take(&mut group)).unwrap();
                }
            }
            Ok::<(), cdxkit::Error>(())
        });
        scanned.unwrap();
        sender.send(group).unwrap();
    });
    file.commit().unwrap();
}
