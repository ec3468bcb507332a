//! One line of a ZipNum summary, in either layout: the only code that parses or spells one.

use super::layout::Layout;
use crate::row::{Dialect, Slot};
use crate::value::{Digest, number};
use crate::{cdxj, text};
use std::borrow::Cow;

/// What a summary says of one block.
pub(super) struct SummaryLine<'a> {
    /// The key and the timestamp of the block's first record. Some tools write less.
    pub(super) start: &'a [u8],
    /// `None` for the shard that the `!meta` line names.
    pub(super) shard: Option<Cow<'a, str>>,
    pub(super) offset: u64,
    pub(super) length: u64,
    pub(super) digest: Option<Digest<'static>>,
}

impl<'a> SummaryLine<'a> {
    /// Parses a line of either layout, without its line end, as any tool writes it.
    pub(super) fn parse(line: &'a [u8]) -> Option<Self> {
        Self::of_cluster(line).or_else(|| Self::of_wacz(line))
    }

    /// Parses a line of a `.part` file, but only if it is byte for byte what the writer gives block `number` of `shard`.
    pub(super) fn parse_exact(line: &'a [u8], layout: Layout, shard: &str, number: u64) -> Option<Self> {
        let parsed = Self::parse(line.strip_suffix(b"\n")?)?;
        let is_complete = parsed.shard.as_deref() == Some(shard) && parsed.digest.is_some() == (layout == Layout::Wacz);
        (is_complete && parsed.spell(layout, number) == line).then_some(parsed)
    }

    /// The line, with its line end, for block `number` of the set, counted from 1.
    pub(super) fn spell(&self, layout: Layout, number: u64) -> Vec<u8> {
        let Self { start, shard, offset, length, digest } = self;
        let rest = match layout {
            Layout::Cluster => format!("\t{}\t{offset}\t{length}\t{number}\n", shard.as_deref().unwrap_or_default()),
            Layout::Wacz => {
                let digest = digest.as_ref().map(|it| format!(", \"digest\": \"{}\"", it.as_str())).unwrap_or_default();
                let filename = shard.as_ref().map(|it| format!(", \"filename\": \"{it}\"")).unwrap_or_default();
                format!(" {{\"offset\": {offset}, \"length\": {length}{digest}{filename}}}\n")
            }
        };
        [start, rest.as_bytes()].concat()
    }

    fn of_cluster(line: &'a [u8]) -> Option<Self> {
        let mut fields = line.split(|&byte| byte == b'\t');
        let (start, shard) = (fields.next()?, text::to_text(fields.next()?));
        let (offset, length) = (number::parse(fields.next()?)?, number::parse(fields.next()?)?);
        let has_end = fields.next().is_none_or(number::is_digits) && fields.next().is_none();
        has_end.then_some(Self { start, shard: Some(shard), offset, length, digest: None })
    }

    fn of_wacz(line: &'a [u8]) -> Option<Self> {
        let (start, row) = split_block(line)?;
        let digest = match row.text(Slot::Digest) {
            Some(_) => Some(row.digest()?.into_owned()),
            None => None,
        };
        let (offset, length) = (row.number(Slot::Offset)?, row.number(Slot::Length)?);
        Some(Self { start, shard: row.text(Slot::Filename).map(|name| name.to_owned().into()), offset, length, digest })
    }
}

/// Whether a file that begins with `head` is a summary.
pub(crate) fn is_summary(head: &[u8], name: &str) -> bool {
    let head = head.strip_prefix(text::UTF8_MARK).unwrap_or(head);
    let mut lines = head.split(|&byte| byte == b'\n').map(|line| text::trim_end(line.trim_ascii_start()));
    let line = lines.find(|line| line.first().is_some_and(|&first| first != b'#')).unwrap_or_default();
    let lacks_url = || memchr::memmem::find(line, b"\"url\"").is_none();
    match line.strip_prefix(b"!meta ") {
        Some(meta) => memchr::memmem::find(meta, b"cdxj-gzip").is_some(),
        // Without `!meta`, a line of a WACZ summary is also one of CDXJ.
        None => {
            SummaryLine::of_cluster(line).is_some()
                || name.ends_with(".idx") && SummaryLine::of_wacz(line).is_some() && lacks_url()
        }
    }
}

/// The shard that a `!meta` line names.
pub(super) fn shard_of_meta(line: &[u8]) -> Option<String> {
    split_block(line).and_then(|(_, row)| row.text(Slot::Filename).map(Into::into))
}

/// Splits a line into the text before its JSON block, and the parsed block. Some tools write no timestamp in that text.
fn split_block(line: &[u8]) -> Option<(&[u8], crate::row::Row<'_>)> {
    let mut spaces = memchr::memchr_iter(b' ', line).take(3).filter(|&space| text::opens_block(&line[space + 1..]));
    spaces.find_map(|space| Some((&line[..space], cdxj::general::one_line(&line[space + 1..], Dialect::Jsonl).ok()?)))
}

/// The key and the timestamp that a record's `line` begins with. They are cut at a tab, which would end the field
/// in a cluster summary.
pub(super) fn start_of(line: &[u8]) -> &[u8] {
    let end = memchr::memchr_iter(b' ', line).nth(1).unwrap_or(line.len());
    &line[..memchr::memchr(b'\t', &line[..end]).unwrap_or(end)]
}
