//! Tells faults of the bytes from those of the stream.

use crate::read::ErrorKind;
use std::io;

/// A fault of the bytes, as opposed to one of the stream that brings them.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Corrupt(String);

pub(super) fn corrupt(message: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, Corrupt(message.into()))
}

pub(super) fn error_kind(error: io::Error) -> ErrorKind {
    error.downcast().map_or_else(ErrorKind::Io, |Corrupt(it)| ErrorKind::Corrupt(it))
}
