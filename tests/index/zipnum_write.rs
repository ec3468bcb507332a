//! ZipNum sets, read back block by block with nothing but their summaries.

use crate::support;
use crate::support::sort::{Cramped, JOBS, file_names, inflate, sorted, streams};
use cdxkit::Limits;
use cdxkit::index::sort::{Output, Sorter};
use cdxkit::index::zipnum::{Error, Layout, Writer, WriterBuilder};
use cdxkit::value::Digest;
use proptest::prelude::*;
use std::fs;
use std::io::Write;
use std::path::Path;

const LAYOUTS: [Layout; 2] = [Layout::Wacz, Layout::Cluster];

fn fill(mut writer: Writer<impl Write>, text: &(impl AsRef<[u8]> + ?Sized)) -> Result<(), Error> {
    cdxkit::records(text).try_for_each(|record| writer.write(&record.unwrap()))?;
    writer.finish().map(drop)
}

/// The size and the text of each block, once all that the summary says of it has been checked.
fn blocks(folder: &Path, layout: Layout) -> Vec<(usize, String)> {
    let summary = fs::read_to_string(folder.join("index.idx")).unwrap();
    let mut lines = summary.lines();
    let json = |line: &str| serde_json::from_str::<serde_json::Value>(line.splitn(3, ' ').last().unwrap()).unwrap();
    let meta = (layout == Layout::Wacz).then(|| json(lines.next().unwrap()));
    let block = |(index, line): (usize, &str)| {
        let fields: Vec<&str> = line.split('\t').collect();
        let (shard, [offset, length]) = match &meta {
            None => (fields[1].into(), [2, 3].map(|at| fields[at].parse::<usize>().unwrap())),
            Some(meta) => (
                json(line).get("filename").unwrap_or(&meta["filename"]).as_str().unwrap().to_owned(),
                ["offset", "length"].map(|name| json(line)[name].as_u64().unwrap() as usize),
            ),
        };
        let bytes = &fs::read(folder.join(shard)).unwrap()[offset..][..length];
        match layout {
            Layout::Cluster => assert_eq!(fields[4], (index + 1).to_string()),
            _ => assert!(json(line)["digest"].as_str().unwrap().parse::<Digest>().unwrap().verify(bytes).unwrap()),
        }
        let text = String::from_utf8(inflate(bytes).unwrap()).unwrap();
        let first = text.lines().find(|line| !line.starts_with([' ', '!'])).unwrap();
        assert!(fields[0].split(' ').take(2).eq(first.split(' ').take(2)));
        (length, text)
    };
    lines.enumerate().map(block).collect()
}

fn text_of(folder: &Path, layout: Layout) -> String {
    blocks(folder, layout).into_iter().map(|(_, text)| text).collect()
}

proptest! {
    #![proptest_config(support::seeded(40))]

    #[test]
    fn joined_shards_hold_every_line_within_the_limits(
        counts in prop::collection::vec(0..40usize, 0..4),
        format in prop::sample::select(&["cdx11", "cdxj", "openwayback", "N b s"][..]),
        layout in prop::sample::select(&LAYOUTS[..]),
        (lines, size, threads) in (1..12usize, 1200..4000usize, 1..4usize),
    ) {
        let (folder, counts) = (tempfile::tempdir()?, [&[1 + lines][..], &counts].concat());
        let text = sorted(support::convert(support::generate::cdx(size as u64, counts.iter().sum()), format).as_bytes());
        let options = WriterBuilder::new(layout).block_lines(lines).threads(threads).limits(Limits::new().block_size(size));
        let mut records = cdxkit::records(&text);
        for (number, &count) in counts.iter().enumerate() {
            let mut writer = options.clone().shard(number as u32).create(&folder)?;
            records.by_ref().take(count).try_for_each(|record| writer.write(&record.unwrap()))?;
            writer.finish()?;
        }
        options.join(&folder, counts.len() as u32)?;
        prop_assert_eq!(text_of(folder.path(), layout).into_bytes(), text);
        for (length, text) in blocks(folder.path(), layout) {
            prop_assert!(length.max(text.len()) <= size);
            prop_assert!(text.lines().filter(|line| !line.starts_with([' ', '!'])).count() <= lines);
        }
    }
}

