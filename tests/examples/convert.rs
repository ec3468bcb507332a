//! The `convert` example, as an archivist runs it.

use crate::support::{self, data, example};
use serde_json::Value;

#[test]
fn each_odd_input_gives_its_records_and_bad_lines() {
    let cases: Value = serde_json::from_slice(&std::fs::read(data("read.json")).unwrap()).unwrap();
    for (name, case) in cases.as_object().unwrap() {
        let path = data("read").join(name);
        let ran = example("convert", &[&path, &"--to", &"jsonl"], b"");
        let mut records: Vec<Value> = ran.text().lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        // The cases leave the name of the record ID open.
        records.iter_mut().for_each(|record| _ = record.as_object_mut().unwrap().remove("rid"));
        assert_eq!(Value::from(records), case["records"], "{name}");

        let prefix = format!("{}: line ", path.display());
        let numbers = ran.stderr.lines().filter_map(|line| line.strip_prefix(&prefix)?.split(':').next()?.parse().ok());
        let bad_lines: Vec<u64> = numbers.collect();
        assert_eq!(ran.status, i32::from(!bad_lines.is_empty()), "{name}");
        assert_eq!(Value::from(bad_lines), case["bad_lines"], "{name}: {}", ran.stderr);
    }
}

#[test]
fn disorder_and_dropped_fields_are_told() {
    let ran = example("convert", &[&"--to", &"cdx9"], b"org,b)/ 2024 {\"length\": 5}\norg,a)/ 2024 {}\n");
    assert_eq!((ran.status, ran.text().lines().count()), (0, 3));
    assert!(ran.stderr.contains("out of order") && ran.stderr.contains("length (1)"), "{}", ran.stderr);
}

#[test]
fn strict_stops_at_the_first_bad_line_and_leaves_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let ran = example("convert", &[&"--to", &"cdxj", &"--strict", &"-o", &folder.path().join("out")], b"one\ntwo\n");
    assert_eq!((ran.status, ran.stderr.matches(": line ").count()), (1, 1));
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn a_file_can_be_converted_onto_itself_and_into_gzip() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("index.gz");
    std::fs::copy("samples/crawl.cdx", &path).unwrap();
    assert_eq!(example("convert", &[&path, &"--to", &"cdxj", &"-o", &path], b"").status, 0);
    assert!(std::fs::read(&path).unwrap().starts_with(&[0x1F, 0x8B]));
    assert_eq!(
        example("convert", &[&path, &"--to", &"cdx11"], b"").stdout,
        std::fs::read("samples/crawl.cdx").unwrap()
    );
}

#[test]
fn a_file_with_a_bad_line_is_not_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let (path, text) = (folder.path().join("index"), "org,a)/ 2024 {}\nbroken\n");
    std::fs::write(&path, text).unwrap();
    assert_eq!(example("convert", &[&path, &"--to", &"jsonl", &"-o", &path], b"").status, 1);
    assert_eq!(std::fs::read_to_string(path).unwrap(), text);
}

#[test]
fn a_legend_is_the_inputs_or_else_the_outputs() {
    let ran = example("convert", &[&"--legend", &"b a", &"--to", &"cdxj"], b"2024 http://a.example/\n");
    assert_eq!(ran.text(), "example,a)/ 20240101000000 {\"url\": \"http://a.example/\"}\n");
    let ran = example("convert", &[&"--legend", &"b N"], &ran.stdout);
    assert_eq!(ran.text(), " CDX b N\n20240101000000 example,a)/\n");
}

#[test]
fn a_new_key_keeps_the_request_part() {
    let line = b"example,a)/api?__wb_method=post&x=1 20240102030405 {\"url\":\"http://a.example/api/\"}\n";
    let ran = example("convert", &[&"--to", &"cdxj", &"--rekey", &"warcio"], line);
    assert_eq!(ran.text(), "example,a)/api/?__wb_method=post&x=1 20240102030405 {\"url\":\"http://a.example/api/\"}\n");
}

#[test]
fn a_zipnum_summary_without_its_shards_does_not_pass_for_an_index() {
    let summary = data("zipnum/key-spans-blocks/index.idx");
    let (folder, text) = (tempfile::tempdir().unwrap(), std::fs::read(summary).unwrap());
    let alone = folder.path().join("index.idx");
    std::fs::write(&alone, &text).unwrap();
    for ran in [
        example("convert", &[&alone, &"--to", &"cdxj"], b""),
        example("convert", &[&"--to", &"cdxj"], &text),
        example("sort", &[&alone], b""),
        example("sort", &[], &text),
    ] {
        assert!(ran.status == 2 && ran.stdout.is_empty() && ran.stderr.contains("ZipNum summary"), "{}", ran.stderr);
    }
}

