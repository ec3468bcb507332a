//! Damaged files get an error.

use super::foreign::apache_files;
use super::{captures, to_file};
use crate::support::generate::{self, Random};
use cdxkit::table::{Error, ErrorKind, ParquetBuilder, ParquetReader};
use cdxkit::{Capture, Limits};

fn read(file: &[u8], limit: usize) -> Result<Vec<Capture>, Error> {
    ParquetReader::new("table", file).with_limits(Limits::new().table_memory(limit)).collect()
}

fn with_footer(footer: &[u8]) -> Vec<u8> {
    [b"PAR1", footer, &(footer.len() as u32).to_le_bytes(), b"PAR1"].concat()
}

#[test]
fn no_change_to_a_file_causes_a_panic() {
    let (mut files, mut random, mut refused) = (apache_files(40), Random(1), 0);
    files.push(to_file(&ParquetBuilder::new().url_parts(false), captures(&generate::cdx(1, 5))));
    let rounds = if cfg!(debug_assertions) { 4000 } else { 200_000 };
    for round in 0..rounds {
        let mut file = files[round % files.len()].clone();
        for _ in 0..=random.below(3) {
            let (at, length) =
                (random.below(file.len() as u64 - 8) as usize, [1, 1, 1, 4, 8][random.below(5) as usize]);
            file[at..at + length]
                .fill([0, 1, 0x7F, 0xFF, random.below(256) as u8, random.below(32) as u8][random.below(6) as usize]);
        }
        if let Err(error) = read(&file, 1 << 20) {
            // That is what a panic in Apache's decoder of footers becomes.
            assert!(!error.to_string().ends_with("it cannot be decoded"), "round {round}");
            refused += 1;
        }
    }
    assert!(refused > rounds / 4);
}

#[test]
fn a_changed_bit_in_one_of_our_files_never_changes_a_value() {
    let expected = captures(&generate::cdx(1, 8));
    let file = to_file(&ParquetBuilder::new().url_parts(false), &expected);
    let footer = u32::from_le_bytes(*file[..file.len() - 4].last_chunk().unwrap()) as usize;
    let pages = file.len() - footer - 8;
    // Checksums cover the pages, so one bit of each of their bytes is enough.
    for (at, bit) in (0..pages).map(|at| (at, at % 8)).chain((8 * pages..8 * file.len()).map(|it| (it / 8, it % 8))) {
        let mut file = file.clone();
        file[at] ^= 1 << bit;
        assert!(read(&file, 1 << 20).ok().is_none_or(|captures| captures == expected), "byte {at}, bit {bit}");
    }
}

#[test]
fn a_damaged_name_does_not_hide_a_column() {
    let file = to_file(&ParquetBuilder::new(), captures(&generate::cdx(1, 2)));
    for name in ["url_surtkey", "fetch_time", "warc_record_offset", "url_host_tld"] {
        let (mut file, at) = (file.clone(), file.windows(name.len()).position(|it| it == name.as_bytes()).unwrap());
        file[at] ^= 1;
        assert!(read(&file, 1 << 20).unwrap_err().to_string().ends_with(&format!("lacks the column {name}")));
    }
}

#[test]
fn a_file_that_is_cut_short_or_of_another_kind_is_named_as_that() {
    let file = to_file(&ParquetBuilder::new(), captures(&generate::cdx(1, 5)));
    for length in (4..file.len()).step_by(97) {
        assert!(matches!(read(&file[..length], 1 << 20).unwrap_err().kind(), ErrorKind::Corrupt(_)));
    }
    for other in [&b""[..], b" CDX N b\n"] {
        assert_eq!(
            read(other, 1 << 20).unwrap_err().to_string(),
            "table: not a table of captures: it is not a Parquet file"
        );
    }
}

#[test]
fn pages_and_footers_past_the_limit_are_refused() {
    let file = to_file(&ParquetBuilder::new(), [Capture::default().set_key("a".repeat(2 << 20)).clone()]);
    assert!(read(&file, 4 << 20).is_ok());
    for (limit, expected) in [(1 << 20, "a page"), (100, "the footer")] {
        assert!(matches!(read(&file, limit).unwrap_err().kind(), ErrorKind::Limit { what, .. } if *what == expected));
    }
}

#[test]
fn a_schema_that_would_overflow_the_stack_is_refused() {
    // A version, and a list of 65,536 optional groups that each have one child.
    let groups = b"\x35\x02\x18\x01a\x15\x02\x00".repeat(1 << 16);
    let file = with_footer(&[b"\x15\x02\x19\xFC\x80\x80\x04", &groups[..], b"\0"].concat());
    assert!(read(&file, 1 << 30).unwrap_err().to_string().contains("levels deep"));
}
