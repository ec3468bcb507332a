//! Finds the bytes that parsers care about: line ends, delimiters, quotes and odd bytes.
//!
//! The simple algorithm would test each byte of a line in turn. This module departs from it in three ways:
//!
//! - A kernel tests 64 bytes at once, and sets a bit for each byte of interest, a *mark*. A parser then
//!   finds the end of a field by counting zero bits.
//! - The bitmap covers a window of 4 KiB that slides ahead of the parser, not one line. The kernel so runs in
//!   long loops, on bytes that are still in the cache when the parser gets there.
//! - The kernel also notes whether the window is ASCII. If it is, any part of a line is UTF-8, and [`Fields`]
//!   lends it as `&str` with no further check.
//!
//! All of the crate's `unsafe` is in this module.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
mod digits;
mod fields;
mod kernel;
mod lane;
mod lookahead;
mod marked;
mod one_line;
mod portable;

pub(crate) use fields::{EXTRA_RUNS, Fields, SLOTS, Span, Spans, Values};
pub(crate) use lane::{Lane, Positions, find};
pub(crate) use lookahead::{Buffer, Lookahead};
pub(crate) use marked::{Hops, Line, Marked};
pub(crate) use one_line::LineMarks;
