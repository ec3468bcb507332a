//! Converts an index from any dialect of CDX or CDXJ to another.

mod common;

use cdxkit::cdx::Legend;
use cdxkit::index::{NamedIndex, Opener};
use cdxkit::surt::Profile;
use cdxkit::{Format, Writer, WriterBuilder};
use clap::Parser;
use common::Output;
use indicatif::ProgressBar;
use std::path::PathBuf;
use std::process::ExitCode;

/// Converts an index from any dialect of CDX or CDXJ, compressed or not, to another.
///
/// Exit status: 0 all well, 1 some input was bad, 2 could not run.
#[derive(Parser)]
struct Args {
    /// An index file, a ZipNum summary, a WACZ or a folder; `-` is standard input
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
    let format = args.to.take().or_else(|| args.legend.take().map(Format::Cdx)).ok_or("--to is missing")?;
    let opener = args.legend.take().into_iter().fold(Opener::new(), Opener::legend);
    let opened =
        if common::is_standard(&args.input) { opener.stream("-", std::io::stdin()) } else { opener.path(&args.input) };
    let indexes = match opened {
        Ok(indexes) => indexes,
        Err(error) if common::is_failure(&error) => return Err(error.into()),
        Err(error) => {
            common::bad_input(error);
            return Ok(());
        }
    };
    let mut options =
        WriterBuilder::new(format).compact(args.compact).gzip(common::is_gzip_name(args.output.as_deref()));
    if let Some(profile) = args.rekey {
        options = options.rekey(profile);
    }
    let mut output = Output::create(args.output.as_deref())?;
    let mut writer = options.build(&mut output);

    // No file may appear that passes for the whole, or that takes the place of a bad line's only copy.
    let replaces_input = common::replaces(&args.input, args.output.as_deref());
    let (progress, is_strict) = (common::progress(&[&args.input]), args.strict || replaces_input);
    for index in indexes {
        let can_go_on = match index {
            Ok(index) if replaces_input && index.is_in_container() && args.input.is_file() => {
                return Err(
                    format!("{} is a WACZ or a ZipNum summary; write to another name", args.input.display()).into()
                );
            }
            Ok(index) => copy(index, &mut writer, is_strict, &progress)?,
            Err(error) => {
                common::bad_input(error);
                !is_strict
            }
        };
        if !can_go_on {
            args.output.iter().for_each(|path| common::note(format_args!("note: {} was not written", path.display())));
            return writer.finish().map(drop).map_err(Into::into);
        }
    }
    let summary = writer.finish()?;
    output.commit()?;
    progress.finish_and_clear();
    common::report(&summary);
    Ok(())
}

/// Writes the records of one index, and says whether it was read to its end.
fn copy(
    index: NamedIndex<'_>,
    writer: &mut Writer<&mut Output>,
    is_strict: bool,
    progress: &ProgressBar,
) -> common::Result<bool> {
    let name = index.name().to_owned();
    let mut reader = index.reader_through(|stream| progress.wrap_read(stream))?;
    loop {
        match reader.next_record() {
            Ok(Some(record)) => writer.write(&record)?,
            Ok(None) => break,
            Err(error) if common::is_read_failure(&error) => return Err(format!("{name}: {error}").into()),
            Err(error) => {
                progress.suspend(|| common::bad_input(format_args!("{name}: {error}")));
                if is_strict || error.is_fatal() {
                    return Ok(false);
                }
            }
        }
    }
    progress.suspend(|| {
        // The writer makes its own OpenWayback header.
        if let Some(header) = reader.headers().iter().find(|header| !header.starts_with("!OpenWayback-CDXJ")) {
            common::note(format_args!("note: header lines are not carried over, such as {header:.60}"));
        }
        if let Some(key) = reader.resume_key() {
            common::note(format_args!("note: the server has more captures; its resume key is {key}"));
        }
    });
    Ok(true)
}
