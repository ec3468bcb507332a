//! The URL of a line, also of one that cannot be read, so that a search for it can report the line.

use crate::index::key_layout::KeyLayout;
use crate::value::number;
use crate::{Record, text};
use std::borrow::Cow;

/// The record's URL. If the line is bad, or a raw space in its key has shifted its fields, it is what looks like one.
#[inline]
pub(crate) fn stored_url<'l>(record: Option<&'l Record<'_>>, line: &[u8], layout: &KeyLayout) -> Option<Cow<'l, str>> {
    let guess = || url_member(line).or_else(|| record.is_none().then(|| url_column(line))?).map(Cow::Owned);
    record.and_then(Record::url).map(|url| layout.unescaped(url)).or_else(guess)
}

#[cold]
fn url_member(line: &[u8]) -> Option<String> {
    let value = [br#""url":"#, br#""uri":"#].into_iter().find_map(|name| {
        let at = memchr::memmem::find(line, name)?;
        Some(&line[at + name.len()..])
    })?;
    let url: String = serde_json::Deserializer::from_slice(value).into_iter().next()?.ok()?;
    Some(url).filter(|url| !matches!(url.as_str(), "" | "-"))
}

/// In classic CDX whose key has spaces, the words from the URL after the timestamp up to the media type and the status.
///
/// Other bad lines are found by their keys. A guess at their URLs would make those keys seem odd.
#[cold]
fn url_column(line: &[u8]) -> Option<String> {
    let words = text::trim_end(line).split(|&byte| byte == b' ').skip(2);
    let from_timestamp = words.skip_while(|word| word.len() < 14 || !number::is_digits(word));
    let mut words = from_timestamp.skip_while(|word| !word.contains(&b':'));
    let mut url = words.next()?.to_vec();
    let is_type = |word: &[u8]| matches!(word, b"-" | b"unk") || word.contains(&b'/');
    let is_status = |word: &[u8]| word == b"-" || word.len() == 3 && number::is_digits(word);
    let more = words.clone().zip(words.clone().skip(1)).position(|(word, next)| is_type(word) && is_status(next))?;
    for word in words.take(more) {
        url.push(b' ');
        url.extend_from_slice(word);
    }
    Some(text::to_text(&url).into_owned())
}
