//! OpenWayback's CDXJ: a header, then lines of a key, a W3CDTF timestamp, a record type and a block.

mod header;
mod record;
mod record_buf;

pub use super::version::Version;
pub(crate) use header::HEADER;
pub use record::Record;
pub use record_buf::RecordBuf;
