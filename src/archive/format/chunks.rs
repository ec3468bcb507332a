//! Recognizing and decoding HTTP's chunked transfer coding.

/// A decoder of chunked transfer coding, which also judges whether a body really has it. Many crawlers remove the
/// chunks and keep the header.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::archive) struct ChunkDecoder {
    state: State,
    /// How much payload there has been.
    pub(in crate::archive) length: u64,
    has_whole_chunk: bool,
    /// The last size line ended in CR LF.
    has_crlf: bool,
    previous: u8,
}

/// What the next byte belongs to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum State {
    #[default]
    BeforeSize,
    Size(u64),
    AfterSize(u64),
    Extension(u64),
    Data(u64),
    AfterData,
    /// The last chunk has come. Only fields and blank lines may follow.
    Trailers,
    TrailerName,
    TrailerValue,
    End,
    Broken,
}

/// What a body is, if it ends where the decoder stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::archive) enum Verdict {
    NotChunked,
    Whole,
    /// It is sound as far as it goes, and lacks its last chunk.
    Cut,
    /// It ends inside what would be its first chunk.
    CutInFirst,
    /// It has a whole chunk, and later something else.
    Broken,
}

impl ChunkDecoder {
    /// Takes the payload, or the framing, that `bytes` begin with. Gives its length, and whether it is payload.
    pub(in crate::archive) fn take(&mut self, bytes: &[u8]) -> (usize, bool) {
        use State::*;
        if let Data(left) = self.state {
            let count = left.min(bytes.len() as u64);
            self.state = if count == left { AfterData } else { Data(left - count) };
            self.length += count;
            return (count as usize, true);
        }
        for (at, &byte) in bytes.iter().enumerate() {
            self.state = match (self.state, byte, char::from(byte).to_digit(16)) {
                (Data(_), ..) => return (at, false),
                (Broken, ..) => break,
                (BeforeSize, _, Some(digit)) => Size(digit.into()),
                (BeforeSize, b'\n' | b'\r' | b' ', _) if self.has_whole_chunk => BeforeSize,
                (Size(size), _, Some(digit)) if size >> 60 == 0 => Size(size << 4 | u64::from(digit)),
                (Size(size) | AfterSize(size) | Extension(size), b'\n', _) => {
                    self.has_crlf = self.previous == b'\r';
                    if size == 0 { Trailers } else { Data(size) }
                }
                (Size(size) | AfterSize(size), b' ' | b'\t' | b'\r', _) => AfterSize(size),
                (Size(size) | AfterSize(size), b';', _) | (Extension(size), ..) => Extension(size),
                (AfterData, b'\r' | b' ', _) => AfterData,
                (AfterData, b'\n', _) => {
                    self.has_whole_chunk = true;
                    BeforeSize
                }
                (Trailers, b'\r', _) | (TrailerValue, b'\n', _) => Trailers,
                (Trailers, b'\n', _) | (End, b'\r' | b'\n', _) => End,
                (TrailerName, b':', _) | (TrailerValue, ..) => TrailerValue,
                (Trailers | TrailerName, b'!'..=b'~', _) => TrailerName,
                _ => Broken,
            };
            self.previous = byte;
        }
        (bytes.len(), false)
    }

    /// Passes the payload in `bytes` to `each`.
    pub(in crate::archive) fn feed(&mut self, mut bytes: &[u8], mut each: impl FnMut(&[u8])) {
        while !bytes.is_empty() {
            let (count, is_payload) = self.take(bytes);
            if is_payload {
                each(&bytes[..count]);
            }
            bytes = &bytes[count..];
        }
    }

    /// Whether no further byte can make the body a chunked one.
    pub(in crate::archive) fn is_refuted(&self) -> bool {
        self.state == State::Broken && !self.has_whole_chunk
    }

    pub(in crate::archive) fn verdict(&self) -> Verdict {
        match (self.state, self.has_whole_chunk) {
            (State::Broken, true) => Verdict::Broken,
            (State::Trailers | State::TrailerName | State::TrailerValue | State::End, true) => Verdict::Whole,
            (State::Size(0) | State::AfterSize(0), true) => Verdict::Whole,
            (_, true) => Verdict::Cut,
            (State::End, false) if self.has_crlf => Verdict::Whole,
            (State::Data(_) | State::AfterData, false) if self.has_crlf && self.length > 0 => Verdict::CutInFirst,
            _ => Verdict::NotChunked,
        }
    }
}
