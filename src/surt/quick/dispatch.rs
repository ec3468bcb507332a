//! The entry to the quick path: picks the buffer size and the family, and runs the steps.

use super::family::{Family, LITERAL, PYTHON, WARCIO};
use super::key_builder::{KeyBuilder, SLACK};
use super::{authority, path, query};
use crate::surt::profile::Profile;

/// Buffer sizes. A buffer is zeroed for each URL, so most URLs should get a small one.
pub(super) const SMALL: usize = 256;
pub(super) const MEDIUM: usize = 1024;
pub(super) const LARGE: usize = 8192;

/// Appends the key and returns true, or returns false with `out` unchanged if the URL needs the general path.
#[inline]
pub(in crate::surt) fn push_key(profile: Profile, url: &[u8], out: &mut String) -> bool {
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
        Profile::Pywb | Profile::Wayback | Profile::HostFirst | Profile::OpenWayback => build::<PYTHON, SIZE>,
        Profile::Warcio | Profile::Warcio2022 | Profile::Warcio2021 => build::<WARCIO, SIZE>,
        Profile::Wacz => build::<LITERAL, SIZE>,
        Profile::Aggressive | Profile::Identity => return None,
    };
    build(profile, url, out)
}

fn build<const FAMILY: Family, const SIZE: usize>(profile: Profile, url: &[u8], out: &mut String) -> Option<()> {
    // `http` and `https` are both common, so a branch between them would be mispredicted. `black_box` keeps this as
    // arithmetic.
    let is_https = *url.get(4)? == b's';
    let start = std::hint::black_box("http://".len() + usize::from(is_https));
    if !(url.starts_with(b"http") && url.get(..start)?.ends_with(b"://")) {
        return None;
    }
    let (mut padded, mut key) = ([0; SIZE], [0; SIZE]);
    let mut builder = KeyBuilder::new(url, start, &mut padded, &mut key)?;
    authority::push::<FAMILY, SIZE>(&mut builder, profile, if is_https { 443 } else { 80 })?;
    path::push::<FAMILY, SIZE>(&mut builder)?;
    if builder.peek(0) == b'?' {
        query::push::<FAMILY, SIZE>(&mut builder, profile)?;
    }
    out.push_str(builder.finish()?);
    Some(())
}
