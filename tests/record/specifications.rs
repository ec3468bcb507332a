//! The sample lines of the specifications, taken apart into typed values and built again.

use crate::support::shared;
use cdxkit::cdx::{self, Legend, Value};
use cdxkit::cdxj::wacz;
use std::collections::BTreeMap;

/// The lines of all specifications, without HTML tags and with each code span on a line of its own.
fn lines() -> Vec<String> {
    let mut lines = Vec::new();
    for entry in std::fs::read_dir(shared("specs")).unwrap() {
        let text = std::fs::read_to_string(entry.unwrap().path()).unwrap();
        for line in text.lines().flat_map(|line| line.split("```")) {
            let untagged: String = line.split('<').map(|part| part.split_once('>').map_or(part, |it| it.1)).collect();
            lines.push(untagged.trim().to_owned());
        }
    }
    lines
}

fn rebuild_cdx(legend: &Legend, line: &str) {
    let record = legend.parse_line(line).unwrap();
    let mut built = cdx::RecordBuf::new(legend, record.url().unwrap(), record.timestamp().unwrap());
    for field in legend.fields() {
        match (record.value(field), record.get(field)) {
            (Some(value), _) => built.set(field, value),
            // One document has this word in place of a digest.
            (None, Some(text)) => built.set(field, Value::Text(Some(text).filter(|it| it == "HASH").unwrap())),
            (None, None) => built.remove(field),
        };
    }
    assert_eq!(built.to_string(), line);
}

fn rebuild_wacz(line: &str) {
    let it = wacz::Record::parse(line).unwrap();
    let (url, time, mime, status) = (it.url().unwrap(), it.timestamp().unwrap(), it.mime().unwrap(), it.status());
    let (digest, length, place) = (it.digest().unwrap(), it.length().unwrap(), it.location().unwrap());
    let mut built = wacz::RecordBuf::new(url, time, mime, status.unwrap(), &digest, length, &place);
    built.set_record_digest(&it.record_digest().unwrap());
    assert!(built.to_string().split(' ').take(2).eq(line.split(' ').take(2)));
    assert_eq!(built.members().collect::<BTreeMap<_, _>>(), it.members().collect());
}

/// The two OpenWayback documents have no sample line.
#[test]
#[ignore = "needs ../shared/specs"]
fn every_sample_line_is_built_again_from_its_typed_values() {
    let (mut legend, mut counts) = (Legend::cdx11(), [0, 0]);
    for line in lines() {
        let is_date = |word: &str| word.len() >= 14 && word.starts_with(|it: char| it.is_ascii_digit());
        if line.starts_with("CDX ") {
            legend = line.parse().unwrap_or(legend);
        } else if line.split(' ').nth(1).is_some_and(is_date) {
            let is_json = line.ends_with('}');
            if is_json {
                rebuild_wacz(&line)
            } else {
                rebuild_cdx(&legend, &line)
            }
            counts[usize::from(is_json)] += 1;
        }
    }
    assert_eq!(counts, [6, 1]);
}
