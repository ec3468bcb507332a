#![allow(unexpected_cfgs, reason = "cargo-fuzz sets `fuzzing`")]

use super::aggressive::{self, Escapes};
use super::{Error, Profile, browser, classic, literal, quick, respell};
use crate::text;

/// A [`Profile`] with some of its steps switched off.
///
/// A switch changes nothing in a profile that does not take that step.
///
/// ```
/// use cdxkit::surt::{Profile, Rules};
///
/// let rules = Rules::new(Profile::Pywb).keep_www().keep_case();
/// assert_eq!(rules.key("http://www.Example.org/Page/")?, "org,example,www)/Page");
/// # Ok::<(), cdxkit::surt::Error>(())
/// ```
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[must_use]
pub struct Rules {
    pub(super) profile: Profile,
    pub(super) keep: Keep,
}

/// What the steps that are switched off would have changed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Keep {
    pub www: bool,
    pub trailing_slash: bool,
    pub case: bool,
    pub query_order: bool,
    pub session_ids: bool,
    pub ipv4_order: bool,
}

impl Rules {
    /// The rules of a profile, with every step on.
    #[inline]
    pub fn new(profile: Profile) -> Self {
        let keep = Keep::default();
        Self { profile, keep }
    }

    /// Keeps a leading `www` label.
    pub fn keep_www(mut self) -> Self {
        self.keep.www = true;
        self
    }

    /// Keeps the slash that ends a path.
    pub fn keep_trailing_slash(mut self) -> Self {
        self.keep.trailing_slash = true;
        self
    }

    /// Keeps the case of the path and the query. The host is still put in lower case.
    pub fn keep_case(mut self) -> Self {
        self.keep.case = true;
        self
    }

    /// Keeps the query's arguments in their order.
    pub fn keep_query_order(mut self) -> Self {
        self.keep.query_order = true;
        self
    }

    /// Keeps session ids in the path and the query.
    pub fn keep_session_ids(mut self) -> Self {
        self.keep.session_ids = true;
        self
    }

    /// Writes an IPv4 host as `192.0.2.7` rather than `7,2,0,192`.
    pub fn keep_ipv4_order(mut self) -> Self {
        self.keep.ipv4_order = true;
        self
    }

    /// The key of a URL, given as text or as bytes.
    ///
    /// # Errors
    ///
    /// When the profile refuses the URL.
    pub fn key(self, url: impl AsRef<[u8]>) -> Result<String, Error> {
        let mut key = String::with_capacity(url.as_ref().len());
        self.key_into(url, &mut key)?;
        Ok(key)
    }

    /// Appends the key of a URL to `out`.
    ///
    /// # Errors
    ///
    /// When the profile refuses the URL. `out` is then unchanged.
    #[inline]
    pub fn key_into(self, url: impl AsRef<[u8]>, out: &mut String) -> Result<(), Error> {
        let url = url.as_ref();
        if self.keep == Keep::default() && quick::push_key(self.profile, url, out) {
            return Ok(());
        }
        self.push_general_key(url, out)
    }

    /// The key by the general path alone, for a fuzz target to compare with [`key`](Self::key).
    #[cfg(any(test, fuzzing))]
    #[doc(hidden)]
    pub fn general_key(self, url: impl AsRef<[u8]>) -> Result<String, Error> {
        let mut key = String::new();
        self.push_general_key(url.as_ref(), &mut key)?;
        Ok(key)
    }

    fn push_general_key(self, url: &[u8], out: &mut String) -> Result<(), Error> {
        match self.profile {
            Profile::Pywb | Profile::Wayback | Profile::HostFirst => {
                out.push_str(&text::to_text(&classic::key(self, url)?));
            }
            Profile::OpenWayback => {
                // This spelling has IPv4 in reading order whatever the switch says.
                let mut rules = self;
                rules.keep.ipv4_order = false;
                respell::respell_to_openwayback(&text::to_text(&classic::key(rules, url)?), out);
            }
            Profile::Warcio | Profile::Warcio2022 | Profile::Warcio2021 => {
                browser::push_key(self, &text::to_text(url), out);
            }
            Profile::Wacz => out.push_str(&literal::wacz_key(self.keep, &text::to_text(url))),
            Profile::Aggressive => {
                let key = aggressive::key(self.keep, url, Escapes::Needed)?;
                out.push_str(&text::to_text(&key));
            }
            Profile::Identity => out.push_str(&text::to_text(url)),
        }
        Ok(())
    }
}

impl From<Profile> for Rules {
    fn from(profile: Profile) -> Self {
        Self::new(profile)
    }
}
