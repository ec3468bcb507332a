//! Matching lines by their stored URLs, for keys that cannot be trusted.
//!
//! Two URLs are equivalent if they have one `pywb` key, called their *loose key* here, or if both name a host and
//! any other profile gives them one key.

use super::fit::{fitting, fitting_by};
use super::range::KeyRange;
use super::rekey::is_request_key;
use super::search::ranges_of_all;
use crate::surt::match_kind::Match;
use crate::surt::profile::Profile;
use crate::surt::quick::Fitter;
use crate::surt::rules::Rules;
use crate::surt::steps::parts::{self, Parts, cut};
use crate::surt::steps::url::host_of_url;
use crate::surt::steps::{escape, host};
use crate::text;
use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

/// The URL of a search, and how much of it a stored URL has to share.
#[derive(Clone)]
pub(crate) struct AskedUrl {
    url: Arc<[u8]>,
    kind: Match,
    loose_ranges: OnceLock<Vec<KeyRange>>,
}

impl AskedUrl {
    pub(crate) fn new(url: Arc<[u8]>, kind: Match) -> Self {
        Self { url, kind, loose_ranges: OnceLock::new() }
    }

    /// The URL without the scheme and the `www` that most have.
    pub(crate) fn bare(&self) -> &[u8] {
        without_usual_start(self.url.trim_ascii())
    }

    /// The ranges that the loose key of a matching URL is in.
    pub(crate) fn loose_ranges(&self) -> &[KeyRange] {
        self.loose_ranges.get_or_init(|| Profile::Pywb.ranges(with_scheme(&self.url), self.kind))
    }

    /// Whether a line matches by its URL alone, whatever its key is.
    pub(crate) fn matches(&self, url: &[u8], key: &[u8]) -> bool {
        let loose = loose_key(&requested_url(url, key));
        self.loose_ranges().iter().any(|range| range.contains(&loose))
    }

    /// Whether a line that has one of the keys of the asked URL is for that URL.
    #[inline]
    pub(crate) fn confirms(&self, url: &[u8], key: &[u8]) -> bool {
        *self.url == *url || self.confirms_other_spelling(url, key)
    }

    fn confirms_other_spelling(&self, url: &[u8], key: &[u8]) -> bool {
        if self.kind != Match::Exact {
            return self.names_host() || self.matches(url, key);
        }
        if without_usual_start(&self.url) == without_usual_start(url) || self.matches(url, key) {
            return true;
        }
        let (asked, url) = (with_scheme(&self.url), with_scheme(url));
        are_equivalent(&asked, &url)
            || are_equivalent(cut(&asked, b'?').0, cut(&url, b'?').0)
                && (is_request_key(key) || adds_arguments(&asked, &url))
    }

    /// False for `dns:`, `mailto:` and the like, whose keys can be those of a host's pages.
    pub(crate) fn names_host(&self) -> bool {
        let url = self.url.trim_ascii_start();
        parts::scheme(url).is_none_or(|(scheme, rest)| rest.starts_with(b"//") || parts::is_http(scheme))
            || parts::lacks_scheme(url)
    }
}

fn are_equivalent(one: &[u8], other: &[u8]) -> bool {
    let have_hosts = Parts::of(one).is_some() && Parts::of(other).is_some();
    let profiles = if have_hosts { Profile::ALL } else { &[Profile::Pywb] };
    profiles.iter().any(|profile| profile.key_or_url(one) == profile.key_or_url(other))
}

/// Whether `asked` has every argument of `url`. Early versions of pywb put a form's fields in the key with no mark.
fn adds_arguments(asked: &[u8], url: &[u8]) -> bool {
    let (asked, url) = (loose_key(asked), loose_key(url));
    fn arguments(key: &str) -> impl Iterator<Item = &str> {
        key.split_once('?').into_iter().flat_map(|(_, query)| query.split('&'))
    }
    let asked: std::collections::HashSet<&str> = arguments(&asked).collect();
    arguments(&url).all(|argument| asked.contains(argument))
}

