//! Converting on two threads: to gzip beside pigz, from each container beside one thread, and peak memory.
//! It needs Linux, two free cores and `pigz`.

mod support;

use cdxkit::index::scan::{Batch, Event, Scanner};
use cdxkit::index::sort::{Input, Output, Sorter};
use cdxkit::index::{Opener, zipnum};
use cdxkit::{Format, WriterBuilder};
use criterion::{Criterion, Throughput};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;
use std::process::Command;
use std::time::Duration;
use std::{env, thread};
use support::{Race, generate};

const LINES: usize = 500_000;

/// Peak memory is that of a process of its own.
const CHILD: &str = "--convert-once";

fn main() {
    if let [_, flag, input, pace] = &env::args().collect::<Vec<_>>()[..]
        && flag == CHILD
    {
        convert(input.as_ref(), Format::Jsonl, false, 2, Drain(Duration::from_micros(pace.parse().unwrap())));
        let status = fs::read_to_string("/proc/self/status").unwrap();
        return print!("{}", status.split_whitespace().skip_while(|word| *word != "VmHWM:").nth(1).unwrap());
    }
    let (mut criterion, folder) = (support::criterion(), tempfile::tempdir().unwrap());
    let folder = folder.path();
    write_inputs(folder);
    let size = Throughput::Bytes(folder.join("plain.cdxj").metadata().unwrap().len());
    beside_pigz(&mut criterion, folder, size.clone());
    for (name, input) in INPUTS {
        let (input, cdx11) = (folder.join(input), Format::Cdx(cdxkit::cdx::Legend::cdx11()));
        let (mut two, mut one) = (Vec::new(), Vec::new());
        let run = |threads, output: &mut Vec<u8>| {
            output.clear();
            convert(&input, cdx11.clone(), false, threads, output);
        };
        Race::new(&mut criterion, &format!("threads/convert/{name}"), size.clone())
            .run("2-threads", || run(2, &mut two))
            .run("1-thread", || run(1, &mut one))
            .report();
        // A filter on the command line may have left either out.
        assert!(two.is_empty() || one.is_empty() || two == one, "the bytes differ");
    }
    if env::args().skip(1).all(|arg| arg.starts_with('-') || "threads/memory".contains(&arg)) {
        memory(folder);
    }
    criterion.final_summary();
}

const INPUTS: [(&str, &str); 5] = [
    ("zipnum-set", "index.idx"),
    ("zipnum-shard", "index.cdx.gz"),
    ("one-member", "whole.cdxj.gz"),
    ("many-files", "many"),
    ("plain", "plain.cdxj"),
];

/// What the `convert` example does.
fn convert(input: &Path, format: Format, is_gzip: bool, threads: usize, output: impl Write) {
    let options = WriterBuilder::new(format).gzip(is_gzip).threads(threads);
    let (mut writer, indexes) = (options.build(output), Opener::new().path(input).unwrap());
    let encode = |batch: Batch| options.encode(batch.records());
    let write = |event: Result<Event<_>, _>| match event {
        Ok(Event::Batch(lines)) => writer.write_encoded(&lines),
        _ => Ok(()),
    };
    Scanner::new().threads(threads).scan(indexes, encode, write).unwrap();
    writer.finish().unwrap();
}

/// A stream that keeps nothing, and takes this long over each write.
struct Drain(Duration);

impl Write for Drain {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        thread::sleep(self.0);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn gzip(text: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(text).unwrap();
    encoder.finish().unwrap()
}

fn write_inputs(folder: &Path) {
    let (unsorted, plain) = (generate::converted(&generate::cdx(1, LINES), Format::Cdxj), folder.join("plain.cdxj"));
    let sort = |input, output| Sorter::new().threads(0).sort([input], output, |_| {}).unwrap();
    sort(Input::stream("lines", &unsorted[..]), Output::file(&plain));
    sort(Input::file(&plain), Output::file(folder.join("whole.cdxj.gz")).gzip(true));
    sort(Input::file(&plain), Output::zipnum(folder, zipnum::WriterBuilder::new(zipnum::Layout::Cluster)));
    fs::create_dir(folder.join("many")).unwrap();
    let text = fs::read_to_string(&plain).unwrap();
    for (number, lines) in Vec::from_iter(text.split_inclusive('\n')).chunks(LINES / 100).enumerate() {
        fs::write(folder.join(format!("many/{number:03}.cdxj.gz")), gzip(lines.concat().as_bytes())).unwrap();
    }
}

/// We also parse each line, which pigz does not.
fn beside_pigz(criterion: &mut Criterion, folder: &Path, size: Throughput) {
    let [input, ours, theirs] = ["plain.cdxj", "ours.gz", "theirs.gz"].map(|name| folder.join(name));
    let pigz = |args: &[&str], input: &Path, output: &Path| {
        let status = Command::new("pigz").args(args).arg(input).stdout(File::create(output).unwrap()).status();
        assert!(status.expect("pigz is installed").success());
    };
    Race::new(criterion, "threads/write-gzip", size)
        .run("cdxkit", || convert(&input, Format::Cdxj, true, 2, File::create(&ours).unwrap()))
        .run("pigz", || pigz(&["-c", "-p", "2"], &input, &theirs))
        .report();
    if let (Ok(our_file), Ok(their_file)) = (ours.metadata(), theirs.metadata()) {
        let ratio = our_file.len() as f64 / their_file.len() as f64;
        println!("size threads/write-gzip: cdxkit's file is {ratio:.3}x pigz's");
        pigz(&["-dc"], &ours, &theirs);
        assert!(fs::read(theirs).unwrap() == fs::read(input).unwrap(), "the text differs");
        assert!(ratio <= 1.05);
    }
}

fn memory(folder: &Path) {
    let read = |name| fs::read(folder.join(name)).unwrap();
    let cases = [
        ("zipnum-shard", read("index.cdx.gz"), 0),
        ("zipnum-shard-slow-consumer", read("index.cdx.gz"), 1000),
        ("long-members", read("whole.cdxj.gz"), 0),
        ("bomb-of-bad-lines", gzip(&b"a\n".repeat(1 << 20)), 0),
        ("bomb-of-records", gzip(&b"a)/ 2024 {}\n".repeat(1 << 20)), 0),
        ("bomb-of-one-line", gzip(&vec![b'a'; 8 << 20]).repeat(8), 0),
    ];
    for (name, bytes, pace) in cases {
        let [once, tenfold] = [1, 10].map(|times| {
            let input = folder.join("repeated.gz");
            fs::write(&input, bytes.repeat(times)).unwrap();
            let ran = Command::new(env::current_exe().unwrap()).arg(CHILD).arg(input).arg(pace.to_string()).output();
            String::from_utf8(ran.unwrap().stdout).unwrap().parse::<f64>().unwrap() / 1024.0
        });
        println!("peak memory threads/{name}: {once:.1} MiB, and {tenfold:.1} MiB for ten times the input");
    }
}
