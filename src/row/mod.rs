//! The parsed line that lies under the record types of all dialects.

mod accessors;
mod parsed;
mod parts;
mod setters;
mod slot;

pub(crate) use accessors::{common_accessors, line_view};
pub(crate) use parsed::{LineFlags, Row};
pub use parts::Parts;
pub(crate) use setters::{deserialize_line, owned_line, serialize_line};
pub(crate) use slot::{Dialect, OTHER, REVISIT, Slot};
