//! Why a URL has no key, or a name is not known.

use super::match_kind::Match;
use super::profile::Profile;

/// Why a URL has no key, or a name stands for nothing.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The URL is nothing but white space.
    #[error("the URL is blank")]
    BlankUrl,
    /// The URL needs a host and has none.
    #[error("the URL has no host")]
    MissingHost,
    /// What follows the host's colon is not a number.
    #[error("the port is not a number")]
    PortNotANumber,
    /// The port is higher than the profile allows.
    #[error("the port is out of range")]
    PortOutOfRange,
    /// No [`Profile`] has this name.
    #[error("unknown key profile `{0}`; the profiles are {names}", names = list(Profile::ALL))]
    UnknownProfile(String),
    /// No [`Match`] has this name.
    #[error("unknown match `{0}`; the matches are {names}", names = list(Match::ALL))]
    UnknownMatch(String),
}

fn list(items: &[impl ToString]) -> String {
    let names: Vec<String> = items.iter().map(ToString::to_string).collect();
    names.join(", ")
}
