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
mod shared_methods;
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
use shared_methods::shared_methods;
#[cfg(feature = "index")]
pub(crate) use unwrap::{Input as Unwrapped, foreign, gzip::Members, gzip_ahead::Inflaters};
