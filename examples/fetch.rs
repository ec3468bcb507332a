//! Prints the archive record behind a URL.

mod common;

use cdxkit::Index;
use cdxkit::archive::{self, Archives, ErrorKind, Fetched};
use cdxkit::source::{Folder, Storage, Wacz};
use cdxkit::value::{RecordType, Timestamp};
use clap::Parser;
use common::Output;
use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};

/// Whether an archive that was opened is the output.
static READS_OUTPUT: AtomicBool = AtomicBool::new(false);

/// Looks a URL up in an index, and prints the WARC or ARC record of its latest capture.
///
/// Exit status: 0 all well, 1 no capture or some input was bad, 2 could not run.
#[derive(Parser)]
struct Args {
    /// A sorted index, a ZipNum summary, a WACZ, or a folder of them
    index: PathBuf,
    /// The URL
    url: String,
    /// A folder or a WACZ with the archives; may be repeated [default: in the WACZ, or beside the index]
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
    if args.output.as_deref().is_some_and(|output| is_part_of(&index, &args.index, output)) {
        return Err("the output would replace the index".into());
    }
    let mut replay = archives(&index, args)?.replay(&index, &args.url, args.closest).verify(args.verify);
    let body = open(&mut replay, args);
    if READS_OUTPUT.load(Ordering::Relaxed) {
        return Err("the output would replace one of the archives".into());
    }
    for error in replay.passed_over() {
        match error.kind() {
            ErrorKind::SelfRedirect | ErrorKind::PartialResponse { .. } => {
                common::note(format_args!("note: passed over {error}"))
            }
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
        let Some(record) = replay.record()? else { return Ok(None) };
        note_other_url(&record, &args.url);
        note_missing_bytes(&record);
        return Ok(Some(Box::new(record.raw()?)));
    }
    let Some(response) = replay.response()? else { return Ok(None) };
    note_other_url(response.record(), &args.url);
    note_missing_bytes(response.stored());
    Ok(Some(match (args.payload, args.decode) {
        (true, true) => Box::new(response.stored().decoded_payload()?),
        (true, false) => Box::new(response.stored().payload()?),
        (false, _) => Box::new(response.record().raw()?),
    }))
}

/// Many URLs share a key. Another scheme, `www.` or a final slash is not worth a note.
fn note_other_url(record: &Fetched, asked: &str) {
    let essence = |text: &str| {
        let parse = |text: &str| url::Url::parse(text).ok().filter(url::Url::has_host);
        let Some(url) = parse(text).or_else(|| parse(&format!("http://{text}"))) else { return text.to_owned() };
        let address = &url[url::Position::BeforeHost..url::Position::AfterPath];
        let query = &url[url::Position::AfterPath..url::Position::AfterQuery];
        format!("{}{query}", address.strip_prefix("www.").unwrap_or(address).trim_end_matches('/'))
    };
    if let Some(url) = record.url().filter(|url| essence(url) != essence(asked)) {
        common::note(format_args!("note: the capture is of {url}, not of {asked}"));
    }
}

/// Tells if the record shows that it holds less than the whole page.
fn note_missing_bytes(record: &Fetched) {
    if let Some(reason) = record.headers().get("WARC-Truncated") {
        return common::note(format_args!("note: the crawler truncated the capture: {reason}"));
    }
    let Some(http) = record.http().filter(|_| record.record_type() == Some(RecordType::Response)) else { return };
    let field = |name| http.headers().get(name);
    let Ok(length) = record.payload_length() else { return };
    let whole = format!("bytes 0-{}/{length}", length.saturating_sub(1));
    // A crawler may have decoded the body and kept its headers. Decoding makes no body much shorter.
    let is_explained = |stated: u64| {
        field("Transfer-Encoding").is_some() || (field("Content-Encoding").is_some() && stated / 2 <= length.max(64))
    };
    let stated = field("Content-Length").and_then(|text| text.parse().ok()).filter(|&stated| !is_explained(stated));
    match (http.status(), stated) {
        (Some(304), _) => common::note("note: the capture has the status 304, and does not hold the page"),
        (Some(206), _) if field("Content-Range") != Some(&whole) => {
            common::note("note: the capture has the status 206, and holds only a part of the page")
        }
        (_, Some(stated)) if length != stated => {
            common::note(format_args!("note: the payload has {length} bytes, but its Content-Length is {stated}"))
        }
        _ => {}
    }
}

/// Whether `output` is a file of the index that was opened at `path`. Its folder may also hold earlier output.
fn is_part_of(index: &Index, path: &Path, output: &Path) -> bool {
    let has_extension =
        |path: &Path, list: [&str; 2]| path.extension().is_some_and(|own| list.iter().any(|it| own == *it));
    let may_be_shard = output.extension().is_none() || has_extension(output, ["gz", "loc"]);
    let names = index.files().chain(index.skipped().iter().map(|error| error.file()));
    // An entry of a WACZ is named after the package.
    let mut files = names.map(Path::new).chain([path]).filter_map(|name| name.ancestors().find(|it| it.is_file()));
    files.any(|file| match may_be_shard && has_extension(file, ["idx", "summary"]) {
        true => common::replaces(&file.with_file_name("."), Some(output)),
        false => common::replaces(file, Some(output)),
    })
}

/// The folder as storage that notices when the output is opened.
fn watched(folder: &Path, output: Option<PathBuf>) -> impl Storage + use<> {
    let path = folder.to_owned();
    move |name: &str| {
        let source = Folder::new(&path).open(name)?;
        READS_OUTPUT.fetch_or(common::replaces(&path.join(name), output.as_deref()), Ordering::Relaxed);
        Ok(source)
    }
}

fn archives(index: &Index, args: &Args) -> common::Result<Archives> {
    let beside = if args.index.is_dir() { &args.index } else { args.index.parent().unwrap_or(Path::new("")) };
    let mut archives = index.packages().iter().cloned().fold(Archives::default(), Archives::with_storage);
    for path in args.archives.iter().map(PathBuf::as_path).chain(args.archives.is_empty().then_some(beside)) {
        if path.is_file() {
            READS_OUTPUT.fetch_or(common::replaces(path, args.output.as_deref()), Ordering::Relaxed);
            archives = archives.with_storage(Wacz::open(path).map_err(|error| format!("{}: {error}", path.display()))?);
        } else {
            archives = archives.with_storage(watched(path, args.output.clone()));
        }
    }
    Ok(archives)
}
