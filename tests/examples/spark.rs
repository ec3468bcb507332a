//! The Spark job, on a cluster of two executors on loopback.
#![cfg(target_os = "linux")]

use crate::support::archive::Warc;
use crate::support::pywb::{Pywb, captures};
use crate::support::{self, example, example_path, generate};
use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::process::Command;

const TWO_EXECUTORS: &str = "local-cluster[2,1,1536]";

fn programs() -> PathBuf {
    example_path("sort").parent().unwrap().into()
}

/// Runs the job, and gives its exit status and its messages.
fn submit(master: &str, programs: &Path, output: &Path, flags: &[&str], inputs: &[PathBuf]) -> (i32, String) {
    let path = format!("{}:{}", support::peer("engines/bin").display(), std::env::var("PATH").unwrap());
    let mut command = Command::new(support::peer("engines/bin/spark-submit"));
    command.env("PATH", path).env("SPARK_LOCAL_IP", "127.0.0.1").env("SPARK_LOCAL_HOSTNAME", "localhost");
    command.env("SPARK_SCALA_VERSION", "2.13").args(["--master", master, "--conf", "spark.ui.enabled=false"]);
    command.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/spark/build_index.py"));
    command.arg("--programs").arg(programs).arg("--output").arg(output).args(flags).args(inputs);
    let ran = command.output().unwrap();
    (ran.status.code().unwrap(), String::from_utf8_lossy(&[ran.stdout, ran.stderr].concat()).into())
}

fn names(folder: &Path) -> Vec<String> {
    let mut names: Vec<_> =
        fs::read_dir(folder).unwrap().map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// The text of each shard, when the folder holds a set and nothing else.
fn shards(folder: &Path, count: usize) -> Vec<Vec<u8>> {
    let shards: Vec<_> = (0..count).map(|number| format!("index-{number:05}.cdx.gz")).collect();
    assert_eq!(names(folder), [&shards[..], &["index.idx".into(), "index.loc".into()]].concat());
    let inflate = |name| Command::new("gzip").arg("-dc").arg(folder.join(name)).output().unwrap().stdout;
    shards.iter().map(inflate).collect()
}

/// Most captures are of one host, and most of those of one URL.
fn archive(number: usize) -> Vec<u8> {
    let record = |it: usize| {
        let url = match it % 10 {
            0 => format!("http://site{it}.example.com/{number}"),
            1..=3 => format!("http://huge.example.org/{it}/{number}"),
            _ => "http://huge.example.org/".into(),
        };
        support::gzip(&Warc::response(&url, format!("page {it} of {number}")).bytes())
    };
    (0..1000).flat_map(record).collect()
}

#[test]
#[ignore = "needs Spark and pywb"]
fn two_executors_give_the_lines_of_one_sort_although_one_is_ended() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, bytes: &[u8]| {
        fs::write(folder.path().join(name), bytes).unwrap();
        folder.path().join(name)
    };
    let mut damaged = archive(2);
    damaged[50_000..50_400].fill(7);
    let archives = [
        write("a $(touch x); 'b'.warc.gz", &archive(0)),
        write("-named-like-no-archive", &archive(1)),
        write("damaged.warc.gz", &damaged),
    ];
    let odd_lines = b"@keys [\"k\"]\nnet,b)/\xe9 20240102030405 {\"url\": \"http://b.net/%E9\"}\r\n\
        net,b)/\xf0\x9f\x98\x80 20240102030405 {}\nnet,b)/\xef\xbd\x9e 20240102030405 {}";
    let old = write("old.cdxj.gz", &support::gzip(odd_lines));
    let new = write("new.cdxj", &example("index_warc", &[&archives[0], &archives[1], &archives[2]], b"").stdout);
    let expected = example("sort", &[&new, &old], b"").stdout;
    assert!(std::str::from_utf8(&expected).is_err());

    let (fatal, mark) = (folder.path().join("programs"), folder.path().join("ended"));
    fs::create_dir(&fatal).unwrap();
    symlink(example_path("index_warc"), fatal.join("index_warc")).unwrap();
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/peers/fatal_sort.py");
    let sort = format!("#!/bin/sh\nexec python3 {script:?} {:?} {mark:?} \"$@\"\n", example_path("sort"));
    fs::set_permissions(write("programs/sort", sort.as_bytes()), fs::Permissions::from_mode(0o755)).unwrap();

    let inputs = [&archives[..], &[old]].concat();
    for (collection, programs) in [("calm", programs()), ("ended", fatal)] {
        let output = folder.path().join("collections").join(collection).join("indexes");
        let (status, said) = submit(TWO_EXECUTORS, &programs, &output, &["--shards", "4"], &inputs);
        assert!(status == 1 && said.contains("damaged.warc.gz: ") && said.contains("(1 damaged)"), "{said}");
        assert_eq!([mark.exists(), said.contains("Lost executor")], [collection == "ended"; 2], "{said}");
        let shards = shards(&output, 4);
        assert!(shards.concat() == expected);
        assert!(shards.iter().all(|shard| shard.len() < expected.len() / 3));
    }

    let (pywb, all) = (Pywb::start(folder.path()), captures(&example("sort", &[&new], b"").stdout));
    for (url, kind, key) in [("huge.example.org", "host", "org,example,huge)"), ("example.com", "domain", "com,")] {
        let expected: Vec<_> = all.iter().filter(|it| it[0].starts_with(key)).cloned().collect();
        assert!(expected.len() > 250);
        assert!(pywb.search("ended", url, kind) == expected, "{url}");
    }
}

