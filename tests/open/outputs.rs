//! Where an output lands.
#![cfg(unix)]

use cdxkit::index::OutputFile;
use std::io::Write;
use std::os::unix::fs::symlink;

#[test]
fn a_link_stays_a_link_whether_or_not_its_file_exists() {
    let folder = tempfile::tempdir().unwrap();
    let [first, second, target] = ["first", "second", "index.cdx"].map(|name| folder.path().join(name));
    symlink("second", &first).unwrap();
    symlink("index.cdx", &second).unwrap();
    for text in ["new", "replaced"] {
        let mut file = OutputFile::create(&first).unwrap();
        file.write_all(text.as_bytes()).unwrap();
        file.commit().unwrap();
        assert!(first.is_symlink() && second.is_symlink());
        assert_eq!(std::fs::read_to_string(&target).unwrap(), text);
    }
}

#[test]
fn a_loop_of_links_is_an_error() {
    let folder = tempfile::tempdir().unwrap();
    let link = folder.path().join("link");
    symlink("link", &link).unwrap();
    assert!(OutputFile::create(&link).unwrap_err().to_string().contains("loop"));
}

#[test]
#[ignore = "needs strace"]
fn a_file_is_synced_before_its_rename_and_its_folder_after() {
    let folder = tempfile::tempdir().unwrap();
    let mut strace = std::process::Command::new("strace");
    strace.args(["-f", "-e", "trace=fsync,/^rename"]).arg(crate::support::example_path("sort"));
    let trace = strace.args(["samples/crawl.cdx", "-o"]).arg(folder.path().join("a.cdx")).output().unwrap().stderr;
    let trace = String::from_utf8(trace).unwrap();
    let calls = trace.lines().filter_map(|line| ["fsync", "rename"].into_iter().find(|call| line.contains(call)));
    assert_eq!(Vec::from_iter(calls), ["fsync", "rename", "fsync"]);
}
