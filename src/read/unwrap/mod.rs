//! From a stream that may be gzip, Zstandard or UTF-16 to its text.

mod fault;
pub(crate) mod foreign;
#[cfg(feature = "gzip")]
pub(crate) mod gzip;
#[cfg(feature = "index")]
pub(crate) mod gzip_ahead;
mod inflated;
mod input;
mod peeked;
mod utf16;
#[cfg(feature = "zstd")]
mod zstd;

pub(crate) use input::Input;