#[test]
#[ignore = "needs Spark"]
fn indexes_keep_their_format_and_mixed_ones_need_a_target() {
    let folder = tempfile::tempdir().unwrap();
    let [first, second, cdxj, kept, mixed] =
        ["1.cdx", "2.cdx", "3.cdxj", "kept", "mixed"].map(|it| folder.path().join(it));
    fs::write(&first, generate::cdx(1, 500)).unwrap();
    let latin = b"net,b)/\xe9 20240102030405 http://b.net/\xe9 text/html 200 - - - 1 2 \xe9.warc.gz\n";
    fs::write(&second, [&generate::cdx(2, 500)[..], latin].concat()).unwrap();
    fs::write(&cdxj, support::convert(generate::cdx(3, 500), "cdxj")).unwrap();
    let run = |output: &Path, flags: &[&str], inputs: [&PathBuf; 2]| {
        submit("local[2]", &programs(), output, &[flags, &["--shards", "3"]].concat(), &inputs.map(Clone::clone))
    };

    let (status, said) = run(&kept, &[], [&first, &second]);
    assert_eq!(status, 0, "{said}");
    assert!(shards(&kept, 3).concat() == example("sort", &[&first, &second], b"").stdout);
    let (status, said) = run(&kept, &[], [&first, &second]);
    assert!(status == 2 && said.contains("holds a set already"), "{said}");

    let (status, said) = run(&mixed, &[], [&first, &cdxj]);
    assert!(status == 2 && said.contains("differ in format") && !mixed.exists(), "{said}");
    let (status, said) = run(&mixed, &["--to", "openwayback"], [&first, &cdxj]);
    assert_eq!(status, 0, "{said}");
    let all = support::convert([&first, &cdxj].map(|it| fs::read(it).unwrap()).concat(), "openwayback");
    assert!(shards(&mixed, 3).concat() == example("sort", &[], all.as_bytes()).stdout);
}

#[test]
#[ignore = "needs Spark"]
fn a_legend_applies_to_its_own_lines_in_every_shard_and_to_no_others() {
    let folder = tempfile::tempdir().unwrap();
    let [bars, renamed, bare, set] = ["bars", "renamed", "bare", "set"].map(|it| folder.path().join(it));
    let lines: String = (0..100).map(|number| format!("org,a)/{number}|2024|http://a.org/{number}\n")).collect();
    fs::write(&bars, format!("|CDX|N|b|a\n{lines}")).unwrap();
    let index = String::from_utf8(generate::cdx(1, 50)).unwrap();
    fs::write(&renamed, index.replacen("S V", "V S", 1)).unwrap();
    fs::write(&bare, index.split_once('\n').unwrap().1).unwrap();

    let (status, said) = submit("local[2]", &programs(), &set, &["--shards", "2"], &[renamed, bare]);
    assert!(status == 2 && said.contains("differ in format"), "{said}");
    let (status, said) = submit("local[2]", &programs(), &set, &["--shards", "2"], &[bars]);
    assert!(status == 2 && said.contains("those of |CDX|N|b|a do not; convert them first"), "{said}");
}

#[test]
#[ignore = "needs Spark"]
fn a_folder_stands_for_the_archives_behind_its_links_too() {
    let folder = tempfile::tempdir().unwrap();
    let [crawl, disk, set] = ["crawl", "disk", "set"].map(|it| folder.path().join(it));
    for (number, place) in [&crawl, &disk].into_iter().enumerate() {
        fs::create_dir(place).unwrap();
        fs::write(place.join(format!("{number}.warc.gz")), archive(number)).unwrap();
    }
    fs::write(crawl.join("2.warc.gz.1"), archive(2)).unwrap();
    symlink(&disk, crawl.join("more")).unwrap();
    symlink(&crawl, disk.join("back")).unwrap();
    let (status, said) = submit("local[2]", &programs(), &set, &["--shards", "1"], &[crawl]);
    assert!(status == 0 && said.contains("2000 lines of 2 inputs") && said.contains("left out 1 files"), "{said}");
}
