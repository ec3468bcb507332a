//! What the library allocates. These tests are a program of their own because they replace the allocator.

mod archive;
mod keys;
mod lines;
mod scan;
#[path = "../support/mod.rs"]
mod support;

#[global_allocator]
static ALLOCATOR: support::allocator::Counting = support::allocator::Counting;
