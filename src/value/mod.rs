//! The typed values in a capture: when it was made, its digest, its type and where it is stored.

mod algorithm;
mod as_text;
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
pub(crate) use as_text::serde_as_text;
pub use digest::Digest;
pub use error::Error;
pub(crate) use fourteen::Fourteen;
#[cfg(feature = "index")]
pub(crate) use hasher::Hasher;
pub use location::Location;
pub use record_type::RecordType;
pub use robot_flags::RobotFlags;
pub use timestamp::{Precision, Timestamp};
