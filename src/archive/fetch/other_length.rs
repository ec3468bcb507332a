//! Whether odd line ends after a record come from a wrong length, as the record's digest can prove.

use super::stored::{SourceStream, Stored};
use crate::archive::error::ErrorKind;
use crate::archive::format::record_header::PAYLOAD_DIGEST;
use crate::archive::format::stream::Ending;
use crate::value::{Digest, Hasher};

/// A second reading of the body, to the length that would make the line ends right. It survives a failure of the
/// source, and goes on from there.
pub(super) struct OtherLength {
    stated: Digest<'static>,
    hasher: Hasher,
    stream: Option<SourceStream>,
    /// How many bytes at the end of the content do not count, and those after it that do.
    lost: u64,
    gained: Vec<u8>,
}

impl OtherLength {
    /// `None` if no other length is in question, or the record states no digest that could tell.
    pub(super) fn of(record: &Stored, ending: Ending) -> Option<Self> {
        let (lost, gained) = ending.correction().filter(|_| record.excess() != Some(0))?;
        let fields = &record.header.fields;
        let of_block = || fields.get("WARC-Block-Digest").filter(|_| record.body_start == 0);
        let stated = Digest::parse(fields.get(PAYLOAD_DIGEST).or_else(of_block)?)?.into_owned();
        let hasher = Hasher::new(stated.algorithm()).ok()?;
        Some(Self { stated, hasher, stream: None, lost, gained: gained.into() })
    }

    /// Whether the body has the stated digest at the other length.
    pub(super) fn fits(&mut self, record: &Stored) -> Result<bool, ErrorKind> {
        let stream = match &mut self.stream {
            Some(stream) => stream,
            None => self.stream.insert(record.stream(record.body_start)?),
        };
        while stream.left() > self.lost {
            let most = stream.left() - self.lost;
            let bytes = stream.content(1)?;
            let count = most.min(bytes.len() as u64) as usize;
            self.hasher.update(&bytes[..count]);
            stream.consume(count);
        }
        let mut hasher = self.hasher.clone();
        hasher.update(&self.gained);
        Ok(hasher.finish() == self.stated)
    }
}
