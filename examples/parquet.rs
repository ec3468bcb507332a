//! Turns indexes into a Parquet table for SQL engines, or such a table into an index.

mod common;

use cdxkit::cdx::Legend;
use cdxkit::index::Opener;
use cdxkit::index::scan::{Batch, Event, Scanner};
use cdxkit::table::{self, Compression, ErrorKind, ParquetBuilder, ParquetReader};
use cdxkit::{Format, WriterBuilder};
use clap::Parser;
use common::Output;
use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

/// Writes indexes of any dialect as one Parquet file with Common Crawl's columns; with --to, reads such a table back.
///
/// Exit status: 0 all well, 1 some input was bad, 2 could not run.
#[derive(Parser)]
struct Args {
    /// Index files, ZipNum summaries, WACZs or folders; with --to, Parquet files or folders of them; `-` is standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The file to write; with --to, a name that ends in .gz is compressed, and the default is standard output
    #[arg(short, long, value_name = "FILE", required_unless_present = "to")]
    output: Option<PathBuf>,
    /// snappy, zstd or gzip
    #[arg(long, value_name = "NAME", default_value_t, conflicts_with = "to")]
    compression: Compression,
    /// Leave out the columns for the host, the domain, the path and the other parts of the URL
    #[arg(long, conflicts_with = "to")]
    no_url_parts: bool,
    /// The legend of an input that has none
    #[arg(long, value_name = "LETTERS", conflicts_with = "to")]
    legend: Option<Legend>,
    /// Read Parquet, and write cdxj, openwayback, cdx11, cdx10, cdx9, jsonl, or a legend such as "N b a"
    #[arg(long, value_name = "FORMAT")]
    to: Option<Format>,
    /// Stop at the first bad line or row
    #[arg(long)]
    strict: bool,
    /// How many threads parse, and how many compress [default: one for each core]
    #[arg(long, value_name = "COUNT")]
    threads: Option<usize>,
}

#[derive(Debug, thiserror::Error)]
#[error("bad input, which has been reported, ends the conversion")]
struct Stopped;

fn main() -> ExitCode {
    common::exit_status(run(&Args::parse()))
}

fn run(args: &Args) -> common::Result {
    common::check_inputs(&args.inputs)?;
    if let Some(input) = args.inputs.iter().find(|it| common::replaces(it, args.output.as_deref())) {
        return Err(format!("the output would replace input from {}; write to another name", input.display()).into());
    }
    let mut output = Output::create(args.output.as_deref())?.sync_in_background();
    let result = match &args.to {
        Some(format) => to_index(args, format.clone(), &mut output),
        None => to_table(args, &mut output),
    };
    match result {
        // No file may appear that passes for the whole.
        Err(error) if error.is::<Stopped>() => {
            args.output.iter().for_each(|path| common::note(format_args!("note: {} was not written", path.display())));
            Ok(())
        }
        result => result.and_then(|()| Ok(output.commit()?)),
    }
}

fn to_table(args: &Args, output: &mut Output) -> common::Result {
    let opener = args.legend.clone().into_iter().fold(Opener::new(), Opener::legend);
    let (threads, progress) = (args.threads.unwrap_or(0), common::progress(&args.inputs));
    let options = ParquetBuilder::new().compression(args.compression).url_parts(!args.no_url_parts).threads(threads);
    let (scanner, mut writer) = (Scanner::new().threads(threads).strict(args.strict), options.build(output));
    let mut escaped = 0;
    for input in &args.inputs {
        let indexes = common::open_indexes(&opener, input)
            .map_err(|error| progress.suspend(|| stop(common::is_failure(&error), error)))?;
        let before = progress.position();
        let encode = |batch: Batch| {
            let not_text = batch.records().iter().filter(|record| str::from_utf8(record.as_bytes()).is_err());
            (options.encode(batch.records()), not_text.count() as u64)
        };
        scanner.scan(indexes, encode, |event| {
            match event {
                Ok(Event::Batch((rows, not_text))) => {
                    escaped += not_text;
                    writer.write_encoded(rows)?;
                }
                Ok(Event::Reading { bytes, .. }) => progress.set_position(before + bytes),
                Ok(Event::Finished { resume_key: Some(key), .. }) => progress.suspend(|| common::note_resume_key(key)),
                Ok(_) => {}
                Err(error) => {
                    if progress.suspend(|| common::bad_scan_input(error))? || args.strict {
                        return Err(Stopped.into());
                    }
                }
            }
            common::Result::Ok(())
        })?;
    }
    writer.finish()?;
    progress.finish_and_clear();
    note_escaped(escaped);
    Ok(())
}

fn note_escaped(records: u64) {
    if records > 0 {
        common::note(format_args!("note: {records} records had bytes that are not UTF-8, now escapes such as %E9"));
    }
}

fn to_index(args: &Args, format: Format, output: &mut Output) -> common::Result {
    let options = WriterBuilder::new(format).gzip(common::is_gzip_name(args.output.as_deref()));
    let mut writer = options.threads(args.threads.unwrap_or(0)).build(output);
    for input in &args.inputs {
        let _spinner = common::spinner(input);
        let mut reader = open_table(input)?;
        for capture in &mut reader {
            match capture {
                Ok(capture) => writer.write(&capture)?,
                Err(error) if error.is_fatal() || args.strict => {
                    writer.finish()?;
                    return Err(stop_table(error));
                }
                Err(error) => common::bad_input(error),
            }
        }
        note_escaped(reader.escaped_rows());
        for column in reader.dropped_columns() {
            common::note(format_args!("note: dropped the column {column}, whose type no index can hold"));
        }
    }
    common::report(&writer.finish()?);
    Ok(())
}

/// Parquet is read from its end, so a pipe is copied to a temporary file first.
fn open_table(path: &Path) -> common::Result<ParquetReader<'static>> {
    if !common::is_standard(path) && (path.is_file() || path.is_dir()) {
        return ParquetReader::open(path).map_err(stop_table);
    }
    let mut copy = tempfile::tempfile()?;
    io::copy(&mut common::open(path)?, &mut copy)?;
    Ok(ParquetReader::new(path.to_string_lossy(), copy))
}

type AnyError = Box<dyn std::error::Error + Send + Sync>;

/// Reports bad input. A failure of the storage stays an error.
fn stop(is_failure: bool, error: impl Into<AnyError>) -> AnyError {
    if is_failure {
        return error.into();
    }
    common::bad_input(error.into());
    Stopped.into()
}

fn stop_table(error: table::Error) -> AnyError {
    stop(matches!(error.kind(), ErrorKind::Io(_)), error)
}
