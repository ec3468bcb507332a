//! The `lookup` example, as an archivist runs it.

use crate::support::{example, example_path, zipnum};
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

#[test]
fn the_lookup_example_prints_stored_lines() {
    let sample = std::fs::read_to_string("samples/crawl.cdx").unwrap();
    let lines: Vec<&str> = sample.split_inclusive('\n').collect();
    let ran = example(
        "lookup",
        &[&"samples/crawl.cdx", &"--reverse", &"--limit", &"1"],
        b"example.org\r\n\nexample.org/about\n",
    );
    assert_eq!((ran.status, ran.text()), (0, &*[lines[2], lines[3]].concat()));
    let ran =
        example("lookup", &[&"samples/crawl.cdx", &"example.org", &"--match", &"domain", &"--from", &"202406"], b"");
    assert_eq!(ran.text(), [lines[2], lines[5]].concat());
    assert_eq!(example("lookup", &[&"no-such.cdx", &"example.org"], b"").status, 2);
}

#[test]
fn lookup_answers_what_has_come_through_a_pipe_without_waiting_for_more() {
    let mut command = Command::new(example_path("lookup"));
    let mut child = command.arg("samples/crawl.cdx").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut pipe, output) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
    let (sender, answers) = std::sync::mpsc::channel();
    std::thread::spawn(move || output.lines().try_for_each(|line| sender.send(line.unwrap())));
    for (input, keys) in [
        ("example.org/about\n", &["org,example)/about "][..]),
        (
            "example.org/about\nexample.org\nexample.org/ab",
            &["org,example)/about ", "org,example)/ ", "org,example)/ "],
        ),
        ("out\r", &["org,example)/about "]),
    ] {
        pipe.write_all(input.as_bytes()).unwrap();
        for key in keys {
            assert!(answers.recv_timeout(std::time::Duration::from_secs(60)).unwrap().starts_with(key));
        }
    }
    drop(pipe);
    assert!(child.wait().unwrap().success());
    assert_eq!(answers.iter().count(), 0);
}

#[test]
#[cfg(unix)]
fn folders_of_more_files_than_may_be_open_are_searched_sorted_converted_and_checked() {
    const FILES: usize = 300;
    let line = |number: usize| format!("org,a)/ {}0101000000 {{\"url\": \"http://a.org/\"}}\n", 1700 + number);
    let all: String = (0..FILES).map(line).collect();
    let root = tempfile::tempdir().unwrap();
    let write = |name: String, bytes: &[u8]| {
        std::fs::create_dir_all(root.path().join(&name).parent().unwrap()).unwrap();
        std::fs::write(root.path().join(name), bytes).unwrap();
    };
    let mut cluster = String::new();
    for number in 0..FILES {
        let (summary, shard) = zipnum::set(&[line(number).trim_end()], 1, zipnum::first_line);
        let package = zipnum::package(&[("indexes/index.cdx.gz", &shard), ("indexes/index.idx", summary.as_bytes())]);
        write(format!("plain/{number:03}.cdxj"), line(number).as_bytes());
        write(format!("packages/{number:03}.wacz"), &package);
        write(format!("sets/{number:03}/index.idx"), summary.as_bytes());
        write(format!("sets/{number:03}/index.cdx.gz"), &shard);
        write(format!("shards/{number:03}.gz"), &shard);
        cluster += &format!("{}\t{number:03}.gz\t0\t{}\t{number}\n", &line(number)[..22], shard.len());
    }
    write("shards/cluster.idx".into(), cluster.as_bytes());
    for folder in ["plain", "packages", "sets", "shards"] {
        let run = |name: &str, arguments: &str| {
            let mut shell = Command::new("sh");
            shell.args(["-c", &format!("ulimit -n 128; exec \"$0\" {folder} {arguments}")]).arg(example_path(name));
            let output = shell.current_dir(root.path()).output().unwrap();
            let errors = String::from_utf8_lossy(&output.stderr);
            assert!(output.status.success() || name == "check", "{name} {folder} {arguments}: {errors}");
            String::from_utf8(output.stdout).unwrap()
        };
        for arguments in ["a.org", "a.org --match prefix", "a.org --match domain", "a.org --closest 1600"] {
            assert_eq!(run("lookup", arguments), all);
        }
        assert_eq!(run("lookup", "a.org --reverse"), (0..FILES).rev().map(line).collect::<String>());
        assert_eq!([run("sort", ""), run("sort", "--merge"), run("convert", "--to cdxj")], [&*all; 3]);
        let report = run("check", "");
        assert!(report.contains("300") && !report.contains("unreadable"), "{report}");
    }
}

