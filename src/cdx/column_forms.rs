//! What the values of each column look like, for lines that their count alone does not settle.

use crate::value::{Digest, Timestamp, number};

const MEDIA: [&str; 10] =
    ["text", "application", "image", "audio", "video", "font", "model", "multipart", "message", "warc"];

fn is_absent(word: &[u8]) -> bool {
    matches!(word, b"" | b"-")
}

#[inline(always)]
pub(super) fn is_date(word: &[u8]) -> bool {
    (word.len() == 14 && number::is_digits(word)) || is_other_date(word)
}

fn is_other_date(word: &[u8]) -> bool {
    is_absent(word) || (word.len() >= 4 && number::is_digits(word)) || Timestamp::parse_form(word).is_some()
}

/// Whether `word` could be a whole value of the column, or the first word of one.
pub(super) fn opens(letter: u8, word: &[u8]) -> bool {
    let made_of = |extra: &[u8]| word.iter().all(|it| it.is_ascii_alphanumeric() || extra.contains(it));
    is_absent(word)
        || match letter {
            b'b' => is_date(word),
            // Heritrix writes `null` for a record that has no URL.
            b'a' => word == b"null" || word.iter().any(|it| b":./".contains(it)),
            b'm' => {
                let essence = word.split(|&it| it == b';').next().unwrap_or(word);
                !essence.contains(&b'=') && !essence.contains(&b':') && !number::is_digits(essence)
            }
            b's' => word.len() <= 5 && number::is_digits(word.strip_prefix(b"-").unwrap_or(word)),
            b'k' | b'c' => made_of(b":=-+/"),
            b'M' => word.iter().all(|it| it.is_ascii_uppercase() || *it == b','),
            b'e' => word.iter().all(|it| it.is_ascii_hexdigit() || b".:".contains(it)),
            b'S' | b'V' | b'v' | b'D' | b'd' | b'n' | b'o' | b'1'..=b'3' => number::is_digits(word),
            _ => true,
        }
}

/// Whether `word` could go on a value that began with `first`, after a raw space and `previous`.
pub(super) fn continues(letter: u8, first: &[u8], previous: &[u8], word: &[u8]) -> bool {
    !is_absent(first)
        && match letter {
            // A digest or a media type that follows a URL is the next column, whatever the count says.
            // A URL after a whole date means that the spaces are in the key, and the columns so far are shifted.
            b'a' => {
                let is_after_date = previous.len() >= 14 && number::is_digits(previous);
                !(is_media_type(word) || is_digest(word) || is_after_date && word.contains(&b':'))
            }
            b'r' => !number::is_digits(first),
            b'm' => {
                matches!(previous.last(), Some(b';' | b','))
                    || (is_media_type(first)
                        && !is_media_type(word)
                        && !number::is_digits(word)
                        && !is_digest(word)
                        && !is_absent(word))
            }
            // A name that is already whole is followed by columns that the legend lacks.
            b'g' => {
                ![&b".gz"[..], b".warc", b".arc"].iter().any(|end| previous.ends_with(end)) && !word.contains(&b':')
            }
            _ => false,
        }
}

/// Whether a value could end in `word`.
pub(super) fn closes(letter: u8, word: &[u8], has_spaces: bool) -> bool {
    // A number where the file name belongs means that the line was cut short.
    letter != b'g' || if has_spaces { word.contains(&b'.') } else { !number::is_digits(word) }
}

/// Whether `word` would hardly stand in this column by chance.
pub(super) fn is_distinctive(letter: u8, word: &[u8]) -> bool {
    match letter {
        b'a' | b'A' => memchr::memmem::find(word, b"://").is_some(),
        b'N' => memchr::memmem::find(word, b")/").is_some(),
        b'm' => is_media_type(word),
        _ => false,
    }
}

fn is_digest(word: &[u8]) -> bool {
    str::from_utf8(word).is_ok_and(|text| Digest::parse(text).is_some())
}

fn is_media_type(word: &[u8]) -> bool {
    let slash = word.iter().take(12).position(|&it| it == b'/');
    slash.is_some_and(|at| MEDIA.iter().any(|kind| word[..at].eq_ignore_ascii_case(kind.as_bytes())))
}
