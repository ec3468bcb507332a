//! Tells what indexes hold: captures, hosts and bytes, the top hosts, media types by status, and captures by year.

#[path = "../common/mod.rs"]
mod common;
mod count;
mod print;
mod sketch;

use cdxkit::cdx::Legend;
use cdxkit::index::Opener;
use cdxkit::index::scan::{Event, Scanner};
use clap::Parser;
use count::{BatchCounts, Totals};
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

/// Tells what indexes of any dialect and size hold, in bounded memory.
///
/// Exit status: 0 all well, 1 some input was bad, 2 could not run.
#[derive(Parser)]
struct Args {
    /// Index files, ZipNum summaries, WACZ packages or folders; `-` is standard input
    #[arg(default_value = "-", value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// Print JSON instead of bars
    #[arg(long)]
    json: bool,
    /// How many hosts and media types to list
    #[arg(long, value_name = "COUNT", default_value_t = 10)]
    top: usize,
    /// The legend of inputs that have none
    #[arg(long, value_name = "LETTERS")]
    legend: Option<Legend>,
    /// How many threads read [default: one for each core]
    #[arg(long, value_name = "COUNT")]
    threads: Option<usize>,
}

fn main() -> ExitCode {
    common::exit_status(summarize(Args::parse()))
}

fn summarize(args: Args) -> common::Result {
    common::check_inputs(&args.inputs)?;
    let opener = args.legend.into_iter().fold(Opener::new(), Opener::legend);
    // Each input is opened when its turn is near, since a ZipNum summary is held in memory.
    let mut failure = None;
    let opened = args.inputs.iter().map_while(|path| match common::open_indexes(&opener, path) {
        Ok(indexes) => Some(Vec::from_iter(indexes)),
        Err(error) if common::is_failure(&error) => {
            failure = Some(error);
            None
        }
        Err(error) => Some(vec![Err(error)]),
    });
    let (progress, mut totals) = (common::progress(&args.inputs), Totals::default());
    // Batches are added in order, so that even the estimates do not depend on the threads.
    Scanner::new().threads(args.threads.unwrap_or(0)).scan(opened.flatten(), BatchCounts::of, |event| {
        match event {
            Ok(Event::Batch(counts)) => totals.add(counts),
            Ok(Event::Reading { bytes, .. }) => progress.set_position(bytes),
            Ok(Event::Finished { resume_key: Some(key), .. }) => progress.suspend(|| common::note_resume_key(key)),
            Ok(_) => {}
            Err(error) => {
                totals.add_error(&error);
                progress.suspend(|| common::bad_scan_input(error))?;
            }
        }
        common::Result::Ok(())
    })?;
    progress.finish_and_clear();
    failure.map_or(Ok(()), Err)?;

    let report = totals.report(args.top);
    let mut output = common::Output::create(None)?;
    output.write_all(if args.json { print::json(&report)? } else { print::bars(&report) }.as_bytes())?;
    Ok(output.commit()?)
}
