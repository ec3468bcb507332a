//! A payload without its `Content-Encoding`.

use super::body::Body;
use crate::Limits;
use crate::archive::error::{Error, ErrorKind};
use crate::archive::format::buffer::{Buffer, Input};
use crate::archive::format::coding::{Decoder, PROBE};
use crate::value::Location;
use std::fmt;
use std::io::{self, Read};

const MAX_CODINGS: usize = 4;
/// By how many bytes a coding can make a short body longer. A crawler that decodes it may keep its `Content-Length`.
const MAX_OVERHEAD: i64 = 32;

/// A payload without its `Content-Encoding`, from [`Fetched::decoded_payload`](crate::archive::Fetched::decoded_payload).
///
/// Many crawlers decode a body and keep the header. Such a body is given as it is, while one that is encoded
/// and damaged, or larger than [`Limits::decoded_payload`], ends in an `io::Error` that holds an [`Error`].
/// A read that fails because the storage did can be made again.
pub struct Decoded(Box<dyn Read + Send + Sync>);

impl Decoded {
    pub(super) fn new(body: Body) -> Result<Self, Error> {
        let codings = Vec::from_iter(body.record.http.iter().flat_map(|http| http.codings("Content-Encoding")));
        if codings.len() > MAX_CODINGS {
            return Err(body.error(ErrorKind::UnsupportedCoding { coding: codings.join(", ") }));
        }
        let (location, limits) = (body.record.place.location.clone(), body.record.place.limits);
        let is_cut = body.record.excess().is_some_and(|excess| excess < -MAX_OVERHEAD * codings.len() as i64);
        Ok(codings.into_iter().rfold(Self(Box::new(body)), |inner, coding| {
            let (input, location, out) = (Input::new(inner, u64::MAX), location.clone(), Buffer::default());
            Self(Box::new(Layer { input, coding, is_cut, location, limits, decoder: None, out, given: 0 }))
        }))
    }
}

impl Read for Decoded {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl fmt::Debug for Decoded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoded").finish_non_exhaustive()
    }
}

/// The removal of one coding.
struct Layer {
    input: Input<Decoded>,
    coding: String,
    is_cut: bool,
    location: Location<'static>,
    limits: Limits,
    decoder: Option<Decoder>,
    out: Buffer,
    given: u64,
}

impl Layer {
    fn fill(&mut self) -> Result<(), ErrorKind> {
        let decoder = match &mut self.decoder {
            Some(decoder) => decoder,
            None => {
                let start = self.input.peek(PROBE)?;
                self.decoder.insert(Decoder::choose(
                    &self.coding,
                    &start[..start.len().min(PROBE)],
                    self.is_cut,
                    self.limits,
                )?)
            }
        };
        while self.out.data().is_empty() && decoder.more(&mut self.input, &mut self.out, self.limits)? {}
        let limit = self.limits.decoded_payload;
        match !matches!(decoder, Decoder::AsStored) && self.given + self.out.data().len() as u64 > limit {
            true => Err(ErrorKind::PayloadTooLarge { limit }),
            false => Ok(()),
        }
    }
}

impl Read for Layer {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fill().map_err(|kind| match kind {
            ErrorKind::Io(inner) => inner,
            ErrorKind::Corrupt | ErrorKind::Truncated => Error::at(&self.location, ErrorKind::BrokenEncoding).into(),
            kind => Error::at(&self.location, kind).into(),
        })?;
        let count = self.out.data().read(buffer)?;
        self.out.consume(count);
        self.given += count as u64;
        Ok(count)
    }
}
