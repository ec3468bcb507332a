//! The frames of a Zstandard stream as one text.

use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};
use std::io::{self, BufRead, BufReader, Read};

/// Decodes each frame in turn, verifies its size and checksum, and passes over skippable frames and zeros.
pub(super) struct Frames<R> {
    stream: BufReader<R>,
    decoder: FrameDecoder,
    window: usize,
    /// How much text the current frame has given. `None` between frames.
    given: Option<u64>,
    /// The decoder cannot go on from the middle of a block.
    has_failed: bool,
}

impl<R: Read> Frames<R> {
    pub(super) fn new(stream: R, window: usize) -> Self {
        let mut decoder = FrameDecoder::new();
        decoder.set_max_window_size(window as u64);
        Self { stream: BufReader::with_capacity(32 << 10, stream), decoder, window, given: None, has_failed: false }
    }

    pub(super) fn get_mut(&mut self) -> &mut R {
        self.stream.get_mut()
    }

    fn begin_frame(&mut self) -> io::Result<()> {
        match self.decoder.reset(&mut self.stream) {
            Ok(()) => self.given = Some(0),
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame { length, .. })) => {
                if io::copy(&mut self.stream.by_ref().take(length.into()), &mut io::sink())? < length.into() {
                    return Err(io::Error::other("a skippable frame is cut short"));
                }
            }
            Err(FrameDecoderError::WindowSizeTooBig { .. }) => {
                let message =
                    format!("a frame's window is larger than the Zstandard window limit of {} bytes", self.window);
                return Err(io::Error::new(io::ErrorKind::OutOfMemory, message));
            }
            Err(error) => return Err(io::Error::other(error)),
        }
        Ok(())
    }

    fn end_frame(&mut self, size: u64) -> io::Result<()> {
        self.given = None;
        let stated = self.decoder.get_checksum_from_data();
        let is_whole = [0, size].contains(&self.decoder.content_size())
            && (stated.is_none() || stated == self.decoder.get_calculated_checksum());
        if is_whole { Ok(()) } else { Err(io::Error::other("a frame does not match its size or checksum")) }
    }

    fn decode(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.given {
                None => match self.stream.fill_buf()? {
                    [] => return Ok(0),
                    padded @ [0, ..] => {
                        let zeros = padded.iter().take_while(|&&byte| byte == 0).count();
                        self.stream.consume(zeros);
                    }
                    _ => self.begin_frame()?,
                },
                Some(given) if self.decoder.can_collect() > 0 => {
                    let count = self.decoder.read(out)?;
                    self.given = Some(given + count as u64);
                    return Ok(count);
                }
                Some(given) if self.decoder.is_finished() => self.end_frame(given)?,
                Some(_) => {
                    let one_block = BlockDecodingStrategy::UptoBlocks(1);
                    self.decoder.decode_blocks(&mut self.stream, one_block).map_err(io::Error::other)?;
                }
            }
        }
    }
}

impl<R: Read> Read for Frames<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.has_failed {
            return Err(io::Error::other("the stream has failed before"));
        }
        self.decode(out).inspect_err(|_| self.has_failed = true)
    }
}
