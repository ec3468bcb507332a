//! Sources that ask for their bytes instead of waiting for them.
//!
//! What has been supplied lives as long as somebody refers to it. A `Budget` refers to the newest bytes, as a cache.
//! A [`Wanted`] refers to its own answer, and a call that has to be made again keeps its wants in a `Hold`. So a call
//! wants no bytes twice, however small the budget is and whatever other calls push out of it.

#[cfg(feature = "index")]
mod hold;
mod source;
mod storage;
mod supplied;
mod wanted;

#[cfg(feature = "index")]
pub(crate) use hold::{Hold, Interruption, Paused};
pub use source::Deferred;
pub use storage::DeferredStorage;
pub use wanted::Wanted;
