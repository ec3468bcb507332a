//! From a URL to every key that its captures may be stored under.

use super::range::{KeyRange, disjoint};
use crate::surt::match_kind::Match;
use crate::surt::profile::Profile;
use crate::surt::rules::Keep;
use crate::surt::steps::parts::{self, Parts};
use crate::surt::steps::url::host_of_url;
use crate::surt::tools::aggressive::{self, Escapes};
use crate::text;

impl Profile {
    /// Every range of keys that a search for `url` has to try, in index order and with no overlap.
    ///
    /// The URL needs no scheme, and `*` is an ordinary character. The ranges include the other
    /// spellings that this profile's tools are known to write, and a URL that the profile refuses
    /// is its own key. A host or domain search uses only the URL's host; with no host it is exact.
    ///
    /// ```
    /// use cdxkit::surt::{Match, Profile};
    ///
    /// let ranges = Profile::Pywb.ranges("http://example.org/a/", Match::Prefix);
    /// let found = |key| ranges.iter().any(|range| range.contains(key));
    /// assert!(found("org,example)/a") && found("org,example)/a/b"));
    /// assert!(!found("org,example)/ab"));
    /// ```
    pub fn ranges(self, url: impl AsRef<[u8]>, kind: Match) -> Vec<KeyRange> {
        let url = url.as_ref();
        let mut ranges = Vec::new();
        let has_scheme = url.is_empty() || !parts::lacks_scheme(url.trim_ascii_start());
        if !has_scheme {
            let url = parts::trim_start(url.trim_ascii(), |byte| byte == b'/');
            self.push_ranges(&[b"http://", url].concat(), kind, &mut ranges);
            if self == Self::Identity {
                self.push_ranges(&[b"https://", url].concat(), kind, &mut ranges);
            }
        }
        // An indexer may have met the URL with no scheme too.
        if has_scheme || kind == Match::Exact {
            self.push_ranges(url, kind, &mut ranges);
        }
        disjoint(ranges)
    }

    fn push_ranges(self, url: &[u8], kind: Match, ranges: &mut Vec<KeyRange>) {
        match kind {
            Match::Exact => self.push_exact(url, ranges),
            Match::Prefix => self.push_prefix(parts::cut(url, b'#').0, ranges),
            Match::Host | Match::Domain => match self.host_ranges(url, kind == Match::Domain) {
                Some(found) => ranges.extend(found),
                None => self.push_exact(url, ranges),
            },
        }
    }

    fn push_exact(self, url: &[u8], ranges: &mut Vec<KeyRange>) {
        let mut push = |url: &[u8]| self.spellings(url, |key| ranges.push(KeyRange::exact(key)));
        push(url);
        // These two profiles give `http://example.org` and `http://example.org/` different keys, though both name
        // one page.
        if matches!(self, Self::Wacz | Self::Identity) {
            if ends_with_host(url) {
                push(&[url, b"/"].concat());
            } else if let Some(host) = url.strip_suffix(b"/").filter(|url| ends_with_host(url)) {
                push(host);
            }
        }
    }

    fn push_prefix(self, url: &[u8], ranges: &mut Vec<KeyRange>) {
        // Canonicalizing drops or moves a final `/`, `?` or `&`, so the URL is keyed without it and the delimiter
        // is appended to the key.
        let (stem, delimiters): (_, &[char]) = match parts::cut(url, b'?') {
            (path, Some([])) => (path, &['?']),
            (_, Some([.., b'&'])) => (&url[..url.len() - 1], &['&']),
            (path, None) if names_folder(path) => (path, &['/', '?']),
            _ => (url, &[]),
        };
        if !delimiters.is_empty() {
            self.push_exact(url, ranges);
        }
        self.spellings(stem, |key| {
            if delimiters.is_empty() || delimiters[0] == '/' && key.ends_with('/') {
                return ranges.push(KeyRange::starting_with(key));
            }
            let longer = delimiters.iter().map(|end| format!("{key}{end}"));
            ranges.extend(longer.map(KeyRange::starting_with));
            ranges.push(KeyRange::exact(key));
        });
    }

