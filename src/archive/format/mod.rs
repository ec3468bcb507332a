//! Reading the bytes of an archive: WARC and ARC records, HTTP messages, chunks, gzip and Zstandard.

mod arc_line;
pub(super) mod buffer;
pub(super) mod chunks;
pub(super) mod coding;
pub(super) mod container;
mod date;
pub(super) mod gzip;
pub(super) mod header_fields;
pub(super) mod http;
pub(super) mod record_header;
pub(super) mod recovery;
pub(super) mod stream;
pub(super) mod zstd;
