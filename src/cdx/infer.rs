//! Guesses the legend of a line that has none.

use super::general::columns;
use super::{Legend, column_forms, repair};
use crate::text;
use std::sync::LazyLock;

/// The known legend whose count and shapes `line` has, with or without raw spaces in its fields.
pub(crate) fn infer(line: &[u8], with_spaces: bool) -> Option<&'static Legend> {
    // Longest first, which is the reading with the fewest raw spaces.
    static KNOWN: LazyLock<Vec<Legend>> = LazyLock::new(|| {
        let (netarchive_8, netarchive_7) = (Legend::of(b' ', b"aebmngVc"), Legend::of(b' ', b"aebmngV"));
        vec![Legend::cdx11(), Legend::cdx10(), Legend::cdx9(), netarchive_8, netarchive_7, Legend::wayback_server()]
    });
    let line = text::trim_end(line);
    let found = memchr::memchr_iter(b' ', line).count() + 1;
    KNOWN.iter().filter(|legend| if with_spaces { legend.count < found } else { legend.count == found }).find(
        |legend| {
            let letters = legend.letters.split().1;
            repair::sole_reading(letters, b' ', line).is_some_and(|spaces| {
                // Absent values fit every shape, so something more has to speak for the legend.
                let mut values = letters.iter().zip(columns(line, b' ', letters, spaces));
                values.any(|(&letter, value)| {
                    column_forms::is_distinctive(letter, value) || (letter == b'b' && value.len() >= 8)
                })
            })
        },
    )
}