#[test]
fn a_query_gets_the_reply_of_a_cdx_server() {
    let lookup = |query: &str| example("lookup", &[&"samples/crawl.cdx", &"--query", &query], b"");
    let ran = lookup("url=example.org&sort=reverse&limit=1&fl=filename&output=json");
    assert_eq!((ran.status, ran.text()), (0, "{\"filename\": \"summer.warc.gz\"}\n"));
    for (query, name) in [("url=example.org&sort=upward", "sort: "), ("url=example.org&page=3", "page: ")] {
        let ran = lookup(query);
        assert!(ran.status == 2 && ran.stdout.is_empty() && ran.stderr.contains(name), "{}", ran.stderr);
    }
    assert_eq!(example("lookup", &[&"samples/crawl.cdx", &"a.org", &"--query", &"url=b.org"], b"").status, 2);
}

#[test]
fn a_star_that_finds_nothing_gets_one_hint() {
    let lookup = |urls: &str| example("lookup", &[&"samples/crawl.cdx"], urls.as_bytes());
    let ran = lookup("example.org\nexample.org/*\n*.example.org\n");
    assert_eq!((ran.status, ran.stderr.lines().filter(|line| line.contains("--match")).count()), (0, 1));
    assert_eq!(lookup("absent.org\nexample.org/#*\n").stderr, "");
}

#[test]
fn a_miss_tells_once_of_captures_under_request_keys() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.cdxj");
    let line = "org,a)/api?__wb_method=post&b=1 20240102030405 {\"url\": \"http://a.org/api\"}\n";
    std::fs::write(&path, line).unwrap();
    let ran = example("lookup", &[&path], b"a.org/other\nhttp://a.org/api\na.org/api\n");
    assert_eq!((ran.status, ran.text(), ran.stderr.lines().count()), (0, "", 1));
    assert!(ran.stderr.contains("http://a.org/api?__wb_method= with --match prefix"), "{}", ran.stderr);
    assert_eq!(example("lookup", &[&path, &"http://a.org/api?__wb_method=", &"--match", &"prefix"], b"").text(), line);
    assert_eq!(example("lookup", &[&path, &"a.org/ap", &"a.org/api?c=2"], b"").stderr, "");
}

#[test]
fn a_query_gives_keys_in_the_usual_spelling() {
    let folder = tempfile::tempdir().unwrap();
    let other = "!OpenWayback-CDXJ 1.0\n(org,a,)/ 2021-01-01T00:00:00Z response {\"uri\": \"http://a.org/\"}\n";
    std::fs::write(folder.path().join("1.cdxj"), "org,a)/ 20200101000000 {\"url\": \"http://a.org/\"}\n").unwrap();
    std::fs::write(folder.path().join("2.cdxj"), other).unwrap();
    let keys = |query: &str| {
        let ran = example("lookup", &[&folder.path(), &"--query", &query], b"");
        Vec::from_iter(ran.text().lines().map(|line| line.split(' ').next().unwrap().to_owned()))
    };
    assert_eq!(keys("url=a.org"), ["org,a)/", "org,a)/"]);
    assert_eq!(keys("url=a.org&collapse=urlkey"), ["org,a)/"]);
}

#[test]
fn a_line_of_classic_cdx_with_a_space_in_its_key_is_reported_by_a_search_for_its_url() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let line = |key: &str, url: &str| format!("{key} 20240102030405 {url} text/html 200 - - - 7 0 a.warc\n");
    for (key, url) in [
        ("org,a)/x y", "http://a.org/x y"),
        ("org,a)/x y", "http://a.org/x%20y"),
        ("file:///a b/c d.jpg", "file:///a b/c d.jpg"),
    ] {
        let lines = [" CDX N b a m s k r M S V g\n".into(), line(key, url), line("org,b)/", "http://b.org/")];
        std::fs::write(&file, lines.concat()).unwrap();
        let ran = example("lookup", &[&file.path(), &url], b"");
        assert!(ran.status == 1 && ran.stderr.contains("fields"), "{url}: {}", ran.stderr);
        let ran = example("lookup", &[&file.path(), &"b.org", &"a.org/z"], b"");
        assert_eq!((ran.status, ran.text()), (0, &*lines[2]));
    }
}

#[test]
fn a_json_array_is_not_searched_whatever_stands_before_it() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let array =
        "[\n{\n\"urlkey\": \"org,a)/\",\n\"timestamp\": \"20240102030405\",\n\"url\": \"http://a.org/\"\n}\n]\n";
    for start in ["", "\u{FEFF}", "\n", "# saved\n"] {
        std::fs::write(&file, [start, array].concat()).unwrap();
        let ran = example("lookup", &[&file.path(), &"a.org"], b"");
        assert!(ran.status == 2 && ran.stderr.contains("JSON array"), "{start:?}: {}", ran.stderr);
    }
}
