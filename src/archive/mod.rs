//! The WARC or ARC record behind an index line, and the index lines of an archive.
//!
//! | to | use |
//! |---|---|
//! | read the record that an index line points to | [`Archives::fetch`], [`Fetched`] |
//! | find the payload of a revisit | [`Archives::original`] |
//! | make the captures of archives | [`Indexer`] |
//!
//! Archives are WARC 1.0 or 1.1 or ARC, plain or with one gzip member a record. They are read as
//! streams, so memory does not grow with the size of a record.

mod archives;
mod body;
mod buffer;
mod captures;
mod chunks;
mod describe;
mod error;
mod fetched;
mod gzip;
mod head;
mod headers;
mod http;
mod indexer;
mod parallel;
mod request;
mod revisit;
mod stream;

pub use archives::Archives;
pub use body::Body;
pub use captures::Captures;
pub use error::{Error, ErrorKind};
pub use fetched::Fetched;
pub use headers::Headers;
pub use http::Http;
pub use indexer::Indexer;
pub use parallel::AllCaptures;
