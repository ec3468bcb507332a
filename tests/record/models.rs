//! The record types with serde, with a writer, and as captures.

use crate::support::{only_record, write_all};
use cdxkit::cdx::{self, Field, Legend, Value};
use cdxkit::cdxj::{openwayback, wacz};
use cdxkit::surt::Profile;
use cdxkit::value::{Location, RecordType, RobotFlags};
use cdxkit::{Capture, Format, Record};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::json;

const CDX: &[u8] = b" CDX N b a s\norg,a)/ 20240102030405 http://a.org/\xE9 200\n";
const WACZ: &str = r#"org,a)/ 20240102030405 {"url": "http://a.org/", "w": 1.50, "n": {"b":[1e2,true],"a":"x  y"}}"#;
const OPENWAYBACK: &str =
    r#"(org,a,)/ 2024-01-02T03:04:05Z response {"uri": "http://a.org/", "hsc": 200, "ref": "warcfile:f#1"}"#;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Flat<T> {
    id: u8,
    #[serde(flatten)]
    inner: T,
}

/// `value` after compact JSON, pretty JSON, a stream, a `Value` and a flattened struct.
fn through_serde<T: Serialize + DeserializeOwned>(value: &T) -> [T; 5] {
    let text = serde_json::to_string(value).unwrap();
    let flat = serde_json::to_string(&Flat { id: 1, inner: value }).unwrap();
    [
        serde_json::from_str(&text).unwrap(),
        serde_json::from_str(&serde_json::to_string_pretty(value).unwrap()).unwrap(),
        serde_json::from_reader(text.as_bytes()).unwrap(),
        serde_json::from_value(serde_json::to_value(value).unwrap()).unwrap(),
        serde_json::from_str::<Flat<T>>(&flat).unwrap().inner,
    ]
}

#[test]
fn an_owned_line_comes_back_from_serde_with_every_byte() {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Lines {
        cdx: cdx::RecordBuf,
        wacz: wacz::RecordBuf,
        openwayback: openwayback::RecordBuf,
    }
    let cdx = only_record(CDX).try_into().unwrap();
    let lines = Lines { cdx, wacz: WACZ.parse().unwrap(), openwayback: OPENWAYBACK.parse().unwrap() };
    through_serde(&lines).iter().for_each(|copy| assert_eq!(copy, &lines));
    assert!(serde_json::from_value::<wacz::RecordBuf>(json!("a)/ 2024 {}\nb)/ 2024 {}")).is_err());
}

#[test]
fn a_capture_keeps_the_spelling_of_a_number_unless_serde_buffers_it() {
    let capture = Capture::from(only_record(WACZ));
    let [compact, pretty, stream, value, flat] = through_serde(&capture);
    for copy in [compact, pretty, stream] {
        assert_eq!(copy.to_line(&Format::Cdxj), WACZ);
    }
    for copy in [value, flat] {
        assert_eq!((copy.get("w").unwrap(), json!(copy)), ("1.5".into(), json!(capture)));
    }
    let spread: Capture = serde_json::from_str("{\"n\": [\r\n  1.50,\n  \" a \"\n], \"gone\": null}").unwrap();
    assert_eq!(spread.members().collect::<Vec<_>>(), [("n", "[1.50,\" a \"]")]);
}

#[test]
fn a_view_is_serialized_as_its_capture() {
    let views = [
        json!(cdx::Record::try_from(only_record(CDX)).unwrap()),
        json!(wacz::Record::parse(WACZ).unwrap()),
        json!(openwayback::Record::parse(OPENWAYBACK).unwrap()),
    ];
    assert_eq!(views, [CDX, WACZ.as_bytes(), OPENWAYBACK.as_bytes()].map(|it| json!(Capture::from(only_record(it)))));
}

#[test]
fn a_writer_takes_every_type_as_it_takes_the_record() {
    macro_rules! check {
        ($dialect:ident, $index:expr) => {
            let record = only_record($index);
            let view = $dialect::Record::try_from(record.clone()).unwrap();
            for format in [record.format(), Format::Cdxj, Format::OpenWayback, Format::Jsonl] {
                let expected = write_all([&record], format.clone()).0;
                assert_eq!(write_all([&view], format.clone()).0, expected);
                assert_eq!(write_all([$dialect::RecordBuf::from(&view)], format).0, expected);
            }
        };
    }
    check!(cdx, CDX);
    check!(wacz, WACZ);
    check!(openwayback, OPENWAYBACK);
}

