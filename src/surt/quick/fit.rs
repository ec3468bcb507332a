//! Tells which profiles make a given key of an ordinary URL, mostly without making their keys.
//!
//! - Profiles spell a plain host in four ways, so the start of the key rules most of them out. Neighbours in an
//!   index mostly have one host, so the last is remembered.
//! - The rest of the URL is put in lower case once. That is the path of every profile, but for a final slash, and
//!   its arguments are those of every profile, but for their order.
//! - Only the Python and aggressive profiles decode escapes and tidy the path. Where the URL may need that, their
//!   keys are made, if the host has not ruled them out.
//! - Anything rare is left in doubt, for the caller to try the simple way.

use super::authority::{labels, push_reversed};
use super::dispatch::{LARGE, MEDIUM, SMALL, push_key};
use super::key_builder::{KeyBuilder, SLACK, is_low_or_not_ascii};
use super::query::{Argument, MAX_ARGUMENTS, is_before, is_before_by_name_then_value, sort};
use super::tails::{fits_aggressive, fits_older_warcio};
use crate::surt::profile::Profile;
use crate::surt::steps::host::without_www;
use crate::surt::steps::session;
use crate::surt::tools::warcio::{is_escaped_in_path, is_escaped_in_query};

const TIDYING: u16 = Profile::PYTHON_BITS | Profile::Aggressive.bit();
const OLDER_WARCIO: u16 = Profile::Warcio2022.bit() | Profile::Warcio2021.bit();

/// Sets of profiles, one bit each. Nothing is said of `identity`.
#[derive(Clone, Copy, Default)]
pub(in crate::surt) struct Fit {
    pub sure: u16,
    pub doubtful: u16,
    /// The key fits, and is known to have no query.
    pub is_plain: bool,
}

impl Fit {
    #[inline(always)]
    fn settle(&mut self, profiles: u16, fits: Option<bool>) {
        match fits {
            Some(fits) => self.sure |= only_if(fits, profiles),
            None => self.doubtful |= profiles,
        }
    }
}

#[inline(always)]
fn only_if(condition: bool, profiles: u16) -> u16 {
    profiles * u16::from(condition)
}

/// Fits keys to URLs, and is quickest if they come in the order of an index.
#[derive(Default)]
pub(crate) struct Fitter {
    /// The last plain host, and the slash after it.
    host: Short,
    /// The start of the last key, up to and with the slash after its host. It is empty if `profiles` is.
    head: Short,
    /// The profiles that make `head` of `host`.
    profiles: u16,
}

/// A few bytes: enough for any spelling of a plain host.
struct Short {
    bytes: [u8; SLACK + 4],
    length: usize,
}

impl Default for Short {
    fn default() -> Self {
        Self { bytes: [0; _], length: 0 }
    }
}

impl Short {
    fn set(&mut self, bytes: &[u8]) {
        self.bytes[..bytes.len()].copy_from_slice(bytes);
        self.length = bytes.len();
    }

    #[inline(always)]
    fn begins(&self, text: &[u8]) -> bool {
        self.length > 0 && text.starts_with(&self.bytes[..self.length])
    }
}

impl Fitter {
    /// `None` unless the URL [has a plain host](Self::has_plain_host).
    #[inline]
    pub(in crate::surt) fn fit(&mut self, url: &[u8], key: &[u8]) -> Option<Fit> {
        let start = host_start(url)?;
        if !(self.host.begins(&url[start..]) && self.head.begins(key)) {
            self.learn_host(url, start, key)?;
        }
        if self.profiles == 0 {
            return Some(Fit::default());
        }
        let (path, stored) = (start + self.host.length - 1, &key[self.head.length - 1..]);
        let fit = match url.len() + SLACK {
            size if size <= SMALL => by_tail::<SMALL>(self.profiles, url, path, key, stored),
            size if size <= MEDIUM => by_tail::<MEDIUM>(self.profiles, url, path, key, stored),
            _ => by_tail::<LARGE>(self.profiles, url, path, key, stored),
        };
        Some(fit.unwrap_or(Fit { doubtful: self.profiles, ..Fit::default() }))
    }

    /// Whether the URL is HTTP, and has a slash after a host of plain labels with no port.
    #[cfg(feature = "index")]
    pub(in crate::surt) fn has_plain_host(&mut self, url: &[u8]) -> bool {
        host_start(url)
            .is_some_and(|start| self.host.begins(&url[start..]) || self.learn_host(url, start, b"").is_some())
    }

    #[inline(never)]
    fn learn_host(&mut self, url: &[u8], start: usize, key: &[u8]) -> Option<()> {
        let (mut padded, mut reversed) = ([0; SMALL], [0; SMALL]);
        let builder = &mut KeyBuilder::new(&url[..url.len().min(SMALL - SLACK)], start, &mut padded, &mut reversed)?;
        let (length, dots) = labels(builder)?;
        let (end, last_label) = (start + length, start + (u64::BITS - dots.leading_zeros()) as usize);
        let host = url.get(start..end)?;
        let bare = without_www(host).unwrap_or(host);
        // Profiles disagree on a `www` that is repeated or in upper case, and on addresses.
        let has_odd_www = bare.first_chunk::<3>().is_some_and(|it| it.map(|byte| byte | 0x20) == *b"www");
        builder.at = end;
        if has_odd_www || builder.peek(0) != b'/' || url.get(last_label)?.is_ascii_digit() {
            return None;
        }
        push_reversed(builder, start, dots, true)?;
        let (profiles, path) = by_host(key, &builder.key[..=length], bare);
        self.host.set(&url[start..=end]);
        self.head.set(if profiles == 0 { &[] } else { &key[..=path] });
        self.profiles = profiles;
        Some(())
    }
}

