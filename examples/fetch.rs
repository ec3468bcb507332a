//! Prints the archive record behind a URL.

mod common;

use cdxkit::Index;
use cdxkit::archive::{self, Archives, ErrorKind};
use cdxkit::source::Folder;
use cdxkit::value::Timestamp;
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
    /// Also remove the payload's Content-Encoding: gzip, deflate, br or zstd
    #[arg(long, requires = "payload")]
    decode: bool,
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
            Some(ErrorKind::Search(_)) => return Err(error),
            Some(_) => common::bad_input(error),
            None => return Err(error),
        }
        Ok(())
    }))
}

fn fetch(args: &Args) -> common::Result {
    let index = Index::open(&args.index)?;
    let mut replay = archives(&index, args).replay(&index, &args.url, args.closest).verify(args.verify);
    let body = open(&mut replay, args);
    for error in replay.passed_over() {
        match error.kind() {
            ErrorKind::SelfRedirect => common::note(format_args!("note: passed over {error}")),
            ErrorKind::Search(_) => common::bad_input(error),
            _ => common::bad_input(format_args!("passed over {error}")),
        }
    }
    let Some(mut body) = body? else {
        common::bad_input(format_args!("{}: no capture of {}", args.index.display(), args.url));
        return Ok(());
    };
    let mut output = Output::create(args.output.as_deref())?;
    io::copy(&mut body, &mut output)?;
    Ok(output.commit()?)
}

fn open(replay: &mut archive::Replay, args: &Args) -> Result<Option<Box<dyn io::Read>>, archive::Error> {
    if !args.payload && !args.verify {
        return replay.record()?.map(|record| Ok(Box::new(record.raw()?) as _)).transpose();
    }
    let Some(response) = replay.response()? else { return Ok(None) };
    Ok(Some(match (args.payload, args.decode) {
        (true, true) => Box::new(response.stored().decoded_payload()?),
        (true, false) => Box::new(response.stored().payload()?),
        (false, _) => Box::new(response.record().raw()?),
    }))
}

fn archives(index: &Index, args: &Args) -> Archives {
    let beside = if args.index.is_dir() { &args.index } else { args.index.parent().unwrap_or(Path::new("")) };
    let folders = args.archives.iter().map(PathBuf::as_path).chain(args.archives.is_empty().then_some(beside));
    let packaged = index.packages().iter().cloned().fold(Archives::default(), Archives::with_storage);
    folders.map(Folder::new).fold(packaged, Archives::with_storage)
}
