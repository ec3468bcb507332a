//! One finding, and where the rules put them.

use super::{Code, Severity};
use serde::ser::SerializeStruct;
use std::collections::VecDeque;
use std::fmt;
use std::sync::Arc;

/// One thing that is wrong. `Display` writes `FILE: line N: error[code]: sentence`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Finding {
    code: Code,
    file: Option<Arc<str>>,
    line: Option<u64>,
    message: String,
}

impl Finding {
    /// The kind of finding.
    pub fn code(&self) -> Code {
        self.code
    }

    /// That of its code.
    pub fn severity(&self) -> Severity {
        self.code.severity()
    }

    /// The file, unless a stream or a single record was checked.
    pub fn file(&self) -> Option<&str> {
        self.file.as_deref()
    }

    /// The number of the line, from 1, unless a single record was checked.
    pub fn line(&self) -> Option<u64> {
        self.line
    }

    /// What is wrong, in a sentence. Its wording may change.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.file.iter().try_for_each(|file| write!(f, "{file}: "))?;
        self.line.iter().try_for_each(|line| write!(f, "line {line}: "))?;
        write!(f, "{}[{}]: {}", self.severity(), self.code, self.message)
    }
}

impl serde::Serialize for Finding {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Finding", 5)?;
        fields.serialize_field("code", self.code.as_str())?;
        fields.serialize_field("severity", &self.severity().to_string())?;
        fields.serialize_field("file", &self.file())?;
        fields.serialize_field("line", &self.line)?;
        fields.serialize_field("message", &self.message)?;
        fields.end()
    }
}

/// Counts all findings, and keeps the first of each code.
pub(super) struct Sink {
    pub(super) queue: VecDeque<Finding>,
    pub(super) counts: [u64; Code::ALL.len()],
    pub(super) repeats: u64,
    pub(super) file: Option<Arc<str>>,
    /// 0 for none.
    pub(super) line: u64,
}

impl Sink {
    pub(super) fn new(repeats: u64) -> Self {
        Self { queue: VecDeque::new(), counts: [0; _], repeats, file: None, line: 0 }
    }

    #[inline]
    pub(super) fn add(&mut self, code: Code, message: impl fmt::Display) {
        self.add_at(self.line, code, message);
    }

    #[inline]
    pub(super) fn add_at(&mut self, line: u64, code: Code, message: impl fmt::Display) {
        self.counts[code as usize] += 1;
        if self.counts[code as usize] <= self.repeats {
            self.keep(line, code, &message);
        }
    }

    /// Takes over what another sink has gathered, within this one's bound on repeats.
    pub(super) fn take_from(&mut self, other: &mut Self) {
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

/// A value from the input as a sentence quotes it: short, and safe for a terminal.
pub(super) struct Quoted<T>(pub(super) T);

impl<T: AsRef<[u8]>> fmt::Display for Quoted<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const LONGEST: usize = 100;
        let bytes = self.0.as_ref();
        let text = crate::text::to_text(&bytes[..bytes.len().min(LONGEST)]).replace(char::is_control, "\u{FFFD}");
        write!(f, "`{text}{}`", if bytes.len() > LONGEST { "…" } else { "" })
    }
}