#[inline(always)]
fn host_start(url: &[u8]) -> Option<usize> {
    let start = std::hint::black_box("http://".len() + usize::from(*url.get(4)? == b's'));
    (url.starts_with(b"http") && url.get(..start)?.ends_with(b"://")).then_some(start)
}

/// The profiles that begin a key as `key` begins, and where its path is. `reversed` is the whole host with a comma
/// after each label, and `bare` is the host without `www`.
#[inline(always)]
fn by_host(key: &[u8], reversed: &[u8], bare: &[u8]) -> (u16, usize) {
    let has_surt_host = |key: &[u8], length: usize| {
        key.get(length..).is_some_and(|rest| rest.starts_with(b")/")) && key[..length] == reversed[..length]
    };
    let is_lower = |same: bool, (stored, own): (&u8, &u8)| same & (*stored == own.to_ascii_lowercase());
    let (short, whole) = (bare.len(), reversed.len() - 1);
    if has_surt_host(key, short) {
        let usual = Profile::Pywb.bit() | Profile::Wayback.bit() | Profile::WARCIO_BITS;
        (usual | only_if(short == whole, Profile::Wacz.bit()), short + 1)
    } else if has_surt_host(key, whole) {
        (Profile::Wacz.bit(), whole + 1)
    } else if key.strip_prefix(b"(").is_some_and(|key| has_surt_host(key, short + 1)) {
        (Profile::OpenWayback.bit(), short + 3)
    } else if key.get(short) == Some(&b'/') && key.iter().zip(bare).fold(true, is_lower) {
        (Profile::HostFirst.bit() | Profile::Aggressive.bit(), short)
    } else {
        (0, 0)
    }
}

/// Which of `profiles` make `stored` of the URL from `path` on.
#[inline(never)]
fn by_tail<const SIZE: usize>(profiles: u16, url: &[u8], path: usize, key: &[u8], stored: &[u8]) -> Option<Fit> {
    let (mut padded, mut lower) = ([0; SIZE], [0; SIZE]);
    let builder = &mut KeyBuilder::new(url, path, &mut padded, &mut lower)?;
    builder.push_until(ends_plain_path)?;
    if builder.at != url.len() {
        return by_longer_way(builder, profiles, url, key, stored);
    }
    let sure = profiles & by_path(&builder.key[..builder.len], stored);
    Some(Fit { sure, doubtful: 0, is_plain: sure != 0 })
}

/// The profiles that make `stored` of a path that needs no more than lower case.
#[inline(always)]
fn by_path(path: &[u8], stored: &[u8]) -> u16 {
    let drop_slash = only_if((path.len() > 1) & (path.last() == Some(&b'/')), Profile::PYTHON_BITS);
    let by_length =
        only_if(stored.len() == path.len(), !drop_slash) | only_if(stored.len() + 1 == path.len(), drop_slash);
    only_if(path.starts_with(stored), by_length)
}

/// As [`by_tail`], for a URL with a query or with more in its path than plain bytes.
#[inline(never)]
fn by_longer_way<const SIZE: usize>(
    builder: &mut KeyBuilder<'_, SIZE>,
    profiles: u16,
    url: &[u8],
    key: &[u8],
    stored: &[u8],
) -> Option<Fit> {
    let mut needs_tidying = false;
    while builder.at != url.len() && builder.peek(0) != b'?' {
        match [builder.last(), builder.peek(0), builder.peek(1), builder.peek(2)] {
            [b'/', b'%', b'2', b'e' | b'E'] | [_, b'\\' | b'^' | b'#', ..] => return None,
            [b'/', b'.', next, _] if !next.is_ascii_alphanumeric() => return None,
            [_, byte, ..] if is_escaped_in_path(byte) => return None,
            _ => builder.push_printable(|_| false)?,
        }
        builder.push_until(|before, byte| ends_plain_path(before, byte) & ((byte != b'%') | (before == b'/')))?;
        needs_tidying = true;
    }
    let (path_length, mut arguments) = (builder.len, [Argument::default(); MAX_ARGUMENTS]);
    let count = if builder.at == url.len() { 0 } else { push_query(builder, url.len(), &mut arguments)? };
    let (tail, arguments) = (&builder.key[..builder.len], &mut arguments[..count]);
    let (path, query) = tail.split_at(path_length);
    needs_tidying |= memchr::memchr(b'%', query).is_some()
        || arguments.iter().any(|argument| session::may_end_id(&tail[argument.range()]));
    // A raw space or byte in the key stands for its escape.
    if needs_tidying && !stored.iter().fold(true, |all, byte| all & byte.is_ascii_graphic()) {
        return None;
    }

    let (mut fit, tidying) = (Fit::default(), only_if(needs_tidying, profiles & TIDYING));
    let (stored_path, stored_query) = stored.split_at(memchr::memchr(b'?', stored).unwrap_or(stored.len()));
    let left = profiles & !tidying & by_path(path, stored_path);
    match stored_query {
        [] => fit.sure = only_if(query.is_empty(), left),
        _ if query.is_empty() || left == 0 => {}
        _ => by_query(tail, query, arguments, left, stored_query, &mut fit),
    }
    let python = tidying & Profile::PYTHON_BITS;
    if let Some(&profile) = Profile::ALL.get(python.trailing_zeros() as usize) {
        let mut made = String::with_capacity(url.len() + 8);
        fit.settle(python, push_key(profile, url, &mut made).then(|| made.as_bytes() == key));
    }
    if tidying & Profile::Aggressive.bit() != 0 {
        fit.settle(Profile::Aggressive.bit(), fits_aggressive(tail, stored));
    }
    Some(fit)
}

