//! Prints the archive record behind a URL.

mod common;

use cdxkit::archive::{self, Archives, ErrorKind, Fetched};
use cdxkit::source::Folder;
use cdxkit::value::Timestamp;
use cdxkit::{Index, Query, Record};
use clap::Parser;
use common::Output;
use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

/// Looks a URL up in an index, and prints the WARC or ARC record of its latest capture.
///
/// Exit status: 0 all well, 1 no capture or some input was bad, 2 could not run.
#[derive(Parser)]
struct Args {
    /// A sorted index, a ZipNum summary, a WACZ, or a folder of them
    index: PathBuf,
    /// The URL
    url: String,
    /// A folder with the archives; may be repeated [default: in the WACZ, or beside the index]
    #[arg(long, value_name = "DIR")]
    archives: Vec<PathBuf>,
    /// Take the capture that is nearest to this time, such as 2024 or 20240102030405
    #[arg(long, value_name = "TIME")]
    closest: Option<Timestamp>,
    /// Print only the HTTP body, without chunked transfer coding; for a revisit, that of its original
    #[arg(long)]
    payload: bool,
    /// Check the payload against the index's digest first
    #[arg(long)]
    verify: bool,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

fn main() -> ExitCode {
    common::exit_status(fetch(&Args::parse()).or_else(|error| {
        // An error from reading a payload comes inside an `io::Error`.
        let inner = error.downcast_ref::<io::Error>().and_then(io::Error::get_ref).unwrap_or(&*error);
        match inner.downcast_ref().map(archive::Error::kind) {
            Some(ErrorKind::Io(cause)) if cause.kind() != io::ErrorKind::PermissionDenied => return Err(error),
            Some(_) => common::bad_input(error),
            None => return Err(error),
        }
        Ok(())
    }))
}

fn fetch(args: &Args) -> common::Result {
    let index = Index::open(&args.index)?;
    let Some(line) = find(&index, args)? else {
        common::bad_input(format_args!("{}: no capture of {}", args.index.display(), args.url));
        return Ok(());
    };
    let archives = archives(&index, args);
    let record = archives.fetch(&line)?;
    let original = if args.payload || args.verify { archives.original(&record, &index)? } else { None };
    let stored = original.as_ref().unwrap_or(&record);
    if args.verify && !verify(&line, stored)? {
        return Ok(());
    }
    let mut output = Output::create(args.output.as_deref())?;
    io::copy(&mut if args.payload { stored.payload()? } else { record.raw()? }, &mut output)?;
    Ok(output.commit()?)
}

/// The best of the first few lines: a response before metadata, and at one time the very URL before its kin.
fn find(index: &Index, args: &Args) -> common::Result<Option<Record<'static>>> {
    let query = args.closest.into_iter().fold(Query::url(&args.url).reverse().limit(100), Query::closest);
    let mut lines = Vec::new();
    for line in index.search(&query)? {
        match line {
            Ok(line) => lines.push(line),
            Err(error) if common::is_failure(&error) => return Err(error.into()),
            Err(error) => common::bad_input(error),
        }
    }
    let is_response = |line: &Record<'_>| line.status().is_some() || line.mime() == Some("warc/revisit");
    if lines.iter().any(is_response) {
        lines.retain(is_response);
    }
    let is_exact = |line: &&Record<'_>| line.url() == Some(&args.url) && line.timestamp() == lines[0].timestamp();
    Ok(lines.iter().find(is_exact).or(lines.first()).cloned())
}

fn archives(index: &Index, args: &Args) -> Archives {
    let beside = if args.index.is_dir() { &args.index } else { args.index.parent().unwrap_or(Path::new("")) };
    let folders = args.archives.iter().map(PathBuf::as_path).chain(args.archives.is_empty().then_some(beside));
    let packaged = index.packages().iter().cloned().fold(Archives::default(), Archives::with_storage);
    folders.map(Folder::new).fold(packaged, Archives::with_storage)
}

fn verify(line: &Record<'_>, stored: &Fetched) -> common::Result<bool> {
    let fault = match line.digest() {
        Some(digest) if stored.verify(&digest)? => return Ok(true),
        Some(digest) => format!("the payload does not have the digest {digest}"),
        None => "the index has no digest to verify the payload with".into(),
    };
    let location = stored.location();
    common::bad_input(format_args!("{}: offset {}: {fault}", location.filename(), location.offset()));
    Ok(false)
}
