//! Tables that others wrote.

use super::{from_file, to_file};
use crate::support::write_all;
use arrow_array::types::Int8Type;
use arrow_array::*;
use cdxkit::table::{self, ErrorKind, ParquetBuilder, ParquetReader};
use cdxkit::{Capture, Format};
use parquet::basic::{Compression, Encoding};
use parquet::column::writer::ColumnWriter;
use parquet::data_type::{ByteArray, Int96};
use parquet::file::properties::{WriterProperties, WriterVersion};
use parquet::file::writer::SerializedFileWriter;
use std::sync::Arc;

/// Files of `rows` rows from Apache's writer, in each encoding and version. Every third row has only its URL.
pub fn apache_files(rows: i64) -> Vec<Vec<u8>> {
    let schema = "message m { optional int32 warc_record_length (UINT_32); optional int96 fetch_time; \
        required binary URL (UTF8); optional int64 warc_record_offset; optional boolean seen; }";
    let schema = Arc::new(parquet::schema::parser::parse_message_type(schema).unwrap());
    let styles = [
        (WriterVersion::PARQUET_1_0, Compression::UNCOMPRESSED, None),
        (WriterVersion::PARQUET_2_0, Compression::SNAPPY, Some([Encoding::PLAIN; 2])),
        (
            WriterVersion::PARQUET_2_0,
            Compression::UNCOMPRESSED,
            Some([Encoding::DELTA_BYTE_ARRAY, Encoding::DELTA_BINARY_PACKED]),
        ),
        (
            WriterVersion::PARQUET_1_0,
            Compression::UNCOMPRESSED,
            Some([Encoding::DELTA_LENGTH_BYTE_ARRAY, Encoding::BYTE_STREAM_SPLIT]),
        ),
    ];
    let file = |(version, compression, encodings): (_, _, Option<[Encoding; 2]>)| {
        let mut options = WriterProperties::builder().set_writer_version(version).set_compression(compression);
        if let Some([text, number]) = encodings {
            options = options.set_dictionary_enabled(false).set_column_encoding("URL".into(), text);
            options = options.set_column_encoding("warc_record_length".into(), number);
            options = options.set_column_encoding("warc_record_offset".into(), number);
        }
        let options = options.set_write_batch_size(400).set_data_page_row_count_limit(400).build();
        let mut writer = SerializedFileWriter::new(Vec::new(), schema.clone(), Arc::new(options)).unwrap();
        let mut group = writer.next_row_group().unwrap();
        let levels = Vec::from_iter((0..rows).map(|row| i16::from(row % 3 > 0)));
        let (levels, full) = (Some(&levels[..]), || (0..rows).filter(|row| row % 3 > 0));
        while let Some(mut column) = group.next_column().unwrap() {
            let written = match column.untyped() {
                ColumnWriter::Int32ColumnWriter(it) => {
                    it.write_batch(&Vec::from_iter(full().map(|row| length(row) as i32)), levels, None)
                }
                ColumnWriter::Int64ColumnWriter(it) => {
                    it.write_batch(&Vec::from_iter(full().map(|row| row << 40)), levels, None)
                }
                ColumnWriter::BoolColumnWriter(it) => {
                    it.write_batch(&Vec::from_iter(full().map(|row| row % 5 == 0)), levels, None)
                }
                ColumnWriter::Int96ColumnWriter(it) => it.write_batch(
                    &Vec::from_iter(full().map(|_| Int96::from(vec![1_500_000_000, 0, 2_440_589]))),
                    levels,
                    None,
                ),
                ColumnWriter::ByteArrayColumnWriter(it) => {
                    it.write_batch(&Vec::from_iter((0..rows).map(|row| ByteArray::from(&*url(row)))), None, None)
                }
                _ => unreachable!(),
            };
            written.unwrap();
            column.close().unwrap();
        }
        group.close().unwrap();
        writer.into_inner().unwrap()
    };
    styles.map(file).into()
}

fn url(row: i64) -> String {
    format!("http://example.org/{}", row * row % 700)
}

fn length(row: i64) -> u32 {
    (row as u32).wrapping_mul(0x9E37_79B9)
}

#[test]
fn rows_with_bytes_that_are_not_text_are_counted() {
    let mut file = apache_files(3).remove(0);
    let at = file.windows(url(2).len()).position(|it| it == url(2).as_bytes()).unwrap();
    file[at + url(2).len() - 1] = 0xE9;
    let mut reader = ParquetReader::new("table", &file);
    assert_eq!(reader.by_ref().last().unwrap().unwrap().url(), Some("http://example.org/%E9"));
    assert_eq!(reader.escaped_rows(), 1);
}

#[test]
fn every_encoding_and_page_version_is_read() {
    let expected = Vec::from_iter((0..1000).map(|row| {
        let mut capture = Capture::default();
        if row % 3 > 0 {
            capture.set("length", length(row)).set("offset", row << 40).set("seen", row % 5 == 0);
            capture.set("timestamp", "19700102000001500");
        }
        capture.set_url(url(row)).clone()
    }));
    apache_files(1000).iter().for_each(|file| assert_eq!(from_file(file), expected));
}

