//! What is written reads back the same, and the fast JSON path agrees with `serde_json`.

use crate::support::{self, only_record, write_all};
use cdxkit::cdxj::wacz;
use cdxkit::value::{RecordType, Timestamp};
use cdxkit::{Capture, Format, WriterBuilder};
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value, json};

/// Text with the characters that mean something to one format or another.
fn any_text() -> impl Strategy<Value = String> {
    let pieces = &[
        "a", "1", " ", "\t", "\n", "\r", "\0", "\"", "\\", "{", "}", "[", "-", "#", "!", "@", "%", "é", "😀",
        "\u{FEFF}", "CDX", "/", "|",
    ][..];
    prop::collection::vec(select(pieces), 0..6).prop_map(|pieces| pieces.concat())
}

fn word() -> impl Strategy<Value = String> + Clone {
    "[a-z][a-z0-9/.:%é\"\\\\{}-]{0,12}"
}

fn any_json() -> impl Strategy<Value = Value> {
    prop_oneof![
        any_text().prop_map(Value::from),
        any::<i64>().prop_map(Value::from),
        any_text().prop_map(|it| json!([{ "a": it }, true, 1.5]))
    ]
}

fn timestamp() -> impl Strategy<Value = Timestamp> {
    (-60_000_000_000..250_000_000_000i64).prop_map(|seconds| Timestamp::from_unix_seconds(seconds).unwrap())
}

/// A capture with a key, a timestamp, and any of the other common fields.
fn capture<T: Strategy<Value = String>>(text: impl Fn() -> T) -> impl Strategy<Value = Capture> {
    let texts = [(); 5].map(|()| prop::option::of(text()));
    let digests = &[
        "3I42H3S6NNFQ2MSVX7XZKYAYSCX5QBYJ",
        "sha1:da39a3ee5e6b4b0d3255bfef95601890afd80709",
        "d41d8cd98f00b204e9800998ecf8427e",
        "odd",
    ][..];
    (word(), timestamp(), texts, any::<[Option<u64>; 2]>(), any::<Option<u16>>(), prop::option::of(select(digests)))
        .prop_map(|(path, timestamp, texts, [length, offset], status, digest)| {
            let mut capture = Capture::default();
            capture.set_key(format!("org,example)/{path}")).set_timestamp(timestamp);
            for (name, text) in ["url", "mime", "redirect", "robotflags", "filename"].into_iter().zip(texts) {
                capture.set(name, text);
            }
            capture.set("length", length).set("offset", offset).set("status", status).set("digest", digest);
            capture
        })
}

fn member_name() -> impl Strategy<Value = String> {
    prop_oneof![
        any_text(),
        select(&["uri", "ref", "sha", "dig", "mct", "rid", "other-digest", "other-urlkey", "other-url"][..])
            .prop_map(Into::into)
    ]
}

/// Blocks that are flat and plain, or a small change away from it.
fn block() -> impl Strategy<Value = String> {
    let names = &["url", "status", "offset", "filename", "other", "\\u0075rl"][..];
    let values = &[
        r#""a""#,
        r#""""#,
        r#""é""#,
        r#""\"\\""#,
        r#""\u00e9""#,
        r#""\ud800""#,
        r#""\x""#,
        r#""a: {b}, c""#,
        "0",
        "200",
        "01",
        "-1",
        "1.5",
        "1e999",
        "18446744073709551616",
        "null",
        "true",
        "[1]",
        r#"{"url":"b"}"#,
    ][..];
    let members = prop::collection::vec((select(names), select(&[":", ": ", ": ", " : "][..]), select(values)), 0..5);
    let change = prop::option::weighted(
        0.4,
        (any::<prop::sample::Index>(), select(&["", "\"", ",", " ", "}", ":", "\\", "1", "\t"][..]), any::<bool>()),
    );
    (members, select(&[",", ", "][..]), change).prop_map(|(members, comma, change)| {
        let members: Vec<String> =
            members.iter().map(|(name, colon, value)| format!("\"{name}\"{colon}{value}")).collect();
        let mut block: Vec<char> = format!("{}}}", members.join(comma)).chars().collect();
        if let Some((at, text, is_replaced)) = change {
            let at = at.index(block.len());
            block.splice(at..at + usize::from(is_replaced), text.chars());
        }
        std::iter::once('{').chain(block).collect()
    })
}

