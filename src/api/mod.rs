//! The CDX server API of pywb and the Wayback server, with no HTTP in it.
//!
//! A [`Request`] is a parsed query string, and a [`Reply`] gives the answer in chunks. A [`Filter`] is one `filter=`
//! expression, for records from anywhere. Parameters have pywb's meaning, which is not always that of a
//! [`Query`](crate::Query); `docs/api.md` lists them and the differences.
//!
//! ```
//! use cdxkit::Index;
//! use cdxkit::api::{Reply, Request};
//!
//! let index = Index::open("samples/crawl.cdx")?;
//! let request = Request::parse("url=example.org&sort=reverse&limit=1&fl=filename&output=json")?;
//! let mut body = Vec::new();
//! for chunk in Reply::new(&index, request) {
//!     body.extend(chunk?);
//! }
//! assert_eq!(body, b"{\"filename\": \"summer.warc.gz\"}\n");
//! # Ok::<(), cdxkit::Error>(())
//! ```

mod body;
mod closest;
mod error;
mod fields;
mod filter;
#[cfg(feature = "archive")]
mod memento;
mod paging;
mod parameters;
mod reply;
mod request;
mod resume_key;
mod revisits;
mod scope;
mod selection;

pub use error::Error;
pub use filter::Filter;
#[cfg(feature = "archive")]
pub use memento::{Head, Memento};
pub use reply::Reply;
pub use request::Request;
