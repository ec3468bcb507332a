//! Computing digests.

use super::{Algorithm, Digest};
use sha1::Digest as _;
use std::io;

impl Digest<'static> {
    /// Hashes all of `input`. The spelling is the usual one: a label, then base32 for SHA-1 and
    /// hex for the others.
    ///
    /// # Errors
    ///
    /// Those of `input`.
    pub fn compute(algorithm: Algorithm, mut input: impl io::Read) -> io::Result<Self> {
        let mut hasher = Hasher::new(algorithm)?;
        io::copy(&mut input, &mut hasher)?;
        Ok(hasher.finish())
    }
}

impl Digest<'_> {
    /// Whether all of `input` hashes to this digest.
    ///
    /// # Errors
    ///
    /// As [`Digest::compute`].
    pub fn verify(&self, input: impl io::Read) -> io::Result<bool> {
        Ok(Digest::compute(self.algorithm(), input)? == *self)
    }
}

/// A hash of the bytes written so far.
#[derive(Clone)]
pub(crate) enum Hasher {
    Md5(md5::Md5),
    Sha1(sha1::Sha1),
    Sha256(sha2::Sha256),
    Sha512(sha2::Sha512),
}

impl Hasher {
    pub(crate) fn new(algorithm: Algorithm) -> io::Result<Self> {
        match algorithm {
            Algorithm::Sha1 => Ok(Self::Sha1(sha1::Sha1::new())),
            Algorithm::Sha256 => Ok(Self::Sha256(sha2::Sha256::new())),
            Algorithm::Sha512 => Ok(Self::Sha512(sha2::Sha512::new())),
            Algorithm::Md5 => Ok(Self::Md5(md5::Md5::new())),
        }
    }

    pub(crate) fn update(&mut self, bytes: &[u8]) {
        match self {
            Self::Md5(state) => state.update(bytes),
            Self::Sha1(state) => state.update(bytes),
            Self::Sha256(state) => state.update(bytes),
            Self::Sha512(state) => state.update(bytes),
        }
    }

    pub(crate) fn finish(self) -> Digest<'static> {
        match self {
            Self::Md5(state) => Digest::spell(Algorithm::Md5, &state.finalize()),
            Self::Sha1(state) => Digest::spell(Algorithm::Sha1, &state.finalize()),
            Self::Sha256(state) => Digest::spell(Algorithm::Sha256, &state.finalize()),
            Self::Sha512(state) => Digest::spell(Algorithm::Sha512, &state.finalize()),
        }
    }
}

impl io::Write for Hasher {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
