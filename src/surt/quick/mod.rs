//! The key of an ordinary HTTP URL, built on the stack in one pass.
//!
//! Every step gives `None` for what it cannot prove ordinary, and the general path then starts
//! afresh. So a step may give up too often, but must never give another key.

mod authority;
mod draft;
mod path;
mod query;
#[cfg(test)]
mod tests;

use super::Profile;
use draft::{Draft, SLACK};

/// Buffer sizes. A buffer is zeroed for each URL, so most URLs should get a small one.
const SMALL: usize = 256;
const MEDIUM: usize = 1024;
const LARGE: usize = 8192;

/// What a profile does to a path and a query. It is a constant, so each gets its own loops.
type Family = u8;
const CLASSIC: Family = 0;
const BROWSER: Family = 1;
const LITERAL: Family = 2;

/// Appends the key, or leaves `out` alone and says that it did.
#[inline]
pub(super) fn push_key(profile: Profile, url: &[u8], out: &mut String) -> bool {
    let done = if url.len() + SLACK <= SMALL {
        with_buffers::<SMALL>(profile, url, out)
    } else if url.len() + SLACK <= MEDIUM {
        with_buffers::<MEDIUM>(profile, url, out)
    } else {
        with_buffers::<LARGE>(profile, url, out)
    };
    done.is_some()
}

#[inline(never)]
fn with_buffers<const SIZE: usize>(profile: Profile, url: &[u8], out: &mut String) -> Option<()> {
    let build = match profile {
        Profile::Pywb | Profile::Wayback | Profile::HostFirst | Profile::OpenWayback => build::<CLASSIC, SIZE>,
        Profile::Warcio | Profile::Warcio2022 | Profile::Warcio2021 => build::<BROWSER, SIZE>,
        Profile::Wacz => build::<LITERAL, SIZE>,
        Profile::Aggressive | Profile::Identity => return None,
    };
    build(profile, url, out)
}

fn build<const FAMILY: Family, const SIZE: usize>(profile: Profile, url: &[u8], out: &mut String) -> Option<()> {
    // Both schemes are common, so a branch between them could not be predicted.
    let is_https = *url.get(4)? == b's';
    let start = std::hint::black_box("http://".len() + usize::from(is_https));
    if !(url.starts_with(b"http") && url.get(..start)?.ends_with(b"://")) {
        return None;
    }
    let (mut padded, mut key) = ([0; SIZE], [0; SIZE]);
    let mut draft = Draft::new(url, start, &mut padded, &mut key)?;
    authority::push::<FAMILY, SIZE>(&mut draft, profile, if is_https { 443 } else { 80 })?;
    path::push::<FAMILY, SIZE>(&mut draft)?;
    if draft.peek(0) == b'?' {
        query::push::<FAMILY, SIZE>(&mut draft, profile)?;
    }
    out.push_str(draft.finish()?);
    Some(())
}
