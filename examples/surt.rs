//! Prints the key of each URL: `cargo run --example surt -- https://www.example.org/a/`

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, BufWriter, ErrorKind, Read, Write};
use std::process::ExitCode;

use cdxkit::surt::Profile;
use clap::Parser;

const MAX_LINE: usize = 16 << 20;

/// Print the key of each URL, or an empty line for a URL that the profile refuses.
#[derive(Parser)]
#[command(name = "surt", after_help = "Exit status: 0 all well, 1 some URL was refused, 2 could not run.")]
struct Args {
    /// Whose keys to compute: pywb, wayback, warcio, warcio-2022, warcio-2021, wacz, openwayback,
    /// host-first, aggressive or identity
    #[arg(long, value_name = "NAME", default_value_t)]
    profile: Profile,
    /// With none, or with `-`, each line of standard input is a URL
    #[arg(value_name = "URL", default_value = "-", hide_default_value = true)]
    urls: Vec<OsString>,
}

struct Printer<W> {
    profile: Profile,
    out: W,
    key: String,
    any_refused: bool,
}

impl<W: Write> Printer<W> {
    fn print(&mut self, url: &[u8], place: impl FnOnce() -> String) -> io::Result<()> {
        self.key.clear();
        match self.profile.key_into(url, &mut self.key) {
            // Some profiles keep a line break, which would put the output out of step.
            Ok(()) if self.key.contains('\n') => writeln!(self.out, "{}", self.key.replace('\n', "%0A")),
            Ok(()) => writeln!(self.out, "{}", self.key),
            Err(cause) => self.refuse(&format!("{}: {cause}", place())),
        }
    }

    fn refuse(&mut self, message: &str) -> io::Result<()> {
        self.any_refused = true;
        let _ = writeln!(io::stderr(), "{message}");
        writeln!(self.out)
    }

    fn print_lines(&mut self, mut input: BufReader<impl Read>) -> io::Result<()> {
        let mut line = Vec::new();
        for number in 1u64.. {
            // Whoever feeds one URL at a time is waiting for its key.
            if input.buffer().is_empty() {
                self.out.flush()?;
            }
            line.clear();
            if input.by_ref().take((MAX_LINE + "\r\n".len()) as u64).read_until(b'\n', &mut line)? == 0 {
                break;
            }
            let url = line.strip_suffix(b"\n").unwrap_or(&line);
            let url = url.strip_suffix(b"\r").unwrap_or(url);
            if url.len() > MAX_LINE {
                self.refuse(&format!("-: line {number}: the line is longer than the limit of 16 MiB"))?;
                if !line.ends_with(b"\n") {
                    input.skip_until(b'\n')?;
                }
            } else {
                let without_mark = url.strip_prefix("\u{FEFF}".as_bytes()).filter(|_| number == 1);
                self.print(without_mark.unwrap_or(url), || format!("-: line {number}"))?;
            }
        }
        Ok(())
    }

    fn print_all(&mut self, urls: &[OsString]) -> io::Result<()> {
        for url in urls {
            if url == "-" {
                self.print_lines(BufReader::with_capacity(1 << 16, io::stdin()))?;
            } else {
                self.print(url.as_encoded_bytes(), || url.display().to_string())?;
            }
        }
        self.out.flush()
    }
}

fn main() -> ExitCode {
    let Args { profile, urls } = Args::parse();
    let out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let mut printer = Printer { profile, out, key: String::new(), any_refused: false };
    match printer.print_all(&urls) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            let _ = writeln!(io::stderr(), "surt: {error}");
            ExitCode::from(2)
        }
        _ => ExitCode::from(u8::from(printer.any_refused)),
    }
}
