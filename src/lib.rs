//! Reads, writes, sorts, searches and checks the capture indexes of web archives: classic CDX, CDXJ
//! in the WACZ and OpenWayback dialects, ZipNum sets and WACZ packages, and the keys they are sorted by.
//!
//! | to | use | feature |
//! |---|---|---|
//! | read bytes in memory, or a stream | [`records`], [`Reader`] | |
//! | look at a line of any dialect | [`Record`] | |
//! | edit a line and keep its other bytes | [`cdx::RecordBuf`], [`wacz::RecordBuf`](cdxj::wacz::RecordBuf), [`openwayback::RecordBuf`](cdxj::openwayback::RecordBuf) | |
//! | build a capture for any dialect | [`Capture`] | |
//! | write or convert | [`Writer`], [`Format`] | |
//! | read large indexes on all cores | [`index::scan::Scanner`] | `index` |
//! | compute keys | [`surt::Profile`] | |
//! | search | [`Index`], [`Query`] | `index` |
//! | sort, merge, write ZipNum | [`index::sort::Sorter`] | `index` |
//! | fetch a WARC or ARC record, or index an archive | [`archive::Archives`], [`archive::Indexer`] | `archive` |
//! | answer the queries of pywb's and the Wayback server's clients | [`api::Request`], [`api::Reply`] | `api` |
//! | learn what is wrong with an index | [`check::Checker`] | `check` |
//! | make Arrow batches and Parquet files, and read them back | the module `table` | `arrow`, `parquet` |
//!
//! The features `gzip` and `zstd` let readers take those compressions, and `brotli` decodes such payloads. All features
//! but `arrow` and `parquet` are on by default.
//!
//! # A whole program
//!
//! This one converts the successful captures of an index to CDXJ, and then looks one up.
//!
//! ```
//! use cdxkit::{Format, IndexBuilder, Query, Reader, Writer};
//!
//! fn main() -> Result<(), cdxkit::Error> {
//!     let mut cdxj = Vec::new();
//!     let mut reader = Reader::open("samples/crawl.cdx")?;
//!     let mut writer = Writer::new(&mut cdxj, Format::Cdxj);
//!     while let Some(record) = reader.next_record()? {
//!         if record.status() == Some(200) {
//!             writer.write(&record)?;
//!         }
//!     }
//!     assert!(writer.finish()?.is_sorted());
//!
//!     let index = IndexBuilder::new().add_source("crawl.cdxj", cdxj).build()?;
//!     let latest = Query::url("https://example.org/").reverse().limit(1);
//!     for record in index.search(&latest)? {
//!         assert_eq!(record?.filename(), Some("summer.warc.gz"));
//!     }
//!     Ok(())
//! }
//! ```
//!
//! # What holds throughout
//!
//! - A record is a view of the caller's bytes. A line with no escapes costs no allocation.
//! - A record that is written in the format it was read in keeps its bytes. What another format
//!   cannot hold is counted in the [`write::Summary`].
//! - A line that cannot be read is an error with its number, offset, cause and bytes, and reading
//!   goes on. An odd value stays available as text, and its typed accessor gives `None`.
//! - A stored key changes only when the caller asks for that.
//! - What input can cost is bounded by [`Limits`].
//!
//! Each module has its own error type, and [`Error`] takes them all through `?`.
#![cfg_attr(docsrs, feature(doc_cfg))]
#![cfg_attr(not(all(feature = "api", feature = "archive", feature = "check")), allow(rustdoc::broken_intra_doc_links))]

#[cfg(feature = "api")]
pub mod api;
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
#[cfg(test)]
mod seeded;
pub mod source;
mod spares;
pub mod surt;
#[cfg(feature = "arrow")]
pub mod table;
mod text;
#[cfg(feature = "gzip")]
mod threads;
pub mod value;
pub mod write;

pub use error::Error;
#[cfg(feature = "index")]
pub use index::{Index, IndexBuilder, Query};
pub use limits::Limits;
pub use read::{Reader, Records, records};
pub use record::{Capture, Format, Record, UnknownFormat};
pub use row::Parts;
pub use surt::Match;
pub use value::{Digest, Timestamp};
pub use write::{Writer, WriterBuilder};

/// Compiles and runs the programs in the manual.
#[cfg(doctest)]
#[doc = concat!(
    include_str!("../README.md"),
    include_str!("../docs/api.md"),
    include_str!("../docs/archives.md"),
    include_str!("../docs/checking.md"),
    include_str!("../docs/cookbook.md"),
    include_str!("../docs/formats.md"),
    include_str!("../docs/inputs.md"),
    include_str!("../docs/keys.md"),
    include_str!("../docs/limits.md"),
    include_str!("../docs/scanning.md"),
    include_str!("../docs/searching.md"),
    include_str!("../docs/sorting.md"),
)]
struct Manual;

/// Compiles and runs the programs in the page that needs a feature.
#[cfg(all(doctest, feature = "parquet"))]
#[doc = include_str!("../docs/tables.md")]
struct TablesManual;
