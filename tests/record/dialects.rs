//! Values, each dialect's own fields, and the rules of conversion.

use crate::support::{convert, only_record, write_all};
use cdxkit::cdx::{self, Field, Legend};
use cdxkit::cdxj::openwayback;
use cdxkit::value::{self, Algorithm, Digest, Precision, RecordType, Timestamp};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

fn time(text: &str) -> Timestamp {
    text.parse().unwrap()
}

#[test]
fn a_timestamp_keeps_its_precision_in_both_forms() {
    let forms = [
        ("2024", "2024", Precision::Year),
        ("202402", "2024-02", Precision::Month),
        ("20240229", "2024-02-29", Precision::Day),
        ("202402291314", "2024-02-29T13:14Z", Precision::Minute),
        ("20240229131415", "2024-02-29T13:14:15Z", Precision::Second),
        ("20240229131415060", "2024-02-29T13:14:15.060Z", Precision::Fraction(3)),
        ("2024-02-29T13:14:15.000000001Z", "2024-02-29T13:14:15.000000001Z", Precision::Fraction(9)),
    ];
    for (shown, w3cdtf, precision) in forms {
        let timestamp = time(w3cdtf);
        assert_eq!(
            (timestamp, &*timestamp.to_string(), &*timestamp.to_w3cdtf(), timestamp.precision()),
            (time(shown), shown, w3cdtf, precision)
        );
    }
}

#[test]
fn timestamps_order_by_instant_and_meet_the_system_clock() {
    assert!(
        ["1969-12-31T23:59:59.5Z", "1970", "197001", "1970-01-01T01:00:01+01:00", "19700101000002"]
            .map(time)
            .is_sorted()
    );
    assert_eq!(SystemTime::try_from(time("1969-12-31T23:59:59.5Z")), Ok(UNIX_EPOCH - Duration::from_millis(500)));
    assert_eq!(Timestamp::try_from(UNIX_EPOCH + Duration::from_secs(951_782_400)), Ok(time("20000229000000")));
    assert_eq!(time("202302").end().to_w3cdtf(), "2023-02-28T23:59:59.999999999Z");
    for seconds in (-62_167_219_200..253_402_300_800).step_by(123_456_789) {
        assert_eq!(Timestamp::from_unix_seconds(seconds).unwrap().unix_seconds(), seconds);
    }
}

#[test]
fn what_is_no_timestamp_says_why() {
    for text in
        ["", "202", "202401020304050607", "2024-1-2", "2024-01-02T03:04:05", "2024-01-02T03:04:05.0123456789Z", "+024"]
    {
        assert_eq!(text.parse::<Timestamp>(), Err(value::Error::TimestampForm), "{text}");
    }
    for text in ["20240001", "20240100", "19000229", "2024010224", "2024-01-02T03:04:60Z"] {
        assert_eq!(text.parse::<Timestamp>(), Err(value::Error::ImpossibleDate), "{text}");
    }
}

#[test]
fn every_spelling_of_a_digest_is_equal_and_kept() {
    for (algorithm, labels) in
        [(Algorithm::Sha1, ["", "sha1:", "SHA-1:"]), (Algorithm::Sha256, ["", "sha256:", "sha-256:"])]
    {
        let computed = Digest::compute(algorithm, &b"abc"[..]).unwrap();
        let (base32, hex) = (computed.to_base32(), computed.to_hex());
        let padded = format!("{base32:=<0$}", base32.len().next_multiple_of(8));
        for hash in [base32.to_lowercase(), base32, padded, hex.to_uppercase(), hex] {
            for text in labels.map(|label| format!("{label}{hash}")) {
                let digest: Digest = text.parse().unwrap();
                assert_eq!((&digest, digest.as_str()), (&computed, &*text));
                assert!(digest.verify(&b"abc"[..]).unwrap() && !digest.verify(&b"abd"[..]).unwrap());
            }
        }
    }
    assert_eq!(
        Digest::compute(Algorithm::Sha1, &b"abc"[..]).unwrap().to_hex(),
        "a9993e364706816aba3e25717850c26c9cd0d89d"
    );
    assert_eq!("58670fbe7432c5bed6f3dcd7ea32b221".parse::<Digest>().unwrap().algorithm(), Algorithm::Md5);
    assert!(
        ["", "-", "sha1:", "sha256:3I42H3S6NNFQ2MSVX7XZKYAYSCX5QBYJ"]
            .iter()
            .all(|text| text.parse::<Digest>().is_err())
    );
}

#[test]
fn a_legend_has_any_delimiter_and_any_letters() {
    let legend: Legend = ";CDX;a;w;a".parse().unwrap();
    let record = legend.parse_line("http://a.example/ b;;c\r\n").unwrap();
    assert_eq!(
        record.fields().map(|(_, value)| value).collect::<Vec<_>>(),
        [Some(&b"http://a.example/ b"[..]), None, Some(b"c")]
    );
    assert_eq!(Legend::new(';', legend.fields()), Ok(legend));
    assert_eq!(Legend::new('-', [Field::URL]), Err(cdx::Error::Delimiter));
}

