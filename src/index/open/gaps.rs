//! Finds the parts of ZipNum shards that no summary lists, whose captures a reader would miss.

use super::found::{FoundIndex, IndexKind};
use crate::index::zipnum::{EMPTY_BLOCK, Shards, joined, may_hold_records, unlisted};
use crate::index::{Error, ErrorKind};
use std::collections::BTreeMap;
use std::io;
use std::ops::Range;
use std::path::PathBuf;

/// The most gaps of one shard that get an error of their own.
const MOST_GAPS: usize = 100;
const LEAVES_OUT: &str = "the summary leaves out";

/// A shard, and what all summaries list of it.
struct Coverage {
    /// The place of a set that has the shard, and the shard's number in it.
    owner: (usize, u32),
    listed: Vec<Range<u64>>,
}

/// Whether this file has made this error.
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

/// An error for each whole shard that is there, and that only the `.loc` file of this set names.
pub(super) fn left_out_shards(found: &FoundIndex) -> Vec<Error> {
    let IndexKind::ZipNum(_, shards) = &found.kind else { return Vec::new() };
    let cause = format!("{LEAVES_OUT} this shard, which {} names, so its captures are not read", shards.table_name);
    shards.left_out().map(|name| Error::new(&name, None, ErrorKind::Corrupt(cause.clone()))).collect()
}

fn coverage(found: &mut [FoundIndex]) -> Result<BTreeMap<PathBuf, Coverage>, Error> {
    let mut all = BTreeMap::new();
    for (place, found) in found.iter_mut().enumerate() {
        let IndexKind::ZipNum(summary, shards) = &mut found.kind else { continue };
        for (shard, listed) in (0..).zip(summary.listed()) {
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

fn gaps_of(name: &str, shards: &Shards, shard: u32, listed: Vec<Range<u64>>) -> io::Result<Vec<Error>> {
    let mut gaps = Vec::new();
    for Range { start, end } in unlisted(&joined(listed), 0..shards.open_size(shard)?) {
        if end - start > EMPTY_BLOCK && may_hold_records(shards.stream(shard, start..end))? {
            let is_last = gaps.len() + 1 == MOST_GAPS;
            let more = if is_last { "; later gaps in this shard are not listed" } else { "" };
            let cause =
                format!("{LEAVES_OUT} the {} bytes from here, so their captures are not read{more}", end - start);
            gaps.push(Error::new(name, start, ErrorKind::Corrupt(cause)));
            if is_last {
                break;
            }
        }
    }
    Ok(gaps)
}
