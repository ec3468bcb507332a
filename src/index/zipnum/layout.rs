//! The two kinds of summary, and their lines.

use super::Error;
use crate::value::{Digest, number};
use std::fmt;
use std::str::FromStr;

/// The kind of summary that a ZipNum set has. It parses from `wacz` or `cluster`, and `Display` writes the same.
///
/// ```
/// use cdxkit::index::zipnum::Layout;
///
/// assert_eq!("cluster".parse::<Layout>()?, Layout::Cluster);
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// A `!meta` line, then CDXJ with each block's offset, length and digest, as in WACZ packages.
    #[default]
    Wacz,
    /// Tab-separated lines and a `.loc` file, as pywb reads and Common Crawl publishes.
    Cluster,
}

/// A line of a summary.
pub(super) struct Entry<'a> {
    /// The key and the timestamp of the block's first record.
    pub(super) start: &'a [u8],
    pub(super) offset: u64,
    pub(super) length: u64,
    pub(super) digest: Option<Digest<'a>>,
}

impl Layout {
    /// What stands above the entries.
    pub(super) fn top(self, shard: &str) -> String {
        match self {
            Self::Wacz => format!("!meta 0 {{\"format\": \"cdxj-gzip-1.0\", \"filename\": \"{shard}\"}}\n"),
            Self::Cluster => String::new(),
        }
    }

    /// The line for block `number` of the set, counted from 1. `is_only` says that the set has no other shard.
    pub(super) fn spell(self, entry: &Entry<'_>, shard: &str, is_only: bool, number: u64) -> Vec<u8> {
        let Entry { start, offset, length, digest } = entry;
        let rest = match self {
            Self::Cluster => format!("\t{shard}\t{offset}\t{length}\t{number}\n"),
            Self::Wacz => {
                let digest = digest.as_ref().map(|it| format!(", \"digest\": \"{}\"", it.as_str())).unwrap_or_default();
                let filename = if is_only { String::new() } else { format!(", \"filename\": \"{shard}\"") };
                format!(" {{\"offset\": {offset}, \"length\": {length}{digest}{filename}}}\n")
            }
        };
        [start, rest.as_bytes()].concat()
    }

    /// Reads back a line that [`Layout::spell`] wrote for one of several shards, and no other.
    pub(super) fn parse<'a>(self, line: &'a [u8], shard: &str, number: u64) -> Option<Entry<'a>> {
        let (at, separator) = match self {
            Self::Cluster => (memchr::memchr(b'\t', line)?, b'\t'),
            Self::Wacz => (memchr::memmem::rfind(line, b" {\"offset\": ")?, b' '),
        };
        let mut words = line[at..].split(|&byte| byte == separator).map(|it| it.strip_suffix(b",").unwrap_or(it));
        let offset = number::parse(words.nth(2)?)?;
        let length = number::parse(words.nth(usize::from(self == Self::Wacz))?)?;
        let digest = match self {
            Self::Cluster => None,
            Self::Wacz => Some(Digest::parse(str::from_utf8(words.nth(1)?).ok()?.trim_matches('"'))?),
        };
        Some(Entry { start: &line[..at], offset, length, digest })
            .filter(|it| self.spell(it, shard, false, number) == line)
    }
}

/// The key and the timestamp that `line` begins with. A tab would end the summary's field, so it ends them.
pub(super) fn start_of(line: &[u8]) -> &[u8] {
    let end = memchr::memchr_iter(b' ', line).nth(1).unwrap_or(line.len());
    &line[..memchr::memchr(b'\t', &line[..end]).unwrap_or(end)]
}

impl FromStr for Layout {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let named = [Self::Wacz, Self::Cluster].into_iter().find(|it| it.to_string().eq_ignore_ascii_case(text));
        named.ok_or_else(|| Error::UnknownLayout(text.into()))
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Wacz => "wacz",
            Self::Cluster => "cluster",
        })
    }
}

crate::value::serde_as_text!(Layout, Layout);