/// Appends a query that is not empty in lower case, and returns how many `arguments` it has.
#[inline(always)]
fn push_query<const SIZE: usize>(
    builder: &mut KeyBuilder<'_, SIZE>,
    url_length: usize,
    arguments: &mut [Argument; MAX_ARGUMENTS],
) -> Option<usize> {
    builder.push_printable(|_| false).filter(|()| builder.at != url_length)?;
    let (mut count, mut start) = (0, builder.len as u16);
    loop {
        builder.push_until(|_, byte| ends_plain_query(byte))?;
        let (byte, end) = (builder.peek(0), builder.len as u16);
        *arguments.get_mut(count)? = Argument { start, end };
        match byte {
            // The older warcio.js drops empty arguments, and with the last of them the question mark.
            b'&' if start == end && count == 0 => return None,
            _ if builder.at == url_length => return Some(count + 1),
            b'&' => (count, start) = (count + 1, end + 1),
            _ if is_escaped_in_query(byte) || matches!(byte, b'#' | b'^') => return None,
            _ => {}
        }
        builder.push_printable(|_| false)?;
    }
}

/// Settles `profiles` by whether they make `stored` of `query`. Both begin with the question mark.
#[inline(always)]
fn by_query(tail: &[u8], query: &[u8], arguments: &mut [Argument], profiles: u16, stored: &[u8], fit: &mut Fit) {
    // The older warcio.js keeps the order of equal names, so it comes before the arguments are sorted.
    if profiles & OLDER_WARCIO != 0 {
        let fits = fits_older_warcio(tail, arguments, stored);
        fit.settle(profiles & Profile::Warcio2022.bit(), fits.map(|fits| fits[0]));
        fit.settle(profiles & Profile::Warcio2021.bit(), fits.map(|fits| fits[1]));
    }
    if query.len() != stored.len() {
        return;
    }
    let is_unchanged = query == stored;
    if arguments.len() == 1 {
        return fit.settle(profiles & !OLDER_WARCIO, Some(is_unchanged));
    }
    fit.settle(profiles & (Profile::Wacz.bit() | Profile::Aggressive.bit()), Some(is_unchanged));
    let text = |argument: Argument| &tail[argument.range()];
    let is_stored = |arguments: &[Argument]| {
        let after = |at: usize, text: &[u8]| {
            ((at == 0 || stored[at] == b'&') && stored[at + 1..].starts_with(text)).then_some(at + 1 + text.len())
        };
        arguments.iter().try_fold(0, |at, &argument| after(at, text(argument))).is_some()
    };
    let mut known = None;
    if profiles & Profile::PYTHON_BITS != 0 {
        sort(arguments, |a, b| is_before_by_name_then_value(text(a), text(b)));
        known = Some(is_stored(arguments));
        fit.settle(profiles & Profile::PYTHON_BITS, known);
    }
    if profiles & Profile::Warcio.bit() != 0 {
        let has_moved = sort(arguments, |a, b| is_before(text(a), text(b)));
        fit.settle(Profile::Warcio.bit(), known.filter(|_| !has_moved).or_else(|| Some(is_stored(arguments))));
    }
}

/// Whether any profile may do more with `byte` in a path than put it in lower case.
#[inline(always)]
fn ends_plain_path(before: u8, byte: u8) -> bool {
    let is_mark = (byte.wrapping_sub(b';') < 5) & (byte != b'=') | (byte.wrapping_sub(b'[') < 6) & (byte != b'_');
    let is_high = (byte.cast_signed() > b'z' as i8) & (byte != b'~');
    is_low_or_not_ascii(byte, b'%') | is_mark | is_high | (before == b'/') & is_low_or_not_ascii(byte, b'/')
}

#[inline(always)]
fn ends_plain_query(byte: u8) -> bool {
    is_low_or_not_ascii(byte, b'\'') & (byte != b'%') | (byte | 2 == b'>') | (byte == b'^') | (byte == 0x7F)
}