proptest! {
    #![proptest_config(support::seeded(500))]

    #[test]
    fn any_capture_comes_back_from_each_json_format(
        mut capture in capture(any_text),
        members in prop::collection::vec((member_name(), any_json()), 0..4),
        record_type in select(&[RecordType::Response, RecordType::Revisit, RecordType::Metadata][..]),
        compact: bool,
    ) {
        capture.set_record_type(&record_type);
        members.into_iter().for_each(|(name, value)| _ = capture.set(&name, value));
        // These keys hold text, so a number under one of them comes back as text.
        for name in ["ref", "dig", "mct"] {
            let text = capture.get(name).map(String::from);
            capture.set(name, text);
        }
        for format in [Format::Cdxj, Format::Jsonl, Format::OpenWayback] {
            let mut bytes = Vec::new();
            let mut writer = WriterBuilder::new(format).compact(compact).build(&mut bytes);
            writer.write(&capture).unwrap();
            prop_assert_eq!(writer.finish().unwrap().dropped().count(), 0);
            prop_assert_eq!(&Capture::from(only_record(&bytes)), &capture, "{}", String::from_utf8_lossy(&bytes));
        }
        prop_assert_eq!(serde_json::from_value::<Capture>(json!(capture)).unwrap(), capture);
    }

    #[test]
    fn a_capture_comes_back_from_a_legend_that_can_hold_it(mut capture in capture(word), ip in word()) {
        capture.set("ip", ip);
        for legend in ["N b a m s k r M S V g e", "|CDX|e|g|V|S|M|r|k|s|m|a|b|N|a"] {
            let (bytes, summary) = write_all([&capture], legend.parse().unwrap());
            prop_assert_eq!((Capture::from(only_record(&bytes)), summary.dropped().count()), (capture.clone(), 0));
        }
    }

    #[test]
    fn no_value_breaks_a_line(mut capture in capture(any_text), key in any_text(), time in any_text(), is_dated: bool) {
        capture.set_key(key);
        let classic = ["cdx11", "a b g", "\tCDX\tg\tb\ta", ",CDX,r,N"];
        if !is_dated {
            capture.set("timestamp", time);
        }
        for format in ["cdxj", "jsonl", "openwayback"].iter().chain(classic.iter().filter(|_| is_dated)) {
            let format: Format = format.parse().unwrap();
            let (bytes, _) = write_all([&capture], format.clone());
            let records: Vec<_> = cdxkit::records(&bytes).collect();
            let is_whole = matches!(&records[..], [Ok(record)] if record.format() == format && !record.is_repaired());
            prop_assert!(is_whole, "{:?} {records:?}", String::from_utf8_lossy(&bytes));
        }
    }
}

proptest! {
    #![proptest_config(support::seeded(5000))]

    #[test]
    fn a_block_is_valid_and_has_its_values_exactly_as_serde_json_finds(block in block()) {
        let line = format!("org,example)/\"q\" 20240102030405 {block}");
        let (ours, theirs) = (wacz::Record::parse(&line), serde_json::from_str::<Value>(&block));
        prop_assert_eq!(ours.is_ok(), theirs.is_ok(), "{:?} {:?}", ours, theirs);
        if let (Ok(record), Ok(value)) = (ours, theirs) {
            for (name, text) in [("url", record.url()), ("filename", record.filename())] {
                match &value[name] {
                    Value::Number(number) => prop_assert_eq!(&text.unwrap().parse::<serde_json::Number>().unwrap(), number),
                    other => prop_assert_eq!(text, other.as_str()),
                }
            }
            let number = |name: &str| value[name].as_u64().or_else(|| value[name].as_str()?.parse().ok());
            prop_assert_eq!((record.offset(), record.status().map(u64::from)), (number("offset"), number("status").filter(|&it| it < 65_536)));
            prop_assert_eq!(record.get("other").is_some(), !value["other"].is_null());
        }
    }
}

proptest! {
    #![proptest_config(support::seeded(256))]

    #[test]
    fn a_field_of_a_capture_is_the_last_that_was_set_whatever_the_others_become(
        edits in prop::collection::vec((0..9usize, prop::option::of(any_text())), 0..24),
    ) {
        let names = ["url", "mime", "status", "digest", "redirect", "robotflags", "length", "offset", "filename"];
        let (mut capture, mut expected) = (Capture::default(), [const { None }; 9]);
        for (index, text) in edits {
            capture.set(names[index], text.clone());
            expected[index] = text.filter(|text| text != "-");
            prop_assert_eq!(&names.map(|name| capture.get(name).map(String::from)), &expected);
        }
    }
}
