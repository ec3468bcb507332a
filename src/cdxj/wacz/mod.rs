//! The CDXJ of WACZ packages, pywb and Common Crawl: a key, a timestamp in digits, and a block.

mod record;
mod record_buf;

pub use record::Record;
pub use record_buf::RecordBuf;
