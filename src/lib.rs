//! Web-archive capture indexes: CDX, CDXJ and the SURT keys they are sorted by.

pub mod surt;
