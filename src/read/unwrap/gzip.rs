//! The members of a gzip stream as one text.

use flate2::bufread::GzDecoder;
use std::io::{self, BufRead, BufReader, Read};

/// Inflates each member in turn. Zeros after a member are padding, as tapes and block devices leave it.
pub(crate) struct Members<R> {
    /// `None` only while one member's decoder gives way to the next.
    member: Option<GzDecoder<BufReader<R>>>,
}

impl<R: Read> Members<R> {
    pub(crate) fn new(stream: R) -> Self {
        Self { member: Some(GzDecoder::new(BufReader::with_capacity(32 << 10, stream))) }
    }

    pub(super) fn get_mut(&mut self) -> Option<&mut R> {
        self.member.as_mut().map(|member| member.get_mut().get_mut())
    }
}

impl<R: Read> Read for Members<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let count = member.read(out)?;
            if count > 0 || out.is_empty() || !skip_padding(member.get_mut())? {
                return Ok(count);
            }
            self.member = self.member.take().map(|ended| GzDecoder::new(ended.into_inner()));
        }
        Ok(0)
    }
}

/// Skips zeros, and says whether anything follows them.
fn skip_padding(stream: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let bytes = stream.fill_buf()?;
        match bytes.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!bytes.is_empty()),
            zeros => stream.consume(zeros),
        }
    }
}
