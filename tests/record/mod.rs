//! One line of each dialect, read, written and converted.

mod dialects;
mod round_trips;
