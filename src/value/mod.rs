//! The typed values in a capture: when it was made, its digest, its type and where it is stored.

mod algorithm;
mod calendar;
mod digest;
mod error;
mod fourteen;
mod hasher;
mod location;
pub(crate) mod number;
mod record_type;
mod robot_flags;
mod timestamp;
mod timestamp_text;

pub use algorithm::Algorithm;
pub use digest::Digest;
pub use error::Error;
pub(crate) use fourteen::Fourteen;
#[cfg(feature = "index")]
pub(crate) use hasher::Hasher;
pub use location::Location;
pub use record_type::RecordType;
pub use robot_flags::RobotFlags;
pub use timestamp::{Precision, Timestamp};

/// Serializes a value as its `Display` text, and deserializes it with `FromStr`.
macro_rules! serde_as_text {
    ($type:ty, $owned:ty) => {
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let text = String::deserialize(deserializer)?;
                text.parse::<$owned>().map_err(serde::de::Error::custom)
            }
        }
    };
}
pub(crate) use serde_as_text;

serde_as_text!(Timestamp, Timestamp);
serde_as_text!(Digest<'_>, Digest<'static>);
serde_as_text!(Location<'_>, Location<'static>);
serde_as_text!(RecordType, RecordType);
serde_as_text!(RobotFlags<'_>, RobotFlags<'static>);
