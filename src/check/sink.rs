//! Where the rules put their findings.

use super::code::Code;
use super::finding::Finding;
use std::collections::VecDeque;
use std::fmt;
use std::sync::Arc;

/// Counts all findings, and queues the first `repeats` of each code.
pub(crate) struct Sink {
    pub(crate) queue: VecDeque<Finding>,
    pub(crate) counts: [u64; Code::ALL.len()],
    pub(crate) repeats: u64,
    pub(crate) file: Option<Arc<str>>,
    /// The number of the line being checked, or 0 if there is none.
    pub(crate) line: u64,
}

impl Sink {
    pub(crate) fn new(repeats: u64) -> Self {
        Self { queue: VecDeque::new(), counts: [0; _], repeats, file: None, line: 0 }
    }

    #[inline]
    pub(crate) fn add(&mut self, code: Code, message: impl fmt::Display) {
        self.add_at(self.line, code, message);
    }

    #[inline]
    pub(crate) fn add_at(&mut self, line: u64, code: Code, message: impl fmt::Display) {
        self.counts[code as usize] += 1;
        if self.counts[code as usize] <= self.repeats {
            self.keep(line, code, &message);
        }
    }

    /// Takes over what another sink has gathered, within this one's bound on repeats.
    pub(crate) fn take_from(&mut self, other: &mut Self) {
        for finding in other.queue.drain(..) {
            other.counts[finding.code as usize] -= 1;
            self.add_at(finding.line.unwrap_or(0), finding.code, finding.message);
        }
        self.counts
            .iter_mut()
            .zip(std::mem::replace(&mut other.counts, [0; _]))
            .for_each(|(count, more)| *count += more);
        other.repeats = self.repeats;
    }

    #[cold]
    fn keep(&mut self, line: u64, code: Code, message: &dyn fmt::Display) {
        let line = Some(line).filter(|&line| line > 0);
        self.queue.push_back(Finding { code, file: self.file.clone(), line, message: message.to_string() });
    }
}

/// Displays a value from the input inside a message: shortened, and safe for a terminal.
pub(crate) struct Quoted<T>(pub(crate) T);

impl<T: AsRef<[u8]>> fmt::Display for Quoted<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const LONGEST: usize = 100;
        let bytes = self.0.as_ref();
        let text = crate::text::to_text(&bytes[..bytes.len().min(LONGEST)]).replace(char::is_control, "\u{FFFD}");
        write!(f, "`{text}{}`", if bytes.len() > LONGEST { "…" } else { "" })
    }
}