fn lines<const N: usize>(columns: [(&str, ArrayRef); N]) -> Result<Vec<String>, table::Error> {
    let line = |capture: Capture| String::from_utf8(write_all([capture], Format::Cdxj).0).unwrap().trim_end().into();
    let batch = RecordBatch::try_from_iter(columns).unwrap();
    Ok(table::captures(&batch)?.map(|row| row.map_or_else(|error| error.to_string(), line)).collect())
}

#[test]
fn a_batch_may_have_any_types_for_text_numbers_and_times() {
    let lines = lines([
        ("warc_record_offset", Arc::new(UInt64Array::from(vec![u64::MAX, 0]))),
        ("url", Arc::new(StringViewArray::from(vec!["http://a.org/", "b"]))),
        ("crawl", Arc::new(DictionaryArray::<Int8Type>::from_iter([Some("spring"), None]))),
        ("warc_filename", Arc::new(LargeStringArray::from(vec!["f", "g"]))),
        ("warc_record_length", Arc::new(Float64Array::from(vec![12.0, 0.0]))),
        ("url_path", Arc::new(StringArray::from(vec!["/", ""]))),
        ("fetch_time", Arc::new(TimestampSecondArray::from(vec![-1, i64::MAX]).with_timezone("+02:00"))),
    ]);
    let expected = [
        r#"org,a)/ 19691231235959 {"url": "http://a.org/", "length": "12", "offset": "18446744073709551615", "filename": "f", "crawl": "spring"}"#,
        "row 2: column fetch_time: the time is outside the years 0 to 9999",
    ];
    assert_eq!(lines.unwrap(), expected);
}

#[test]
fn a_column_that_a_query_changed_overrules_the_text_that_was_kept() {
    let extra = "{\"status\": \"0200\", \"a\": [\n1]}";
    let lines = lines([
        ("url_surtkey", Arc::new(StringArray::from(vec!["k"; 3]))),
        ("fetch_time", Arc::new(StringArray::from(vec!["2024-01-02 03:04:05", "2024-01-02 04:04:05+01", ""]))),
        ("fetch_status", Arc::new(Int8Array::from(vec![None, Some(100), None]))),
        ("extra_members", Arc::new(StringArray::from(vec![extra, extra, "[]"]))),
    ]);
    let lines = lines.unwrap();
    assert_eq!(lines[0], r#"k 20240102030405 {"status": "0200", "a": [1]}"#);
    assert_eq!(lines[1], r#"k 20240102030405 {"status": "100", "a": [1]}"#);
    assert!(lines[2].starts_with("row 3: column extra_members: it is not a JSON object"));
}

#[test]
fn a_count_since_1970_is_not_taken_for_the_digits_of_a_date() {
    let times = |name, times: ArrayRef| {
        lines([("url_surtkey", Arc::new(StringArray::from(vec!["k"; times.len()]))), (name, times)]).unwrap()
    };
    for name in ["fetch_time", "timestamp"] {
        let counts = [1, 1000, 1_000_000, 1_000_000_000].map(|unit| 1_701_021_200 * unit);
        let refused = [
            times(name, Arc::new(Int64Array::from(counts.to_vec()))),
            times(name, Arc::new(Float64Array::from(vec![1_701_021_200.0, 1_701_021_200.5]))),
        ];
        assert!(refused.concat().iter().all(|line| line.ends_with("cast it to a timestamp")), "{refused:?}");
        let texts = vec!["2024-01-02T03:04:05", "2024-01-02 03:04:05 UTC", "2024-01-02T04:04:05+01:00"];
        let taken = [
            times(name, Arc::new(Int64Array::from(vec![20_240_102_030_405]))),
            times(name, Arc::new(StringArray::from(texts))),
        ];
        assert_eq!(taken.concat(), ["k 20240102030405 {}"; 4]);
    }
}

#[test]
fn a_table_of_other_things_is_refused() {
    let error = lines([("price", Arc::new(Int8Array::from(vec![1])))]).unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::Unrelated(_)));
}

#[test]
fn a_folder_is_read_in_order_with_its_partitions_and_past_a_bad_file() {
    let folder = tempfile::tempdir().unwrap();
    let part = |url| to_file(&ParquetBuilder::new(), [Capture::new(url, "2024".parse().unwrap())]);
    assert!(ParquetReader::open(folder.path()).is_err());
    for (name, bytes) in [
        ("crawl=b%2F c/part-0", part("2")),
        ("crawl=a/part-1", part("1")),
        ("crawl=a/part-0", b"PAR1".to_vec()),
        ("crawl=a/.part-1.crc", vec![1]),
        ("_temporary/part-0", part("3")),
    ] {
        std::fs::create_dir_all(folder.path().join(name).parent().unwrap()).unwrap();
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    let mut reader = ParquetReader::open(folder.path()).unwrap();
    assert!(reader.next().unwrap().unwrap_err().file().unwrap().ends_with("part-0"));
    let rest = reader.map(Result::unwrap).map(|it| format!("{} {}", it.url().unwrap(), it.get("crawl").unwrap()));
    assert_eq!(Vec::from_iter(rest), ["1 a", "2 b/ c"]);
}
