//! Tells whether bytes of a shard that a summary does not list can hold captures.

use crate::index::key_layout::KeyLayout;
use crate::read::Members;
use std::io::{self, BufRead, BufReader, Read};
use std::ops::Range;

/// More text than this is not taken for headers alone.
const LONGEST_HEADERS: u64 = 1 << 20;

/// The same bytes as `ranges`, in order and in as few ranges as can be.
pub(crate) fn joined(mut ranges: Vec<Range<u64>>) -> Vec<Range<u64>> {
    ranges.sort_unstable_by_key(|range| range.start);
    ranges.dedup_by(|later, earlier| {
        let touches = later.start <= earlier.end;
        if touches {
            earlier.end = earlier.end.max(later.end);
        }
        touches
    });
    ranges
}

/// The parts of `whole` that are in none of the [`joined`] ranges.
pub(crate) fn unlisted(listed: &[Range<u64>], whole: Range<u64>) -> impl Iterator<Item = Range<u64>> {
    let Range { mut start, end } = whole;
    let inside =
        listed[listed.partition_point(|range| range.end <= start)..].iter().take_while(move |it| it.start < end);
    let bounds = inside.cloned().chain(std::iter::once(end..end));
    bounds.map(move |next| std::mem::replace(&mut start, next.end)..next.start).filter(|part| !part.is_empty())
}

/// Whether there is anything but zeros, and gzip members with only headers in them.
///
/// It fails only if a read would block. Bytes that cannot be read may hold anything.
pub(crate) fn may_hold_records(bytes: io::Result<impl Read>) -> io::Result<bool> {
    match bytes.and_then(has_record) {
        Err(error) if error.kind() != io::ErrorKind::WouldBlock => Ok(true),
        result => result,
    }
}

fn has_record(bytes: impl Read) -> io::Result<bool> {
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
    let (mut text, key_layout) = (BufReader::new(Members::new(bytes)).take(LONGEST_HEADERS), KeyLayout::default());
    for line in text.by_ref().split(b'\n') {
        let line = line?;
        if key_layout.record_span(&line, 0..line.len()).is_some() {
            return Ok(true);
        }
    }
    Ok(text.limit() == 0)
}
