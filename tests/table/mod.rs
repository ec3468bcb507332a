//! Arrow batches and Parquet files. These tests need `--features parquet`.

mod columns;
mod damage;
mod engines;
mod foreign;
mod round_trips;
mod writing;

use cdxkit::Capture;
use cdxkit::table::{BatchBuilder, ParquetBuilder, ParquetReader};
use cdxkit::write::Writable;

fn to_file<T: Writable>(options: &ParquetBuilder, records: impl IntoIterator<Item = T>) -> Vec<u8> {
    let mut file = Vec::new();
    let mut writer = options.build(&mut file);
    records.into_iter().for_each(|record| writer.write(&record).unwrap());
    writer.finish().unwrap();
    file
}

fn from_file(file: &[u8]) -> Vec<Capture> {
    ParquetReader::new("table", file).map(Result::unwrap).collect()
}

fn to_batch<T: Writable>(records: impl IntoIterator<Item = T>) -> arrow_array::RecordBatch {
    let mut builder = BatchBuilder::new();
    records.into_iter().for_each(|record| builder.push(&record));
    builder.finish().unwrap()
}

fn captures(index: &[u8]) -> Vec<Capture> {
    cdxkit::records(index).map(|record| record.unwrap().into()).collect()
}
