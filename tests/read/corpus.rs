//! Real indexes from other tools.

use crate::support::{self, Trickle, convert, shared, write_all};
use cdxkit::surt::{Detector, Profile};
use cdxkit::{Capture, Format, Reader, Record};

/// An index's name, bytes, expected sums and key profile.
type Expected = (String, Vec<u8>, Vec<u64>, Option<Profile>);

fn corpus() -> Vec<Expected> {
    let table = std::fs::read_to_string(shared("corpus/indexes/EXPECTED.tsv")).unwrap();
    let rows = table.lines().skip(1).map(|line| {
        let cells: Vec<&str> = line.split('\t').collect();
        let bytes = std::fs::read(shared("corpus/indexes").join(cells[0])).unwrap();
        (cells[0].into(), bytes, cells[1..6].iter().map(|it| it.parse().unwrap()).collect(), cells[6].parse().ok())
    });
    rows.collect()
}

fn sums<'a>(
    records: impl Iterator<Item = Result<Record<'a>, cdxkit::read::Error>>,
) -> Result<Vec<u64>, cdxkit::read::Error> {
    let mut sums = vec![0; 5];
    for record in records {
        let record = record?;
        let values =
            [Some(1), record.status().map(|_| 1), record.status().map(u64::from), record.offset(), record.length()];
        sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value.unwrap_or(0));
    }
    Ok(sums)
}

