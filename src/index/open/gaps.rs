//! Finds the parts of ZipNum shards that no summary lists, whose captures a reader would miss.

use super::found::{FoundIndex, IndexKind};
use crate::index::key_layout::KeyLayout;
use crate::index::zipnum::{EMPTY_BLOCK, Shards};
use crate::index::{Error, ErrorKind};
use crate::read::Members;
use std::collections::BTreeMap;
use std::io::{self, BufRead, BufReader, Read};
use std::ops::Range;
use std::path::PathBuf;

/// The most gaps of one shard that get an error of their own.
const MOST_GAPS: usize = 100;
/// More text than this is not taken for headers alone.
const LONGEST_HEADERS: usize = 1 << 20;
const LEAVES_OUT: &str = "the summary leaves out";

/// A shard, and what all summaries list of it.
struct Coverage {
    /// The place of a set that has the shard, and the shard's number in it.
    owner: (usize, u32),
    listed: Vec<Range<u64>>,
}

/// Whether [`find_gaps`] has made this error.
pub(crate) fn is_gap(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Corrupt(cause) if cause.starts_with(LEAVES_OUT))
}

/// An error for each gap. A shard that cannot be opened is left to its reader, unless opening it would block.
pub(super) fn find_gaps(found: &mut [FoundIndex]) -> Result<Vec<Error>, Error> {
    let mut gaps = Vec::new();
    for (name, Coverage { owner: (place, shard), listed }) in coverage(found)? {
        if let IndexKind::ZipNum(_, shards) = &mut found[place].kind {
            let name = name.display().to_string();
            let result = gaps_of(&name, shards, shard, listed);
            shards.close(shard);
            gaps.extend(result.map_err(|error| Error::new(&name, None, error))?);
        }
    }
    Ok(gaps)
}

fn coverage(found: &mut [FoundIndex]) -> Result<BTreeMap<PathBuf, Coverage>, Error> {
    let mut all = BTreeMap::new();
    for (place, found) in found.iter_mut().enumerate() {
        let IndexKind::ZipNum(summary, shards) = &mut found.kind else { continue };
        let mut by_shard = vec![Vec::<Range<u64>>::new(); shards.count() as usize];
        for entry in summary.entries() {
            let (listed, end) = (&mut by_shard[entry.shard as usize], entry.offset.saturating_add(entry.length.into()));
            match listed.last_mut() {
                Some(last) if last.end == entry.offset => last.end = end,
                _ => listed.push(entry.offset..end),
            }
        }
        for (shard, listed) in (0..).zip(by_shard) {
            match shards.find(shard) {
                Ok(name) => {
                    let unlisted = Coverage { owner: (place, shard), listed: Vec::new() };
                    all.entry(name.into()).or_insert(unlisted).listed.extend(listed);
                }
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                    return Err(Error::new(&found.name, None, error));
                }
                Err(_) => {}
            }
        }
    }
    Ok(all)
}

fn gaps_of(name: &str, shards: &Shards, shard: u32, mut listed: Vec<Range<u64>>) -> io::Result<Vec<Error>> {
    let (mut gaps, mut start, size) = (Vec::new(), 0, shards.open_size(shard)?);
    listed.sort_unstable_by_key(|range| range.start);
    for next in listed.into_iter().chain(std::iter::once(size..size)) {
        let end = next.start.min(size);
        if end.saturating_sub(start) > EMPTY_BLOCK && may_hold_records(shards.stream(shard, start..end)?)? {
            let is_last = gaps.len() + 1 == MOST_GAPS;
            let more = if is_last { "; later gaps in this shard are not listed" } else { "" };
            let cause =
                format!("{LEAVES_OUT} the {} bytes from here, so their captures are not read{more}", end - start);
            gaps.push(Error::new(name, start, ErrorKind::Corrupt(cause)));
            if is_last {
                break;
            }
        }
        start = start.max(next.end);
    }
    Ok(gaps)
}

/// Whether there is anything but zeros, and gzip members with only headers in them.
fn may_hold_records(bytes: impl Read) -> io::Result<bool> {
    let mut bytes = BufReader::with_capacity(1 << 16, bytes);
    loop {
        let zeros = match bytes.fill_buf()? {
            [] => return Ok(false),
            buffer => buffer.iter().take_while(|&&byte| byte == 0).count(),
        };
        if zeros == 0 {
            break;
        }
        bytes.consume(zeros);
    }
    let (mut text, key_layout) = (Vec::new(), KeyLayout::default());
    match Members::new(bytes).take(LONGEST_HEADERS as u64).read_to_end(&mut text) {
        Err(error) if error.kind() == io::ErrorKind::WouldBlock => Err(error),
        Err(_) | Ok(LONGEST_HEADERS) => Ok(true),
        Ok(_) => {
            Ok(text.split(|&byte| byte == b'\n').any(|line| key_layout.record_span(line, 0..line.len()).is_some()))
        }
    }
}
