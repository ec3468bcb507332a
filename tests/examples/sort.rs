//! The `sort` example, as an archivist runs it.

use crate::support::sort::{file_names, inflate, sorted};
use crate::support::{self, example, generate};
use std::fs;

#[test]
fn standard_input_is_sorted_and_its_bad_lines_are_reported() {
    let ran = example("sort", &[&"--unique"], b"b 2024 {}\nnonsense\na 2024 {}\nb 2024 {}\n");
    assert_eq!((ran.status, ran.text()), (1, "a 2024 {}\nb 2024 {}\n"));
    assert!(ran.stderr.starts_with("-: line 2: ") && ran.stderr.lines().count() == 1, "{}", ran.stderr);
}

#[test]
fn a_file_can_be_sorted_onto_itself_and_into_gzip() {
    let (folder, crawl) = (tempfile::tempdir().unwrap(), generate::cdx(1, 2000));
    let path = folder.path().join("index.cdx.gz");
    fs::write(&path, &crawl).unwrap();
    let ran = example("sort", &[&path, &"--memory", &"100k", &"-o", &path], b"");
    assert_eq!((ran.status, &*ran.stderr), (0, ""));
    assert!(inflate(&fs::read(&path).unwrap()).unwrap() == sorted(&crawl));
}

#[test]
fn a_zipnum_set_has_the_files_of_its_layout() {
    let (folder, crawl) = (tempfile::tempdir().unwrap(), generate::cdx(1, 3001));
    let [wacz, cluster] = ["wacz", "cluster"].map(|name| folder.path().join(name));
    assert_eq!(example("sort", &[&"--zipnum", &wacz], &crawl).status, 0);
    assert_eq!(file_names(&wacz), ["index.cdx.gz", "index.idx"]);
    assert_eq!(example("sort", &[&"--zipnum", &cluster, &"--layout", &"cluster"], &crawl).status, 0);
    assert_eq!(file_names(&cluster), ["index.cdx.gz", "index.idx", "index.loc"]);
    assert_eq!(fs::read_to_string(cluster.join("index.idx")).unwrap().lines().count(), 2);
    assert!(inflate(&fs::read(cluster.join("index.cdx.gz")).unwrap()).unwrap() == sorted(&crawl));
}

#[test]
fn what_ends_a_run_is_named_and_leaves_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let gzip = support::gzip(&generate::cdx(1, 100));
    for (argument, stdin, status, cause) in [
        ("--merge", &b"b 2024 {}\na 2024 {}\n"[..], 1, "-: line 2: the line is out of order"),
        ("-", &gzip[..gzip.len() / 2], 1, "truncated"),
        ("-", b"b 2024 {}\n CDX N b\na 2024\n", 2, "convert them"),
        ("no-such.cdx", b"", 2, "no-such.cdx"),
        ("--memory=lots", b"", 2, "such as 64M"),
        ("--memory=99999999999T", b"", 2, "such as 64M"),
    ] {
        for (flag, path) in [("-o", &*folder.path().join("out")), ("--zipnum", folder.path())] {
            let ran = example("sort", &[&argument, &flag, &path], stdin);
            assert!(ran.status == status && ran.stderr.contains(cause), "{argument}: {}", ran.stderr);
            assert_eq!(file_names(&folder), [""; 0]);
        }
    }
}

#[test]
fn a_closed_pipe_ends_the_sort_quietly() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = std::process::Command::new(support::example_path("sort"));
    let output = command.arg("samples/crawl.cdx").stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[cfg(target_os = "linux")]
mod under_limits {
    use super::*;
    use std::path::Path;
    use std::process::{Command, Output};

    /// Runs a shell script in `folder`, in which `$0` is the example.
    fn shell(folder: &Path, script: &str) -> Output {
        Command::new("sh").args(["-c", script]).arg(support::example_path("sort")).current_dir(folder).output().unwrap()
    }

    #[test]
    fn there_may_be_more_inputs_than_files_can_be_open() {
        let folder = tempfile::tempdir().unwrap();
        let lines: Vec<String> =
            (0..2000).map(|number| format!("org,a)/{} 2024 {{}}\n", number * 7919 % 2003)).collect();
        for (number, line) in lines.iter().enumerate() {
            fs::write(folder.path().join(number.to_string()), line).unwrap();
        }
        for flags in ["", "--merge", "--memory 4K", "--merge --memory 4K"] {
            let ran = shell(folder.path(), &format!("ulimit -n 64; \"$0\" {flags} *"));
            assert!(ran.stdout == sorted(lines.concat().as_bytes()), "{}", String::from_utf8_lossy(&ran.stderr));
        }
    }

    #[test]
    fn a_gigabyte_line_is_refused_within_half_a_gigabyte_of_address_space() {
        let (folder, crawl) = (tempfile::tempdir().unwrap(), generate::cdx(1, 5000));
        fs::write(folder.path().join("crawl"), &crawl).unwrap();
        let script = "ulimit -v 524288; head -c 1000000000 /dev/zero | \"$0\" --threads 64 --memory 1M crawl -";
        let ran = shell(folder.path(), script);
        let message = String::from_utf8_lossy(&ran.stderr);
        assert!(message.starts_with("-: line 1: the line is longer than the line length limit"), "{message}");
        assert!(ran.status.code() == Some(1) && ran.stdout == sorted(&crawl));
    }
}
