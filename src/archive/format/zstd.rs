//! One Zstandard frame after another, and the dictionary that a `.warc.zst` may begin with.
//!
//! The decoder is given only whole blocks, so a call can be repeated after the source has failed.

use super::buffer::{Buffer, Input, STEP};
use crate::Limits;
use crate::archive::error::ErrorKind;
use ruzstd::decoding::errors::FrameDecoderError;
use ruzstd::decoding::{BlockDecodingStrategy, Dictionary, FrameDecoder};
use std::io::Read;

pub(in crate::archive) const MAGIC: &[u8] = b"\x28\xB5\x2F\xFD";
/// The skippable frame that holds the dictionary.
const DICTIONARY_MAGIC: &[u8] = b"\x5D\x2A\x4D\x18";
const LONGEST_HEADER: usize = 18;

/// Whether bytes begin a frame, which may be a skippable one.
pub(in crate::archive) fn is_frame(bytes: &[u8]) -> bool {
    bytes.starts_with(MAGIC) || matches!(bytes, [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..])
}

/// The stored size of the dictionary, if `head` is the header of its frame.
pub(in crate::archive) fn dictionary_size(head: &[u8], limits: &Limits) -> Result<Option<usize>, ErrorKind> {
    let size = head.strip_prefix(DICTIONARY_MAGIC).and_then(<[u8]>::first_chunk).map(|it| u32::from_le_bytes(*it));
    match size.map(|size| size as usize) {
        Some(size) if size > limits.zstd_dictionary => {
            Err(ErrorKind::DictionaryTooLarge { limit: limits.zstd_dictionary })
        }
        size => Ok(size),
    }
}

pub(in crate::archive) struct Frame {
    decoder: FrameDecoder,
    limits: Limits,
    dictionary: Option<u32>,
    part: Part,
    has_checksum: bool,
    given: u64,
}

#[derive(Clone, Copy)]
enum Part {
    Blocks,
    /// This much is left of a skippable frame.
    Skipped(u64),
    End,
    /// The decoder cannot go on from the middle of a block.
    Failed,
}

impl Frame {
    pub(in crate::archive) fn new(limits: Limits) -> Self {
        let mut decoder = FrameDecoder::new();
        decoder.set_max_window_size(limits.zstd_window as u64);
        Self { decoder, limits, dictionary: None, part: Part::End, has_checksum: false, given: 0 }
    }

    /// Takes a dictionary, which may itself be compressed, for the frames that follow.
    pub(in crate::archive) fn use_dictionary(&mut self, stored: &[u8]) -> Result<(), ErrorKind> {
        let (mut inflated, limit) = (Buffer::default(), self.limits.zstd_dictionary);
        let is_compressed = stored.starts_with(MAGIC);
        if is_compressed {
            let (mut frame, mut input) = (Self::new(self.limits), Input::new(stored, u64::MAX));
            frame.begin(&mut input)?;
            while frame.more(&mut input, &mut inflated).map_err(|_| ErrorKind::NoDictionary)? {
                if inflated.data().len() > limit {
                    return Err(ErrorKind::DictionaryTooLarge { limit });
                }
            }
        }
        let dictionary = Dictionary::decode_dict(if is_compressed { inflated.data() } else { stored });
        let dictionary = dictionary.map_err(|_| ErrorKind::NoDictionary)?;
        self.dictionary = Some(dictionary.id);
        self.decoder.add_dict(dictionary).map_err(|_| ErrorKind::NoDictionary)
    }

    pub(super) fn has_dictionary(&self) -> bool {
        self.dictionary.is_some()
    }

