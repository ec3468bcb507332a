//! Values go through serde as their text.

use super::{Digest, Location, RecordType, RobotFlags, Timestamp};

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
