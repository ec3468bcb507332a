//! Compression, encodings, and files of other types.

use crate::support::{data, gzip, zipnum};
use cdxkit::index::Opener;
use cdxkit::index::scan::Scanner;
use cdxkit::read::Lines;
use cdxkit::{IndexBuilder, Limits, Reader};
use std::io::{self, Read};

fn outcomes(bytes: &[u8]) -> Vec<Result<Vec<u8>, String>> {
    cdxkit::records(bytes).map(|it| it.map(|record| record.as_bytes().into()).map_err(|it| it.to_string())).collect()
}

fn zstd_and_plain() -> [Vec<u8>; 2] {
    ["i.cdxj.zst", "i.cdxj"].map(|name| std::fs::read(data("faults/zstd-index").join(name)).unwrap())
}

#[test]
fn zstandard_frames_are_joined_and_skippable_ones_and_zeros_passed_over() {
    let [frame, plain] = zstd_and_plain();
    let skippable = b"\x50\x2A\x4D\x18\x02\0\0\0ab";
    assert!(!outcomes(&plain).is_empty());
    assert_eq!(outcomes(&frame), outcomes(&plain));
    assert_eq!(
        outcomes(&[skippable, &frame[..], &[0; 40_000], &frame, skippable, &[0]].concat()),
        outcomes(&plain.repeat(2))
    );
}

#[test]
fn zstandard_that_is_cut_short_or_asks_for_a_huge_window_is_an_error() {
    let [frame, _] = zstd_and_plain();
    for bytes in (4..frame.len()).map(|end| &frame[..end]).chain([&b"\x28\xB5\x2F\xFD\x00\xA8\x01\0\0"[..]]) {
        assert!(outcomes(bytes).pop().unwrap().unwrap_err().contains("Zstandard"), "{}", bytes.len());
    }
}

#[test]
fn the_window_of_zstandard_is_held_to_the_callers_limit() {
    // A window of 1 MiB, and one block that is not compressed.
    let frame = &b"\x28\xB5\x2F\xFD\x00\x50\x81\0\0org,a)/ 2024 {}\n"[..];
    for (window, fits) in [(1 << 20, true), (1 << 19, false)] {
        let limits = Limits::new().zstd_window(window);
        let indexes = Opener::new().limits(limits).stream("-", frame).unwrap();
        let errors = [
            Reader::new(frame).with_limits(limits).find_map(Result::err).map(|it| it.to_string()),
            cdxkit::records(frame).with_limits(limits).find_map(Result::err).map(|it| it.to_string()),
            Lines::new(frame).with_limits(limits).next_line().err().map(|it| it.to_string()),
            IndexBuilder::new().limits(limits).add_source("i", frame).build().err().map(|it| it.to_string()),
            Scanner::new().scan(indexes, |_| (), |event| event.map(drop)).err().map(|it| it.to_string()),
        ];
        for error in errors {
            assert_eq!(error.map(|it| it.contains("window limit of 524288")), (!fits).then_some(true));
        }
    }
}

#[test]
fn zeros_after_gzip_are_padding_and_other_bytes_are_an_error() {
    let [_, plain] = zstd_and_plain();
    let padded = [gzip(&plain), vec![0; 100_000]].concat();
    assert_eq!(outcomes(&padded.repeat(2)), outcomes(&plain.repeat(2)));
    assert!(outcomes(&[&padded[..], b"x"].concat()).pop().unwrap().is_err());
}

#[test]
fn a_file_of_another_type_is_refused_whole_and_by_name_also_in_gzip() {
    let [_, index] = zstd_and_plain();
    let tar = [&b"i.cdxj"[..], &[0; 251], b"ustar\0"].concat();
    let zip = zipnum::package(&[("a.txt", &index)]);
    let starts: [(&[u8], &str); 11] = [
        (b"WARC/1.1\r\nWARC-Type: resource\r\n\r\n", "WARC"),
        (b"filedesc://a.arc 0.0.0.0 20040102030405 text/plain 76\n", "ARC"),
        (b"BZh91AY&SY\xC1\0", "bzip2"),
        (b"\xFD7zXZ\0", "xz"),
        (b"7z\xBC\xAF\x27\x1C\0", "7z"),
        (b"%PDF-1.7\n", "PDF"),
        (b"PAR1\x15\0", "Parquet"),
        (b"\x89PNG\r\n", "PNG"),
        (b"\n <!DOCTYPE html>\n", "HTML"),
        (&tar, "tar"),
        (&zip, "ZIP"),
    ];
    for (start, name) in starts {
        let plain = [start, &index].concat();
        for bytes in [gzip(&plain), plain] {
            assert!(matches!(&outcomes(&bytes)[..], [Err(error)] if error.contains(name)), "{name}");
            assert!(Opener::new().stream("-", &bytes[..]).unwrap_err().to_string().contains(name), "{name}");
            assert!(Opener::new().source("a", bytes).unwrap_err().to_string().contains(name), "{name}");
        }
    }
}

#[test]
fn a_key_that_begins_like_another_type_is_a_key() {
    let arc = "filedesc://a.arc 20040102030405 filedesc://a.arc text/plain - - - 0 a.arc";
    for line in [arc, r#"%PDF-1.4 2024 {"url": "a"}"#, r#"<html> 2024 {"url": "a"}"#] {
        assert_eq!(outcomes(line.as_bytes()), [Ok(line.into())]);
    }
}

#[test]
fn a_list_in_an_encoding_that_is_not_read_is_refused() {
    for bytes in [&b"a\0.\0o\0\n\0"[..], b"\0a\0.\0o\0\n", b"\xFF\xFE\0\0a\0\0\0.\0\0\0"] {
        assert!(Lines::new(bytes).next_line().unwrap_err().is_fatal());
    }
}

#[test]
fn a_line_is_given_without_waiting_for_the_next() {
    struct Silent;
    impl Read for Silent {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            panic!("the reader waited")
        }
    }
    for line in ["\n", "a\r", "P\n", "a\r\n"] {
        let mut lines = Lines::new(line.as_bytes().chain(Silent));
        assert_eq!(lines.next_line().unwrap(), Some(line.trim_end().as_bytes()));
        assert!(!lines.is_ready());
    }
}
