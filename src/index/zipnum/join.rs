//! Makes one summary of the parts of several shards.
//!
//! A summary names only the first line of each block, so it cannot show that two shards overlap.
//! For that, the first and the last block of each shard are read.

use super::error::Error;
use super::options::{Options, commit};
use super::summary_line::{SummaryLine, start_of};
use crate::index::OutputFile;
use crate::source::{Window, open_file, with_path};
use crate::{Format, Reader, Record};
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// An upper bound on the bytes of a summary line beyond its key and timestamp.
const ENTRY: usize = 1024;

/// What the summary says of a block: where it is, and how it starts.
type Claim = (Range<u64>, Vec<u8>);

struct Joiner {
    summary: BufWriter<OutputFile>,
    blocks: u64,
    /// The last record so far, and its shard.
    last: Option<(Record<'static>, PathBuf)>,
}

pub(super) fn join(options: &Options, folder: &Path, count: u32) -> Result<(), Error> {
    let shard = |number| options.for_shard(number);
    let path = folder.join(options.summary_file());
    let mut joiner = Joiner { summary: BufWriter::new(OutputFile::create(&path)?), blocks: 0, last: None };
    joiner.summary.write_all(options.layout.header(&shard(0).shard_file()).as_bytes())?;
    (0..count).try_for_each(|number| joiner.add(&shard(number), folder))?;
    let locations = options.locations(folder, (0..count).map(|number| shard(number).shard_file()))?;
    let summary = joiner.summary.into_inner().map_err(io::IntoInnerError::into_error)?;
    Ok(commit([locations], summary, &path)?)
}

fn faulty(path: &Path, cause: impl ToString) -> Error {
    Error::Shard { path: path.into(), cause: cause.to_string() }
}

impl Joiner {
    fn add(&mut self, options: &Options, folder: &Path) -> Result<(), Error> {
        let path = folder.join(options.shard_file());
        let ends = self.copy_part(options, &folder.join(options.summary_file()))?;
        let size = path.metadata().map_err(|error| with_path(error, &path))?.len();
        let claimed = ends.as_ref().map_or(0, |[_, (last, _)]| last.end);
        if size != claimed {
            return Err(faulty(&path, format!("it has {size} bytes, but its part of the summary describes {claimed}")));
        }
        let Some([first, last]) = ends else {
            return Ok(());
        };

        let expected = self.last.as_ref().map(|(record, _)| record.format());
        let [first, _] = read_block(options, &path, &first, expected.as_ref())?;
        match (expected, first.format()) {
            (Some(expected), found) if found != expected => {
                return Err(faulty(&path, Error::MixedFormats { found: found.into(), expected: expected.into() }));
            }
            (None, Format::Cdx(_)) if options.shard != Some(0) => {
                return Err(faulty(&path, "the shards before it are empty, so the set would have no legend"));
            }
            _ => {}
        }
        if let Some((_, earlier)) = self.last.take().filter(|(last, _)| first.as_bytes() < last.as_bytes()) {
            return Err(Error::Overlap { earlier, later: path });
        }
        let [_, last] = read_block(options, &path, &last, Some(&first.format()))?;
        self.last = Some((last, path));
        Ok(())
    }

    /// Copies the lines of a `.part` file to the summary, and returns the claims for its first and last block.
    fn copy_part(&mut self, options: &Options, path: &Path) -> Result<Option<[Claim; 2]>, Error> {
        let (layout, name, longest) = (options.layout, options.shard_file(), options.limits.line_length);
        let (mut part, mut line) = (BufReader::new(open_file(path)?), Vec::new());
        let (mut first, mut last, mut offset) = (None, None, 0);
        for number in 1.. {
            line.clear();
            let mut next = part.by_ref().take(longest.saturating_add(ENTRY) as u64);
            if next.read_until(b'\n', &mut line).map_err(|error| with_path(error, path))? == 0 {
                break;
            }
            let Some(entry) =
                SummaryLine::parse_exact(&line, layout, &name, number).filter(|entry| entry.offset == offset)
            else {
                return Err(faulty(
                    path,
                    format!("line {number}: this is not the next block of {name} in the {layout} layout"),
                ));
            };
            self.blocks += 1;
            self.summary.write_all(&entry.spell(layout, self.blocks))?;
            offset = offset.saturating_add(entry.length);
            last = Some((entry.offset..offset, entry.start.to_vec()));
            first = first.or_else(|| last.clone());
        }
        Ok(first.zip(last).map(Into::into))
    }
}

/// The first and the last record of a block.
fn read_block(
    options: &Options,
    path: &Path,
    (range, start): &Claim,
    format: Option<&Format>,
) -> Result<[Record<'static>; 2], Error> {
    let mut reader = Reader::new(Window::new(open_file(path)?, range.clone())).with_limits(options.limits);
    if let Some(Format::Cdx(legend)) = format {
        reader = reader.with_legend(legend.clone());
    }
    let in_block =
        |cause: &dyn std::fmt::Display| faulty(path, format!("the block at offset {}: {cause}", range.start));
    let first = reader.next().transpose().map_err(|error| in_block(&error))?;
    let first = first.filter(|record| start_of(record.as_bytes()) == start);
    let first = first.ok_or_else(|| in_block(&"it does not begin as its part of the summary says"))?;
    let mut last = first.clone();
    while let Some(record) = reader.next() {
        last = record.map_err(|error| in_block(&error))?;
        let limit = options.limits.block_size;
        if reader.decoder().offset > limit as u64 {
            return Err(in_block(&format_args!("it is larger than the block size limit of {limit} bytes")));
        }
    }
    Ok([first, last])
}
