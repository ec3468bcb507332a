//! Tells what is wrong with indexes.

mod common;

use cdxkit::check::{Checker, Findings, Report};
use cdxkit::index::Opener;
use clap::Parser;
use common::Output;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

/// Tells what is wrong with indexes: findings with line numbers, then a summary.
///
/// Exit status: 0 no errors, though there may be warnings; 1 errors; 2 could not run.
#[derive(Parser)]
struct Args {
    /// Index files, ZipNum summaries, WACZ packages or folders; `-` is standard input
    #[arg(value_name = "INPUT", default_value = "-")]
    inputs: Vec<PathBuf>,
    /// Print one JSON object for each input
    #[arg(long)]
    json: bool,
    /// Print at most this many findings of each code
    #[arg(long, value_name = "COUNT", default_value_t = 5)]
    repeats: u64,
    /// Do not compare keys with their URLs, which is most of the work
    #[arg(long)]
    no_keys: bool,
    /// The legend of an input that has none
    #[arg(long, value_name = "LETTERS")]
    legend: Option<cdxkit::cdx::Legend>,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

fn main() -> ExitCode {
    common::exit_status(check(Args::parse()))
}

fn check(args: Args) -> common::Result {
    let opener = args.legend.clone().into_iter().fold(Opener::new(), Opener::legend);
    let checker =
        args.legend.into_iter().fold(Checker::new().keys(!args.no_keys).repeats(args.repeats), Checker::legend);
    let mut output = BufWriter::new(Output::for_report(args.output.as_deref(), &opener, &args.inputs)?);
    for path in &args.inputs {
        let spinner = common::spinner(path);
        let opened = if common::is_standard(path) { Ok(checker.stream(io::stdin())) } else { checker.path(path) };
        let report = match opened {
            Ok(findings) if args.json => print_json(path, findings, &mut output)?,
            Ok(findings) => print_text(path, findings, args.repeats, &mut output)?,
            Err(error) if common::is_failure(&error) => return Err(error.into()),
            Err(error) => {
                spinner.suspend(|| common::bad_input(error));
                continue;
            }
        };
        if report.errors() > 0 {
            common::mark_bad_input();
        }
        spinner.suspend(|| output.flush())?;
    }
    Ok(output.into_inner().map_err(|error| error.into_error())?.commit()?)
}

fn print_text(path: &Path, mut findings: Findings, repeats: u64, out: &mut impl Write) -> io::Result<Report> {
    for finding in &mut findings {
        let name = if finding.file().is_some() { String::new() } else { format!("{}: ", path.display()) };
        writeln!(out, "{name}{finding}")?;
    }
    let report = findings.finish();
    let list = |names: Vec<String>| if names.is_empty() { "unknown".into() } else { names.join(", ") };
    let dates =
        report.earliest().zip(report.latest()).map(|(from, to)| format!("{} to {}", from.to_w3cdtf(), to.to_w3cdtf()));
    writeln!(out, "{}", path.display())?;
    writeln!(out, "  format       {}", list(report.formats().iter().map(ToString::to_string).collect()))?;
    writeln!(out, "  records      {}", report.records())?;
    writeln!(out, "  dates        {}", list(dates.into_iter().collect()))?;
    writeln!(out, "  order        {}", if report.is_sorted() { "sorted" } else { "not sorted" })?;
    writeln!(out, "  key profile  {}", list(report.profiles().iter().map(ToString::to_string).collect()))?;
    writeln!(out, "  findings     errors: {}, warnings: {}", report.errors(), report.warnings())?;
    for (code, count) in report.counts() {
        let shown = if count > repeats { format!(" ({repeats} shown)") } else { String::new() };
        writeln!(out, "    {:<8} {code:<20} {count}{shown}", code.severity())?;
    }
    Ok(report)
}

fn print_json(path: &Path, mut findings: Findings, out: &mut impl Write) -> io::Result<Report> {
    let shown: Vec<_> = findings.by_ref().collect();
    let report = findings.finish();
    let counts: std::collections::BTreeMap<_, _> =
        report.counts().map(|(code, count)| (code.as_str(), count)).collect();
    let object = serde_json::json!({
        "input": path.to_string_lossy(),
        "findings": shown,
        "formats": report.formats(),
        "records": report.records(),
        "earliest": report.earliest(),
        "latest": report.latest(),
        "sorted": report.is_sorted(),
        "profiles": report.profiles(),
        "errors": report.errors(),
        "warnings": report.warnings(),
        "counts": counts,
    });
    writeln!(out, "{object}")?;
    Ok(report)
}
