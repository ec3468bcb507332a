//! No value changes its meaning on the way from one format to another.

use crate::support::{convert, only_record, write_all};
use cdxkit::value::{Location, RecordType};
use cdxkit::{Capture, Format};

const START: &str = "org,example)/ 20240102030405 http://example.org/";
const DIGEST: &str = "3I42H3S6NNFQ2MSVX7XZKYAYSCX5QBYJ";
const JSON_FORMATS: [&str; 3] = ["cdxj", "jsonl", "openwayback"];

fn dropped(index: &str, format: &str) -> Vec<String> {
    let summary = write_all([only_record(index)], format.parse().unwrap()).1;
    summary.dropped().map(|(name, _)| name.into()).collect()
}

#[test]
fn an_uncompressed_offset_is_the_offset_only_in_an_archive_that_is_not_compressed() {
    let index = |letter, name| format!(" CDX N b a {letter} g\n{START} 906 {name}\n");
    for format in JSON_FORMATS.into_iter().chain(["cdx11", "N b a V v g"]) {
        assert_eq!(only_record(&convert(index('v', "a.warc"), format)).offset(), Some(906));
        assert!(dropped(&index('v', "a.warc"), format).is_empty());

        let converted = convert(index('v', "a.warc.gz"), format);
        assert_eq!(Capture::from(only_record(&converted)).offset(), None, "{converted}");
        assert!(dropped(&index('v', "a.warc.gz"), format).contains(&"compressed offset".into()));
        if format != "cdx11" {
            assert_eq!(convert(converted, "N b a v g"), index('v', "a.warc.gz"));
        }
    }
    assert_eq!(convert(index('V', "a.warc"), "N b a v g"), index('v', "a.warc"));
    assert_eq!(only_record(&convert(index('V', "a.warc.zst"), "N b a v g")).offset(), None);
    assert_eq!(dropped(&index('V', "a.warc.zst"), "N b a v g"), ["compressed offset"]);
}

#[test]
fn a_capture_that_has_lost_its_offset_is_counted_as_its_line_is() {
    let index = format!(" CDX N b a v g\n{START} 906 a.warc.gz\n");
    let counted = |capture: &Capture, format: &str| -> Vec<String> {
        write_all([capture], format.parse().unwrap()).1.dropped().map(|(name, _)| name.into()).collect()
    };
    let mut capture = Capture::from(only_record(&index));
    for format in JSON_FORMATS.into_iter().chain(["cdx11", "N b a V v g", "N b a g v"]) {
        assert_eq!(counted(&capture, format), dropped(&index, format), "{format}");
    }
    assert!(counted(capture.set_offset(333), "cdxj").is_empty());
}

