//! Finds the bytes that parsers care about, 64 at a time: line ends, delimiters, quotes and odd bytes.
//!
//! One pass runs a little ahead of the parser and sets a bit for each such byte, a *mark*. The parser
//! then hops from mark to mark. All of the crate's `unsafe` is in this module.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
mod digits;
mod fields;
mod kernel;
mod lookahead;
mod marked;
mod portable;

pub(crate) use fields::{Fields, SLOTS, Span, Spans, Values};
pub(crate) use lookahead::{Buffer, Lookahead};
pub(crate) use marked::{Hops, Line, Marked};
