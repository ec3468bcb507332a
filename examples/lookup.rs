//! Prints the stored lines of the captures of URLs.

mod common;

use cdxkit::surt::{Match, Profile};
use cdxkit::value::Timestamp;
use cdxkit::{IndexBuilder, Query};
use clap::Parser;
use common::Output;
use std::ffi::OsString;
use std::io::{BufWriter, Write};
use std::path::PathBuf;
use std::process::ExitCode;

/// Prints the stored lines of the captures of each URL.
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
    /// Search by this profile's keys, instead of detecting the profile
    #[arg(long, value_name = "NAME")]
    profile: Option<Profile>,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Args {
    fn query(&self, url: &[u8]) -> Query {
        let mut query = Query::url(url).matching(self.kind).limit(self.limit.unwrap_or(usize::MAX));
        query = self.from.into_iter().fold(query, Query::from);
        query = self.to.into_iter().fold(query, Query::to);
        query = self.closest.into_iter().fold(query, Query::closest);
        if self.reverse { query.reverse() } else { query }
    }
}

fn main() -> ExitCode {
    common::exit_status(lookup(&Args::parse()))
}

fn lookup(args: &Args) -> common::Result {
    let index =
        args.profile.into_iter().fold(IndexBuilder::new(), IndexBuilder::profile).add_path(&args.index).build()?;
    let mut output = BufWriter::with_capacity(1 << 16, Output::create(args.output.as_deref())?);
    common::for_each_url(&args.urls, &mut output, |output, url, _| {
        let Some(url) = url.filter(|url| !url.trim_ascii().is_empty()) else { return Ok(()) };
        let results = index.search(&args.query(url));
        for result in results.map_err(common::bad_input).into_iter().flatten() {
            match result {
                Ok(record) => [record.as_bytes(), b"\n"].iter().try_for_each(|bytes| output.write_all(bytes))?,
                Err(error) if common::is_failure(&error) => return Err(error.into()),
                Err(error) => common::bad_input(error),
            }
        }
        Ok(())
    })?;
    Ok(output.into_inner().map_err(|error| error.into_error())?.commit()?)
}
