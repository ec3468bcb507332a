//! Turning a stored key back into a URL.

use super::respell;
use super::split_key::{SplitKey, split_last_number};
use crate::surt::profile::Profile;
use crate::surt::steps::parts::Parts;

impl Profile {
    /// A URL that a key of this profile stands for, or `None` for `-` and the empty key.
    ///
    /// What the key has lost stays lost, and the scheme is taken to be `http`. A key that is a URL
    /// already comes back as it is.
    ///
    /// ```
    /// use cdxkit::surt::Profile;
    ///
    /// let url = Profile::Pywb.url("org,example:8080)/a?b");
    /// assert_eq!(url.as_deref(), Some("http://example.org:8080/a?b"));
    /// ```
    pub fn url(self, key: &str) -> Option<String> {
        if key.is_empty() || key == "-" {
            return None;
        }
        let url = match self {
            Self::Identity => None,
            Self::HostFirst | Self::Aggressive => SplitKey::of_host_first(key).map(|s| s.url(s.host)),
            Self::OpenWayback => url_of_transform(key).or_else(|| {
                let mut surt = String::new();
                respell::respell_from_openwayback(key, &mut surt);
                Self::Pywb.url(&surt)
            }),
            _ => SplitKey::of_surt(key).map(|split| match reading_order(split.host) {
                name if self == Self::Wayback && split.rest.is_empty() => format!("dns:{name}"),
                host => split.url(&host),
            }),
        };
        Some(url.unwrap_or_else(|| key.to_owned()))
    }
}

/// Undoes [`transform`](crate::surt::transform).
fn url_of_transform(form: &str) -> Option<String> {
    let (scheme, _) = Parts::of(form.as_bytes())?;
    let (scheme, rest) = form.split_at(scheme.len());
    let (head, rest) = rest.strip_prefix("://(")?.split_once(')')?;
    let (head, user) = match head.split_once('@') {
        Some((head, user)) => (head, format!("{user}@")),
        None => (head, String::new()),
    };
    let (host, port) = split_last_number(head);
    let host = reading_order(host.strip_suffix(',').unwrap_or(host));
    Some(format!("{scheme}://{user}{host}{port}{rest}"))
}

impl SplitKey<'_> {
    fn url(&self, host: &str) -> String {
        let Self { port, rest, .. } = self;
        if host.contains(':') && !host.starts_with('[') {
            format!("http://[{host}]{port}{rest}")
        } else {
            format!("http://{host}{port}{rest}")
        }
    }
}

fn reading_order(host: &str) -> String {
    host.rsplit(',').collect::<Vec<_>>().join(".")
}
