//! Looks for the asked URL in the lines around the place where its key is missing.
//!
//! A sample can miss a rare odd key. Such a key mostly differs from the usual one near its end, and so stands close to
//! where that would be. Those lines are in memory already, so the look takes no read.

use super::file::{LineBlock, SortedFile, stored_url};
use crate::index::{Error, ErrorKind};
use crate::surt::by_url::AskedUrl;
use crate::text;
use memchr::memmem::Finder;

/// How many lines are looked at on each side.
const REACH: usize = 4;

/// An error if a line near `index` is for the asked URL, though the search does not come to it.
///
/// `sought` is the bound that the search went to, and `is_searched` tells the lines that it does come to.
pub(super) fn odd_neighbour(
    file: &SortedFile,
    (block, index): (&LineBlock, usize),
    (asked, sought): (&AskedUrl, &[u8]),
    is_searched: impl Fn(&[u8]) -> bool,
) -> Option<Error> {
    let host = &sought[..memchr::memchr(b'/', sought).unwrap_or(0)];
    let lines = (index.saturating_sub(REACH)..index + REACH).filter_map(|index| Some((index, block.line(index)?)));
    let mut lines = lines.filter(|(_, line)| line.starts_with(host)).peekable();
    lines.peek()?;
    // Only a line that spells the URL as it was asked is worth parsing.
    let url = Finder::new(asked.bare());
    let goes_on = |byte: &u8| byte.is_ascii_alphanumeric() || b"/?&=%.-_".contains(byte);
    let spells_url = |line: &[u8]| {
        let mut start = 0;
        while let Some(at) = line.get(start..).and_then(|rest| url.find(rest)) {
            start += at + url.needle().len().max(1);
            if !line.get(start).is_some_and(goes_on) {
                return true;
            }
        }
        false
    };
    lines.filter(|(_, line)| spells_url(line) && !is_searched(line)).find_map(|(index, line)| {
        let (record, key) = (file.parser.clone().parse(line).ok(), file.key_layout.key(line));
        stored_url(record.as_ref(), line, &file.key_layout).filter(|url| asked.matches(url.as_bytes(), &key))?;
        let key: String = text::to_text(&key).chars().take(200).collect();
        let why = format!(
            "a capture of this URL is left out, since it has the odd key {key:?}; \
             convert the index with `--rekey`, and sort it"
        );
        Some(file.error(block.position(index), ErrorKind::UnreliableKeys(why)))
    })
}
