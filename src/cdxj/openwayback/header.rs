//! The header line of OpenWayback CDXJ.

use crate::cdxj::Error;
use crate::cdxj::version::Version;
use crate::value::number;
use std::str::FromStr;

/// What a header line has before the version.
pub(crate) const HEADER: &str = "!OpenWayback-CDXJ";

impl Version {
    /// The version of a file that has this header and the `earlier` ones.
    pub(crate) fn join(self, earlier: Option<Self>) -> Result<Self, Error> {
        if self.major != Self::CURRENT.major {
            return Err(Error::MajorVersion(self));
        }
        Ok(earlier.map_or(self, |earlier| earlier.max(self)))
    }
}

impl FromStr for Version {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let numbers = text.strip_prefix(HEADER).unwrap_or(text).trim_ascii();
        let (major, minor) = numbers.split_once('.').ok_or(Error::Header)?;
        let parse = |text: &str| number::parse(text.as_bytes()).and_then(|it| it.try_into().ok()).ok_or(Error::Header);
        Ok(Self { major: parse(major)?, minor: parse(minor)? })
    }
}
