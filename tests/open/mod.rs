//! Whatever holds an index can be opened, and whatever does not is refused.

mod outputs;
mod wrappings;
