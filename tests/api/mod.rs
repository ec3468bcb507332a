//! The CDX server API.

mod crawl;
mod parameters;
mod promises;
mod pywb;
