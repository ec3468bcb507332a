//! One finding of a check.

use super::{Code, Severity};
use serde::ser::SerializeStruct;
use std::fmt;
use std::sync::Arc;

/// One thing that is wrong. `Display` writes `FILE: line N: error[code]: sentence`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Finding {
    pub(super) code: Code,
    pub(super) file: Option<Arc<str>>,
    pub(super) line: Option<u64>,
    pub(super) message: String,
}

impl Finding {
    /// The kind of finding.
    pub fn code(&self) -> Code {
        self.code
    }

    /// The severity of the finding's code.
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
