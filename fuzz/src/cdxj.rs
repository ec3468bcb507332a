//! A line of CDXJ in either dialect.

use super::{facts, only_record, written};
use cdxkit::cdxj::{openwayback, wacz};
use cdxkit::{Capture, Format, Record};
use serde_json::Value;

/// Any text as a member, as its name and as the key leaves a sound line with the same other members.
macro_rules! edit {
    ($dialect:ident, $format:expr, $line:expr) => {
        if let Ok(record) = $dialect::Record::parse($line) {
            let (text, mut edited) = (String::from_utf8_lossy($line), $dialect::RecordBuf::from(&record));
            edited.set(&text, &*text);
            assert_eq!(edited.get(&text).as_deref(), Some(&*text));
            assert_eq!(edited.remove(&text).as_bytes(), record.as_bytes());
            edited.set_key(&text).remove("url").set("title", &*text);
            assert_eq!(only_record(&written(&edited, $format)).as_bytes(), edited.as_bytes());
            let others = record.members().filter(|(name, _)| name != "url" && name != "title");
            assert!(others.eq(edited.members().filter(|(name, _)| name != "title")));
            assert_eq!($dialect::RecordBuf::from(Capture::from(&edited)).get("title").as_deref(), Some(&*text));
        }
    };
}

pub fn check(line: &[u8]) {
    edit!(wacz, Format::Cdxj, line);
    edit!(openwayback, Format::OpenWayback, line);
    // A blank at the end leaves a line to the general path, and changes nothing else.
    let padded = [line, b" \n"].concat();
    let usual = [line, &padded].map(|line| wacz::Record::parse(line).map(Record::from));
    let other = [line, &padded].map(|line| openwayback::Record::parse(line).map(Record::from));
    for ([quick, general], leading, url) in [(usual, 2, "url"), (other, 3, "uri")] {
        assert_eq!(quick.as_ref().map(facts), general.as_ref().map(facts));
        let block = line.splitn(leading + 1, |&byte| byte == b' ').nth(leading).unwrap_or_default();
        let record = match (quick, serde_json::from_slice::<Value>(block)) {
            (Ok(record), Ok(value)) => {
                assert!(value[url].is_number() || record.url() == value[url].as_str());
                record
            }
            // `serde_json` stops one level before the depth limit does.
            (Ok(_), Err(error)) => return assert!(error.to_string().contains("recursion"), "{error}"),
            (Err(error), value) => {
                assert!(!(matches!(error, cdxkit::cdxj::Error::Json { .. }) && value.is_ok()), "{error}");
                continue;
            }
        };
        for format in [Format::Cdxj, Format::Jsonl, Format::OpenWayback] {
            for bytes in [written(&record, format.clone()), written(&Capture::from(&record), format)] {
                let copy = only_record(&bytes);
                assert_eq!(
                    (copy.url(), copy.status(), copy.location()),
                    (record.url(), record.status(), record.location())
                );
            }
        }
    }
}
