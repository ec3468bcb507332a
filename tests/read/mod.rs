//! Whole files and streams.

mod corpus;
mod streams;
