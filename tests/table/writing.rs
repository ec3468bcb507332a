//! The files that the writer makes, as Apache's reader sees them.

use super::{captures, from_file, to_file};
use crate::support::generate;
use cdxkit::Capture;
use cdxkit::index::Opener;
use cdxkit::index::scan::{Batch, Event, Scanner};
use cdxkit::table::{Compression, ErrorKind, ParquetBuilder};
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::RowAccessor;
use std::io::Write;

fn by_apache(bytes: &[u8]) -> SerializedFileReader<std::fs::File> {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(bytes).unwrap();
    SerializedFileReader::new(file).unwrap()
}

#[test]
fn the_file_does_not_depend_on_the_number_of_threads() {
    let index = generate::cdx(1, 3000);
    let [one, three, nine] = [1, 3, 9].map(|threads| {
        let (options, mut file) = (ParquetBuilder::new().row_group_size(500).threads(threads), Vec::new());
        let mut writer = options.build(&mut file);
        let indexes = Opener::new().stream("-", &index[..]).unwrap();
        let encode = |batch: Batch| options.encode(batch.records());
        let scanned = Scanner::new().threads(threads).batch_size(9000).scan(indexes, encode, |event| match event? {
            Event::Batch(rows) => Ok::<_, cdxkit::Error>(writer.write_encoded(rows)?),
            _ => Ok(()),
        });
        scanned.unwrap();
        assert_eq!(writer.finish().unwrap(), 3000);
        file
    });
    assert!(one == three && one == nine);
    assert_eq!(from_file(&one), captures(&index));
}

#[test]
fn apache_reads_every_compression_across_pages() {
    let captures = captures(&generate::cdx(2, 5000));
    for compression in [Compression::Snappy, Compression::Zstd, Compression::Gzip] {
        let reader = by_apache(&to_file(&ParquetBuilder::new().url_parts(false).compression(compression), &captures));
        let rows = Vec::from_iter(reader.into_iter().map(Result::unwrap));
        assert_eq!(rows.len(), captures.len());
        for (row, capture) in rows.iter().zip(&captures) {
            let texts = [0, 4, 6].map(|column| row.get_string(column).ok().map(String::as_str));
            assert_eq!(texts, [capture.key(), capture.redirect(), capture.mime()]);
            assert_eq!(row.get_short(3).ok().map(|status| status as u16), capture.status());
        }
    }
}

#[test]
fn pages_that_snappy_cannot_shrink_are_still_snappy() {
    let mut random = generate::Random(1);
    let keys = Vec::from_iter((0..400).map(|_| random.text(b"ABCDEFGHIJKLMNOPQRSTUVWXYZ234567", 4000, 4000)));
    let file = to_file(&ParquetBuilder::new(), keys.iter().map(|key| Capture::default().set_key(key).clone()));
    assert!(by_apache(&file).into_iter().map(|row| row.unwrap().get_string(0).unwrap().clone()).eq(keys));
}

#[test]
fn statistics_bound_the_keys_of_each_group_however_long_they_are() {
    for start in ["a".repeat(300), "é".repeat(400), format!("a{}", "\u{10FFFF}".repeat(200))] {
        let keys = Vec::from_iter((10..50).map(|number| format!("{start}{number}")));
        let captures = keys.iter().map(|key| Capture::default().set_key(key).clone());
        let reader = by_apache(&to_file(&ParquetBuilder::new().row_group_size(10), captures));
        assert_eq!(reader.num_row_groups(), 4);
        for (group, keys) in reader.metadata().row_groups().iter().zip(keys.chunks(10)) {
            let statistics = group.column(0).statistics().unwrap();
            let (least, greatest) = (statistics.min_bytes_opt().unwrap(), statistics.max_bytes_opt().unwrap());
            assert!(least <= keys[0].as_bytes() && keys[9].as_bytes() <= greatest && greatest.len() < 520);
            let is_exact = (least, greatest) == (keys[0].as_bytes(), keys[9].as_bytes());
            assert_eq!([is_exact, statistics.min_is_exact(), statistics.max_is_exact()], [start.len() == 300; 3]);
        }
    }
}

#[test]
fn a_writer_that_has_failed_does_not_finish() {
    let mut room = [0; 10];
    let mut writer = ParquetBuilder::new().row_group_size(1).build(&mut room[..]);
    let other = ParquetBuilder::new().url_parts(false).encode([Capture::default()]);
    assert!(matches!(writer.write_encoded(other).unwrap_err().kind(), ErrorKind::OtherOptions));
    assert!(matches!(writer.write(&Capture::default()).unwrap_err().kind(), ErrorKind::Io(_)));
    assert!(matches!(writer.finish().unwrap_err().kind(), ErrorKind::AlreadyFailed));
}

#[test]
fn text_that_compresses_poorly_comes_back_from_small_pages() {
    let (mut random, mut all) = (generate::Random(5), captures(&generate::cdx(4, 2500)));
    for (number, capture) in all.iter_mut().enumerate() {
        let digest = random.text(b"ABCDEFGHIJKLMNOPQRSTUVWXYZ234567", 600, 600);
        capture.set("digest", (number % 7 > 0).then_some(&*digest));
    }
    for compression in [Compression::Zstd, Compression::Gzip] {
        let file = to_file(&ParquetBuilder::new().url_parts(false).compression(compression), &all);
        assert_eq!(from_file(&file), all);
        let reader = by_apache(&file);
        assert!(reader.get_row_group(0).unwrap().get_column_page_reader(5).unwrap().count() > 15);
        let digests = reader.into_iter().map(|row| row.unwrap().get_string(5).ok().cloned());
        assert!(digests.eq(all.iter().map(|it| it.get("digest").map(String::from))));
    }
}

#[test]
fn a_file_that_is_synced_in_the_background_appears_whole_or_not_at_all() {
    let (folder, piece) = (tempfile::tempdir().unwrap(), vec![b'a'; 9 << 20]);
    let path = folder.path().join("table");
    let [dropped, kept] = [(); 2].map(|()| {
        let mut file = cdxkit::index::OutputFile::create(&path).unwrap().sync_in_background();
        (0..2).for_each(|_| file.write_all(&piece).unwrap());
        file
    });
    drop(dropped);
    assert!(!path.exists());
    kept.commit().unwrap();
    assert!(std::fs::read(&path).unwrap() == piece.repeat(2));
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}
