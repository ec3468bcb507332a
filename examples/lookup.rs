//! Prints the stored lines of the captures of URLs.

mod common;

use cdxkit::api::{self, Reply, Request};
use cdxkit::index::Opener;
use cdxkit::read::Lines;
use cdxkit::surt::{Match, Profile};
use cdxkit::value::Timestamp;
use cdxkit::{Index, IndexBuilder, Query};
use clap::Parser;
use common::Output;
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::ffi::OsString;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::mpsc::{self, SyncSender};

/// Input is read ahead in parcels of about this many bytes, and at most `PARCELS` of them wait.
const PARCEL: usize = 64 << 10;
const PARCELS: usize = 64;
/// Request keys are searched for after at most this many misses, and this many lines are read each time.
const PROBES: usize = 32;
const PROBED_LINES: usize = 200;

/// Prints the stored lines of the captures of each URL, or the reply of a CDX server to a query.
///
/// Exit status: 0 all well, also if nothing was found; 1 some input was bad; 2 could not run.
#[derive(Parser)]
struct Args {
    /// A sorted file, a ZipNum summary, a WACZ, or a folder of them
    index: PathBuf,
    /// With none, or with `-`, each line of standard input is a URL
    #[arg(value_name = "URL", default_value = "-", hide_default_value = true)]
    urls: Vec<OsString>,
    /// exact, prefix, host or domain
    #[arg(long = "match", value_name = "KIND", default_value_t)]
    kind: Match,
    /// Only captures from the start of this period, such as 2024 or 20240102030405
    #[arg(long, value_name = "TIME")]
    from: Option<Timestamp>,
    /// Only captures up to the end of this period
    #[arg(long, value_name = "TIME")]
    to: Option<Timestamp>,
    /// Order by distance from this time
    #[arg(long, value_name = "TIME")]
    closest: Option<Timestamp>,
    /// Reverse the order, so that the latest capture comes first
    #[arg(long)]
    reverse: bool,
    /// At most this many lines for each URL
    #[arg(long, value_name = "COUNT")]
    limit: Option<usize>,
    /// Instead of URLs, a query of the CDX server API, such as 'url=example.org/*&filter=status:200&output=json'
    #[arg(long, value_parser = Request::parse, conflicts_with_all = ["urls", "kind", "from", "to", "closest", "reverse", "limit"])]
    query: Option<Request>,
    /// Search by this profile's keys, instead of detecting the profile
    #[arg(long, value_name = "NAME")]
    profile: Option<Profile>,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Args {
    fn open(&self) -> Result<Index, cdxkit::index::Error> {
        self.profile.into_iter().fold(IndexBuilder::new(), IndexBuilder::profile).add_path(&self.index).build()
    }

    fn output(&self) -> common::Result<Output> {
        let standard_input = self.urls.iter().find(|url| *url == "-").map(PathBuf::from);
        let inputs = Vec::from_iter(standard_input.into_iter().chain([self.index.clone()]));
        Output::for_report(self.output.as_deref(), &Opener::new(), &inputs)
    }

    fn query(&self, url: &[u8]) -> Query {
        let mut query = Query::url(url).matching(self.kind).limit(self.limit.unwrap_or(usize::MAX));
        query = self.from.into_iter().fold(query, Query::from);
        query = self.to.into_iter().fold(query, Query::to);
        query = self.closest.into_iter().fold(query, Query::closest);
        if self.reverse { query.reverse() } else { query }
    }
}

fn main() -> ExitCode {
    let mut args = Args::parse();
    common::exit_status(match args.query.take() {
        Some(request) => reply(&args, request),
        None => lookup(&args),
    })
}

fn reply(args: &Args, request: Request) -> common::Result {
    let reply = Reply::new(&args.open()?, request);
    let mut output = args.output()?;
    for chunk in reply {
        match chunk {
            Ok(bytes) => output.write_all(&bytes)?,
            Err(api::Error::Incomplete(error)) => common::bad_input(error),
            Err(error @ api::Error::EmptyPage { .. }) => common::note(format_args!("note: {error}")),
            Err(error) => return Err(error.into()),
        }
    }
    Ok(output.commit()?)
}

/// Reports an index among the URLs, as `*.cdxj` leaves all but the first.
fn report_further_index(urls: &[OsString]) {
    let is_index_name = |name: &str| name.split('.').skip(1).any(|it| ["cdx", "cdxj", "idx", "wacz"].contains(&it));
    let is_index =
        |path: &&Path| path.file_name().is_some_and(|it| is_index_name(&it.to_string_lossy())) && path.is_file();
    if let Some(path) = urls.iter().map(Path::new).find(is_index) {
        common::bad_input(format_args!(
            "{}: this file is taken for a URL, and is not searched; to search several indexes, name their folder",
            path.display()
        ));
    }
}

fn lookup(args: &Args) -> common::Result {
    report_further_index(&args.urls);
    // A thread of its own waits for input, so that this one can tell what is at hand.
    let ((sender, parcels), urls) = (mpsc::sync_channel(PARCELS), args.urls.clone());
    let reader = std::thread::Builder::new().spawn(move || send_urls(&urls, &sender))?;
    let (index, mut has_hinted) = (args.open()?, false);
    let probes = Cell::new(if args.kind == Match::Exact { PROBES } else { 0 });
    let mut output = BufWriter::with_capacity(1 << 16, args.output()?);
    while let Ok(first) = parcels.recv() {
        let at_hand = std::iter::once(first).chain(parcels.try_iter()).flatten();
        // A batch takes its queries ahead of their results, so each URL that may need a note waits here.
        let waiting = RefCell::new(VecDeque::new());
        let queries = at_hand.filter(|url| !url.trim_ascii().is_empty()).map(|url| {
            let query = args.query(&url);
            waiting.borrow_mut().push_back((probes.get() > 0 || url.contains(&b'*')).then_some(url));
            query
        });
        for results in index.search_batch(queries) {
            let mut missed = waiting.borrow_mut().pop_front().flatten().filter(|_| args.limit != Some(0));
            for result in results.map_err(common::bad_input).into_iter().flatten() {
                missed.take_if(|_| result.is_ok());
                match result {
                    Ok(record) => [record.as_bytes(), b"\n"].iter().try_for_each(|bytes| output.write_all(bytes))?,
                    Err(error) if common::is_failure(&error) => return Err(error.into()),
                    Err(error) => common::bad_input(error),
                }
            }
            let Some(url) = missed else { continue };
            if url.contains(&b'*') && !std::mem::replace(&mut has_hinted, true) {
                common::note("note: * is no wildcard in a URL; leave it out, and use --match prefix or --match domain");
            }
            if probes.get() > 0 {
                probes.set(if note_request_keys(&index, &String::from_utf8_lossy(&url)) {
                    0
                } else {
                    probes.get() - 1
                });
            }
        }
        // Whoever feeds one URL at a time is waiting for its answer.
        output.flush()?;
    }
    reader.join().map_err(|_| "the input could not be read")??;
    Ok(output.into_inner().map_err(|error| error.into_error())?.commit()?)
}

/// Tells how to get the captures of `url` that were not made with GET, and says whether there are any.
fn note_request_keys(index: &Index, url: &str) -> bool {
    let url = url.trim_ascii();
    let page = url.split(['?', '#']).next().unwrap_or(url);
    let (prefix, key) = (format!("{page}?__wb_method="), Profile::Pywb.key(url).ok());
    let lines = index.search(&Query::url(&prefix).matching(Match::Prefix)).into_iter().flatten().take(PROBED_LINES);
    let has_any = lines.flatten().any(|line| {
        line.key().is_some_and(|key| key.contains("__wb_method="))
            && line.url().map_or(page == url, |own| Profile::Pywb.key(own).ok() == key)
    });
    if has_any {
        common::note(format_args!(
            "note: {url} has captures under request keys, as of POST; to get them, look up {prefix} with --match prefix"
        ));
    }
    has_any
}

/// Sends the URLs, and for `-` the lines of standard input. None is held back while input is awaited.
fn send_urls(urls: &[OsString], sender: &SyncSender<Vec<Vec<u8>>>) -> common::Result {
    let (mut lines, mut parcel) = (Lines::new(std::io::stdin()), Vec::new());
    for url in urls {
        if url != "-" {
            parcel.push(url.as_encoded_bytes().to_vec());
            continue;
        }
        loop {
            if !lines.is_ready() && !parcel.is_empty() {
                // A very long line takes the place of several parcels.
                let extra = parcel.iter().map(Vec::len).sum::<usize>() / (2 * PARCEL);
                sender.send(std::mem::take(&mut parcel))?;
                (0..extra).try_for_each(|_| sender.send(Vec::new()))?;
            }
            match lines.next_line() {
                Ok(Some(url)) => parcel.push(url.to_vec()),
                Ok(None) => break,
                Err(error) if error.is_fatal() => return Err(format!("-: {error}").into()),
                Err(error) => common::bad_input(format_args!("-: {error}")),
            }
        }
    }
    Ok(sender.send(parcel)?)
}
