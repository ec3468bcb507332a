//! Prints the key of each URL.

mod common;

use cdxkit::index::Opener;
use cdxkit::surt::Profile;
use clap::Parser;
use common::Output;
use std::ffi::OsString;
use std::io::{BufWriter, Write};
use std::path::PathBuf;
use std::process::ExitCode;

/// Prints the key of each URL, or an empty line for a URL that the profile refuses.
///
/// Exit status: 0 all well, 1 some URL was refused, 2 could not run.
#[derive(Parser)]
struct Args {
    /// Whose keys to compute: pywb, wayback, warcio, warcio-2022, warcio-2021, wacz, openwayback,
    /// host-first, aggressive or identity
    #[arg(long, value_name = "NAME", default_value_t)]
    profile: Profile,
    /// With none, or with `-`, each line of standard input is a URL
    #[arg(value_name = "URL", default_value = "-", hide_default_value = true)]
    urls: Vec<OsString>,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

fn main() -> ExitCode {
    common::exit_status(print_keys(&Args::parse()))
}

fn print_keys(args: &Args) -> common::Result {
    let standard_input = Vec::from_iter(args.urls.iter().find(|url| *url == "-"));
    let output = Output::for_report(args.output.as_deref(), &Opener::new(), &standard_input)?;
    let mut output = BufWriter::with_capacity(1 << 16, output);
    let mut key = String::new();
    common::for_each_url(&args.urls, &mut output, |output, url, place| {
        key.clear();
        if let Some(Err(cause)) = url.map(|url| args.profile.key_into(url, &mut key)) {
            common::bad_input(format_args!("{place}: {cause}"));
        }
        // Some profiles keep a line break, which would put the output out of step.
        if key.contains('\n') {
            key = key.replace('\n', "%0A");
        }
        Ok(writeln!(output, "{key}")?)
    })?;
    Ok(output.into_inner().map_err(|error| error.into_error())?.commit()?)
}
