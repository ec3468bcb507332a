//! What each column holds.

use super::to_batch;
use arrow_array::cast::AsArray;
use arrow_array::types::{Int16Type, Int32Type, Int64Type, TimestampMicrosecondType};
use arrow_array::{Array, RecordBatch};
use arrow_schema::DataType;
use cdxkit::Capture;
use cdxkit::table::BatchBuilder;

/// The values of these columns with `|` between them, and `-` for null.
fn row(batch: &RecordBatch, row: usize, columns: std::ops::Range<usize>) -> String {
    let cells = batch.columns()[columns].iter().map(|array| match array.data_type() {
        _ if array.is_null(row) => "-".into(),
        DataType::Utf8 => array.as_string::<i32>().value(row).into(),
        DataType::Int16 => array.as_primitive::<Int16Type>().value(row).to_string(),
        DataType::Int32 => array.as_primitive::<Int32Type>().value(row).to_string(),
        DataType::Int64 => array.as_primitive::<Int64Type>().value(row).to_string(),
        _ => array.as_primitive::<TimestampMicrosecondType>().value(row).to_string(),
    });
    Vec::from_iter(cells).join("|")
}

#[test]
fn the_parts_of_a_url_mean_what_they_do_at_common_crawl() {
    let cases = [
        (
            "HTTPS://u:p@WWW.BBC.co.uk.:443/A?b=?#c",
            "www.bbc.co.uk|uk|co|bbc|www|-|co.uk|bbc.co.uk|co.uk|bbc.co.uk|uk.co.bbc.www|https|443|/A|b=?",
        ),
        (
            "http://a.b.c.d.github.io",
            "a.b.c.d.github.io|io|github|d|c|b|io|github.io|github.io|d.github.io|io.github.d.c.b.a|http|-||-",
        ),
        ("http://co.uk/?", "co.uk|uk|co|-|-|-|co.uk|-|co.uk|-|uk.co|http|-|/|"),
        ("http://co.uk.invalid/#?", "co.uk.invalid|invalid|uk|co|-|-|-|-|-|-|invalid.uk.co|http|-|/|-"),
        ("http://www.ck/", "www.ck|ck|www|-|-|-|ck|www.ck|ck|www.ck|ck.www|http|-|/|-"),
        (
            "http://я.%D1%80%D1%84/é",
            "xn--41a.xn--p1ai|xn--p1ai|xn--41a|-|-|-|xn--p1ai|xn--41a.xn--p1ai|xn--p1ai|xn--41a.xn--p1ai|xn--p1ai.xn--41a|http|-|/é|-",
        ),
        ("ftp://192.0.2.7:21/a", "192.0.2.7|-|-|-|-|-|-|-|-|-|-|ftp|21|/a|-"),
        ("http://[2001:DB8::1]/", "[2001:db8::1]|-|-|-|-|-|-|-|-|-|-|http|-|/|-"),
        ("dns:a.org", "a.org|org|a|-|-|-|org|a.org|org|a.org|org.a|dns|-|-|-"),
        ("a.org:80/b", "a.org|org|a|-|-|-|org|a.org|org|a.org|org.a|-|80|/b|-"),
        ("mailto:a@b.org", "-|-|-|-|-|-|-|-|-|-|-|mailto|-|-|-"),
        ("file:///a", "-|-|-|-|-|-|-|-|-|-|-|file|-|/a|-"),
        ("", "-|-|-|-|-|-|-|-|-|-|-|-|-|-|-"),
    ];
    // The second of each pair takes its host from the first.
    let batch =
        to_batch(cases.iter().flat_map(|(url, _)| [url; 2]).map(|url| Capture::new(*url, "2024".parse().unwrap())));
    for at in 0..batch.num_rows() {
        assert_eq!(row(&batch, at, 2..17), cases[at / 2].1, "{}", cases[at / 2].0);
    }
}

#[test]
fn a_builder_starts_afresh_after_each_batch() {
    let (mut builder, capture) = (BatchBuilder::new(), Capture::new("http://a.org/", "2024".parse().unwrap()));
    let [first, second] = [(); 2].map(|()| {
        builder.push(&capture);
        builder.finish().unwrap()
    });
    assert_eq!(first, second);
    assert_eq!(builder.finish().unwrap().num_rows(), 0);
}

#[test]
fn only_what_no_column_can_give_back_is_in_the_extra_column() {
    let index = r#"a)/ 19700101000001 {"url": "u", "mime": "m", "mime-detected": "d", "status": "200", "digest": "sha1:X", "length": "5", "offset": 4294967296, "filename": "f", "charset": "c", "languages": "l", "truncated": "t", "redirect": "r"}
a)/ 1970 {"status": "040", "offset": "-1", "languages": ["l"], "n": 1.50}
 CDX b a e M
19700101000000250 http://a.org/ 192.0.2.7 A
"#;
    let mut builder = BatchBuilder::without_url_parts();
    cdxkit::records(index).for_each(|record| builder.push(&record.unwrap()));
    let batch = builder.finish().unwrap();
    let expected = [
        "a)/|u|1000000|200|r|sha1:X|m|d|c|l|t|f|4294967296|5|-",
        r#"a)/|-|0|40|-|-|-|-|-|-|-|-|-|-|{"timestamp":"1970","status":"040","offset":"-1","languages":["l"],"n":1.50}"#,
        r#"org,a)/|http://a.org/|250000|-|-|-|-|-|-|-|-|-|-|-|{"urlkey":null,"robotflags":"A","ip":"192.0.2.7"}"#,
    ];
    assert_eq!([0, 1, 2].map(|at| row(&batch, at, 0..batch.num_columns())), expected);
}
