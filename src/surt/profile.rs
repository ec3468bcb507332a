//! The key profiles and their names.

use std::fmt;

/// The way one family of tools turns a URL into a key.
///
/// Each variant shows its name and its key for `https://www.Example.org/A/?z=1,2&b`.
///
/// ```
/// use cdxkit::surt::Profile;
///
/// let profile: Profile = "warcio".parse()?;
/// let mut key = String::new();
/// profile.key_into("https://www.example.org/a/", &mut key)?;
/// assert_eq!(key, "org,example)/a/");
/// # Ok::<(), cdxkit::surt::Error>(())
/// ```
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Profile {
    /// `pywb`, `org,example)/a?b&z=1,2`: Python `surt`, as in pywb, cdxj-indexer and py-wacz.
    #[default]
    Pywb,
    /// `wayback`, `org,example)/a?b&z=1,2`: the Wayback Machine and Common Crawl.
    Wayback,
    /// `warcio`, `org,example)/a/?b&z=1,2`: warcio.js 2.4, as in Browsertrix and ReplayWeb.page.
    Warcio,
    /// `warcio-2022`, `org,example)/a/?b&z=1%2C2`: warcio.js 1.5.1 to 2.2.1.
    Warcio2022,
    /// `warcio-2021`, `org,example)/a/?b=&z=1%2C2`: warcio.js 1.5.0.
    Warcio2021,
    /// `wacz`, `org,example,www)/a/?z=1,2&b`: the five steps of the WACZ CDXJ specification.
    Wacz,
    /// `openwayback`, `(org,example,)/a?b&z=1,2`: the `pywb` key as OpenWayback CDXJ spells it.
    OpenWayback,
    /// `host-first`, `example.org/a?b&z=1,2`: the `pywb` key with the host in reading order.
    HostFirst,
    /// `aggressive`, `example.org/a/?z=1,2&b`: the default of Wayback 1 and OpenWayback 2.
    Aggressive,
    /// `identity`: the URL itself.
    Identity,
}

impl Profile {
    /// Every profile, the default first.
    pub const ALL: &'static [Profile] = &[
        Self::Pywb,
        Self::Wayback,
        Self::Warcio,
        Self::Warcio2022,
        Self::Warcio2021,
        Self::Wacz,
        Self::OpenWayback,
        Self::HostFirst,
        Self::Aggressive,
        Self::Identity,
    ];

    /// The profiles that follow Python `surt` in all but the host.
    pub(super) const PYTHON_BITS: u16 =
        Self::Pywb.bit() | Self::Wayback.bit() | Self::OpenWayback.bit() | Self::HostFirst.bit();
    pub(super) const WARCIO_BITS: u16 = Self::Warcio.bit() | Self::Warcio2022.bit() | Self::Warcio2021.bit();

    /// The profile in a set that has a bit for each index in [`ALL`](Self::ALL).
    pub(super) const fn bit(self) -> u16 {
        1 << self as u16
    }

    pub(super) fn is_warcio(self) -> bool {
        matches!(self, Self::Warcio | Self::Warcio2022 | Self::Warcio2021)
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Pywb => "pywb",
            Self::Wayback => "wayback",
            Self::Warcio => "warcio",
            Self::Warcio2022 => "warcio-2022",
            Self::Warcio2021 => "warcio-2021",
            Self::Wacz => "wacz",
            Self::OpenWayback => "openwayback",
            Self::HostFirst => "host-first",
            Self::Aggressive => "aggressive",
            Self::Identity => "identity",
        }
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl serde::Serialize for Profile {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}
