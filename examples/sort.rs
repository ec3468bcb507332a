//! Sorts or merges indexes of any size, into a plain file or a ZipNum set.

mod common;

use cdxkit::cdx::Legend;
use cdxkit::index::sort::{Error, Event, Input, Output, Sorter};
use cdxkit::index::zipnum::{Layout, WriterBuilder};
use clap::Parser;
use indicatif::{ProgressBar, ProgressStyle};
use std::path::PathBuf;
use std::process::ExitCode;

/// Sorts indexes of one format, compressed or not, in the byte order that a search needs.
///
/// Exit status: 0 all well, 1 some input was bad, 2 could not run.
#[derive(Parser)]
struct Args {
    /// Index files, ZipNum summaries, WACZ packages or folders; `-` is standard input
    #[arg(default_value = "-", value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The memory to use, in bytes or with K, M, G or T; the rest goes to temporary files in TMPDIR
    #[arg(long, value_name = "SIZE", default_value = "64M", value_parser = size)]
    memory: usize,
    /// The most threads to use [default: one for each core]
    #[arg(long, value_name = "COUNT")]
    threads: Option<usize>,
    /// Write identical lines once
    #[arg(long)]
    unique: bool,
    /// The inputs are sorted already; stop if one is not
    #[arg(long)]
    merge: bool,
    /// The legend of inputs that have none
    #[arg(long, value_name = "LETTERS")]
    legend: Option<Legend>,
    /// Write a ZipNum set into this folder: index.cdx.gz, index.idx, and for a cluster index.loc
    #[arg(long, value_name = "DIR", conflicts_with = "output")]
    zipnum: Option<PathBuf>,
    /// The ZipNum layout: wacz, or cluster for pywb [default: wacz]
    #[arg(long, requires = "zipnum", conflicts_with = "output")]
    layout: Option<Layout>,
    /// Write only this shard of the set, counted from 0: index-0000N.cdx.gz and index-0000N.part
    #[arg(long, value_name = "NUMBER", requires = "zipnum")]
    shard: Option<u32>,
    /// Read no input, and write the summary of this many shards that are in the folder
    #[arg(long, value_name = "COUNT", requires = "zipnum", conflicts_with_all = ["shard", "inputs", "merge", "unique"])]
    join: Option<u32>,
    /// Write to this file, which may be an input; a name that ends in .gz is compressed
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

fn size(text: &str) -> Result<usize, &'static str> {
    let (digits, unit) = text.split_at(text.find(|it: char| !it.is_ascii_digit()).unwrap_or(text.len()));
    let is_unit = |name: &&str| ["", "B", "iB"].iter().any(|end| unit.eq_ignore_ascii_case(&format!("{name}{end}")));
    let power = ["", "K", "M", "G", "T"].iter().position(is_unit);
    let bytes = || digits.parse::<usize>().ok()?.checked_mul(1024_usize.checked_pow(power? as u32)?);
    bytes().ok_or("a size is a whole number with an optional K, M, G or T, such as 64M")
}

fn main() -> ExitCode {
    common::exit_status(sort(Args::parse()))
}

fn sort(args: Args) -> common::Result {
    let set = args.shard.into_iter().fold(WriterBuilder::new(args.layout.unwrap_or_default()), WriterBuilder::shard);
    if let (Some(count), Some(folder)) = (args.join, &args.zipnum) {
        return Ok(set.join(folder, count)?);
    }
    let mut sorter = Sorter::new().memory(args.memory).threads(args.threads.unwrap_or(0)).unique(args.unique);
    if let Some(legend) = args.legend {
        sorter = sorter.legend(legend);
    }
    common::check_inputs(&args.inputs)?;
    let inputs = args.inputs.iter().map(|path| match common::is_standard(path) {
        true => Input::stream("-", std::io::stdin()),
        false => Input::file(path),
    });
    let output = match (args.zipnum, args.output.filter(|path| !common::is_standard(path))) {
        (Some(folder), _) => Output::zipnum(folder, set),
        (None, Some(path)) => {
            common::note_other_compression(&path);
            Output::file(&path).gzip(common::is_gzip_name(Some(&path)))
        }
        (None, None) => Output::stream(common::Output::create(None)?),
    };

    let (progress, mut is_writing) = (common::progress(&args.inputs), false);
    let notify = |event: Event| match event {
        Event::BadLine { input, error, .. } => progress.suspend(|| common::bad_input(format_args!("{input}: {error}"))),
        Event::Skipped { error, .. } => progress.suspend(|| common::bad_input(error)),
        Event::Reading { bytes, .. } => progress.set_position(bytes),
        Event::Writing { records, total, .. } => {
            if !std::mem::replace(&mut is_writing, true) {
                count_lines(&progress, total);
            }
            progress.set_position(records);
        }
        _ => {}
    };
    let result = if args.merge { sorter.merge(inputs, output, notify) } else { sorter.sort(inputs, output, notify) };
    progress.finish_and_clear();

    match result {
        Ok(_) => {}
        Err(error) if is_bad_input(&error) => common::bad_input(error),
        Err(error) => return Err(error.into()),
    }
    Ok(())
}

fn count_lines(progress: &ProgressBar, total: u64) {
    if let Ok(style) = ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} lines {eta}") {
        progress.set_style(style);
    }
    progress.set_length(total);
    progress.reset();
}

fn is_bad_input(error: &Error) -> bool {
    match error {
        Error::Read { error, .. } => !common::is_read_failure(error),
        Error::Open(_) => true,
        _ => matches!(error, Error::OutOfOrder { .. } | Error::LateHeader { .. } | Error::WouldLoseLines { .. }),
    }
}
