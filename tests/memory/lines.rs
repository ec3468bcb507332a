//! What reading, converting and checking allocate.

use crate::support::allocator::cost;
use crate::support::{convert, generate};
use cdxkit::cdxj::{openwayback, wacz};
use cdxkit::check::Checker;
use cdxkit::{Format, Limits, Reader, Writer, cdx};
use std::hint::black_box;
use std::io::{self, Read};

const FORMATS: [&str; 4] = ["cdx11", "cdxj", "jsonl", "openwayback"];

/// The header, and then the records `times` over.
fn repeated(index: &str, times: usize) -> String {
    let header = if index.starts_with([' ', '!']) { index.find('\n').unwrap() + 1 } else { 0 };
    index[..header].to_owned() + &index[header..].repeat(times)
}

#[test]
fn a_plain_line_costs_no_allocation_to_parse() {
    for format in FORMATS {
        let index = convert(generate::cdx(1, 300), format);
        let mut records = cdxkit::records(&index);
        records.next();
        let parse = || {
            for record in records.map(Result::unwrap) {
                black_box((
                    record.key(),
                    record.timestamp(),
                    record.url(),
                    record.digest(),
                    record.location(),
                    record.status(),
                ));
            }
        };
        assert_eq!(cost(parse).allocations, 0, "{format}");
    }
}

#[test]
fn the_parts_of_a_plain_line_cost_no_allocation_and_outlive_its_record() {
    for format in FORMATS {
        let index = convert(generate::cdx(1, 300), format);
        let mut records = cdxkit::records(&index);
        records.next();
        let mut parts = Vec::with_capacity(600);
        let collect = || {
            for record in records.map(Result::unwrap) {
                parts.push(record.clone().into_parts());
                parts.push(match format {
                    "cdx11" => cdx::Record::try_from(record).unwrap().into_parts(),
                    "cdxj" => wacz::Record::try_from(record).unwrap().into_parts(),
                    "openwayback" => openwayback::Record::try_from(record).unwrap().into_parts(),
                    _ => record.into_parts(),
                });
            }
        };
        assert_eq!(cost(collect).allocations, 0, "{format}");
        for (pair, record) in parts.chunks(2).zip(cdxkit::records(&index).skip(1).map(Result::unwrap)) {
            let it = &pair[0];
            assert_eq!(it, &pair[1]);
            let texts = [&it.key, &it.url, &it.mime, &it.filename].map(Option::as_deref);
            assert_eq!(texts, [record.key(), record.url(), record.mime(), record.filename()]);
            assert_eq!((it.timestamp, it.status, &it.digest), (record.timestamp(), record.status(), &record.digest()));
            assert_eq!((it.length, it.offset), (record.length(), record.offset()));
        }
        assert_eq!(parts.len(), 598);
    }
}

#[test]
fn converting_ten_times_the_lines_costs_no_more_allocations_and_no_more_memory() {
    for (from, to) in FORMATS.into_iter().flat_map(|from| FORMATS.map(|to| (from, to))) {
        let index = convert(generate::cdx(1, 400), from);
        let [few, many] = [1, 10].map(|times| {
            let (index, format) = (repeated(&index, times), to.parse::<Format>().unwrap());
            cost(|| {
                let (mut reader, mut writer) = (Reader::new(index.as_bytes()), Writer::new(io::sink(), format));
                while let Some(record) = reader.next_record().unwrap() {
                    writer.write(&record).unwrap();
                }
                assert_eq!(writer.finish().unwrap().records(), 400 * times as u64);
            })
        });
        assert_eq!(few, many, "{from} to {to}");
    }
}

#[test]
fn checking_ten_times_the_lines_takes_no_more_memory() {
    let index = convert(generate::cdx(1, 600), "cdxj");
    let [few, many] = [1, 10].map(|times| {
        let index = repeated(&index, times);
        cost(|| assert_eq!(Checker::new().stream(index.as_bytes()).finish().records(), 600 * times as u64)).peak
    });
    assert_eq!(few, many);
}

#[test]
fn a_line_past_the_limit_is_refused_before_its_memory_is_spent() {
    for start in ["", "[[\""] {
        let stream = start.as_bytes().chain(io::repeat(b'a').take(20 << 20)).chain(&b"\n]\norg,a)/ 2024 {}\n"[..]);
        let reader = Reader::new(stream).with_limits(Limits::new().line_length(1 << 20));
        let mut results = Vec::new();
        assert!(cost(|| results.extend(reader)).peak < 3 << 20);
        assert!(results[0].as_ref().unwrap_err().to_string().contains("line length limit of 1048576"));
        assert_eq!(results.last().unwrap().as_ref().unwrap().key(), Some("org,a)/"));
    }
}
