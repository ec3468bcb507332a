//! Packages, ZipNum sets and folders.

use crate::support::{data, example, gzip, zipnum};
use cdxkit::check::{Checker, Code};
use cdxkit::index::sort::{Error, Event, Input, Output, Sorter};
use cdxkit::index::zipnum::{Layout, WriterBuilder};
use cdxkit::index::{Indexes, Opener};
use cdxkit::source::{Storage, Wacz};
use cdxkit::{Index, Query};
use std::fs;
use std::path::Path;

fn lines() -> Vec<String> {
    let line = |page| format!(r#"org,a)/{page} 20240102030405 {{"url": "http://a.org/{page}", "filename": "a.warc"}}"#);
    (0..6).map(line).collect()
}

fn text(lines: &[String]) -> String {
    lines.join("\n") + "\n"
}

fn read_all(indexes: Indexes<'_>) -> Vec<String> {
    let records = indexes.flat_map(|index| index.unwrap().reader().unwrap());
    records.map(|record| String::from_utf8(record.unwrap().as_bytes().into()).unwrap()).collect()
}

/// Looks up each page, from both ends. Any error is a panic.
fn look_up_all(path: &Path) -> Vec<String> {
    let index = Index::open(path).unwrap();
    let [forward, backward] = [|query| query, Query::reverse].map(|direct| {
        let results = (0..7).flat_map(|page| index.search(&direct(Query::url(format!("a.org/{page}")))).unwrap());
        results.map(|record| record.unwrap().to_string()).collect::<Vec<_>>()
    });
    assert_eq!(forward, backward);
    forward
}

#[test]
fn every_container_gives_the_same_lines_to_every_program() {
    let (folder, lines) = (tempfile::tempdir().unwrap(), lines());
    let (whole, (summary, shard)) = (text(&lines), zipnum::set(&lines, 2, zipnum::first_line));
    let plain = |lines| zipnum::package(&[("indexes/index.cdx", text(lines).as_bytes())]);
    let files = [
        ("plain.cdxj", whole.clone().into_bytes()),
        ("padded.cdxj.gz", [gzip(whole.as_bytes()), vec![0; 512]].concat()),
        ("plain.wacz", plain(&lines)),
        ("prepended", [b"#!/bin/sh\n".to_vec(), plain(&lines)].concat()),
        ("set.wacz", zipnum::package(&[("indexes/index.idx", summary.as_bytes()), ("indexes/index.cdx.gz", &shard)])),
        ("all.wacz", zipnum::package(&[("b.wacz", &plain(&lines[2..])), ("a.wacz", &plain(&lines[..2]))])),
        ("set/index.cdx.gz", shard),
        ("set/index.idx", format!("# A comment\n{summary}").into_bytes()),
    ];
    fs::create_dir(folder.path().join("set")).unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    for name in files.iter().map(|file| file.0).chain(["set"]) {
        let path = folder.path().join(name);
        assert_eq!(read_all(Opener::new().path(&path).unwrap()), lines, "{name}");
        assert_eq!(Checker::new().path(&path).unwrap().finish().records(), 6, "{name}");
        assert_eq!(example("convert", &[&path, &"--to", &"cdxj"], b"").text(), whole, "{name}");
        assert_eq!(example("sort", &[&path], b"").text(), whole, "{name}");
        assert_eq!(example("sort", &[&path, &"--merge"], b"").text(), whole, "{name}");
    }
    for (name, bytes) in files.iter().filter(|file| file.0.ends_with(".wacz") || file.0 == "prepended") {
        assert_eq!(read_all(Opener::new().source(*name, bytes.clone()).unwrap()), lines, "{name}");
        assert_eq!(example("convert", &[&"--to", &"cdxj"], bytes).text(), whole, "{name}");
        assert_eq!(example("sort", &[], bytes).text(), whole, "{name}");
    }
}

#[test]
fn a_block_that_two_summaries_list_is_read_once() {
    let (folder, lines) = (tempfile::tempdir().unwrap(), lines());
    let (summary, shard) = zipnum::set(&lines, 2, zipnum::first_line);
    let summary: Vec<_> = summary.split_inclusive('\n').collect();
    fs::write(folder.path().join("index.cdx.gz"), shard).unwrap();
    for (name, blocks) in [("a.idx", 1..3), ("b.idx", 2..4), ("c.idx", 1..2)] {
        fs::write(folder.path().join(name), summary[0].to_owned() + &summary[blocks].concat()).unwrap();
    }
    assert_eq!(read_all(Opener::new().path(folder.path()).unwrap()), lines);
    assert_eq!(look_up_all(folder.path()), lines);
    assert!(Checker::new().path(folder.path()).unwrap().all(|finding| finding.code() != Code::SummaryGap));

    fs::write(folder.path().join("a.idx"), summary.concat() + &summary[1..].concat()).unwrap();
    assert_eq!(read_all(Opener::new().path(folder.path().join("a.idx")).unwrap()), lines);
    assert_eq!(look_up_all(&folder.path().join("a.idx")), lines);

    let parts = data("faults/zipnum-parts-beside-summary/indexes");
    let ran = example("lookup", &[&parts, &"https://hhrxt.example.org/vsgrjmjku/2"], b"");
    assert_eq!((ran.status, ran.text().lines().count()), (0, 1), "{}", ran.stderr);
}

#[test]
fn a_refused_file_in_a_folder_is_named_and_the_rest_is_read() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.cdxj"), "<!DOCTYPE html>\n<p>Not found").unwrap();
    fs::write(folder.path().join("b.cdxj"), text(&lines())).unwrap();
    let mut indexes = Opener::new().path(folder.path()).unwrap();
    assert!(indexes.next().unwrap().unwrap_err().to_string().contains("a.cdxj: line 1: this is an HTML page"));
    assert_eq!(read_all(indexes), lines());

    let mut skipped = 0;
    let count = |event: Event| skipped += u32::from(matches!(event, Event::Skipped { .. }));
    let report = Sorter::new().sort([Input::file(folder.path())], Output::stream(Vec::new()), count).unwrap();
    assert_eq!((skipped, report.records()), (1, 6));
    assert_eq!(Checker::new().path(folder.path()).unwrap().next().unwrap().code(), Code::Unreadable);
}

