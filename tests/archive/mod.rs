//! Fetching from WARC and ARC files, and indexing them.

mod damage;
mod fetch;
mod indexing;
mod peers;
mod properties;
mod replay;
mod revisits;
