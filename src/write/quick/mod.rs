//! The quick path from a record of any dialect, or a capture, to a line of any other.
//!
//! The simple algorithm asks for each value as text, escapes it, and appends it to a vector; then it walks the
//! JSON block again for the other members. Here:
//!
//! - Only *plain* records are taken: printable ASCII with nothing that JSON must escape. Values are then copied unread.
//! - A copy of a value's own length is a call, and a branch that cannot be predicted. So a fixed number of bytes
//!   is copied, more than the value has, and the next piece overwrites the excess (`copier.rs`).
//! - The room for the line is tested once, at its end.
//! - A capture holds its fields as a line of CDX-11, which is then one copy.
//! - Each target's names and punctuation are constants in straight code (`targets.rs`), which is compiled once
//!   for lines and once for captures (`source.rs`).
//! - The parser has noted where a block's other members stand; a legend's other columns count as members. What becomes of each name is worked out when it is first
//!   met, and what is dropped is counted by number instead of by name (`members.rs`).
//!
//! Every step gives `None` for what it is not sure of, and the general path then writes the line afresh.

mod copier;
mod members;
mod plan;
mod source;
mod targets;

pub(super) use copier::Room;
pub(super) use plan::Plan;
