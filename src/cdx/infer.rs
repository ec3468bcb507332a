//! Guesses the legend of a line that has none.

use super::columns::Columns;
use super::{Legend, column_forms, repair};
use crate::row::Slot;
use crate::text;
use crate::value::{Digest, number};
use std::sync::LazyLock;

/// The legends of files. The longest comes first, which is the reading with the fewest raw spaces.
const LETTERS: [&str; 6] = ["NbamskrMSVg", "NbamskrMVg", "NbamskrVg", "aebmngVc", "aebmngV", "NbamskS"];

/// The longer replies of CDX servers. A line does not tell whether a further number is a count, an offset or
/// a date, so those columns get `1`, `2` and `3`, which claim no meaning. `4` is text of any kind.
const REPLIES: [&str; 10] = [
    "NbamskSVg",
    "NbamskS1",
    "NbamskS12",
    "NbamskS123",
    "NbamskSVg1",
    "NbamskrMSVg1",
    "NbamskrVg124",
    "NbamskrMVg124",
    "NbamskrMSVg124",
    "NbamskrMSVg12",
];

/// Whether a number stands where the legend has a redirect or robot flags. If the legend was only inferred,
/// it is then the wrong one: the line that it came from had `-` in that column.
#[inline(always)]
pub(crate) fn has_number_out_of_place(line: &[u8], range_of: impl Fn(Slot) -> std::ops::Range<usize>) -> bool {
    [Slot::Redirect, Slot::RobotFlags]
        .into_iter()
        .any(|slot| line.get(range_of(slot)).is_some_and(|text| text.len() > 1 && number::is_digits(text)))
}

/// Whether `word` could be the whole value of the column, by tests that are too strict for a stated legend.
fn is_likely(letter: u8, word: &[u8]) -> bool {
    let has = |part: &[u8]| memchr::memmem::find(word, part).is_some();
    matches!(word, b"" | b"-")
        || match letter {
            b'r' => !number::is_digits(word),
            b'k' => {
                let is_robot_flags = word.len() <= 3
                    && word.iter().all(|it| b"AFI".contains(it))
                    && word.windows(2).all(|it| it[0] != it[1]);
                !(is_robot_flags
                    || number::is_digits(word) && word.len() < 16
                    || column_forms::is_distinctive(b'm', word))
            }
            b'm' => !(word.len() >= 32 && str::from_utf8(word).ok().and_then(Digest::parse).is_some()),
            b's' => word.len() <= 3 || word[0] == b'-',
            // Such a name is more likely a further column and the name.
            b'g' => !memchr::memchr(b' ', word).is_some_and(|space| number::is_digits(&word[..space])),
            b'a' => has(b"://") || !has(b")/"),
            _ => true,
        }
}

/// The known legend whose count and shapes `line` has, with or without raw spaces in its fields.
pub(crate) fn infer(line: &[u8], with_spaces: bool) -> Option<&'static Legend> {
    static KNOWN: LazyLock<Vec<Legend>> =
        LazyLock::new(|| LETTERS.iter().chain(&REPLIES).map(|letters| Legend::of(b' ', letters.as_bytes())).collect());
    // Raw spaces beside columns of unknown meaning would leave too many readings.
    let known = if with_spaces { &KNOWN[..LETTERS.len()] } else { &KNOWN[..] };
    let line = text::trim_end(line);
    let found = memchr::memchr_iter(b' ', line).count() + 1;
    known.iter().filter(|legend| if with_spaces { legend.count < found } else { legend.count == found }).find(
        |legend| {
            let letters = legend.letters.split().1;
            repair::sole_reading(letters, b' ', line).is_some_and(|spaces| {
                // Absent values fit every shape, so something more has to speak for the legend.
                let values = || Columns::of(line, b' ', letters, Some(spaces)).map(|(field, value)| (field.0, value));
                values().all(|(letter, value)| is_likely(letter, value))
                    && values().any(|(letter, value)| {
                        column_forms::is_distinctive(letter, value) || (letter == b'b' && value.len() >= 8)
                    })
            })
        },
    )
}