#[test]
#[ignore = "needs ../shared"]
fn every_index_has_its_expected_sums_however_it_is_read() {
    for (name, bytes, expected, _) in corpus() {
        assert_eq!(sums(cdxkit::records(&bytes)).expect(&name), expected, "{name}");
        assert_eq!(sums(cdxkit::records(&bytes).split(7).into_iter().flatten()).expect(&name), expected, "{name}");
        for size in [1, 7, 4096, usize::MAX] {
            assert_eq!(sums(Reader::new(Trickle(&bytes, size))).expect(&name), expected, "{name} by {size}");
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn every_index_keeps_its_sums_in_each_json_format() {
    for (name, bytes, expected, _) in corpus() {
        for format in ["cdxj", "jsonl", "openwayback"] {
            assert_eq!(sums(cdxkit::records(&convert(&bytes, format))).expect(&name), expected, "{name} as {format}");
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn every_record_is_written_as_its_capture_is() {
    for (name, bytes, ..) in corpus() {
        for record in cdxkit::records(&bytes).map(Result::unwrap) {
            let formats =
                ["cdxj", "jsonl", "openwayback", "cdx11", "a e b m n g V c u"].map(|it| it.parse::<Format>().unwrap());
            for format in formats.into_iter().filter(|format| *format != record.format()) {
                let (direct, _) = write_all([&record], format.clone());
                let (edited, _) = write_all([Capture::from(&record)], format);
                let read = |bytes: &Vec<u8>| Capture::from(support::only_record(bytes));
                assert_eq!(read(&direct), read(&edited), "{name}");
            }
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn iana_converts_as_pywb_does_and_comes_back_unchanged() {
    let read = |name: &str| std::fs::read_to_string(shared("corpus/indexes").join(name)).unwrap();
    let cdx = read("iana.cdx");
    assert_eq!(convert(&cdx, "cdxj"), read("iana.cdxj"));
    for format in ["cdxj", "openwayback", "jsonl"] {
        assert_eq!(convert(convert(&cdx, format), "cdx11"), cdx, "{format}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn detection_names_the_profile_that_wrote_each_index() {
    for (name, bytes, _, profile) in corpus() {
        let Some(profile) = profile else { continue };
        let mut detector = Detector::new();
        for record in cdxkit::records(&bytes).map(Result::unwrap) {
            detector.add(record.url().unwrap_or(""), record.key().unwrap_or(""));
        }
        assert!(detector.best().contains(&profile), "{name}: {:?}", detector.ranking());
        let (fits, counted) = (detector.ranking()[0].1, detector.counted());
        assert!(fits * 1000 >= counted * 995, "{name}: {fits} of {counted}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_sample_lines_of_the_specifications_read() {
    let read = |name: &str| std::fs::read_to_string(shared("specs").join(name)).unwrap();

    let cdx = read("cdx-2015.md");
    let sample = cdx.split("~~~\n").nth(1).unwrap();
    let records: Vec<_> = cdxkit::records(sample).map(Result::unwrap).collect();
    assert_eq!((records.len(), records[0].offset(), records[0].length()), (3, Some(17_130_110), None));
    assert_eq!(records[0].get("ip").as_deref(), Some("209.52.183.152"));
    assert_eq!(convert(convert(sample, "cdxj"), "A b e a m s c k r V v D d g M n"), format!(" {sample}"));

    let marked_up = cdx.split("<pre>\n").nth(1).unwrap().split("</pre>").next().unwrap();
    let text: String = marked_up.split('<').map(|piece| piece.rsplit('>').next().unwrap()).collect();
    assert_eq!(support::only_record(&text).length(), Some(83_848));

    let wacz = read("wacz-cdxj.txt");
    let line = wacz.split("```").find(|piece| piece.contains("recordDigest")).unwrap().trim();
    let record = cdxkit::cdxj::wacz::Record::parse(line).unwrap();
    assert_eq!((record.status(), record.offset(), record.length()), (Some(200), Some(283), Some(2269)));
    assert_eq!(record.timestamp().unwrap().to_w3cdtf(), "2022-01-06T15:08:49.300Z");
    assert_eq!(record.digest().unwrap().algorithm(), record.record_digest().unwrap().algorithm());

    for name in ["openwayback-cdxj-1.0.txt", "openwayback-cdxj-draft.md"] {
        let text = read(name);
        let mut records = cdxkit::records(text.lines().find(|line| line.starts_with('!')).unwrap());
        assert!(records.next().is_none());
        assert_eq!(records.version().unwrap().to_string(), "1.0");
    }
}

fn assert_each_is_found_by_its_url(name: &str, index: &cdxkit::Index, records: &[Record<'_>]) {
    let is_get = |record: &&Record<'_>| {
        record.url().is_some_and(|url| url.starts_with("http")) && !record.key().unwrap().contains("__wb_")
    };
    for record in records.iter().filter(is_get) {
        let found = index.search(&cdxkit::Query::url(record.url().unwrap())).unwrap();
        assert!(found.map(Result::unwrap).any(|it| it.as_bytes() == record.as_bytes()), "{name}: {record}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn every_capture_is_found_by_its_own_url() {
    for (name, bytes, ..) in corpus().into_iter().filter(|(.., profile)| profile.is_some()) {
        let mut records: Vec<_> = cdxkit::records(&bytes).map(Result::unwrap).collect();
        records.sort();
        let mut sorted = match records[0].format() {
            Format::Cdx(legend) => format!("{legend}\n").into_bytes(),
            _ => Vec::new(),
        };
        records.iter().for_each(|record| sorted.extend([record.as_bytes(), b"\n"].concat()));
        let index = cdxkit::IndexBuilder::new().add_source(&name, sorted).build().unwrap();
        assert_each_is_found_by_its_url(&name, &index, &records);
    }
    for name in ["iana.wacz", "valid_example_1.wacz", "valid_example_2.wacz"] {
        let index = cdxkit::Index::open(shared("corpus/wacz").join(name)).unwrap();
        let shard = cdxkit::source::Storage::open(&index.packages()[0], "indexes/index.cdx.gz").unwrap();
        let mut bytes = vec![0; shard.size().unwrap() as usize];
        shard.read_at(0, &mut bytes).unwrap();
        let records: Vec<_> = cdxkit::records(&bytes).map(Result::unwrap).collect();
        assert!(!records.is_empty());
        assert_each_is_found_by_its_url(name, &index, &records);
    }
    assert!(cdxkit::Index::open(shared("corpus/wacz/invalid_example_1.wacz")).is_err());
}