#[test]
fn a_sort_and_a_merge_put_the_headers_in_the_first_block() {
    let cdx = "org,a)/ 20240102030405 http://a.org/ text/html 200 AAAA - 10 a.warc.gz\n";
    for (job, layout) in JOBS.into_iter().zip(LAYOUTS) {
        for (texts, expected) in [
            (["b 2024 {}\n", "!meta {}\na 2024 {}\n"], "!meta {}\na 2024 {}\nb 2024 {}\n".into()),
            ([cdx, ""], format!(" CDX N b a m s k r V g\n{cdx}")),
            (["", " CDX N b\n"], String::new()),
        ] {
            let folder = tempfile::tempdir().unwrap();
            let output = Output::zipnum(&folder, WriterBuilder::new(layout).block_lines(1));
            job.run(&Sorter::new(), streams(&texts), output).0.unwrap();
            assert_eq!(text_of(folder.path(), layout), expected);
        }
    }
}

#[test]
fn the_bytes_are_the_same_on_any_number_of_threads() {
    let text = sorted(&support::generate::cdx(1, 12_000));
    let [one, three] = [1, 3].map(|threads| {
        let (mut shard, mut summary) = (Vec::new(), Vec::new());
        fill(WriterBuilder::new(Layout::Wacz).threads(threads).build(&mut shard, &mut summary).unwrap(), &text)
            .unwrap();
        (shard, summary)
    });
    assert!(one == three && inflate(&one.0).unwrap() == text);
}

#[test]
fn a_refused_record_fails_the_writer_and_leaves_the_old_set() {
    let folder = tempfile::tempdir().unwrap();
    let options = WriterBuilder::new(Layout::Cluster).block_lines(1).limits(Limits::new().block_size(100));
    fill(options.create(&folder).unwrap(), "old 2024 {}\n").unwrap();
    for (text, cause) in [
        ("a 2024 {}\nc 2024 {}\nb 2024 {}\n", "record 3 is out of order"),
        ("a 2024 {}\n CDX N b\nb 2024\n", "convert them"),
        (" CDX b N\n2024 a\n", "begin with a key"),
        ("\tCDX\tN\tb\na\t2024\n", "begin with a key"),
        ("{\"urlkey\": \"a\"}\n", "begin with a key"),
        (&format!("{} 2024 {{}}\n", "a".repeat(100)), "block size limit"),
    ] {
        let mut writer = options.create(&folder).unwrap();
        let error = cdxkit::records(text).try_for_each(|record| writer.write(&record.unwrap())).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
        assert!(matches!(writer.finish(), Err(Error::AlreadyFailed)));
        assert_eq!(file_names(&folder), ["index.cdx.gz", "index.idx", "index.loc"]);
        assert_eq!(text_of(folder.path(), Layout::Cluster), "old 2024 {}\n");
    }
}

#[test]
fn a_tab_in_a_key_does_not_break_the_summary() {
    let (mut shard, mut summary) = (Vec::new(), Vec::new());
    fill(WriterBuilder::new(Layout::Cluster).build(&mut shard, &mut summary).unwrap(), " CDX N b\na\tb 2024\n")
        .unwrap();
    assert_eq!(String::from_utf8(summary).unwrap(), format!("a\tindex.cdx.gz\t0\t{}\t1\n", shard.len()));
}

#[test]
fn a_name_cannot_leave_the_folder_or_break_a_summary() {
    for name in ["", "../a", "a/b", "a\tb", "a\"b", ".a"] {
        assert!(matches!(WriterBuilder::new(Layout::Wacz).name(name).build(vec![], vec![]), Err(Error::Name(_))));
    }
}

#[test]
fn a_stream_that_fails_or_comes_up_short_at_any_byte_is_an_error() {
    for (layout, has_error) in LAYOUTS.into_iter().flat_map(|layout| [(layout, true), (layout, false)]) {
        let write = |rooms: [usize; 2]| {
            let [mut shard, mut summary] = rooms.map(|room| Cramped::new(room, has_error));
            let writer = WriterBuilder::new(layout).block_lines(1).build(&mut shard, &mut summary).unwrap();
            fill(writer, "a 2024 {}\nb 2024 {}\n").map(|()| [shard.bytes.len(), summary.bytes.len()])
        };
        let [shard, summary] = write([usize::MAX; 2]).unwrap();
        assert!((0..shard).all(|room| write([room, usize::MAX]).is_err()));
        assert!((0..summary).all(|room| write([usize::MAX, room]).is_err()));
    }
}

