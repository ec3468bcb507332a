//! Converts an index from any dialect of CDX or CDXJ to another.

mod common;

use cdxkit::api::Filter;
use cdxkit::cdx::Legend;
use cdxkit::index::scan::{Batch, Event, Scanner};
use cdxkit::index::{NamedIndex, Opener};
use cdxkit::surt::Profile;
use cdxkit::{Format, Record, WriterBuilder};
use clap::Parser;
use common::Output;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Converts an index from any dialect of CDX or CDXJ, compressed or not, to another.
///
/// Exit status: 0 all well, 1 some input was bad, 2 could not run.
#[derive(Parser)]
struct Args {
    /// An index file, a ZipNum summary, a WACZ or a folder; `-` is standard input
    #[arg(default_value = "-")]
    input: PathBuf,
    /// cdxj, openwayback, cdx11, cdx10, cdx9, jsonl, or a legend such as "N b a" [default with --filter: that of the input]
    #[arg(long, value_name = "FORMAT", required_unless_present_any = ["legend", "filters"])]
    to: Option<Format>,
    /// The legend of an input that has none; without --to, the legend to write
    #[arg(long, value_name = "LETTERS")]
    legend: Option<Legend>,
    /// Keep only the records that pass, such as mime:html or '!=filename:old.warc.gz': [!][=|~][FIELD:]TEXT, where = is
    /// equality, ~ a regular expression and ! the opposite; may be repeated
    #[arg(long = "filter", value_name = "EXPRESSION")]
    filters: Vec<Filter>,
    /// Compute each key anew, such as with pywb, wayback or warcio
    #[arg(long, value_name = "PROFILE")]
    rekey: Option<Profile>,
    /// Write JSON as the WACZ specification does: no spaces, and numbers as numbers
    #[arg(long)]
    compact: bool,
    /// Stop at the first bad line
    #[arg(long)]
    strict: bool,
    /// How many threads convert, and how many compress [default: one for each core]
    #[arg(long, value_name = "COUNT")]
    threads: Option<usize>,
    /// Write to this file instead of standard output; a name that ends in .gz is compressed
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

fn main() -> ExitCode {
    common::exit_status(convert(Args::parse()))
}

fn convert(mut args: Args) -> common::Result {
    let format = args.to.take().or_else(|| args.legend.take().map(Format::Cdx));
    let format = format.map_or_else(|| format_of(&args.input), Ok)?;
    let opener = args.legend.take().into_iter().fold(Opener::new(), Opener::legend);
    let indexes = match common::open_indexes(&opener, &args.input) {
        Ok(indexes) => Vec::from_iter(indexes),
        Err(error) if common::is_failure(&error) => return Err(error.into()),
        Err(error) => {
            common::bad_input(error);
            return Ok(());
        }
    };
    let replaces_input = common::replaces(&args.input, args.output.as_deref());
    if let Some(output) = args.output.as_deref().filter(|path| !common::is_standard(path)) {
        let is_output =
            |index: &NamedIndex| !index.is_in_container() && common::replaces(index.name().as_ref(), Some(output));
        let has_container = indexes.iter().flatten().any(NamedIndex::is_in_container);
        if has_container && !indexes.iter().flatten().any(is_output) && opener.reads(&args.input, output) {
            return Err(
                format!("{} is a WACZ or a part of a ZipNum set; write to another name", output.display()).into()
            );
        }
    }
    let (threads, is_gzip) = (args.threads.unwrap_or(0), common::is_gzip_name(args.output.as_deref()));
    let mut options = WriterBuilder::new(format).compact(args.compact).gzip(is_gzip).threads(threads);
    if let Some(profile) = args.rekey {
        options = options.rekey(profile);
    }
    let mut output = Output::create(args.output.as_deref())?;
    let mut writer = options.build(&mut output);

    // No file may appear that passes for the whole, or that takes the place of a bad line's only copy.
    let (progress, is_strict) = (common::progress(&[&args.input]), args.strict || replaces_input);
    let passes = |record: &&Record| args.filters.iter().all(|filter| filter.matches(record));
    let (has_records, have_applied) =
        (AtomicBool::new(false), Vec::from_iter(args.filters.iter().map(|_| AtomicBool::new(false))));
    let encode = |batch: Batch| {
        let records = batch.records();
        has_records.fetch_or(!records.is_empty(), Relaxed);
        for (filter, has_applied) in args.filters.iter().zip(&have_applied).filter(|(_, it)| !it.load(Relaxed)) {
            has_applied.fetch_or(records.iter().any(|record| filter.applies_to(record)), Relaxed);
        }
        options.encode(records.iter().filter(passes))
    };
    let scanned = Scanner::new().threads(threads).strict(is_strict).scan(indexes, encode, |event| {
        match event {
            Ok(Event::Batch(lines)) => writer.write_encoded(&lines)?,
            Ok(Event::Reading { bytes, .. }) => progress.set_position(bytes),
            Ok(Event::Finished { headers, resume_key, .. }) => progress.suspend(|| note_left_out(headers, resume_key)),
            Ok(_) => {}
            Err(error) => {
                // One damaged file does not stop the rest of a folder.
                if progress.suspend(|| common::bad_scan_input(error))? && !args.input.is_dir() || is_strict {
                    return Err(Stopped.into());
                }
            }
        }
        common::Result::Ok(())
    });
    if scanned.as_ref().is_err_and(|error| error.is::<Stopped>()) {
        progress.finish_and_clear();
        args.output.iter().for_each(|path| common::note(format_args!("note: {} was not written", path.display())));
        return writer.finish().map(drop).map_err(Into::into);
    }
    scanned?;
    let summary = writer.finish()?;
    output.commit()?;
    progress.finish_and_clear();
    common::report(&summary);
    let unapplied =
        args.filters.iter().zip(&have_applied).filter(|(_, it)| has_records.load(Relaxed) && !it.load(Relaxed));
    for field in unapplied.filter_map(|(filter, _)| filter.field()) {
        common::note(format_args!(
            "note: no record has the field `{field}`, so --filter took it to be empty; to test the whole line, write :{field}:TEXT"
        ));
    }
    Ok(())
}

/// The format of the first record of an input that can be read twice.
fn format_of(input: &Path) -> common::Result<Format> {
    if common::is_standard(input) || input.exists() && !input.is_file() && !input.is_dir() {
        return Err("--to is needed for a pipe".into());
    }
    // What cannot be read is reported when the input is converted.
    let readers = Opener::new().path(input).into_iter().flatten().flatten().flat_map(NamedIndex::reader);
    let mut records = readers.flat_map(|reader| reader.take_while(|it| !it.as_ref().is_err_and(|it| it.is_fatal())));
    Ok(records.find_map(Result::ok).map_or(Format::Cdxj, |record| record.format()))
}

#[derive(Debug, thiserror::Error)]
#[error("bad input, which has been reported, ends the conversion")]
struct Stopped;

fn note_left_out(headers: &[String], resume_key: Option<&str>) {
    // The writer makes its own OpenWayback header.
    if let Some(header) = headers.iter().find(|header| !header.starts_with("!OpenWayback-CDXJ")) {
        common::note(format_args!("note: header lines are not carried over, such as {header:.60}"));
    }
    resume_key.into_iter().for_each(common::note_resume_key);
}
