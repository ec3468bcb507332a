//! The parsed line that lies under the record types of all dialects.

mod accessors;
mod parsed;
mod slot;

pub(crate) use accessors::{common_accessors, line_view};
pub(crate) use parsed::{LineFlags, Row};
pub(crate) use slot::{Dialect, OTHER, REVISIT, Slot};
