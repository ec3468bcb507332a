//! CDXJ: a key, a timestamp and a JSON block, in the [`wacz`] and [`openwayback`] dialects.

mod any_json;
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

/// What both dialects' records offer for their JSON block.
macro_rules! block_accessors {
    () => {
        /// The JSON block as it stands in the line.
        pub fn block(&self) -> &str {
            $crate::cdxj::members::block(&self.row)
        }

        /// Any member by its name in this dialect: the text of a string, or else the JSON of the
        /// value. `null` is absent, and of two members with one name the last counts.
        pub fn get(&self, name: &str) -> Option<std::borrow::Cow<'_, str>> {
            $crate::cdxj::members::get(&self.row, name)
        }

        /// The JSON block as the caller's own type, which may borrow from the record.
        ///
        /// # Errors
        ///
        /// [`Error::Json`] if the block does not fit the type.
        pub fn deserialize<'r, T: serde::Deserialize<'r>>(&'r self) -> Result<T, Error> {
            $crate::cdxj::members::deserialize(&self.row)
        }
    };
}
use block_accessors;