#[test]
fn a_missing_file_cannot_be_run() {
    let ran = example("convert", &[&"no-such.cdx", &"--to", &"cdxj"], b"");
    assert!(ran.status == 2 && ran.stderr.contains("no-such.cdx"));
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("in"), support::generate::cdx(1, 2000)).unwrap();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = std::process::Command::new(support::example_path("convert"));
    let output = command.arg(folder.path().join("in")).args(["--to", "cdxj"]).stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn filters_keep_the_same_records_in_every_dialect() {
    let cdx = String::from_utf8(support::generate::cdx(1, 300)).unwrap();
    let is_kept = |line: &&str| line.contains(" text/html 30") && !line.ends_with("crawler3.warc.gz");
    let expected = cdx.lines().filter(is_kept).map(|line| line.split(' ').nth(2).unwrap()).collect::<Vec<_>>();
    assert!(expected.len() > 5);
    for format in ["cdx11", "cdxj", "jsonl", "openwayback"] {
        let filters = ["--filter==mimetype:text/html", "--filter=~status:3", "--filter=!filename:crawler3."];
        let input = support::convert(&cdx, format);
        let ran = example("convert", &[&"--to=cdxj", &filters[0], &filters[1], &filters[2]], input.as_bytes());
        let urls = cdxkit::records(&ran.stdout).map(|record| record.unwrap().url().unwrap().to_owned());
        assert_eq!(urls.collect::<Vec<_>>(), expected, "{format}");
    }
    let ran = example("convert", &[&"--to=cdxj", &"--filter=~url:("], cdx.as_bytes());
    assert!(ran.status == 2 && ran.stderr.contains("unclosed group"), "{}", ran.stderr);
}

#[test]
fn the_output_and_the_messages_do_not_depend_on_the_threads() {
    let folder = tempfile::tempdir().unwrap();
    let part = |seed| [support::generate::cdx(seed, 1500), b"bad\n".into()].concat();
    let input = Vec::from_iter((1..4).map(part).flat_map(|part| support::gzip(&part)));
    let run = |threads: &str| {
        let path = folder.path().join("out.gz");
        let ran = example("convert", &[&"--to", &"cdx9", &"--threads", &threads, &"-o", &path], &input);
        let strict = example("convert", &[&"--to", &"cdxj", &"--threads", &threads, &"--strict"], &input);
        assert_eq!((ran.status, strict.status, strict.text().lines().count()), (1, 1, 1500));
        (ran.stderr, std::fs::read(path).unwrap(), strict.stderr, strict.stdout)
    };
    let one = run("1");
    assert!(one.0.contains("line 4506: ") && one.0.contains("length (4500)"), "{}", one.0);
    assert!(cdxkit::records(&one.1).flatten().count() == 4500 && run("3") == one);
}

#[test]
fn a_filter_whose_field_no_record_has_gets_a_note() {
    for (filter, field) in
        [("!http://example.org/", Some("`http`")), ("stauts:200", Some("`stauts`")), ("status:9", None)]
    {
        let ran = example("convert", &[&"samples/crawl.cdx", &"--filter", &filter], b"");
        assert!(ran.status == 0 && field.map_or(ran.stderr.is_empty(), |it| ran.stderr.contains(it)), "{}", ran.stderr);
    }
}

#[test]
fn the_record_type_can_be_filtered_in_each_format_which_is_kept() {
    let folder = tempfile::tempdir().unwrap();
    let (path, revisit) = (folder.path().join("index"), "org,a)/ 20250101000000 {\"mime\": \"warc/revisit\"}\n");
    let both = format!("org,a)/ 20240101000000 {{\"mime\": \"text/html\"}}\n{revisit}");
    for format in ["cdxj", "openwayback", "cdx11", "jsonl"] {
        std::fs::write(&path, support::convert(&both, format)).unwrap();
        let ran = example("convert", &[&path, &"--filter", &"=recordType:revisit"], b"");
        assert_eq!((ran.status, ran.text()), (0, &*support::convert(revisit, format)), "{}", ran.stderr);
    }
    assert_eq!(example("convert", &[&"--filter", &"mime:html"], both.as_bytes()).status, 2);
}
