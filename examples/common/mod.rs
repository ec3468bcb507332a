//! What the example programs share: input, output, progress and exit status.
#![allow(dead_code, reason = "each program uses a part")]

use cdxkit::index::{Indexes, Opener, OutputFile, scan};
use cdxkit::read::Lines;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};

pub type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

static HAS_BAD_INPUT: AtomicBool = AtomicBool::new(false);
static IS_PIPE_CLOSED: AtomicBool = AtomicBool::new(false);

/// 0 if all went well, 1 if some input was bad, 2 if the program could not run.
pub fn exit_status(result: Result) -> ExitCode {
    match result {
        Err(error) if !IS_PIPE_CLOSED.load(Ordering::Relaxed) => {
            note(format_args!("error: {error}"));
            ExitCode::from(2)
        }
        _ => ExitCode::from(u8::from(HAS_BAD_INPUT.load(Ordering::Relaxed))),
    }
}

/// Writes a line to standard error. Control characters, which may come from an index, are escaped.
pub fn note(message: impl Display) {
    let mut line = String::new();
    for character in format!("{message}\n").chars() {
        match character.is_control() && !matches!(character, '\n' | '\t') {
            true => line.extend(character.escape_debug()),
            false => line.push(character),
        }
    }
    // With standard error gone, there is nobody left to tell.
    let _ = io::stderr().write_all(line.as_bytes());
}

/// Reports input that is skipped, which makes the exit status 1.
pub fn bad_input(message: impl Display) {
    mark_bad_input();
    note(message);
}

pub fn mark_bad_input() {
    HAS_BAD_INPUT.store(true, Ordering::Relaxed);
}

/// Tells what a writer could not keep, and whether the output can be searched.
pub fn report(summary: &cdxkit::write::Summary) {
    let dropped: Vec<String> = summary.dropped().map(|(name, count)| format!("{name} ({count})")).collect();
    if !dropped.is_empty() {
        note(format_args!("note: dropped fields that the output format cannot hold: {}", dropped.join(", ")));
    }
    if summary.not_rekeyed() > 0 {
        note(format_args!("note: {} records have no URL, and kept their keys", summary.not_rekeyed()));
    }
    if !summary.is_sorted() {
        note("note: the output is out of order; sort it before it is searched");
    }
}

pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

/// A file, or standard input for `-`.
pub fn open(path: &Path) -> io::Result<Box<dyn Read + Send>> {
    if is_standard(path) {
        return Ok(Box::new(io::stdin()));
    }
    let file = if path.is_dir() { Err(io::ErrorKind::IsADirectory.into()) } else { File::open(path) };
    Ok(Box::new(file.map_err(|error| io::Error::new(error.kind(), format!("{}: {error}", path.display())))?))
}

/// A bar for the bytes of these inputs. It shows only if standard error is a terminal.
pub fn progress(paths: &[impl AsRef<Path>]) -> ProgressBar {
    // The size of a package or a summary says nothing of how much will be read.
    let is_container = |path: &Path| path.extension().is_some_and(|it| it == "wacz" || it == "idx" || it == "summary");
    let size = |path: &Path| {
        path.metadata().ok().filter(|it| it.is_file() && !is_standard(path) && !is_container(path)).map(|it| it.len())
    };
    let (bar, template) = match paths.iter().map(|path| size(path.as_ref())).sum::<Option<u64>>() {
        Some(total) => (ProgressBar::new(total), "{wide_bar} {bytes}/{total_bytes} {eta}"),
        None => (ProgressBar::no_length(), "{spinner} {bytes} {bytes_per_sec}"),
    };
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    bar.with_style(style).with_finish(ProgressFinish::AndClear)
}

/// A sign of life for work of unknown length. It shows only if standard error is a terminal.
pub fn spinner(path: &Path) -> ProgressBar {
    let spinner =
        ProgressBar::new_spinner().with_message(path.display().to_string()).with_finish(ProgressFinish::AndClear);
    if !spinner.is_hidden() {
        spinner.enable_steady_tick(std::time::Duration::from_millis(200));
    }
    spinner
}

/// Whether the storage is at fault, rather than what is stored.
pub fn is_failure(error: &cdxkit::index::Error) -> bool {
    matches!(error.kind(), cdxkit::index::ErrorKind::Io(cause) if cause.kind() != io::ErrorKind::InvalidData)
}

/// Whether the stream is at fault, rather than what it brings.
pub fn is_read_failure(error: &cdxkit::read::Error) -> bool {
    matches!(error.kind(), cdxkit::read::ErrorKind::Io(cause) if cause.kind() != io::ErrorKind::InvalidData)
}

/// The indexes at `path`, or in standard input for `-`.
pub fn open_indexes(opener: &Opener, path: &Path) -> std::result::Result<Indexes<'static>, cdxkit::index::Error> {
    if is_standard(path) { opener.stream("-", io::stdin()) } else { opener.path(path) }
}

