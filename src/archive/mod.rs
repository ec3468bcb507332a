//! The WARC or ARC record behind an index line, and the index lines of an archive.
//!
//! | to | use |
//! |---|---|
//! | serve a URL at a time | [`Archives::replay`] |
//! | read the record that an index line points to | [`Archives::fetch`], [`Fetched`] |
//! | find the payload of a revisit | [`Archives::original`] |
//! | make the captures of archives | [`Indexer`] |
//!
//! Archives are WARC 1.0 or 1.1 or ARC, plain or with a gzip member or Zstandard frame for each record. They are read as
//! streams, so memory does not grow with the size of a record.

mod error;
mod fetch;
mod format;
mod indexing;

pub use error::{Error, ErrorKind};
pub use fetch::archives::Archives;
pub use fetch::body::Body;
pub use fetch::decoded::Decoded;
pub use fetch::fetched::Fetched;
pub use fetch::replay::{Replay, Response};
pub use format::header_fields::Headers;
pub use format::http::Http;
pub use indexing::captures::Captures;
pub use indexing::indexer::Indexer;
pub use indexing::parallel::AllCaptures;
