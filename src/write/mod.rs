//! Writes records and captures in any format, converting where it has to.
//!
//! A record that is written in the format it was read in keeps its bytes. What a format cannot
//! hold is counted in the [`Summary`].

mod classic;
mod encoded;
mod encoder;
#[cfg(feature = "gzip")]
mod gzip;
mod json;
mod lines;
mod one_line;
mod openwayback;
mod output;
mod quick;

mod summary;
#[cfg(test)]
mod tests;
mod writable;
mod writer;

pub use encoded::Encoded;
#[cfg(feature = "index")]
pub(crate) use gzip::Gzip;
pub use summary::Summary;
#[cfg(feature = "arrow")]
pub(crate) use writable::AnyRecord;
pub use writable::Writable;
pub use writer::{Writer, WriterBuilder};

/// A failure to write. The output is then incomplete.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The stream failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// The stream failed in an earlier call.
    #[error("an earlier write failed, so the output is incomplete")]
    AlreadyFailed,
    /// Lines were encoded in another format or style, or with other keys, than the writer's. They were not written.
    #[error("the lines were encoded with other options than the writer has")]
    OtherOptions,
}
