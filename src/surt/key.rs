//! Computing a key: by the quick path if it takes the URL, and otherwise by the general path in `tools`.

#![allow(unexpected_cfgs, reason = "cargo-fuzz sets `fuzzing`")]

use super::error::Error;
use super::profile::Profile;
use super::quick;
use super::rules::{Keep, Rules};
use super::stored::respell;
use super::tools::aggressive::{self, Escapes};
use super::tools::{literal, python, warcio};
use crate::text;

impl Profile {
    /// The key of a URL, given as text or as bytes.
    ///
    /// Where a profile copies bytes that are not UTF-8, they are written like `%E9`.
    ///
    /// # Errors
    ///
    /// When the profile's tools refuse the URL, most often for its port.
    pub fn key(self, url: impl AsRef<[u8]>) -> Result<String, Error> {
        Rules::new(self).key(url)
    }

    /// Appends the key of a URL to `out`.
    ///
    /// The `pywb`, `wayback` and `warcio` profiles allocate nothing else for an ordinary URL of
    /// up to 8,000 bytes.
    ///
    /// # Errors
    ///
    /// As for [`key`](Self::key). `out` is then unchanged.
    #[inline]
    pub fn key_into(self, url: impl AsRef<[u8]>, out: &mut String) -> Result<(), Error> {
        Rules::new(self).key_into(url, out)
    }

    /// What an indexer stores: the key, or the URL itself when the profile refuses it.
    pub fn key_or_url(self, url: impl AsRef<[u8]>) -> String {
        let url = url.as_ref();
        self.key(url).unwrap_or_else(|_| text::to_text(url).into_owned())
    }
}

impl Rules {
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
                out.push_str(&text::to_text(&python::key(self, url)?));
            }
            Profile::OpenWayback => {
                // OpenWayback keys have IPv4 in reading order whatever `keep_ipv4_order` says, and respelling
                // expects the address reversed.
                let mut rules = self;
                rules.keep.ipv4_order = false;
                respell::respell_to_openwayback(&text::to_text(&python::key(rules, url)?), out);
            }
            Profile::Warcio | Profile::Warcio2022 | Profile::Warcio2021 => {
                warcio::push_key(self, &text::to_text(url), out);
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