fn without_usual_start(url: &[u8]) -> &[u8] {
    let rest = url.strip_prefix(b"https://").or(url.strip_prefix(b"http://")).unwrap_or(url);
    rest.strip_prefix(b"www.").unwrap_or(rest)
}

fn with_scheme(url: &[u8]) -> Cow<'_, [u8]> {
    match url.trim_ascii() {
        bare if bare.is_empty() || !parts::lacks_scheme(bare) => url.into(),
        bare => [b"http://", parts::trim_start(bare, |byte| byte == b'/')].concat().into(),
    }
}

/// The key that equivalent URLs share, spelled as a [`KeyRange`] expects it.
pub(crate) fn loose_key(url: &[u8]) -> String {
    escape::for_line(Profile::Pywb.key_or_url(with_scheme(url)).into()).into_owned()
}

/// The URL that a line is asked for by. It has a scheme, and the request of a request key.
pub(crate) fn requested_url<'u>(url: &'u [u8], key: &[u8]) -> Cow<'u, [u8]> {
    match cut(key, b'?').1.filter(|_| is_request_key(key) && !is_request_key(url)) {
        Some(query) => [&with_scheme(without_query(url))[..], b"?", query].concat().into(),
        None => with_scheme(url),
    }
}

fn without_query(url: &[u8]) -> &[u8] {
    cut(cut(url, b'#').0, b'?').0
}

/// The scheme in lower case, or `None` for HTTP, HTTPS and a URL with no scheme.
#[inline]
pub(crate) fn other_scheme(url: &[u8]) -> Option<String> {
    if url.starts_with(b"https://") || url.starts_with(b"http://") {
        return None;
    }
    let url = url.trim_ascii_start();
    let (scheme, _) = parts::scheme(url).filter(|(scheme, _)| !parts::is_http(scheme) && !parts::lacks_scheme(url))?;
    Some(text::to_text(scheme).to_ascii_lowercase())
}

/// The ranges of every profile, in both spellings.
pub(crate) fn ranges_of_any(url: &[u8], kind: Match) -> Vec<KeyRange> {
    ranges_of_all(Profile::ALL, Profile::ALL, url, kind)
}

/// Whether `key` is a request key that one of `profiles` makes of `url` up to the query. The rest depends on a body
/// that the line need not have.
pub(crate) fn is_request_key_of(profiles: &[Profile], respelled: &[Profile], url: &[u8], key: &[u8]) -> bool {
    let is_stem = |range: &KeyRange| range.contains(cut(key, b'?').0);
    is_request_key(key) && ranges_of_all(profiles, respelled, without_query(url), Match::Exact).iter().any(is_stem)
}

/// Whether any profile makes `key` of `url`, whatever its scheme.
pub(crate) fn is_key_of(url: &[u8], key: &[u8]) -> bool {
    let fitter = &mut Fitter::default();
    let fits = fitting_by(fitter, url, key);
    is_key_given_fits(fitter, url, key, fits)
}

/// As [`is_key_of`], given what [`fitting`] says of the two.
pub(crate) fn is_key_given_fits(fitter: &mut Fitter, url: &[u8], key: &[u8], fits: Option<u16>) -> bool {
    // The URL of a home page is also looked for without its slash.
    let may_lack_slash = || key.ends_with(b")") || url.strip_suffix(b"/") == Some(key);
    match fits {
        Some(1..) => true,
        // With a plain host, the only keys that `fitting` does not know are SURT keys in OpenWayback's spelling.
        Some(0) if !may_lack_slash() && fitter.has_plain_host(url) => {
            let Some((b"(", (host, Some(rest)))) = key.split_at_checked(1).map(|(it, rest)| (it, cut(rest, b')')))
            else {
                return false;
            };
            let surt = Profile::Pywb.bit() | Profile::Wayback.bit() | Profile::WARCIO_BITS | Profile::Wacz.bit();
            let fits = host.strip_suffix(b",").and_then(|host| fitting(url, &[host, b")", rest].concat()));
            fits.is_some_and(|fits| fits & surt != 0)
        }
        None if is_request_key(key) && fitting(without_query(url), cut(key, b'?').0).is_some_and(|it| it != 0) => true,
        _ => is_in_any_range(url, key),
    }
}

