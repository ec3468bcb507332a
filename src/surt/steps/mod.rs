//! The steps that every tool's rules are made of, one file for each part of a URL.

pub(super) mod escape;
pub(super) mod host;
pub(super) mod parts;
pub(super) mod path;
pub(super) mod query;
pub(super) mod session;
pub(super) mod url;