/// Refuses inputs that cannot all be read. A file is opened only when its turn comes, which may be hours away.
pub fn check_inputs(paths: &[PathBuf]) -> Result {
    if paths.iter().filter(|path| is_standard(path)).count() > 1 {
        return Err("standard input can be read only once".into());
    }
    if let Some(missing) = paths.iter().find(|path| !is_standard(path) && !path.exists()) {
        open(missing)?;
    }
    Ok(())
}

/// Reports what a scan left out, and says whether that is the rest of an index. A failure of the storage is an error.
pub fn bad_scan_input(error: scan::Error) -> Result<bool> {
    let is_fatal = match &error {
        scan::Error::Read { error, .. } if !is_read_failure(error) => error.is_fatal(),
        scan::Error::Skipped(_) => false,
        _ => return Err(error.into()),
    };
    bad_input(error);
    Ok(is_fatal)
}

pub fn note_resume_key(key: &str) {
    note(format_args!("note: the server has more captures; its resume key is {key}"));
}

/// Calls `each` with every URL and where it stood. For `-` they are the lines of standard input,
/// and one that is too long is reported and given as `None`.
pub fn for_each_url<W: Write>(
    urls: &[std::ffi::OsString],
    output: &mut W,
    mut each: impl FnMut(&mut W, Option<&[u8]>, &dyn Display) -> Result,
) -> Result {
    let mut lines = Lines::new(io::stdin());
    for url in urls {
        if url != "-" {
            each(output, Some(url.as_encoded_bytes()), &url.display())?;
            continue;
        }
        for number in 1u64.. {
            // Whoever feeds one URL at a time is waiting for its answer.
            if !lines.is_ready() {
                output.flush()?;
            }
            let url = match lines.next_line() {
                Ok(None) => break,
                Ok(url) => url,
                Err(error) if error.is_fatal() => return Err(format!("-: {error}").into()),
                Err(error) => {
                    bad_input(format_args!("-: {error}"));
                    None
                }
            };
            each(output, url, &format_args!("-: line {number}"))?;
        }
    }
    Ok(())
}

/// Standard output, or a file that appears only when it is committed.
pub struct Output(Option<OutputFile>);

impl Output {
    pub fn create(path: Option<&Path>) -> io::Result<Self> {
        path.into_iter().for_each(note_other_compression);
        path.filter(|path| !is_standard(path)).map(OutputFile::create).transpose().map(Self)
    }

    pub fn sync_in_background(self) -> Self {
        Self(self.0.map(OutputFile::sync_in_background))
    }

    /// For plain text that is no copy of `inputs`, and so must not take the place of a file that they lead to.
    pub fn for_report(path: Option<&Path>, opener: &Opener, inputs: &[impl AsRef<Path>]) -> Result<Self> {
        if let Some(path) = path.filter(|path| !is_standard(path)) {
            let is_read =
                |input: &Path| opener.reads(if is_standard(input) { Path::new("/dev/stdin") } else { input }, path);
            if inputs.iter().map(AsRef::as_ref).any(is_read) {
                return Err(format!(
                    "the output would replace {}, which is read; write to another name",
                    path.display()
                )
                .into());
            }
            if is_gzip_name(Some(path)) {
                note(format_args!("note: {} is not compressed, despite its name", path.display()));
            }
        }
        Ok(Self::create(path)?)
    }

    pub fn commit(mut self) -> io::Result<()> {
        self.flush()?;
        self.0.map_or(Ok(()), OutputFile::commit)
    }

    fn with<T>(&mut self, action: impl FnOnce(&mut dyn Write) -> io::Result<T>) -> io::Result<T> {
        let result = match &mut self.0 {
            Some(file) => action(file),
            None => action(&mut io::stdout()),
        };
        result.inspect_err(|error| {
            _ = IS_PIPE_CLOSED.fetch_or(error.kind() == io::ErrorKind::BrokenPipe, Ordering::Relaxed)
        })
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.with(|stream| stream.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.with(|stream| stream.flush())
    }
}

/// Whether `output` is the file `input`, or a file in the folder `input`.
pub fn replaces(input: &Path, output: Option<&Path>) -> bool {
    let output = output.and_then(|path| path.canonicalize().ok()).filter(|path| path.is_file());
    output.is_some_and(|output| input.canonicalize().is_ok_and(|input| output.starts_with(input)))
}

/// Whether an output's name asks for gzip.
pub fn is_gzip_name(path: Option<&Path>) -> bool {
    path.and_then(Path::extension).is_some_and(|extension| extension == "gz")
}

/// Tells if an output's name asks for a compression that no program here writes.
pub fn note_other_compression(path: &Path) {
    if path
        .extension()
        .is_some_and(|extension| ["zst", "bz2", "xz"].iter().any(|it| extension.eq_ignore_ascii_case(it)))
    {
        note(format_args!(
            "note: {} is not compressed, despite its name; pipe the output to a compressor",
            path.display()
        ));
    }
}
