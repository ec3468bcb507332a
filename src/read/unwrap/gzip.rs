//! The members of a gzip stream as one text.

use flate2::{Decompress, FlushDecompress, Status};
use std::io::{self, BufRead, BufReader, Read};

/// Inflates each member in turn. Zeros after a member are padding, as tapes and block devices leave it.
///
/// All text before a fault is given out, so that what is read does not depend on the size of any buffer.
pub(super) struct Inflater {
    /// `None` between members.
    member: Option<Decompress>,
    fault: Option<String>,
}

fn new_member() -> Decompress {
    Decompress::new_gzip(15)
}

impl Inflater {
    pub(super) fn new() -> Self {
        Self { member: Some(new_member()), fault: None }
    }

    /// Goes on until `input` has given all its text, `out` is full, or a fault is met. Says how much it wrote.
    pub(super) fn inflate(&mut self, input: &mut &[u8], out: &mut [u8]) -> usize {
        let mut written = 0;
        while written < out.len() && self.fault.is_none() {
            if self.member.is_none() {
                *input = &input[input.iter().take_while(|&&byte| byte == 0).count()..];
                if input.is_empty() {
                    break;
                }
            }
            let member = self.member.get_or_insert_with(new_member);
            let before = (member.total_in(), member.total_out());
            let status = member.decompress(input, &mut out[written..], FlushDecompress::None);
            *input = &input[(member.total_in() - before.0) as usize..];
            written += (member.total_out() - before.1) as usize;
            match status {
                Ok(Status::StreamEnd) => self.member = None,
                Ok(_) if before == (member.total_in(), member.total_out()) => break,
                Ok(_) => {}
                Err(error) => self.fault = Some(cause(error.message()).into()),
            }
        }
        written
    }

    #[cfg(feature = "index")]
    pub(super) fn is_between_members(&self) -> bool {
        self.member.is_none()
    }

    pub(super) fn check(&self) -> io::Result<()> {
        self.fault.as_deref().map_or(Ok(()), |fault| Err(io::Error::new(io::ErrorKind::InvalidInput, fault)))
    }

    /// Whether the stream may end here.
    pub(super) fn check_end(&self) -> io::Result<()> {
        self.check()?;
        if self.member.is_none() { Ok(()) } else { Err(io::ErrorKind::UnexpectedEof.into()) }
    }
}

/// zlib's words for a fault in the data depend on how much room it had, so they are not passed on.
fn cause(message: Option<&str>) -> &'static str {
    match message {
        Some("incorrect data check" | "incorrect length check") => "a member does not have a matching checksum",
        Some(message) if message.contains("header") || message.contains("method") => "invalid gzip header",
        _ => "corrupt deflate stream",
    }
}

/// The text of a gzip stream, inflated on the thread that reads it.
pub(crate) struct Members<R> {
    stream: BufReader<R>,
    inflater: Inflater,
}

impl<R: Read> Members<R> {
    pub(crate) fn new(stream: R) -> Self {
        Self { stream: BufReader::with_capacity(32 << 10, stream), inflater: Inflater::new() }
    }

    pub(super) fn get_mut(&mut self) -> &mut R {
        self.stream.get_mut()
    }
}

impl<R: Read> Read for Members<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            let mut input = self.stream.buffer();
            let written = self.inflater.inflate(&mut input, out);
            self.stream.consume(self.stream.buffer().len() - input.len());
            if written > 0 || out.is_empty() {
                return Ok(written);
            }
            self.inflater.check()?;
            if self.stream.fill_buf()?.is_empty() {
                return self.inflater.check_end().map(|()| 0);
            }
        }
    }
}
