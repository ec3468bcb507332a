//! Positioned reads from a file, bytes, a ZIP entry or the caller's own storage.
//!
//! Implement [`Source`] to put HTTP ranges or an object store behind an index or an archive, and
//! [`Storage`] where files are found by name. In async code, use [`Deferred`] or [`DeferredStorage`].

mod deferred;
mod file;
mod folder;
#[cfg(feature = "index")]
mod pool;
#[cfg(feature = "index")]
mod resting;
#[cfg(feature = "index")]
mod stream;
mod traits;
#[cfg(feature = "index")]
mod wacz;

pub use deferred::{Deferred, DeferredStorage, Wanted};
#[cfg(feature = "index")]
pub(crate) use deferred::{Hold, Interruption, Paused};
pub(crate) use file::open_file;
pub use folder::Folder;
pub use traits::{Source, Storage};
#[cfg(feature = "index")]
pub use wacz::Wacz;
#[cfg(feature = "index")]
pub(crate) use {file::with_path, folder::confined, pool::FilePool, resting::RestingFile, stream::*};
