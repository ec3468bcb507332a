//! Why text is not a value.

/// Why text, or an instant, is not a value.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The text has none of the forms of a timestamp.
    #[error("a timestamp is 4 to 17 digits (20240102030405) or W3CDTF (2024-01-02T03:04:05Z)")]
    TimestampForm,
    /// The text has the form of a timestamp, but no such date or time exists.
    #[error("no such date or time exists")]
    ImpossibleDate,
    /// The instant is outside the years 0 to 9999, or outside what the system's clock can hold.
    #[error("the instant is out of range")]
    OutOfRange,
    /// The text is not a hash of a known algorithm in base32 or hex.
    #[error("a digest is MD5, SHA-1, SHA-256 or SHA-512 in base32 or hex, with an optional `algorithm:` before it")]
    Digest,
    /// The text is not a `warcfile:` reference.
    #[error("a location has the form warcfile:<file name>#<offset>")]
    Location,
    /// The text is not one word.
    #[error("a record type is one word, such as response or revisit")]
    RecordType,
    /// The text is not letters.
    #[error("robot flags are single letters, such as AFI")]
    RobotFlags,
}
