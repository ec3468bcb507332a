//! The `lookup` example, as an archivist runs it.

use crate::support::example;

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
