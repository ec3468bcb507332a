//! The rules of the checker, one file for each subject. Each rule adds its findings to a sink.

pub(super) mod keys;
pub(super) mod lines;
mod openwayback;
mod order;
pub(super) mod package;
mod syntax;
pub(super) mod values;
pub(super) mod zipnum;