fn is_in_any_range(url: &[u8], key: &[u8]) -> bool {
    let spelled = escape::for_line(text::to_text(key));
    let has_key = |ranges: Vec<KeyRange>| ranges.iter().any(|range| range.contains(&*spelled));
    url == key
        || Profile::Pywb.key(url).is_ok_and(|own| own == spelled)
        || Profile::ALL.iter().any(|profile| has_key(profile.ranges(url, Match::Exact)))
        || is_request_key_of(Profile::ALL, Profile::ALL, url, spelled.as_bytes())
        || has_key(ranges_of_all(&[], Profile::ALL, url, Match::Exact))
}

/// How a key begins. Conventions that differ in everything else keep the keys of one host together in one of these ways.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum KeyStart {
    /// `org,example)`
    Surt,
    /// `(org,example,)`
    OpenWayback,
    /// `example.org/`
    HostFirst,
    /// `http://example.org`, or only the scheme of a URL with no host.
    Url,
}

impl KeyStart {
    pub(crate) const ALL: [Self; 4] = [Self::Surt, Self::OpenWayback, Self::HostFirst, Self::Url];

    /// The ranges with every key of this style for the host of `url`, with or without `www`.
    pub(crate) fn host_ranges(self, url: &[u8], or_below: bool) -> Vec<KeyRange> {
        let url = with_scheme(url);
        let Some((scheme, _)) = parts::scheme(url.trim_ascii()) else { return Vec::new() };
        let scheme = text::to_text(scheme);
        let Some(written) = host_of_url(url.trim_ascii()) else {
            let schemes = [scheme.to_string(), scheme.to_ascii_lowercase()].into_iter().filter(|_| self == Self::Url);
            return schemes.map(|scheme| KeyRange::starting_with(scheme + ":")).collect();
        };
        let lower = written.to_ascii_lowercase();
        let bare = host::without_www(&lower).unwrap_or(&lower);
        let mut starts = Vec::new();
        for host in [written, &lower, bare, &[b"www.", bare].concat()] {
            self.push_starts(&scheme, &text::to_text(host), or_below, &mut starts);
        }
        starts.into_iter().map(KeyRange::starting_with).collect()
    }

    fn push_starts(self, scheme: &str, host: &str, or_below: bool, starts: &mut Vec<String>) {
        let (profile, ends): (_, &[&str]) = match self {
            Self::HostFirst | Self::Url if or_below => return starts.push(String::new()),
            Self::Url => return starts.extend([scheme, "http", "https"].map(|scheme| format!("{scheme}://{host}"))),
            Self::HostFirst => (Profile::HostFirst, &["/", ":", "?"]),
            Self::Surt => (Profile::Pywb, &[")", ":", ",)"]),
            Self::OpenWayback => (Profile::OpenWayback, &[")", ":"]),
        };
        let reversed = || host.rsplit('.').collect::<Vec<_>>().join(",");
        let literal = match self {
            Self::Surt => reversed(),
            Self::OpenWayback => format!("({},", reversed()),
            _ => host.into(),
        };
        let canonical = Rules::new(profile).keep_www().key(format!("http://{host}/")).ok();
        for stem in canonical.iter().map(|key| key.trim_end_matches(['/', ')'])).chain([&*literal]) {
            starts.extend(ends.iter().map(|end| format!("{stem}{end}")));
            starts.extend(or_below.then(|| format!("{},", stem.trim_end_matches(','))));
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::surt::stored::fit::tests::{keys_near, url};

    proptest! {
        #![proptest_config(crate::seeded::seeded(1))]

        #[test]
        fn a_key_is_known_just_if_a_search_of_every_profile_tries_it(url in url()) {
            for key in keys_near(&url) {
                prop_assert_eq!(is_key_of(&url, &key), is_in_any_range(&url, &key), "{}", key.escape_ascii());
            }
        }
    }
}
