//! `resolveRevisits`: gives each revisit the first capture before it that has its digest.

use super::error::Error;
use super::fields::{Original, Resolution};
use crate::Record;
use crate::row::{REVISIT, Slot};
use std::collections::HashMap;
use std::sync::Arc;

#[derive(Default)]
pub(super) struct Originals {
    by_digest: HashMap<Vec<u8>, Arc<Original>>,
    pub(super) memory: usize,
}

impl Originals {
    /// Takes the records in the order of the index.
    pub(super) fn resolve(&mut self, record: &Record<'_>, limit: usize) -> Result<Resolution, Error> {
        let spelled = || record.row.text(Slot::Digest).map(|text| text.as_bytes().into());
        let Some(digest) = record.digest().map(|digest| digest.to_bytes()).or_else(spelled) else {
            return Ok(Resolution::NoOriginal);
        };
        if record.mime() == Some(REVISIT) {
            return Ok(self.by_digest.get(&digest).cloned().map_or(Resolution::NoOriginal, Resolution::Found));
        }
        if !self.by_digest.contains_key(&digest) {
            let original = Original::of(record);
            // The table may be half empty, and has its old self beside it while it grows.
            self.memory += original.memory() + digest.len() + 4 * size_of::<(Vec<u8>, Arc<Original>)>();
            if self.memory > limit {
                let reason = format!("the originals take more than the limit of {limit} bytes; ask for pages");
                return Err(Error::parameter("resolveRevisits", reason));
            }
            self.by_digest.insert(digest, Arc::new(original));
        }
        Ok(Resolution::NoOriginal)
    }
}