    /// Reads the header of the frame that `input` begins with.
    pub(in crate::archive) fn begin(&mut self, input: &mut Input<impl Read>) -> Result<(), ErrorKind> {
        self.part = Part::End;
        let head: [u8; 8] = *input.peek(8)?.first_chunk().ok_or(ErrorKind::Truncated)?;
        if !head.starts_with(MAGIC) {
            // Only the start of the file can hold the dictionary, since a fetch looks nowhere else.
            if input.position() == 0
                && let Some(size) = dictionary_size(&head, &self.limits)?
            {
                self.use_dictionary(input.peek(8 + size)?.get(8..8 + size).ok_or(ErrorKind::Truncated)?)?;
            }
            input.buffer.consume(8);
            self.part = Part::Skipped(u64::from_le_bytes(head) >> 32);
            return Ok(());
        }
        let bytes = input.peek(LONGEST_HEADER)?;
        let mut rest = bytes;
        self.decoder.reset(&mut rest).map_err(|error| match error {
            FrameDecoderError::WindowSizeTooBig { .. } => ErrorKind::WindowTooLarge { limit: self.limits.zstd_window },
            FrameDecoderError::DictNotProvided { .. } => ErrorKind::NoDictionary,
            _ if bytes.len() < LONGEST_HEADER => ErrorKind::Truncated,
            _ => ErrorKind::Corrupt,
        })?;
        let (size, descriptor) = (bytes.len() - rest.len(), head[4]);
        // A frame need not name the dictionary that it uses.
        if let Some(id) = self.dictionary.filter(|_| descriptor & 3 == 0) {
            self.decoder.force_dict(id).map_err(|_| ErrorKind::NoDictionary)?;
        }
        // The decoder gives out nothing until it has filled its window.
        let window = if descriptor & 0x20 == 0 { 1 << (10 + (head[5] >> 3)) } else { self.decoder.content_size() };
        input.widen(window as usize);
        input.buffer.consume(size);
        (self.part, self.has_checksum, self.given) = (Part::Blocks, descriptor & 4 != 0, 0);
        Ok(())
    }

    /// Decodes more into `out`. Returns false once the frame has ended and matches its size and checksum.
    pub(in crate::archive) fn more(
        &mut self,
        input: &mut Input<impl Read>,
        out: &mut Buffer,
    ) -> Result<bool, ErrorKind> {
        loop {
            match self.part {
                Part::End | Part::Skipped(0) => return Ok(false),
                Part::Failed => return Err(ErrorKind::Corrupt),
                Part::Skipped(left) => {
                    let count = left.min(input.peek(1)?.len() as u64);
                    if count == 0 {
                        return Err(ErrorKind::Truncated);
                    }
                    input.buffer.consume(count as usize);
                    self.part = Part::Skipped(left - count);
                }
                Part::Blocks if self.decoder.can_collect() > 0 => {
                    let room = out.room(self.decoder.can_collect().min(STEP));
                    let count = self.decoder.read(room).map_err(|_| ErrorKind::Corrupt)?;
                    out.extend(count);
                    self.given += count as u64;
                    return Ok(true);
                }
                Part::Blocks if self.decoder.is_finished() => {
                    let is_whole = [0, self.given].contains(&self.decoder.content_size())
                        && (!self.has_checksum
                            || self.decoder.get_checksum_from_data() == self.decoder.get_calculated_checksum());
                    self.part = if is_whole { Part::End } else { Part::Failed };
                }
                Part::Blocks => self.decode_block(input)?,
            }
        }
    }

    fn decode_block(&mut self, input: &mut Input<impl Read>) -> Result<(), ErrorKind> {
        let [low, middle, high] = *input.peek(3)?.first_chunk().ok_or(ErrorKind::Truncated)?;
        let (is_last, is_run) = (low & 1 != 0, low >> 1 & 3 == 1);
        let stated = (u32::from_le_bytes([low, middle, high, 0]) >> 3) as usize;
        if stated > STEP {
            return Err(ErrorKind::Corrupt);
        }
        let size = 3 + if is_run { 1 } else { stated } + if is_last && self.has_checksum { 4 } else { 0 };
        let block = input.peek(size)?.get(..size).ok_or(ErrorKind::Truncated)?;
        if self.decoder.decode_blocks(block, BlockDecodingStrategy::UptoBlocks(1)).is_err() {
            self.part = Part::Failed;
        }
        input.buffer.consume(size);
        Ok(())
    }
}
