//! CDXJ: a key, a timestamp and a JSON block, in the [`wacz`] and [`openwayback`] dialects.

pub(crate) mod aliases;
pub(crate) mod any_json;
mod edit;
mod error;
mod flat_json;
pub(crate) mod general;
pub(crate) mod members;
pub mod openwayback;
pub(crate) mod quick;
mod value;
mod version;
pub mod wacz;
pub(crate) mod write;

pub use error::Error;
pub(crate) use value::Value;

use members::block_accessors;
