//! The version of OpenWayback CDXJ.

use std::fmt;

/// The version in a header such as `!OpenWayback-CDXJ 1.0`.
///
/// It parses from the header line or from the numbers alone. `Display` writes the numbers.
///
/// ```
/// use cdxkit::cdxj::openwayback::Version;
///
/// let version: Version = "!OpenWayback-CDXJ 1.10".parse()?;
/// assert!(version > "1.9".parse()?);
/// assert_eq!((version.major(), version.minor()), (1, 10));
/// # Ok::<(), cdxkit::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Version {
    pub(super) major: u32,
    pub(super) minor: u32,
}

impl Version {
    /// The version that is written.
    pub(crate) const CURRENT: Self = Self { major: 1, minor: 0 };

    /// The number that changes when the format breaks with its past.
    pub fn major(self) -> u32 {
        self.major
    }

    /// The number that changes when the format grows.
    pub fn minor(self) -> u32 {
        self.minor
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.major, self.minor)
    }
}
