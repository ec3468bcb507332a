//! A profile together with the switches that turn its steps off.

use super::profile::Profile;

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

/// The switches of [`Rules`]. Each field that is set keeps a part of the URL that a step would change.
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
}

impl From<Profile> for Rules {
    fn from(profile: Profile) -> Self {
        Self::new(profile)
    }
}
