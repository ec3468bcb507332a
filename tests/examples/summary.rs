//! The `summary` example, as an archivist runs it.

use crate::support::{example, gzip};
use serde_json::{Value, json};

fn line(host: &str, time: &str, mime: &str, status: &str) -> String {
    let block = json!({"url": format!("http://{host}/"), "mime": mime, "status": status, "length": "10"});
    format!("key)/ {time} {block}\n")
}

#[test]
fn all_inputs_are_counted_and_bad_lines_are_told() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("a.cdxj.gz");
    let first = line("a.org", "2023", "text/html", "200") + &line("B.org:80", "2024", "Text/HTML; charset=x", "404");
    std::fs::write(&file, gzip(first.as_bytes())).unwrap();
    let second = line("b.org", "2024", "image/png", "200") + "bad\nkey)/ never {}\n";
    let ran = example("summary", &[&file, &"-", &"--json"], second.as_bytes());
    assert!(ran.status == 1 && ran.stderr.starts_with("-: line 2: "), "{}", ran.stderr);
    let expected = json!({
        "captures": 4, "hosts": 2, "bytes": 30, "captures_without_host": 1, "captures_without_length": 1,
        "bad_lines": 1, "incomplete_indexes": 0, "estimates": {},
        "top_hosts": [
            {"host": "b.org", "captures": 2, "bytes": 20, "exact": true},
            {"host": "a.org", "captures": 1, "bytes": 10, "exact": true},
        ],
        "media_types": [
            {"media_type": "text/html", "captures": 2, "statuses": {"200": 1, "404": 1}},
            {"media_type": null, "captures": 1, "statuses": {"-": 1}},
            {"media_type": "image/png", "captures": 1, "statuses": {"200": 1}},
        ],
        "years": [
            {"year": null, "captures": 1, "bytes": 0},
            {"year": 2023, "captures": 1, "bytes": 10},
            {"year": 2024, "captures": 2, "bytes": 20},
        ],
    });
    assert_eq!(serde_json::from_str::<Value>(ran.text()).unwrap(), expected);
    assert_eq!(example("summary", &[&folder.path().join("missing")], b"").status, 2);
}

#[test]
fn control_characters_of_an_index_do_not_reach_the_terminal() {
    let index = line("a\u{9B}2J.org", "2024", "text/\u{1B}[2J\u{7F}\n\u{202E}x", "200");
    let [bars, json] = ["--top=5", "--json"].map(|flag| example("summary", &[&flag], index.as_bytes()));
    for text in [bars.text(), json.text()] {
        assert!(text.contains("[2j") && !text.contains(['\u{1B}', '\u{7F}', '\u{9B}', '\u{202E}']), "{text}");
    }
    assert!(bars.text().contains("███"));
}

#[test]
fn many_hosts_give_estimates_that_are_named_and_do_not_depend_on_the_threads() {
    let line = |number: u32| match number % 10 {
        0 => "http://big.org/ text/html\n".into(),
        _ => format!("http://h{number}.org/ type/{number}\n"),
    };
    let index = String::from(" CDX a m\n") + &String::from_iter((0..130_000).map(line));
    let [one, three] = ["1", "3"].map(|count| example("summary", &[&"--json", &"--threads", &count], index.as_bytes()));
    assert_eq!(one.text(), three.text());
    let report: Value = serde_json::from_str(one.text()).unwrap();
    assert_eq!(Vec::from_iter(report["estimates"].as_object().unwrap().keys()), ["hosts", "media_types", "top_hosts"]);
    assert!(report["hosts"].as_u64().unwrap().abs_diff(117_001) < 3500, "{}", report["hosts"]);
    assert_eq!(report["top_hosts"][0], json!({"host": "big.org", "captures": 13_000, "bytes": 0, "exact": true}));
    assert_eq!([&report["captures"], &report["media_types"][0]["captures"]], [130_000, 13_000]);
}
