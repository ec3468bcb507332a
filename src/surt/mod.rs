//! The keys that indexes are sorted by.
//!
//! Tools disagree about the key of a URL, and a search with the wrong key finds nothing. Each
//! [`Profile`] reproduces one family of tools, quirks included.
//!
//! ```
//! use cdxkit::surt::Profile;
//!
//! let url = "https://www.Example.org/A/?z=1,2&b";
//! assert_eq!(Profile::Pywb.key(url)?, "org,example)/a?b&z=1,2");
//! assert_eq!(Profile::Warcio.key(url)?, "org,example)/a/?b&z=1,2");
//! # Ok::<(), cdxkit::surt::Error>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | turn a key back into a URL | [`Profile::url`] |
//! | switch off a step of a profile | [`Rules`] |
//! | find the keys that a search has to try | [`Profile::ranges`], [`KeyRange`] |
//! | key a request other than GET | [`Request`] |
//! | tell which profile wrote an index | [`Detector`] |
//! | move a key to another profile | [`Profile::rekey`] |
//! | write a Heritrix scope | [`transform`] |

mod error;
mod from_name;
mod key;
mod match_kind;
mod profile;
mod quick;
mod request;
mod rules;
mod steps;
mod stored;
mod tools;

pub use error::Error;
pub use match_kind::Match;
pub use profile::Profile;
pub use request::{Request, RequestStyle};
pub use rules::Rules;
pub use stored::detect::Detector;
pub use stored::range::KeyRange;
pub use tools::literal::transform;

pub(crate) use steps::url::{host_of, parse_url};
pub(crate) use stored::respell::{respell_from_openwayback, respell_to_openwayback};
#[cfg(feature = "index")]
pub(crate) use stored::{by_url, fit::fitting, search::ranges_of_all};
#[cfg(feature = "check")]
pub(crate) use {quick::Fitter, stored::fit::fitting_by};
