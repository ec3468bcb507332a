//! Turns UTF-16 into UTF-8 as it is read.

use super::fault::corrupt;
use std::io::{self, Read};

pub(super) struct Utf16 {
    unit: fn([u8; 2]) -> u16,
    /// Bytes that are not yet a whole character.
    raw: Vec<u8>,
    text: io::Cursor<Vec<u8>>,
}

impl Utf16 {
    pub(super) fn new(unit: fn([u8; 2]) -> u16) -> Self {
        Self { unit, raw: Vec::new(), text: io::Cursor::default() }
    }

    pub(super) fn read(&mut self, stream: &mut impl Read, out: &mut [u8]) -> io::Result<usize> {
        while self.text.position() == self.text.get_ref().len() as u64 {
            let count = stream.read(out)?;
            match count {
                0 if self.raw.is_empty() => return Ok(0),
                0 => return Err(corrupt("the UTF-16 text ends in the middle of a character")),
                _ => self.raw.extend_from_slice(&out[..count]),
            }
            self.decode();
        }
        self.text.read(out)
    }

    fn decode(&mut self) {
        let mut units = self.raw.as_chunks().0;
        if let Some((_, whole)) = units.split_last().filter(|(last, _)| (0xD800..0xDC00).contains(&(self.unit)(**last)))
        {
            units = whole;
        }
        self.text.set_position(0);
        let text = self.text.get_mut();
        text.clear();
        for character in char::decode_utf16(units.iter().map(|&pair| (self.unit)(pair))) {
            match character.map_err(|fault| fault.unpaired_surrogate()) {
                Ok(character) => text.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()),
                // Half a pair stays in its line as three bytes that are not UTF-8.
                Err(half) => text.extend([0xED, 0x80 | (half >> 6) as u8 & 0x3F, 0x80 | half as u8 & 0x3F]),
            }
        }
        self.raw.drain(..units.len() * 2);
    }
}
