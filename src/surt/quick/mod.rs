//! The quick path: the key of an ordinary HTTP URL, built on the stack in one pass.
//!
//! The simple algorithm is the general path in `tools`. It splits the URL into host, port, path and
//! query. It drops `www` and reverses the host's labels, normalizes escapes and case, resolves dot
//! segments, removes session ids and sorts the query. Then it joins the parts. Most steps allocate.
//!
//! The quick path gives the same key, and departs from that algorithm in these ways:
//!
//! - **It gives up on anything rare**, such as a user name, a host in Unicode, a dot segment or a
//!   session id. The step returns `None` and the general path starts afresh. What is left can be
//!   written from left to right. A step may give up too often, but must never give another key;
//!   `tests.rs` holds the two paths equal.
//! - **It works in two stack buffers**, a copy of the URL and the key, so that nothing is allocated.
//!   They come in three sizes, because they are zeroed for each URL.
//! - **It copies 32 bytes at a time.** Most bytes only need lower case, so a whole block is copied,
//!   and a bit mask finds the first byte that needs more. The compiler vectorizes these loops of
//!   fixed length with no `unsafe`. Zeros after the URL spare a loop for the last bytes.
//! - **It reverses the host from a bit mask of its dots**, so that the host is searched only once.
//! - **It skips `https` and `www.` by arithmetic.** Each is present too irregularly for a branch to
//!   be predicted.
//! - **It writes the query as it comes, and sorts only positions.** Queries are short, so an
//!   insertion sort will do, and the text is rewritten only if an argument moved.
//! - **It is compiled once for each family of profiles**, so that the loops over bytes do not test
//!   the profile.

mod authority;
mod dispatch;
mod family;
mod fit;
mod key_builder;
mod path;
mod query;
mod tails;
#[cfg(test)]
pub(super) mod tests;

pub(super) use dispatch::push_key;
pub(crate) use fit::Fitter;
