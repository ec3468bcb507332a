//! The `!` and `@` lines of CDXJ.

use super::ErrorKind;
use crate::cdxj::openwayback::{HEADER, Version};
use crate::{Limits, text};
use std::collections::HashSet;

/// Whether `line` is a header, and not a record whose key begins with `!` or `@`.
pub(crate) fn is_header(line: &[u8]) -> bool {
    let [b'!' | b'@', rest @ ..] = line else {
        return false;
    };
    let mut name = rest.iter().take_while(|byte| !byte.is_ascii_whitespace());
    !name.any(|byte| b")/".contains(byte))
}

#[derive(Clone, Default)]
pub(crate) struct Headers {
    lines: Vec<String>,
    known: HashSet<String>,
    size: usize,
    version: Option<Version>,
}

impl Headers {
    pub(crate) fn lines(&self) -> &[String] {
        &self.lines
    }

    pub(crate) fn version(&self) -> Option<Version> {
        self.version
    }

    pub(super) fn add(&mut self, line: &[u8], limits: &Limits) -> Result<(), ErrorKind> {
        let line = text::to_text(line);
        if line.starts_with(HEADER) {
            self.version = Some(line.parse::<Version>()?.join(self.version)?);
        }
        if self.known.contains(&*line) {
            return Ok(());
        }
        if self.size + line.len() > limits.index_headers {
            return Err(ErrorKind::HeadersTooLarge { limit: limits.index_headers });
        }
        self.size += line.len();
        self.known.insert(line.to_string());
        self.lines.push(line.into_owned());
        Ok(())
    }
}
