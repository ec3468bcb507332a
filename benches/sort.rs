//! Sorting a file beside GNU sort, with the same memory and threads. It needs Linux.
//!
//! `CDXKIT_SORT_LINES=10000000` sorts ten million lines instead of one million, which takes 12 GB of
//! temporary files. With `-- --test`, each contender runs once.

mod support;

use cdxkit::index::sort::{Input, Output, Sorter};
use criterion::{Criterion, Throughput};
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};
use std::{env, thread};
use support::Race;
use support::generate::Random;

const BUDGET_MIB: usize = 64;

/// Each of our sorts is a process of its own, as the peer's is, so that its peak memory can be told.
const CHILD: &str = "--sort-once";

fn main() {
    if let [_, flag, threads, input, output] = &env::args().collect::<Vec<_>>()[..]
        && flag == CHILD
    {
        return sort_once(threads.parse().unwrap(), input, output);
    }
    let lines = env::var("CDXKIT_SORT_LINES").map_or(1_000_000, |lines| lines.parse().expect("a number of lines"));
    let mut criterion = support::criterion();
    let mut threads = vec![1, thread::available_parallelism().map_or(1, usize::from)];
    threads.dedup();
    for (name, prefix) in [("many-sites", ""), ("one-site", "org,example,library)/collections/digital/items/view/")] {
        let folder = tempfile::tempdir().unwrap();
        write_input(&folder.path().join("input"), lines, prefix);
        for &threads in &threads {
            race(&mut criterion, &format!("sort/{name}/{threads}-threads"), folder.path(), threads);
        }
    }
    criterion.final_summary();
}

fn sort_once(threads: usize, input: &str, output: &str) {
    let sorter = Sorter::new().memory(BUDGET_MIB << 20).threads(threads);
    sorter.sort([Input::file(input)], Output::file(output), |_| {}).unwrap();
    let status = fs::read_to_string("/proc/self/status").unwrap();
    print!("{}", status.split_whitespace().skip_while(|word| *word != "VmHWM:").nth(1).unwrap());
}

fn write_input(path: &Path, lines: usize, prefix: &str) {
    let (mut file, mut random) = (BufWriter::new(File::create(path).unwrap()), Random(1));
    file.write_all(&support::generate::cdx(1, 0)).unwrap();
    (0..lines).for_each(|_| write!(file, "{prefix}{}", random.cdx_line()).unwrap());
    file.flush().unwrap();
}

/// The processor time of all children that have ended, which other work on the machine disturbs less.
fn children_time() -> Duration {
    let stat = fs::read_to_string("/proc/self/stat").unwrap();
    let fields = stat.rsplit(')').next().unwrap().split_whitespace();
    Duration::from_millis(10 * fields.skip(13).take(2).map(|ticks| ticks.parse::<u64>().unwrap()).sum::<u64>())
}

/// Runs a command that writes `output`, keeps its least processor time, and gives its wall time and what it printed.
fn run(command: &mut Command, output: &Path, least: &mut Duration) -> (Duration, String) {
    fs::remove_file(output).ok();
    let (start, before) = (Instant::now(), children_time());
    let ran = command.output().unwrap();
    assert!(ran.status.success(), "{command:?}: {}", String::from_utf8_lossy(&ran.stderr));
    *least = (children_time() - before).min(*least);
    (start.elapsed(), String::from_utf8(ran.stdout).unwrap())
}

fn race(criterion: &mut Criterion, name: &str, folder: &Path, threads: usize) {
    let [input, our_output, their_output] = ["input", "ours", "theirs"].map(|name| folder.join(name));
    let (mut ours, mut theirs) = (Command::new(env::current_exe().unwrap()), Command::new("sort"));
    ours.args([CHILD, &threads.to_string()]).args([&input, &our_output]);
    theirs.env("LC_ALL", "C").args([format!("-S{BUDGET_MIB}M"), format!("--parallel={threads}")]);
    theirs.arg("-o").args([&their_output, &input]);

    let (mut our_time, mut their_time, mut peak_kib) = (Duration::MAX, Duration::MAX, 0);
    Race::new(criterion, name, Throughput::Bytes(input.metadata().unwrap().len()))
        .run_timed("cdxkit", || {
            let (time, kib) = run(&mut ours, &our_output, &mut our_time);
            peak_kib = kib.parse::<usize>().unwrap().max(peak_kib);
            time
        })
        .run_timed("gnu-sort", || run(&mut theirs, &their_output, &mut their_time).0)
        .report();
    // A filter on the command line may have left either out.
    if our_time.max(their_time) < Duration::MAX {
        assert!(Command::new("cmp").args([our_output, their_output]).status().unwrap().success(), "the bytes differ");
        let (ratio, peak) = (their_time.as_secs_f64() / our_time.as_secs_f64(), peak_kib as f64 / 1024.0);
        println!("processor time {name}: cdxkit ({our_time:.2?}) is {ratio:.2}x gnu-sort ({their_time:.2?})");
        println!("peak memory {name}: {peak:.1} MiB, {:.2}x the budget", peak / BUDGET_MIB as f64);
        assert!(peak <= 1.5 * BUDGET_MIB as f64);
    }
}