#[test]
fn a_capture_from_openwayback_is_edited_by_that_dialects_names() {
    let edited = |name: &str, value| {
        let mut capture = Capture::from(only_record(OPENWAYBACK));
        openwayback::RecordBuf::from(&*capture.set(name, value))
    };
    let sha = "G7HRM7BGOKSKMSXZAHMUQTTV53QOFSMK";
    let dig = format!("sha256:{}", "A".repeat(52));
    let texts = [("uri", "http://b.org/"), ("ref", "warcfile:g#2"), ("ref", "s3://b/k"), ("mct", "a/b")];
    for (name, text) in texts.into_iter().chain([("hsc", "404"), ("rle", "7"), ("sha", sha), ("dig", &dig)]) {
        let line = edited(name, json!(text));
        assert_eq!(line.get(name).unwrap().trim_end_matches('='), text);
        assert!(!line.block().contains("other-"), "{line}");
    }
    assert_eq!(edited("hsc", json!(404)).status(), Some(404));
    assert_eq!(edited("ref", json!("s3://b/k")).location(), None);
    for gone in [json!(null), json!([404])] {
        assert_eq!((edited("hsc", gone.clone()).status(), edited("ref", gone).location()), (None, None));
    }
}

#[test]
fn a_method_and_a_body_go_into_a_key_that_is_computed_and_into_no_other() {
    let (time, key) = ("2024".parse().unwrap(), "org,a)/?__wb_method=post&b=1");
    let mut capture = Capture::new("http://a.org/", time);
    capture.set("method", "POST").set("requestBody", "b=1");
    for format in [Format::Cdxj, Format::Jsonl, Format::OpenWayback, Format::Cdx(Legend::cdx11())] {
        assert_eq!(Capture::from(only_record(&write_all([&capture], format).0)).key(), Some(key));
    }
    let digest = "G7HRM7BGOKSKMSXZAHMUQTTV53QOFSMK".parse().unwrap();
    let mut line = wacz::RecordBuf::new("http://a.org/", time, "a/b", 200, &digest, 1, &Location::new("f", 2));
    assert_eq!(line.set_method("POST").set_request_body("b=1").key(), Some(key));
    assert_eq!(line.remove("method").key(), Some("org,a)/"));
    assert_eq!(line.set_key("mine").set_method("PUT").key(), Some("mine"));
}

#[test]
fn a_new_openwayback_line_has_the_key_of_that_profile() {
    let place = Location::new("f", 2);
    for url in ["http://www.A.org:80/B/?z=1&a=2", "https://a.org:8443/é/", "http://192.0.2.1/", "dns:a.org"] {
        let line = openwayback::RecordBuf::new(url, "2024".parse().unwrap(), &RecordType::Response, &place);
        assert_eq!(line.key().unwrap(), Profile::OpenWayback.key(url).unwrap());
    }
}

#[test]
fn every_letter_has_a_typed_value_and_an_odd_one_stays_text() {
    for &field in Field::ALL {
        let (text, is_typed): (_, fn(&Value) -> bool) = match field.letter() {
            'D' | 'S' | 'V' | 'd' | 'n' | 'o' | 's' | 'v' => ("80", |it| *it == Value::Number(80)),
            'e' => ("192.0.2.7", |it| matches!(it, Value::Ip(_))),
            'b' => ("20240102030405", |it| matches!(it, Value::Timestamp(_))),
            'c' | 'k' => ("G7HRM7BGOKSKMSXZAHMUQTTV53QOFSMK", |it| matches!(it, Value::Digest(_))),
            'M' => ("AX", |it| matches!(it, Value::RobotFlags(_))),
            _ => ("80", |it| *it == Value::from("80")),
        };
        let mut line: cdx::RecordBuf = " CDX N\norg,a)/".parse().unwrap();
        let value = line.set(field, text).value(field).unwrap();
        assert!(is_typed(&value) && value.to_string() == text, "{field:?}");
        assert_eq!(line.set(field, "né?").get(field).unwrap(), "né?");
        assert!(line.value(field).is_none_or(|it| it == Value::from("né?")));
    }
    for odd in ["", ",", "aéé", "NOARCHIVE", "A,noindex", "1"] {
        assert!(odd.parse::<RobotFlags>().is_err(), "{odd}");
    }
}

#[test]
fn one_line_of_any_dialect_parses_alone_and_nothing_else_does() {
    for line in [WACZ, OPENWAYBACK, r#"{"url": "http://a.org/"}"#, "org,a)/ 20240102030405 http://a.org/ a/b 200 - 1"] {
        assert_eq!(Record::parse(&format!("{line}\r\n")).unwrap().host().unwrap(), "a.org");
    }
    for other in ["", "# a", " CDX N b", "!OpenWayback-CDXJ 1.0", "a)/ 2024 {}\nb)/ 2024 {}", "[[\"url\"]]"] {
        assert!(Record::parse(other).is_err(), "{other}");
    }
}
