//! The integration tests, with a module for each layer. Those that count allocations are in `memory/`.

mod api;
mod archive;
mod check;
mod deferred;
mod examples;
mod fuzz;
mod index;
mod open;
mod read;
mod record;
mod release;
mod support;
mod surt;
#[cfg(feature = "parquet")]
mod table;
