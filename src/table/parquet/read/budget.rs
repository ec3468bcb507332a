//! Counts the memory that the pages of a file hold against the limit.

use crate::table::ErrorKind;

pub(super) struct Budget {
    limit: usize,
    used: usize,
}

impl Budget {
    pub(super) fn new(limit: usize) -> Self {
        Self { limit, used: 0 }
    }

    pub(super) fn take(&mut self, bytes: usize, what: &'static str) -> Result<(), ErrorKind> {
        let used = self.used.checked_add(bytes).filter(|&used| used <= self.limit);
        self.used = used.ok_or(ErrorKind::Limit { what, limit: self.limit })?;
        Ok(())
    }

    /// A buffer of zeros, whose memory the system provides only as it is filled.
    pub(super) fn allocate(&mut self, bytes: usize, what: &'static str) -> Result<Vec<u8>, ErrorKind> {
        self.take(bytes, what).map(|()| vec![0; bytes])
    }

    pub(super) fn free(&mut self, buffer: Vec<u8>) {
        self.used -= buffer.len();
    }
}
