//! Checking indexes against their specifications.

pub mod findings;
mod keys;
