//! The rules for the order of lines.

use crate::Record;
use crate::check::code::Code;
use crate::check::sink::{Quoted, Sink};
use crate::index::key_layout::KeyLayout;
use std::cmp::Ordering;
use std::fmt;

#[derive(Default)]
pub(crate) struct OrderRules {
    previous: Vec<u8>,
    /// The key layout, learned at the first line out of order. `Some(None)` if lines do not begin with a key.
    key_layout: Option<Option<KeyLayout>>,
}

impl OrderRules {
    /// Says whether the line follows the one before it by key and timestamp.
    #[inline(always)]
    pub(crate) fn check(&mut self, record: &Record<'_>, sink: &mut Sink) -> bool {
        let line = record.as_bytes();
        let is_in_order = match self.previous[..].cmp(line) {
            Ordering::Less => true,
            Ordering::Equal => {
                sink.add(Code::Duplicate, "the line is the same as the one above it");
                true
            }
            Ordering::Greater => self.check_descent(record, sink),
        };
        self.previous.clear();
        self.previous.extend_from_slice(line);
        is_in_order
    }

    fn check_descent(&mut self, record: &Record<'_>, sink: &mut Sink) -> bool {
        let (previous, line) = (&self.previous[..], record.as_bytes());
        let Some(key_layout) =
            self.key_layout.get_or_insert_with(|| KeyLayout::of(record).ok().filter(|_| record.key().is_some()))
        else {
            return false;
        };
        let is_tie = key_layout.is_in_order(previous, line);
        if is_tie {
            sink.add(Code::TieOrder, "the line has the key and the timestamp of the one above it, but sorts before it");
        } else {
            sink.add(Code::Unsorted, Descent { previous, line });
        }
        is_tie
    }
}

/// The message for a line out of order. It is formatted only if the finding is kept.
struct Descent<'l> {
    previous: &'l [u8],
    line: &'l [u8],
}

impl fmt::Display for Descent<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { previous, line } = *self;
        let start = previous.iter().zip(line).take_while(|(a, b)| a == b).count().saturating_sub(60);
        write!(f, "{} sorts before the line above it, {}", Quoted(&line[start..]), Quoted(&previous[start..]))?;
        if is_in_locale_order(previous, line) {
            f.write_str("; this looks like a locale's order, so sort with LC_ALL=C")?;
        }
        Ok(())
    }
}

/// Locales fold case, and either pass over punctuation or put it before digits and letters.
fn is_in_locale_order(earlier: &[u8], later: &[u8]) -> bool {
    let folded = |line: &[u8]| line.to_ascii_lowercase();
    let (earlier, later) = (folded(earlier), folded(later));
    let is_word = |byte: &&u8| byte.is_ascii_alphanumeric();
    earlier.iter().filter(is_word).le(later.iter().filter(is_word))
        || earlier.iter().zip(&later).find(|(a, b)| a != b).is_some_and(|(a, b)| a.is_ascii_punctuation() && *b != b' ')
}