#[test]
fn a_dash_in_json_is_absent() {
    let members = r#""url": "http://example.org/", "status": "-", "digest": "-", "redirect": "-", "length": "-""#;
    for line in [format!(r#"{{"urlkey": "a)/", "timestamp": "2024", {members}}}"#), format!("a)/ 2024 {{{members}}}")] {
        assert_eq!((only_record(&line).redirect(), only_record(&line).get("status")), (None, None));
        assert!(!convert(&line, "openwayback").contains("\"-\""));
    }
}

#[test]
fn a_reference_is_a_uri_and_gives_its_file_name_back() {
    for (name, escaped) in [("a b[1].warc", "a%20b%5B1%5D.warc"), ("x/50%20#é.warc", "x/50%2520%23%C3%A9.warc")] {
        let location = Location::new(name, 7);
        assert_eq!(location.to_string(), format!("warcfile:{escaped}#7"));
        assert_eq!(location.to_string().parse(), Ok(location.clone()));
        let mut capture = Capture::new("http://example.org/", "2024".parse().unwrap());
        let line = capture.set_location(&location).to_line(&Format::OpenWayback);
        assert!(line.contains(&location.to_string()));
        assert_eq!(only_record(&line).location(), Some(location));
        assert_eq!(Capture::from(only_record(&line)).get("other-filename"), None);
    }
    for raw in ["a b%20c.warc", "100%.warc", "é.warc"] {
        let line = format!(r#"(a,)/ 2024 response {{"ref": "warcfile:{raw}#7"}}"#);
        assert_eq!(only_record(&line).filename(), Some(raw));
    }
}

#[test]
fn a_media_type_of_wayback_names_the_record_type() {
    for (mime, expected) in [("warc/request", RecordType::Request), ("warc/filedesc", RecordType::Warcinfo)] {
        let index = format!(" CDX N b a m\n{START} {mime}\n");
        assert_eq!(only_record(&index).record_type(), expected);
        let converted = convert(&index, "openwayback");
        assert!(converted.contains(&format!("Z {expected} {{")));
        assert_eq!(convert(&converted, "N b a m"), index);
        assert!(dropped(&converted, "N b a m").is_empty());
        let mut capture = Capture::from(only_record(&index));
        assert_eq!(capture.set_record_type(&RecordType::Response).record_type(), RecordType::Response);
    }
}

#[test]
fn the_servers_member_names_count_where_the_usual_ones_are_missing() {
    let members = r#""original": "http://example.org/", "mimetype": "text/html", "statuscode": "200""#;
    for line in [format!(r#"{{"urlkey": "a)/", "timestamp": "2024", {members}}}"#), format!("a)/ 2024 {{{members}}}")] {
        assert!(convert(&line, "N a m s").ends_with("\na)/ http://example.org/ text/html 200\n"));
        assert_eq!(dropped(&line, "N b a m s"), [""; 0]);
    }
    let mut capture = Capture::new("http://example.org/", "20240102030405".parse().unwrap());
    capture.set_key("org,example)/").set("original", "yes").set("mimetype", "mine");
    for format in JSON_FORMATS {
        assert_eq!(Capture::from(only_record(&capture.to_line(&format.parse().unwrap()))), capture);
    }
}

#[test]
fn an_array_of_objects_reads_as_jsonl_however_it_is_laid_out() {
    let objects = serde_json::json!([{"urlkey": "a)/", "tags": [{"x": "]}"}]}, {"url": "http://b/"}]);
    for text in [objects.to_string(), format!("{objects:#}")] {
        let records: Vec<_> = cdxkit::records(&text).map(Result::unwrap).collect();
        assert_eq!((records.len(), records[0].key(), records[1].url()), (2, Some("a)/"), Some("http://b/")));
    }
}

#[test]
fn a_reply_that_is_no_capture_is_refused() {
    let replies = [
        r#"{"pages": 63, "pageSize": 5, "blocks": 400}"#,
        r#"{"urlkey": "a)/ 2024", "part": "a.gz", "offset": 0, "length": 9, "lineno": 1}"#,
        r#"[{"name": "anything"}]"#,
    ];
    assert!(replies.iter().all(|reply| cdxkit::records(reply).next().unwrap().is_err()));
}

#[test]
fn a_reply_with_other_columns_is_read_rightly_or_refused() {
    let columns = ["text/html", "200", DIGEST, "http://example.org/b", "A", "7740", "333000", "a.warc.gz"];
    let names = ["mime", "status", "digest", "redirect", "robotflags", "length", "offset", "filename"];
    let mut read = 0;
    // The two highest bits leave the redirect or the robot flags absent, as most lines have them.
    for subset in 0..1024 {
        let value =
            |column: usize| if column >= 3 && (subset >> 8) >> (column - 3) & 1 == 1 { "-" } else { columns[column] };
        let is_chosen = |column: &usize| subset >> column & 1 == 1;
        // One number alone may be the length or the offset, and nothing tells which.
        if is_chosen(&5) != is_chosen(&6) {
            continue;
        }
        for more in ["", " 0", " 3 20240102030406", " 512 64 b.warc.gz"] {
            let values: Vec<_> = (0..8).filter(is_chosen).map(value).collect();
            let line = format!("{START} {}{more}\n", values.join(" "));
            let Some(Ok(record)) = cdxkit::records(&line).next() else { continue };
            // Further columns in the place of a missing length or file name would pass for it.
            if !more.is_empty() && !is_chosen(&5) || more.ends_with(".gz") && !is_chosen(&7) {
                continue;
            }
            read += 1;
            assert_eq!(record.url(), Some("http://example.org/"), "{line}");
            for (name, value) in names.into_iter().zip(columns) {
                assert!(record.get(name).is_none_or(|found| found == value), "{name} of {line}");
            }
        }
    }
    assert!(read >= 8);
}

#[test]
fn a_line_of_dashes_does_not_fix_the_wrong_legend_for_the_next() {
    let reply = format!("{START} text/html 200 {DIGEST} - 5 a.gz\n{START} text/html 200 {DIGEST} 7740 333 a.gz\n");
    let second = cdxkit::records(&reply).nth(1).unwrap().unwrap();
    assert_eq!((second.length(), second.redirect()), (Some(7740), None));
}

#[test]
fn a_number_between_raw_spaces_in_a_key_is_not_taken_for_the_date() {
    let line = |key| format!(" CDX N b a m s\n{key} 20121118220915 http://a.org/r 2020 f.pdf application/pdf 200\n");
    assert!(cdxkit::records(&line("org,a)/r 2020 f.pdf")).next().unwrap().is_err());
    let sound = line("org,a)/r%202020%20f.pdf");
    assert_eq!(cdxkit::records(&sound).next().unwrap().unwrap().url(), Some("http://a.org/r 2020 f.pdf"));
}
