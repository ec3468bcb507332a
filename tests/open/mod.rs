//! Whatever holds an index can be opened, and whatever does not is refused.

mod containers;
mod outputs;
mod wrappings;
