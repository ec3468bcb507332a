//! The raw payload of a URL at a time, with a head that is safe to send.

mod fields;
mod playback;
mod range;

pub use playback::{Head, Memento};
