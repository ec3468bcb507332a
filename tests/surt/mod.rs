//! Keys: profiles, requests and detection.

mod peers;
mod properties;
mod rules;
mod vectors;
