//! CDXJ to Parquet by the `parquet` example, beside Polars and DuckDB, all on two threads and with the same columns.
//!
//! The example is built first, so that this package needs no Arrow. `cargo bench --bench parquet -- zstd` chooses the
//! compressions; the default is snappy. `--features apache` adds the same conversion through Apache's page writer.

#[cfg(feature = "apache")]
mod parquet_apache;
mod support;

use cdxkit::surt::Profile;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use support::generate::Random;

const INPUT_BYTES: usize = 800_000_000;
const PASSES: usize = 3;
const THREADS: &str = "2";
/// With this argument the benchmark is the program that uses Apache's writer, which so starts as fresh as the others.
const AS_APACHE: &str = "--as-apache";
const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

/// A line as Common Crawl writes it, of a crawl with 100 segments of 900 archives.
fn line(random: &mut Random, url: &str) -> String {
    let (status, subset) = match random.below(20) {
        0 | 1 => (random.pick(&["301", "302"]), "crawldiagnostics"),
        2 => (random.pick(&["404", "403", "500"]), "crawldiagnostics"),
        _ => ("200", "warc"),
    };
    let is_page = random.below(10) > 0;
    let mime = if is_page { "text/html" } else { random.pick(&["application/pdf", "image/jpeg", "text/plain", "unk"]) };
    let detected = if is_page && random.below(6) == 0 { "application/xhtml+xml" } else { mime };
    let (segment, archive) = (random.below(100), random.below(900));
    let (day, hour) = (10 + segment / 7, segment % 7 * 3);
    let filename = format!(
        "crawl-data/CC-MAIN-2024-10/segments/17079474{:05}.{}/{subset}/\
         CC-MAIN-202402{day}{hour:02}{segment:02}07-202402{day}{:02}{segment:02}07-{archive:05}.warc.gz",
        73_000 + segment * 37,
        segment * 7 % 97,
        hour + 3
    );
    let mut rest = String::new();
    if status.starts_with('3') {
        rest = format!(r#", "redirect": "{url}{}""#, random.word());
    } else if is_page && status == "200" {
        let charset = random.pick(&["UTF-8", "UTF-8", "UTF-8", "UTF-8", "UTF-8", "ISO-8859-1", "windows-1251"]);
        let language = random.pick(&["eng", "eng", "eng", "deu", "rus", "fra", "jpn", "spa", "zho", "ita", "nld"]);
        rest = format!(r#", "charset": "{charset}", "languages": "{language}{}""#, random.pick(&["", "", ",eng"]));
    } else if random.below(10) == 0 {
        rest = r#", "truncated": "length""#.into();
    }
    let time = format!("202402{day}{:02}{:02}{:02}", hour + random.below(3), random.below(60), random.below(60));
    let (digest, scale) = (random.text(b"ABCDEFGHIJKLMNOPQRSTUVWXYZ234567", 32, 32), 1 << (9 + random.below(10)));
    let (length, offset, key) = (300 + random.below(scale), random.below(1 << 30), Profile::Pywb.key_or_url(url));
    format!(
        "{key} {time} {{\"url\": \"{url}\", \"mime\": \"{mime}\", \"mime-detected\": \"{detected}\", \
         \"status\": \"{status}\", \"digest\": \"{digest}\", \"length\": \"{length}\", \"offset\": \"{offset}\", \
         \"filename\": \"{filename}\"{rest}}}\n"
    )
}

/// Sorted lines, of hosts that have from one capture to a thousand.
fn write_input(path: &Path) -> io::Result<()> {
    let (mut random, mut lines, mut bytes) = (Random(16), Vec::new(), 0);
    while bytes < INPUT_BYTES {
        let (start, end) = (random.pick(&["www.", "www.", "", "blog."]), random.pick(&["com", "com", "org", "co.uk"]));
        let (host, scale) = (format!("{start}{}.{end}", random.word()), 1 << random.below(11));
        for _ in 0..=random.below(scale) {
            let url = random.url();
            let url = format!("https://{host}/{}", url.splitn(4, '/').last().unwrap_or_default());
            lines.push(line(&mut random, &url));
            bytes += lines.last().map_or(0, String::len);
        }
    }
    lines.sort_unstable();
    println!("input: {} lines, {} MB", lines.len(), bytes / 1_000_000);
    let mut file = BufWriter::new(File::create(path)?);
    lines.iter().try_for_each(|line| file.write_all(line.as_bytes()))?;
    file.into_inner()?.sync_all()
}

fn build_example() -> PathBuf {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--quiet", "--release", "--features=parquet", "--example=parquet", "--target-dir=target"]);
    assert!(cargo.current_dir(ROOT).status().unwrap().success());
    Path::new(ROOT).join("target/release/examples/parquet")
}

fn printed(command: &mut Command) -> String {
    let output = command.stderr(Stdio::inherit()).output().unwrap();
    assert!(output.status.success(), "{command:?}");
    String::from_utf8(output.stdout).unwrap()
}

fn engine() -> Command {
    let mut command = Command::new(support::peers().join("engines/bin/python"));
    command.arg(Path::new(ROOT).join("benches/parquet_peers.py")).env("POLARS_MAX_THREADS", THREADS);
    command
}

/// The most memory, in MiB, that the example has had when it has been given the input so many times.
fn peak_memory(example: &Path, input: &Path, times: usize) -> u64 {
    let mut command = Command::new(example);
    command.args(["-", "-o", "-", "--threads", THREADS]).stdin(Stdio::piped()).stdout(Stdio::null());
    let mut child = command.spawn().unwrap();
    let mut pipe = child.stdin.take().unwrap();
    (0..times).for_each(|_| _ = io::copy(&mut File::open(input).unwrap(), &mut pipe).unwrap());
    let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    drop(pipe);
    assert!(child.wait().unwrap().success());
    status.split_whitespace().skip_while(|word| *word != "VmHWM:").nth(1).unwrap().parse::<u64>().unwrap() >> 10
}

fn main() {
    #[cfg(feature = "apache")]
    if let [_, flag, input, output, compression] = &Vec::from_iter(std::env::args())[..]
        && flag == AS_APACHE
    {
        return parquet_apache::convert(input.as_ref(), output.as_ref(), compression, THREADS.parse().unwrap());
    }
    let (example, folder) = (build_example(), tempfile::tempdir().unwrap());
    let input = folder.path().join("input.cdxj");
    write_input(&input).unwrap();
    let chosen = Vec::from_iter(std::env::args().skip(1).filter(|argument| !argument.starts_with('-')));
    for compression in if chosen.is_empty() { vec!["snappy".into()] } else { chosen } {
        let mut names = vec!["cdxkit", "polars", "duckdb"];
        names.extend(cfg!(feature = "apache").then_some("apache"));
        names.push("cdxkit-with-url-parts");
        let outputs = Vec::from_iter(names.iter().map(|name| folder.path().join(name)));
        let mut fastest = vec![Duration::MAX; names.len()];
        for at in (0..PASSES).flat_map(|_| 0..names.len()) {
            _ = fs::remove_file(&outputs[at]);
            let start = Instant::now();
            let time = if names[at].starts_with("cdxkit") {
                let mut command = Command::new(&example);
                command.arg(&input).arg("-o").arg(&outputs[at]).args((at == 0).then_some("--no-url-parts"));
                printed(command.args(["--threads", THREADS, "--compression", &compression]));
                start.elapsed()
            } else if names[at] == "apache" {
                let mut command = Command::new(std::env::current_exe().unwrap());
                printed(command.arg(AS_APACHE).arg(&input).arg(&outputs[at]).arg(&compression));
                start.elapsed()
            } else {
                // An engine times itself, without its start, and unlike the example does not wait for the disk.
                let seconds = printed(engine().arg(names[at]).arg(&input).arg(&outputs[at]).arg(&compression));
                File::open(&outputs[at]).unwrap().sync_all().unwrap();
                Duration::from_secs_f64(seconds.trim().parse().unwrap())
            };
            fastest[at] = fastest[at].min(time);
        }
        let digests = printed(engine().arg("digest").args(&outputs[..names.len() - 1]));
        assert!(
            digests.lines().eq(vec![digests.lines().next().unwrap(); names.len() - 1]),
            "the tables differ:\n{digests}"
        );
        for ((name, output), time) in names.iter().zip(&outputs).zip(&fastest) {
            let (size, ratio) = (output.metadata().unwrap().len() / 1_000_000, time.div_duration_f64(fastest[0]));
            println!("ratio parquet/{compression}: cdxkit is {ratio:.2}x {name} ({time:.2?}, {size} MB)");
        }
    }
    let [once, tenfold] = [1, 10].map(|times| peak_memory(&example, &input, times));
    println!("peak memory with URL parts: {once} MiB, and {tenfold} MiB for ten times the input");
}
