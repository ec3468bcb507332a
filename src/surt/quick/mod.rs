//! The key of an ordinary HTTP URL, built on the stack in one pass.
//!
//! Every step gives `None` for what it cannot prove ordinary, and the general path then starts
//! afresh. So a step may give up too often, but must never give another key.

mod authority;
mod dispatch;
mod family;
mod key_builder;
mod path;
mod query;
#[cfg(test)]
mod tests;

pub(super) use dispatch::push_key;