#[test]
fn raw_spaces_are_read_only_where_one_reading_fits() {
    let line = |url, mime| format!("org,a)/ 20240102030405 {url} {mime} 200 - - - 1 2 a.warc.gz");
    let repaired = line("http://a.org/b c", "text/html; charset=utf-8");
    let record = Legend::cdx11().parse_line(&repaired).unwrap();
    assert_eq!(
        (record.url(), record.mime(), record.is_repaired()),
        (Some("http://a.org/b c"), Some("text/html; charset=utf-8"), true)
    );
    assert!(convert(&repaired, "cdx11").contains("/b%20c text/html;%20charset"));
    let error = Legend::cdx11().parse_line(&line("http://a.org/ b;", "c")).unwrap_err();
    assert_eq!(error.to_string(), "the legend has 11 fields, but the line has 12");
}

#[test]
fn each_openwayback_key_has_a_typed_accessor() {
    let line = r#"(org,a,)/ 2024-01 revisit {"uri":"http://a.org/","sha":"3I42H3S6NNFQ2MSVX7XZKYAYSCX5QBYJ","dig":"md5:2QOYZWMPACZAJ2MABGMOZ6CCPY","hsc":200,"mct":"text/html","ref":"warcfile:a#b.warc#7","rid":"i","cle":1,"ple":"2","rle":3,"rct":"c","rou":"u","rod":"2023","roi":"o","ssu":"k","sts":"2024-01","srt":"revisit"}"#;
    let record = openwayback::Record::parse(line).unwrap();
    assert_eq!(
        (record.url(), record.content_type(), record.mime(), record.status()),
        (Some("http://a.org/"), Some("text/html"), Some("warc/revisit"), Some(200))
    );
    assert_eq!(
        [record.sha1_digest(), record.labelled_digest()].map(|it| it.unwrap().algorithm()),
        [Algorithm::Sha1, Algorithm::Md5]
    );
    assert_eq!(record.location().unwrap(), value::Location::new("a#b.warc", 7));
    assert_eq!([record.content_length(), record.payload_length(), record.length()], [1, 2, 3].map(Some));
    let texts = [
        record.record_id(),
        record.concurrent_to(),
        record.original_url(),
        record.original_record_id(),
        record.sortable_key(),
    ];
    assert_eq!(texts.map(Option::unwrap), ["i", "c", "u", "o", "k"]);
    assert_eq!([record.original_timestamp(), record.sortable_timestamp()], ["2023", "202401"].map(|it| Some(time(it))));
    assert_eq!(record.sortable_record_type(), Some(RecordType::Revisit));
    assert_eq!(
        cdxkit::Capture::from(only_record(&convert(convert(line, "jsonl"), "openwayback"))).members().count(),
        21
    );
}

#[test]
fn keys_are_respelled_for_openwayback_and_not_recomputed() {
    let pairs = [
        ("com,example:8080)/A?__wb_method=post", "(com,example,:8080)/A?__wb_method=post"),
        ("7,2,0,192:8080)/", "(192.0.2.7:8080)/"),
        ("example,xn--bcher-kva)/", "(example,bücher,)/"),
    ];
    for (usual, spelled) in pairs {
        let line = format!("{usual} 20240102030405 {{\"url\": \"http://other.example/\"}}\n");
        let converted = convert(&line, "openwayback");
        assert_eq!((only_record(&converted).key(), convert(&converted, "cdxj")), (Some(spelled), line));
    }
}

#[test]
fn what_a_format_cannot_hold_is_counted() {
    let line =
        r#"org,a)/ 20240102030405678 {"url": "http://a.org/é", "ip": "192.0.2.7", "languages": ["nob"], "length": 1}"#;
    let (bytes, summary) = write_all([only_record(line)], "N b a e".parse().unwrap());
    assert_eq!(String::from_utf8(bytes).unwrap(), " CDX N b a e\norg,a)/ 20240102030405 http://a.org/é 192.0.2.7\n");
    assert_eq!(summary.dropped().collect::<Vec<_>>(), [("languages", 1), ("length", 1), ("timestamp fraction", 1)]);
    assert_eq!(convert(line, "cdxj"), format!("{line}\n"));
    let as_pywb = r#"{"urlkey": "org,a)/", "timestamp": "20240102030405678", "url": "http://a.org/\u00e9", "length": "1", "ip": "192.0.2.7", "languages": ["nob"]}"#;
    assert_eq!(convert(line, "jsonl").trim_end(), as_pywb);
}

#[test]
fn wgets_record_id_is_rid_and_its_key_is_computed() {
    let index = " CDX a b a u\nhttp://www.a.org/ 20240102030405 http://www.a.org/ <urn:uuid:1>\n";
    let converted = convert(index, "openwayback");
    assert_eq!(
        converted.lines().nth(1),
        Some(r#"(org,a,)/ 2024-01-02T03:04:05Z response {"uri": "http://www.a.org/", "rid": "<urn:uuid:1>"}"#)
    );
    assert_eq!(convert(converted, "a b a u"), index);
}
