//! Writes the index lines of WARC and ARC files.

mod common;

use cdxkit::archive::{ErrorKind, Indexer};
use cdxkit::source::{Source, Storage, Wacz};
use cdxkit::surt::{Profile, RequestStyle};
use cdxkit::value::RecordType;
use cdxkit::{Format, WriterBuilder};
use clap::Parser;
use common::Output;
use indicatif::ProgressBar;
use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

/// Writes the index lines of WARC and ARC files, gzip, Zstandard or plain, in the order of their records.
///
/// Sort the lines before they are searched. Exit status: 0 all well, 1 some input was bad, 2 could not run.
#[derive(Parser)]
struct Args {
    /// The archives, or WACZ packages of them; `-` is standard input
    #[arg(value_name = "ARCHIVE", default_value = "-")]
    archives: Vec<PathBuf>,
    /// cdxj, openwayback, cdx11, cdx10, cdx9, jsonl, or a legend such as "N b a"
    #[arg(long, value_name = "FORMAT", default_value = "cdxj")]
    to: Format,
    /// Put the method and the body of a POST or PUT into its key, as cdxj-indexer does
    #[arg(long)]
    post_append: bool,
    /// The record types to take, such as conversion for a WET file [default: response,revisit,resource,metadata]
    #[arg(long, value_name = "TYPE,...", value_delimiter = ',')]
    records: Vec<RecordType>,
    /// Write where each redirect leads
    #[arg(long)]
    redirects: bool,
    /// How to compute keys, such as pywb, wayback or warcio
    #[arg(long, value_name = "NAME", default_value = "pywb")]
    profile: Profile,
    /// How many threads read the archives, several of them a large one [default: one for each core]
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
    let mut indexer = Indexer::new().format(args.to.clone()).profile(args.profile).redirects(args.redirects);
    if !args.records.is_empty() {
        indexer = indexer.records(args.records);
    }
    if args.post_append {
        indexer = indexer.request_keys(RequestStyle::CdxjIndexer);
    }
    if let Some(threads) = args.threads {
        indexer = indexer.threads(threads);
    }
    let progress = common::progress(&args.archives);
    let (opened, mut heard) = (Mutex::new(BTreeSet::new()), BTreeSet::new());
    let note_name = |name: &String| _ = opened.lock().map(|mut opened| opened.insert(name.clone()));
    let is_file = |path: &PathBuf| !common::is_standard(path) && path.is_file();
    let captures = args.archives.chunk_by(|a, b| is_file(a) == is_file(b)).flat_map(|paths| match is_file(&paths[0]) {
        true => {
            indexer.index_sources(paths.iter().flat_map(|path| sources(path, &progress)).inspect(|it| note_name(&it.0)))
        }
        false => {
            let streams = paths.iter().map(|path| (name(path), common::open(path).map(|it| progress.wrap_read(it))));
            indexer.index_all(streams.inspect(|it| note_name(&it.0)))
        }
    });
    let mut current = String::new();
    let mut output = Output::create(args.output.as_deref())?;
    let mut writer = WriterBuilder::new(args.to).gzip(common::is_gzip_name(args.output.as_deref())).build(&mut output);

    for capture in captures {
        match capture {
            Ok(capture) => {
                if let Some(name) = capture.filename().filter(|name| *name != current) {
                    current = name.into();
                    heard.insert(current.clone());
                }
                writer.write(&capture)?;
            }
            Err(error) if matches!(error.kind(), ErrorKind::Io(it) if it.kind() != io::ErrorKind::InvalidData) => {
                return Err(error.into());
            }
            Err(error) => progress.suspend(|| common::bad_input(error)),
        }
    }
    let summary = writer.finish()?;
    output.commit()?;
    progress.finish_and_clear();
    for name in opened.into_inner()?.difference(&heard) {
        common::note(format_args!("note: {name} gave no lines; --records chooses other record types"));
    }
    common::report(&summary);
    Ok(())
}

fn name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into()
}

type Named = (String, io::Result<Arc<dyn Source>>);

/// The file, or the archives in it if it is a WACZ.
fn sources(path: &Path, progress: &ProgressBar) -> Box<dyn Iterator<Item = Named> + Send> {
    let open = || -> io::Result<Box<dyn Iterator<Item = Named> + Send>> {
        let (mut file, mut start) = (File::open(path)?, Vec::new());
        file.by_ref().take(4).read_to_end(&mut start)?;
        if start != b"PK\x03\x04" && path.extension().is_none_or(|it| it != "wacz") {
            return Ok(Box::new(
                [(name(path), Ok(Arc::new(Watched(file, progress.clone(), 0.into())) as _))].into_iter(),
            ));
        }
        let package = Wacz::open(path)?;
        let names = package.archives()?;
        if names.is_empty() {
            common::note(format_args!("note: {} has no archives", path.display()));
        }
        let entry =
            move |whole: String| (whole.strip_prefix("archive/").unwrap_or(&whole).into(), package.open(&whole));
        Ok(Box::new(names.into_iter().map(entry)))
    };
    open().unwrap_or_else(|error| Box::new([(name(path), Err(error))].into_iter()))
}

/// A file whose furthest read moves the progress bar.
struct Watched(File, ProgressBar, AtomicU64);

impl Source for Watched {
    fn size(&self) -> io::Result<u64> {
        self.0.size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read_at(offset, buffer)?;
        let end = offset + count as u64;
        self.1.inc(end.saturating_sub(self.2.fetch_max(end, Ordering::Relaxed)));
        Ok(count)
    }
}
