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

mod aggressive;
mod browser;
mod classic;
mod detect;
mod error;
mod escape;
mod host;
mod literal;
mod parts;
mod path;
mod profile;
mod query;
mod quick;
mod range;
mod rekey;
mod request;
mod respell;
mod rules;
mod search;
mod session;
mod shape;

pub use detect::Detector;
pub use error::Error;
pub use literal::transform;
pub use profile::Profile;
pub use range::{KeyRange, Match};
pub use request::{Request, RequestStyle};
pub use rules::Rules;

pub(crate) use respell::{respell_from_openwayback, respell_to_openwayback};
#[cfg(feature = "index")]
pub(crate) use {detect::fitting, search::ranges_of_all};