#[test]
fn neither_a_summary_with_no_shard_nor_a_cut_file_stops_the_rest_of_a_folder() {
    let (folder, whole) = (tempfile::tempdir().unwrap(), text(&lines()));
    let (path, (summary, shard)) = (folder.path(), zipnum::set(&lines(), 2, zipnum::first_line));
    fs::write(path.join("a.wacz"), zipnum::package(&[("indexes/index.idx", summary.as_bytes())])).unwrap();
    fs::write(path.join("b.idx"), summary).unwrap();
    fs::write(path.join("z.cdxj"), &whole).unwrap();
    let sorted = example("sort", &[&path], b"");
    fs::write(path.join("c.cdxj.gz"), &shard[..20]).unwrap();
    let found = example("lookup", &[&path, &"a.org", &"--match", &"host"], b"");
    for ran in [sorted, found, example("convert", &[&path, &"--to", &"cdxj"], b"")] {
        assert_eq!((ran.status, ran.text(), ran.stderr.matches("shard is missing").count()), (1, &*whole, 2));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn no_file_is_open_before_its_turn() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().canonicalize().unwrap();
    fs::write(path.join("a.cdxj"), text(&lines())).unwrap();
    fs::copy(data("faults/multi-wacz/all.wacz"), path.join("b.wacz")).unwrap();
    let targets = || fs::read_dir("/proc/self/fd").unwrap().filter_map(|entry| entry.ok()?.path().read_link().ok());
    let open = || targets().filter(|target| target.starts_with(&path)).count();
    let indexes = Opener::new().path(&path).unwrap();
    assert_eq!(open(), 0);
    for index in indexes {
        let mut reader = index.unwrap().reader().unwrap();
        assert!(reader.next().unwrap().is_ok());
        assert_eq!(open(), 1);
    }
}

#[test]
fn a_package_is_not_replaced_by_its_own_lines() {
    let folder = tempfile::tempdir().unwrap();
    let (path, package) = (folder.path().join("a.wacz"), fs::read(data("faults/multi-wacz/all.wacz")).unwrap());
    fs::write(&path, &package).unwrap();
    let sorted = Sorter::new().sort([Input::file(&path)], Output::file(&path), |_| {});
    assert!(matches!(sorted, Err(Error::WouldReplaceContainer { .. })));
    assert_eq!(example("convert", &[&path, &"--to", &"cdxj", &"-o", &path], b"").status, 2);
    assert_eq!(fs::read(&path).unwrap(), package);
}

#[test]
fn archives_are_listed_and_opened_through_nested_packages() {
    let inner = zipnum::package(&[("archive/b.warc", b"inner"), ("archive/.DS_Store", b"")]);
    let outer = zipnum::package(&[("archive/a.warc", b"outer!"), ("crawl.wacz", &inner)]);
    let package = Wacz::new(outer.clone(), cdxkit::Limits::new()).unwrap();
    let names = package.archives().unwrap();
    assert_eq!(names, ["archive/a.warc", "crawl.wacz/archive/b.warc"]);
    assert_eq!(Vec::from_iter(names.iter().map(|name| package.open(name).unwrap().size().unwrap())), [6, 5]);
    let deeper = Wacz::new(zipnum::package(&[("all.wacz", &outer)]), cdxkit::Limits::new()).unwrap();
    assert!(deeper.archives().unwrap_err().to_string().contains("unpack the outermost"));
}

#[test]
fn payloads_are_fetched_from_unusual_packages() {
    let (url, payload) = ("http://vvhjtsp.org/ghgxnxx", "lvpjuvs ztkihi uzgp jkzqkxp qjoukmnxr gursz");
    let page = "<p>tkzqhxh qknz txkmjsgt vuts rnsxthy usqqvg yyrug grsxjpu hrjqphxr utkrmu kykp ppnut</p>";
    for (package, url, payload) in [
        ("zip-prepended-data/a.wacz", url, payload),
        ("root-file-shadows-archive/a.wacz", url, payload),
        ("multi-wacz/all.wacz", "https://zrupqrgq.example.org/upkzkx/2", page),
    ] {
        let ran = example("fetch", &[&data(&format!("faults/{package}")), &url, &"--payload"], b"");
        assert_eq!((ran.status, ran.text()), (0, payload), "{package}: {}", ran.stderr);
    }
}

#[test]
fn names_that_are_not_utf8_are_cp437() {
    let indexes = Opener::new().source("a", fs::read(data("faults/cp437-names-collide/a.wacz")).unwrap()).unwrap();
    let names: Vec<_> = indexes.map(|index| index.unwrap().name().to_owned()).collect();
    assert_eq!(names, ["a/indexes/vvhjtspè.cdx", "a/indexes/vvhjtspé.cdx"]);
}

#[test]
fn the_empty_member_that_ends_bgzf_is_no_gap() {
    let summary = data("faults/zipnum-bgzf-end/i.idx");
    let ran = example("lookup", &[&summary, &"http://vvhjtsp.org/ghgxnxx4"], b"");
    assert!(ran.status == 0 && ran.text().starts_with("org,vvhjtsp)/ghgxnxx4"), "{}", ran.stderr);
    assert_eq!(Checker::new().path(summary).unwrap().finish().errors(), 0);
}

#[test]
fn a_package_that_does_not_work_fails_its_check() {
    for (package, told) in [("wacz-lacks-archive/lacking.wacz", "data.warc"), ("stored-entry-crc/a.wacz", "checksum")] {
        let ran = example("check", &[&data(&format!("faults/{package}"))], b"");
        assert!(ran.status == 1 && ran.text().contains(told), "{}", ran.text());
    }
}

#[test]
fn entries_that_differ_under_one_name_fail_a_check() {
    let index = text(&lines());
    for (second, errors) in [(b"a", 0), (b"b", 1)] {
        let entries = [("indexes/i.cdx", index.as_bytes()), ("archive/a.warc", b"a"), ("archive/a.warc", second)];
        let findings = Checker::new().source("a.wacz", zipnum::package(&entries)).unwrap();
        assert_eq!(findings.filter(|finding| finding.code() == Code::BadEntry).count(), errors);
    }
}

#[test]
fn each_part_of_a_shard_that_the_summary_leaves_out_is_an_error() {
    let (folder, lines) = (tempfile::tempdir().unwrap(), lines());
    let (path, (wacz, shard)) = (folder.path(), zipnum::set(&lines, 1, zipnum::first_line));
    let (mut cluster, mut offset) = (String::new(), 0);
    let mut blocks = Vec::new();
    for line in &lines {
        let block = gzip(format!("{line}\n").as_bytes());
        cluster += &format!("{}\tother.cdx.gz\t{offset}\t{}\n", zipnum::first_line(&[line]), block.len());
        offset += block.len();
        blocks.extend(block);
    }
    for (summary, shard_name, shard) in [(wacz, "index.cdx.gz", shard), (cluster, "other.cdx.gz", blocks)] {
        let is_kept = |line: &&str| !["org,a)/0", "org,a)/2", "org,a)/5"].iter().any(|key| line.starts_with(key));
        let summary: String = summary.split_inclusive('\n').filter(is_kept).collect();
        fs::write(path.join("index.idx"), &summary).unwrap();
        fs::write(path.join(shard_name), &shard).unwrap();
        let rest = text(&[1, 3, 4].map(|at| lines[at].clone()));
        for ran in [example("convert", &[&path, &"--to", &"cdxj"], b""), example("sort", &[&path], b"")] {
            assert_eq!((ran.status, ran.text(), ran.stderr.matches("leaves out").count()), (1, &*rest, 3));
        }
        assert_eq!(example("summary", &[&path], b"").status, 1);
        assert_eq!(example("sort", &[&path, &"--zipnum", &path], b"").status, 1);
        assert_eq!(example("sort", &[&path, &"-o", &path.join("index.idx")], b"").status, 2);
        assert_eq!(fs::read_to_string(path.join("index.idx")).unwrap(), summary);
        assert_eq!(fs::read(path.join(shard_name)).unwrap(), shard);
        fs::remove_file(path.join(shard_name)).unwrap();
    }
}

#[test]
fn a_whole_shard_that_the_summary_leaves_out_is_an_error() {
    let (folder, lines) = (tempfile::tempdir().unwrap(), lines());
    let (options, summary) = (WriterBuilder::new(Layout::Cluster), folder.path().join("index.idx"));
    for (number, part) in (0..).zip([text(&lines[..3]), String::new(), text(&lines[3..])]) {
        let output = Output::zipnum(&folder, options.clone().shard(number));
        Sorter::new().sort([Input::stream("-", part.as_bytes())], output, |_| {}).unwrap();
    }
    options.join(&folder, 3).unwrap();
    assert_eq!(look_up_all(&summary), lines);

    fs::write(&summary, fs::read_to_string(&summary).unwrap().lines().next().unwrap()).unwrap();
    let error = Opener::new().path(&summary).unwrap().next().unwrap().unwrap_err();
    assert!(error.file().ends_with("index-00002.cdx.gz"), "{error}");
    assert!(Index::open(&summary).unwrap().search(&Query::url("a.org/4")).unwrap().next().unwrap().is_err());
    assert_eq!(Checker::new().path(&summary).unwrap().next().unwrap().code(), Code::SummaryGap);
    assert_eq!(look_up_all(folder.path()), lines);

    fs::remove_file(folder.path().join("index-00002.cdx.gz")).unwrap();
    assert_eq!(look_up_all(&summary), lines[..3]);
}

#[test]
fn headers_and_zeros_need_no_line_in_the_summary() {
    let (folder, lines) = (tempfile::tempdir().unwrap(), lines());
    let header = gzip(b"!meta 0 {\"made\": \"by hand, for a test\"}\n");
    let (mut summary, mut shard) = (String::new(), header);
    for line in &lines {
        let block = gzip(format!("{line}\n").as_bytes());
        summary += &format!("{}\ti.cdx.gz\t{}\t{}\n", zipnum::first_line(&[line]), shard.len(), block.len());
        shard.extend([block, gzip(b""), vec![0; 100_000]].concat());
    }
    fs::write(folder.path().join("i.idx"), summary).unwrap();
    fs::write(folder.path().join("i.cdx.gz"), &shard).unwrap();
    assert_eq!(read_all(Opener::new().path(folder.path()).unwrap()), lines);
    assert_eq!(look_up_all(folder.path()), lines);
    assert!(Checker::new().path(folder.path()).unwrap().all(|finding| finding.code() != Code::SummaryGap));

    fs::write(folder.path().join("i.cdx.gz"), [shard, gzip(text(&lines).as_bytes())].concat()).unwrap();
    let error = Opener::new().path(folder.path()).unwrap().next().unwrap().unwrap_err();
    assert!(error.to_string().contains("leaves out"), "{error}");
}

#[test]
fn no_report_replaces_a_file_that_is_read() {
    let folder = tempfile::tempdir().unwrap();
    let (path, summary) = (folder.path(), folder.path().join("index.idx"));
    assert_eq!(example("sort", &[&"--zipnum", &path, &"--layout", &"cluster"], text(&lines()).as_bytes()).status, 0);
    for input in [path, &summary] {
        for file in ["index.idx", "index.loc", "index.cdx.gz"].map(|name| path.join(name)) {
            let before = fs::read(&file).unwrap();
            assert_eq!(example("lookup", &[&input, &"a.org/1", &"-o", &file], b"").status, 2);
            assert_eq!(example("lookup", &[&input, &"--query", &"url=a.org/1", &"-o", &file], b"").status, 2);
            assert_eq!(example("check", &[&input, &"-o", &file], b"").status, 2);
            assert_eq!(example("convert", &[&input, &"--to", &"cdxj", &"-o", &file], b"").status, 2);
            assert_eq!(example("sort", &[&input, &"-o", &file], b"").status, 2);
            assert_eq!(fs::read(&file).unwrap(), before);
        }
    }
    assert_eq!(example("sort", &[&summary, &"--zipnum", &path], b"").status, 0);
    fs::write(path.join("report.txt"), "an earlier report").unwrap();
    example("check", &[&path, &"-o", &path.join("report.txt")], b"");
    assert!(fs::read_to_string(path.join("report.txt")).unwrap().contains("records      6"));
}

#[test]
fn a_name_that_promises_compression_gets_a_note() {
    let folder = tempfile::tempdir().unwrap();
    for (program, name, is_noted) in [
        ("convert", "a.zst", true),
        ("sort", "a.xz", true),
        ("sort", "a.gz", false),
        ("check", "a.bz2", true),
        ("lookup", "a.gz", true),
    ] {
        let (input, output) = ("samples/crawl.cdx", folder.path().join(name));
        let ran = match program {
            "convert" => example(program, &[&input, &"--to", &"cdxj", &"-o", &output], b""),
            _ => example(program, &[&input, &"-o", &output], b""),
        };
        assert_eq!((ran.status, ran.stderr.contains("not compressed")), (0, is_noted), "{program} {name}");
    }
}

#[test]
fn a_list_of_urls_is_decoded_as_any_text_is() {
    let utf16 = |text: &str| Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    let marked = utf16("\u{FEFF}a.org/1\r\na.org/2\r\n");
    for list in [gzip(&marked), marked, b"a.org/1\ra.org/2\r".into(), "\u{FEFF}a.org/1\na.org/2".into()] {
        let ran = example("surt", &[], &list);
        assert_eq!((ran.status, ran.text()), (0, "org,a)/1\norg,a)/2\n"));
    }
}

#[test]
fn a_set_that_is_named_file_by_file_is_read_once() {
    let (folder, lines) = (tempfile::tempdir().unwrap(), lines());
    let path = |name: &str| folder.path().join(name);
    let set = Output::zipnum(folder.path(), WriterBuilder::new(Layout::Cluster));
    Sorter::new().sort([Input::stream("-", text(&lines).as_bytes())], set, |_| {}).unwrap();
    let [shard, summary, table, copy] = ["index.cdx.gz", "index.idx", "index.loc", "copy.idx"].map(path);
    fs::copy(&summary, &copy).unwrap();
    fs::copy(&table, path("copy.loc")).unwrap();
    for [a, b, c] in [[&shard, &summary, &table], [&summary, &shard, &table], [&copy, &summary, &shard]] {
        for ran in [example("sort", &[a, b, c], b""), example("sort", &[&"--merge", a, b, c], b"")] {
            assert_eq!((ran.status, ran.text()), (0, &*text(&lines)), "{}", ran.stderr);
        }
        let ran = example("summary", &[&"--json", a, b, c], b"");
        let report: serde_json::Value = serde_json::from_slice(&ran.stdout).unwrap();
        assert_eq!((ran.status, &report["captures"]), (0, &6.into()));
    }
    assert_eq!(example("sort", &[&shard, &summary, &"-o", &shard], b"").status, 2);

    let index = cdxkit::IndexBuilder::new().add_path(&shard).add_path(&summary).build().unwrap();
    assert_eq!(index.search(&Query::url("a.org/3")).unwrap().count(), 1);
    let ran = example("lookup", &[&shard, &summary, &"a.org/3"], b"");
    assert!(ran.status == 1 && ran.stderr.contains("index.idx: this file is taken for a URL"), "{}", ran.stderr);
}

#[test]
fn a_package_goes_on_past_a_bad_index() {
    let (folder, whole) = (tempfile::tempdir().unwrap(), text(&lines()));
    let (path, good) = (folder.path().join("a.wacz"), ("indexes/good.cdx", whole.as_bytes()));
    // The first is refused by its type, and the second when it is sampled.
    for bad in [&b"<!DOCTYPE html>\n<html></html>\n"[..], b"no index at all\n"] {
        let bad = ("indexes/bad.cdx", bad);
        let nested = zipnum::package(&[("a.wacz", &zipnum::package(&[bad])), ("b.wacz", &zipnum::package(&[good]))]);
        for package in [zipnum::package(&[bad, good]), nested] {
            fs::write(&path, package).unwrap();
            let lookup = example("lookup", &[&path, &"a.org", &"--match", &"host"], b"");
            for ran in [lookup, example("sort", &[&path], b""), example("convert", &[&path, &"--to", &"cdxj"], b"")] {
                assert_eq!((ran.status, ran.text()), (1, &*whole), "{}", ran.stderr);
                assert!(ran.stderr.contains("indexes/bad.cdx"), "{}", ran.stderr);
            }
        }
        fs::write(&path, zipnum::package(&[bad])).unwrap();
        assert!(Index::open(&path).unwrap_err().file().ends_with("indexes/bad.cdx"));
    }
}
