//! Scanning, sorting, searching and ZipNum.

mod scan;
mod scan_properties;
mod search;
mod search_batch;
mod search_many_files;
mod search_odd_keys;
mod search_promise;
mod search_properties;
mod sort_failures;
mod sort_headers;
mod sort_properties;
mod zipnum_pywb;
mod zipnum_write;
