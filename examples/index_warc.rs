//! Writes the index lines of WARC and ARC files.

mod common;

use cdxkit::archive::{ErrorKind, Indexer};
use cdxkit::surt::{Profile, RequestStyle};
use cdxkit::{Format, WriterBuilder};
use clap::Parser;
use common::Output;
use std::path::PathBuf;
use std::process::ExitCode;

/// Writes the index lines of WARC and ARC files, gzip or plain, in the order of their records.
///
/// Sort the lines before they are searched. Exit status: 0 all well, 1 some input was bad, 2 could not run.
#[derive(Parser)]
struct Args {
    /// The archives; `-` is standard input
    #[arg(value_name = "ARCHIVE", default_value = "-")]
    archives: Vec<PathBuf>,
    /// cdxj, openwayback, cdx11, cdx10, cdx9, jsonl, or a legend such as "N b a"
    #[arg(long, value_name = "FORMAT", default_value = "cdxj")]
    to: Format,
    /// Put the method and the body of a POST or PUT into its key, as cdxj-indexer does
    #[arg(long)]
    post_append: bool,
    /// How to compute keys, such as pywb, wayback or warcio
    #[arg(long, value_name = "NAME", default_value = "pywb")]
    profile: Profile,
    /// How many archives to read at once [default: one for each core]
    #[arg(long, value_name = "COUNT")]
    threads: Option<usize>,
    /// Write to this file instead of standard output; a name that ends in .gz is compressed
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

fn main() -> ExitCode {
    common::exit_status(index(Args::parse()))
}

fn index(args: Args) -> common::Result {
    if args.archives.iter().any(|archive| common::replaces(archive, args.output.as_deref())) {
        return Err("the output would replace one of the archives".into());
    }
    let mut indexer = Indexer::new().format(args.to.clone()).profile(args.profile);
    if args.post_append {
        indexer = indexer.request_keys(RequestStyle::CdxjIndexer);
    }
    if let Some(threads) = args.threads {
        indexer = indexer.threads(threads);
    }
    let progress = common::progress(&args.archives);
    let archives = args.archives.iter().map(|path| {
        let name = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy();
        (name, common::open(path).map(|file| progress.wrap_read(file)))
    });
    let mut output = Output::create(args.output.as_deref())?;
    let mut writer = WriterBuilder::new(args.to).gzip(common::is_gzip_name(args.output.as_deref())).build(&mut output);

    for capture in indexer.index_all(archives) {
        match capture {
            Ok(capture) => writer.write(&capture)?,
            Err(error) if matches!(error.kind(), ErrorKind::Io(_)) => return Err(error.into()),
            Err(error) => progress.suspend(|| common::bad_input(error)),
        }
    }
    let summary = writer.finish()?;
    output.commit()?;
    progress.finish_and_clear();
    common::report(&summary);
    Ok(())
}