fn shards(layout: Layout, texts: [&str; 2]) -> (tempfile::TempDir, WriterBuilder) {
    let (folder, options) = (tempfile::tempdir().unwrap(), WriterBuilder::new(layout).block_lines(2));
    (0..)
        .zip(texts)
        .for_each(|(number, text)| fill(options.clone().shard(number).create(&folder).unwrap(), text).unwrap());
    (folder, options)
}

#[test]
fn shards_that_do_not_make_one_set_are_not_joined() {
    let cdx = "org,a)/ 20240102030405 http://a.org/ text/html 200 AAAA - 10 a.warc.gz\n";
    for (texts, count, cause) in [
        // The summaries alone are in order.
        (["a 2024 {}\nc 2024 {}\n", "b 2024 {}\n"], 2, "must not overlap"),
        (["a 2024 {\"a\": 2}\n", "a 2024 {\"a\": 1}\n"], 2, "must not overlap"),
        (["a 2024 {}\n", cdx], 2, "convert them"),
        (["", cdx], 2, "no legend"),
        (["a 2024 {}\n", "b 2024 {}\n"], 3, "index-00002.part"),
    ] {
        for (folder, options) in LAYOUTS.map(|layout| shards(layout, texts)) {
            let message = options.join(&folder, count).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
            assert_eq!(file_names(&folder).len(), 4);
        }
    }
}

#[test]
fn a_shard_or_a_part_that_is_cut_at_any_byte_is_not_joined() {
    for (folder, options) in LAYOUTS.map(|it| shards(it, ["a 2024 {}\nb 2024 {}\nc 2024 {}\n", "c 2024 {}\n"])) {
        for path in file_names(&folder).iter().map(|name| folder.path().join(name)) {
            let whole = fs::read(&path).unwrap();
            for end in 0..whole.len() {
                fs::write(&path, &whole[..end]).unwrap();
                assert!(matches!(options.join(&folder, 2), Err(Error::Shard { .. })), "{path:?} {end}");
            }
            fs::write(&path, whole).unwrap();
        }
        options.join(&folder, 2).unwrap();
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_wacz_summary_is_spelled_as_cdxj_indexer_spells_it() {
    let theirs = support::shared("corpus/zipnum/cdxj-indexer");
    let (folder, text) = (tempfile::tempdir().unwrap(), inflate(&fs::read(theirs.join("index.cdx.gz")).unwrap()));
    fill(WriterBuilder::new(Layout::Wacz).block_lines(9).create(&folder).unwrap(), &text.unwrap()).unwrap();
    // Compressors differ, and with them the numbers and the digests.
    let shape = |folder: &Path| {
        let summary = fs::read_to_string(folder.join("index.idx")).unwrap();
        let is_kept = |it: &char| !it.is_ascii_hexdigit();
        let line = |(start, json): (&str, &str)| (start.to_owned(), json.chars().filter(is_kept).collect::<String>());
        summary.lines().map(|it| line(it.split_once('{').unwrap())).collect::<Vec<_>>()
    };
    // Theirs ends with an empty block under a stale key.
    assert_eq!(shape(folder.path()), shape(&theirs).split_last().unwrap().1);
}

#[test]
fn finishing_tells_the_records_and_the_blocks() {
    let options = WriterBuilder::new(Layout::Wacz).block_lines(2).threads(0);
    let mut writer = options.build(Vec::new(), Vec::new()).unwrap();
    for record in cdxkit::records("org,a)/ 2024 {}\norg,b)/ 2024 {}\norg,c)/ 2024 {}\n") {
        writer.write(&record.unwrap()).unwrap();
    }
    let report = writer.finish().unwrap();
    assert_eq!((report.records(), report.blocks()), (3, 2));
}