    fn host_ranges(self, url: &[u8], or_below: bool) -> Option<Vec<KeyRange>> {
        let host = host_of_url(url.trim_ascii())?.to_ascii_lowercase();
        let root = [b"http://", &host[..], b"/"].concat();
        let mut ranges = self.ranges_around(&self.key(root).ok()?, or_below)?;
        // A key may have its host in another place: warcio.js keeps a final dot, and a `www` that
        // is in upper case or follows a user name.
        let own_key = self.key_or_url(url);
        if !ranges.iter().any(|range| range.contains(&own_key)) {
            ranges.extend(self.ranges_around(&own_key, or_below).into_iter().flatten());
        }
        Some(ranges)
    }

    fn ranges_around(self, key: &str, or_below: bool) -> Option<Vec<KeyRange>> {
        match self {
            Self::Identity => KeyRange::for_url_host(key, or_below),
            Self::HostFirst | Self::Aggressive => KeyRange::for_host_first_host(key, or_below),
            Self::OpenWayback => KeyRange::for_openwayback_host(key, or_below),
            _ => KeyRange::for_surt_host(key, or_below),
        }
    }

    fn spellings(self, url: &[u8], mut each: impl FnMut(String)) {
        let key = self.key_or_url(url);
        self.other_spellings(url, &key, &mut each);
        each(key);
    }

    /// The keys other than `key` that this profile's tools have stored for `url`.
    pub(super) fn other_spellings(self, url: &[u8], key: &str, mut each: impl FnMut(String)) {
        match self {
            Self::Wayback if url.starts_with(b"dns:") => each(format!("{key}/")),
            Self::Aggressive if url.iter().any(|&b| b == b'%' || !b.is_ascii_graphic()) => {
                for escapes in [Escapes::Fewest, Escapes::DecodedOnce, Escapes::Kept] {
                    if let Ok(key) = aggressive::key(Keep::default(), url, escapes) {
                        each(text::to_text(&key).into_owned());
                    }
                }
            }
            // Newer browsers and versions of Node escape a caret in a path.
            _ if self.is_warcio() && key.contains('^') && key.as_bytes() != url => {
                let (path, query) = key.split_at(key.find('?').unwrap_or(key.len()));
                each(path.replace('^', "%5E") + query);
            }
            _ => {}
        }
    }
}

/// The ranges of all `profiles`, and those of all `respelled` as OpenWayback spells them. They may overlap.
#[cfg(feature = "index")]
pub(crate) fn ranges_of_all(profiles: &[Profile], respelled: &[Profile], url: &[u8], kind: Match) -> Vec<KeyRange> {
    let mut ranges: Vec<KeyRange> = profiles.iter().flat_map(|profile| profile.ranges(url, kind)).collect();
    for profile in respelled {
        if matches!(kind, Match::Host | Match::Domain) {
            // The start of a host cannot be respelled, so the whole host is. A profile may keep a `www` that `pywb` drops.
            let on_host = profile.ranges(url, Match::Host);
            for range in on_host.iter().filter(|range| range.prefix().ends_with(')')) {
                let mut key = String::new();
                super::respell::respell_to_openwayback(range.prefix(), &mut key);
                ranges.extend(KeyRange::for_openwayback_host(&key, kind == Match::Domain).into_iter().flatten());
            }
            ranges.extend(Profile::OpenWayback.ranges(url, kind));
        }
        // A URL with no host is searched exactly, so exact ranges count for a host too.
        let is_usable = |range: &KeyRange| range.is_exact() || matches!(kind, Match::Exact | Match::Prefix);
        ranges.extend(profile.ranges(url, kind).into_iter().filter(is_usable).map(KeyRange::respelled));
    }
    disjoint(ranges)
}

fn ends_with_host(url: &[u8]) -> bool {
    Parts::of(url).is_some_and(|(scheme, parts)| {
        !parts.authority.is_empty() && scheme.len() + "://".len() + parts.authority.len() == url.len()
    })
}

fn names_folder(url: &[u8]) -> bool {
    matches!(url, [.., b'/'] | [.., b'/', b'.'] | [.., b'/', b'.', b'.']) || ends_with_host(url)
}
