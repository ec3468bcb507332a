//! Web-archive capture indexes: CDX, CDXJ and the SURT keys they are sorted by.

#[cfg(feature = "archive")]
pub mod archive;
pub mod cdx;
pub mod cdxj;
#[cfg(feature = "check")]
pub mod check;
mod error;
#[cfg(feature = "index")]
pub mod index;
mod limits;
pub mod read;
mod record;
mod row;
mod scan;
pub mod source;
pub mod surt;
mod text;
pub mod value;
pub mod write;

pub use error::Error;
#[cfg(feature = "index")]
pub use index::{Index, IndexBuilder, Query};
pub use limits::Limits;
pub use read::{Reader, Records, records};
pub use record::{Capture, Format, Record, UnknownFormat};
pub use write::{Writer, WriterBuilder};
