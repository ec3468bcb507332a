//! The `parquet` example, in both directions.

use crate::support::{self, example, generate};

#[test]
fn several_inputs_become_one_table_and_come_back() {
    let folder = tempfile::tempdir().unwrap();
    let (input, table) = (folder.path().join("a.cdx.gz"), folder.path().join("a.parquet"));
    let (first, second) = (generate::cdx(1, 300), generate::cdx(2, 200));
    std::fs::write(&input, support::gzip(&first)).unwrap();
    let ran = example("parquet", &[&input, &"-", &"-o", &table, &"--compression", &"zstd", &"--no-url-parts"], &second);
    assert_eq!((ran.status, &*ran.stderr), (0, ""));
    let expected = support::convert([first, second].concat(), "cdx11");
    assert_eq!(example("parquet", &[&table, &"--to", &"cdx11"], b"").text(), expected);
    assert_eq!(example("parquet", &[&"-", &"--to", &"cdx11"], &std::fs::read(&table).unwrap()).text(), expected);
    assert_eq!(example("parquet", &[&table, &"--to", &"cdx11", &"-o", &table], b"").status, 2);
}

#[test]
fn a_bad_line_is_reported_and_a_lost_rest_leaves_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let (output, index) = (folder.path().join("output"), generate::cdx(1, 300));
    let cut = support::gzip(&index)[..9000].to_vec();
    assert_eq!(example("parquet", &[&"-", &"-o", &output], &cut).status, 1);
    assert_eq!(example("parquet", &[&"missing", &"-o", &output], b"").status, 2);
    let ran = example("parquet", &[&"-", &"--to", &"cdxj", &"-o", &output], &index);
    assert!(ran.status == 1 && ran.stderr.contains("it is not a Parquet file"), "{}", ran.stderr);
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);

    let ran = example("parquet", &[&"-", &"-o", &output], &[&index[..], b"bad\n"].concat());
    assert!(ran.status == 1 && ran.stderr.contains("line 302"), "{}", ran.stderr);
    assert_eq!(example("parquet", &[&output, &"--to", &"cdxj"], b"").text().lines().count(), 300);
}

#[test]
fn bytes_that_are_not_text_are_escaped_with_a_note() {
    let index = b" CDX N b a\norg,a)/%e9 2024 http://a.org/%E9\norg,a)/%e9 2024 http://a.org/\xE9\n";
    let ran = example("parquet", &[&"-", &"-o", &"-"], index);
    assert!(ran.status == 0 && ran.stderr.contains("1 records had bytes that are not UTF-8"), "{}", ran.stderr);
}
