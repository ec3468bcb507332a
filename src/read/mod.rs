//! Reads indexes of any dialect, from bytes in memory ([`records`]) or from a stream ([`Reader`]).
//!
//! The format is told by the content, line by line. Line ends, byte-order marks, UTF-16, blank
//! lines, comments, gzip and Zstandard make no difference. A line that cannot be read is an [`Error`],
//! and reading goes on with the next one. A file of a known other type, such as a WARC, is one fatal error.

#[cfg(feature = "index")]
mod cutter;
mod decoder;
mod earlier_parts;
mod error;
mod headers;
mod json_array;
mod lines;
mod one_line;
mod parser;
#[cfg(feature = "index")]
mod pieces;
mod reader;
mod records;

mod split;
mod unwrap;

#[cfg(feature = "index")]
pub(crate) use cutter::{Cutter, Piece};
#[cfg(feature = "check")]
pub(crate) use decoder::{Decoder, Oddity};
pub use error::{Error, ErrorKind};
pub(crate) use headers::is_header;
pub use lines::Lines;
pub(crate) use parser::LineParser;
#[cfg(feature = "index")]
pub(crate) use pieces::{PieceParser, Rules};
pub use reader::Reader;
pub use records::{Records, records};
#[cfg(feature = "index")]
pub(crate) use unwrap::{Input as Unwrapped, foreign, gzip::Members, gzip_ahead::Inflaters};

/// The options and the facts that both readers share, on their methods `decoder` and `decoder_mut`.
macro_rules! shared_methods {
    () => {
        /// Reads classic CDX with this legend until the input states another, instead of inferring one.
        #[must_use]
        pub fn with_legend(mut self, legend: $crate::cdx::Legend) -> Self {
            self.decoder_mut().parser.state_legend(Some(legend));
            self
        }

        /// Reads within these limits instead of the default ones.
        #[must_use]
        pub fn with_limits(mut self, limits: $crate::Limits) -> Self {
            self.decoder_mut().parser.limits = limits;
            self
        }

        /// The legend in force, whether it was stated or inferred.
        pub fn legend(&self) -> Option<&$crate::cdx::Legend> {
            self.decoder().parser.legend()
        }

        /// The distinct `!` and `@` header lines so far, in order.
        pub fn headers(&self) -> &[String] {
            self.decoder().headers.lines()
        }

        /// The highest version among the OpenWayback headers so far.
        pub fn version(&self) -> Option<$crate::cdxj::openwayback::Version> {
            self.decoder().headers.version()
        }

        /// The key with which a Wayback server's reply goes on, once the input has been read to its end.
        pub fn resume_key(&self) -> Option<&str> {
            self.decoder().resume_key.as_deref()
        }
    };
}
use shared_methods;
