//! DuckDB, Polars and Spark read our file, and we read theirs.

use super::{captures, to_file};
use crate::support::{self, generate};
use cdxkit::Capture;
use cdxkit::table::{Compression, ParquetBuilder, ParquetReader};
use serde_json::{Value, json};
use std::process::Command;

/// Runs the engine on our files, checks its sums and the tables that it wrote, and gives all that it reported.
fn exchange(engine: &str, [text, time, short, integer, long]: [&str; 5]) -> Value {
    let mut all = captures(&generate::cdx(3, 6000));
    for (number, capture) in all.iter_mut().enumerate() {
        capture.set("languages", (number % 3 == 0).then_some("eng,é")).set("n", (number % 7 == 0).then_some(number));
        capture.set_key(format!("org,example)/{}/{number:05}", "long".repeat(30)));
    }
    all[0].set("timestamp", "2024").set("status", "n/a").set_url("http://example.org:8080/");
    let folder = tempfile::tempdir().unwrap();
    for compression in [Compression::Snappy, Compression::Zstd, Compression::Gzip] {
        let file = to_file(&ParquetBuilder::new().compression(compression).row_group_size(2000), &all);
        std::fs::write(folder.path().join(format!("{compression}.parquet")), file).unwrap();
    }
    let mut python = Command::new(support::peer("engines/bin/python"));
    python.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/peers/table_engines.py")).arg(engine);
    let output = python.current_dir(folder.path()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();

    let types = report["types"].as_object().unwrap();
    assert_eq!(types.len(), 30);
    for (name, found) in types {
        let expected = match &**name {
            "fetch_time" => time,
            "fetch_status" => short,
            "url_port" => integer,
            "warc_record_offset" | "warc_record_length" => long,
            _ => text,
        };
        assert_eq!(found, expected, "{name}");
    }
    let sum = |value: fn(&Capture) -> Option<u64>| all.iter().filter_map(value).sum::<u64>();
    let seconds = sum(|it| it.timestamp().map(|it| it.unix_seconds() as u64));
    let sums =
        json!([6000, sum(|it| it.status().map(u64::from)), sum(Capture::offset), sum(Capture::length), seconds, 8080]);
    assert_eq!(report["sums"], json!([sums, sums, sums]));

    let some = Vec::from_iter(all[1..].iter().map(|whole| {
        let mut capture = Capture::new(whole.url().unwrap(), whole.timestamp().unwrap());
        capture.set_location(&whole.location().unwrap()).set("length", whole.length()).set("crawl", "spring");
        capture
    }));
    for (kind, expected) in [("whole", &all), ("some", &some)] {
        let tables = Vec::from_iter(std::fs::read_dir(folder.path().join(kind)).unwrap().map(|it| it.unwrap().path()));
        assert!(tables.len() >= 3);
        for table in tables {
            let found = Vec::from_iter(ParquetReader::open(&table).unwrap().map(Result::unwrap));
            assert_eq!(found.len(), expected.len(), "{}", table.display());
            found.iter().zip(expected).for_each(|(found, expected)| assert_eq!(found, expected, "{}", table.display()));
        }
    }
    report
}

#[test]
#[ignore = "needs DuckDB"]
fn duckdb_exchanges_tables_and_finds_a_key_in_one_row_group() {
    let report = exchange("duckdb", ["VARCHAR", "TIMESTAMP WITH TIME ZONE", "SMALLINT", "INTEGER", "BIGINT"]);
    let key = |number: u32| format!("org,example)/{}/{number:05}", "long".repeat(30));
    assert_eq!(report["bounds"], json!([0, 2000, 4000].map(|first| [key(first), key(first + 1999)])));
}

#[test]
#[ignore = "needs Polars"]
fn polars_exchanges_tables() {
    exchange("polars", ["String", "Datetime(time_unit='us', time_zone='UTC')", "Int16", "Int32", "Int64"]);
}

#[test]
#[ignore = "needs Spark"]
fn spark_exchanges_tables() {
    exchange("spark", ["string", "timestamp", "smallint", "int", "bigint"]);
}

#[test]
#[ignore = "needs DuckDB and ../shared"]
fn a_selection_of_locations_by_duckdb_becomes_an_index_to_fetch_from() {
    const URL: &str = "http://www.iana.org/about";
    const QUERY: &str =
        "import duckdb, sys; duckdb.connect(config={'autoinstall_known_extensions': False}).sql(sys.argv[1])";
    let run = |name, args: &[&dyn AsRef<std::ffi::OsStr>]| {
        let ran = support::example(name, args, b"");
        assert_eq!(ran.status, 0, "{name}: {}", ran.stderr);
        ran.stdout
    };
    let (whole, archives) = (support::shared("corpus/indexes/iana.cdxj"), support::shared("corpus/archives"));
    let folder = tempfile::tempdir().unwrap();
    let [table, found, unsorted, index] =
        ["all.parquet", "found.parquet", "unsorted.cdxj", "index.cdxj"].map(|name| folder.path().join(name));
    run("parquet", &[&whole, &"-o", &table]);
    for time in [", fetch_time", ""] {
        let query = format!(
            "COPY (SELECT url, warc_filename, warc_record_offset, warc_record_length{time} FROM 'all.parquet'
            WHERE fetch_status = 200 ORDER BY warc_record_length) TO 'found.parquet'"
        );
        let mut python = Command::new(support::peer("engines/bin/python"));
        assert!(python.args(["-c", QUERY, &query]).current_dir(folder.path()).status().unwrap().success());
        run("parquet", &[&found, &"--to", &"cdxj", &"-o", &unsorted]);
        run("sort", &[&unsorted, &"-o", &index]);
        let record = run("fetch", &[&index, &URL, &"--archives", &archives]);
        assert!(record.starts_with(b"WARC/1.0\r\n"));
        assert_eq!(record, run("fetch", &[&whole, &URL, &"--archives", &archives]));
        let payload = run("fetch", &[&index, &URL, &"--archives", &archives, &"--payload"]);
        assert!(String::from_utf8(payload).unwrap().contains("Internet Assigned Numbers Authority"));
    }
}
