//! Hash algorithms.

use super::Digest;
use sha1::Digest as _;
use std::{fmt, io};

/// The hash function behind a [`Digest`]. `Display` writes its label, such as `sha256`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// MD5, in old indexes. It is recognized and compared, but not computed.
    Md5,
    /// SHA-1, the usual payload digest.
    Sha1,
    /// SHA-256, which Webrecorder's tools use.
    Sha256,
    /// SHA-512.
    Sha512,
}

impl Algorithm {
    pub(super) const ALL: [Self; 4] = [Self::Sha1, Self::Sha256, Self::Md5, Self::Sha512];

    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::Md5 => "md5",
            Self::Sha1 => "sha1",
            Self::Sha256 => "sha256",
            Self::Sha512 => "sha512",
        }
    }

    /// The length of a hash in bytes.
    #[inline]
    pub(crate) fn size(self) -> usize {
        match self {
            Self::Md5 => 16,
            Self::Sha1 => 20,
            Self::Sha256 => 32,
            Self::Sha512 => 64,
        }
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.label())
    }
}

/// A hash of the bytes written so far.
#[derive(Clone)]
pub(crate) enum Hasher {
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
            Algorithm::Md5 => Err(io::Error::new(io::ErrorKind::Unsupported, "MD5 digests cannot be computed")),
        }
    }

    pub(crate) fn update(&mut self, bytes: &[u8]) {
        match self {
            Self::Sha1(state) => state.update(bytes),
            Self::Sha256(state) => state.update(bytes),
            Self::Sha512(state) => state.update(bytes),
        }
    }

    pub(crate) fn finish(self) -> Digest<'static> {
        match self {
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
