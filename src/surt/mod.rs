//! The keys that indexes are sorted by.
