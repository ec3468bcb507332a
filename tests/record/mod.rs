//! One line of each dialect, read, written and converted.

mod dialects;
mod edits;
mod meanings;
mod models;
mod round_trips;
mod specifications;
