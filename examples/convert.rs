//! Converts an index from any dialect of CDX or CDXJ to another.

mod common;

use cdxkit::cdx::Legend;
use cdxkit::read::ErrorKind;
use cdxkit::surt::Profile;
use cdxkit::{Format, Reader, WriterBuilder};
use clap::Parser;
use common::Output;
use std::path::PathBuf;
use std::process::ExitCode;

/// Converts an index from any dialect of CDX or CDXJ, gzip or not, to another.
///
/// Exit status: 0 all well, 1 some input was bad, 2 could not run.
#[derive(Parser)]
struct Args {
    /// The index; `-` is standard input
    #[arg(default_value = "-")]
    input: PathBuf,
    /// cdxj, openwayback, cdx11, cdx10, cdx9, jsonl, or a legend such as "N b a"
    #[arg(long, value_name = "FORMAT", required_unless_present = "legend")]
    to: Option<Format>,
    /// The legend of an input that has none; without --to, the legend to write
    #[arg(long, value_name = "LETTERS")]
    legend: Option<Legend>,
    /// Compute each key anew, such as with pywb, wayback or warcio
    #[arg(long, value_name = "PROFILE")]
    rekey: Option<Profile>,
    /// Write JSON as the WACZ specification does: no spaces, and numbers as numbers
    #[arg(long)]
    compact: bool,
    /// Stop at the first bad line
    #[arg(long)]
    strict: bool,
    /// Write to this file instead of standard output; a name that ends in .gz is compressed
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

fn main() -> ExitCode {
    common::exit_status(convert(Args::parse()))
}

fn convert(mut args: Args) -> common::Result {
    let name = args.input.display();
    let format = args.to.take().or_else(|| args.legend.take().map(Format::Cdx)).ok_or("--to is missing")?;
    let progress = common::progress(&[&args.input]);
    let mut reader = Reader::new(progress.wrap_read(common::open(&args.input)?));
    if let Some(legend) = args.legend {
        reader = reader.with_legend(legend);
    }
    let mut options =
        WriterBuilder::new(format).compact(args.compact).gzip(common::is_gzip_name(args.output.as_deref()));
    if let Some(profile) = args.rekey {
        options = options.rekey(profile);
    }
    let mut output = Output::create(args.output.as_deref())?;
    let mut writer = options.build(&mut output);

    let replaces_input = common::is_same_file(&args.input, args.output.as_deref());
    let mut is_first = true;

    loop {
        match reader.next_record() {
            Ok(Some(record)) if std::mem::take(&mut is_first) && record.url().is_none() => {
                let record = record.into_owned();
                if reader.headers().iter().any(|header| header.starts_with("!meta") && header.contains("cdxj-gzip")) {
                    return Err(
                        format!("{name}: this is a ZipNum summary, not an index; its shards hold the lines").into()
                    );
                }
                writer.write(&record)?;
            }
            Ok(Some(record)) => writer.write(&record)?,
            Ok(None) => break,
            Err(error) if matches!(error.kind(), ErrorKind::Io(_)) => return Err(format!("{name}: {error}").into()),
            Err(error) => {
                progress.suspend(|| common::bad_input(format_args!("{name}: {error}")));
                // No file may appear that passes for the whole, or that takes the place of a bad line's only copy.
                if args.strict || error.is_fatal() || replaces_input {
                    args.output
                        .iter()
                        .for_each(|path| common::note(format_args!("note: {} was not written", path.display())));
                    return writer.finish().map(drop).map_err(Into::into);
                }
            }
        }
    }
    let summary = writer.finish()?;
    output.commit()?;
    progress.finish_and_clear();

    common::report(&summary);
    // The writer makes its own OpenWayback header.
    if let Some(header) = reader.headers().iter().find(|header| !header.starts_with("!OpenWayback-CDXJ")) {
        common::note(format_args!("note: header lines are not carried over, such as {header:.60}"));
    }
    if let Some(key) = reader.resume_key() {
        common::note(format_args!("note: the server has more captures; its resume key is {key}"));
    }
    Ok(())
}
