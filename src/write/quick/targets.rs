//! The lines of each dialect, as straight sequences of constants and copies.

use super::copier::{Copier, Piece, Room};
use super::members::{Dropped, FRACTION, Members};
use super::source::Source;
use crate::row::{Dialect, REVISIT, Slot};
use crate::scan::Lane;
use crate::value::{Algorithm, Digest, Fourteen};
use crate::{surt, text};

/// What a line is written with.
pub(super) struct Job<'a, 'j, S> {
    pub(super) source: S,
    /// A key that was computed for the target, in place of the stored one.
    pub(super) key: Option<Piece<'a>>,
    pub(super) members: &'j mut Members,
    pub(super) scratch: &'j mut String,
}

/// Writes `, "name": ` and what follows the name, in the target's style.
macro_rules! lead {
    ($out:ident, $name:literal, $then:literal) => {
        match COMPACT {
            true => $out.constant(concat!(",\"", $name, "\":", $then).as_bytes()),
            false => $out.constant(concat!(", \"", $name, "\": ", $then).as_bytes()),
        }
    };
}

/// Writes a member if the source has the field: as a string, or as a number if `$is_number`.
macro_rules! member {
    ($out:ident, $value:expr, $name:literal, $width:literal, $is_number:expr) => {
        match $value {
            Some(value) if $is_number => {
                value.is_number().then_some(())?;
                lead!($out, $name, "");
                $out.copy::<$width>(value)?;
            }
            Some(value) => {
                lead!($out, $name, "\"");
                $out.copy::<$width>(value)?;
                $out.constant(b"\"");
            }
            None => {}
        }
    };
}

/// A timestamp to the second or the millisecond.
#[derive(Clone, Copy)]
struct Time(Fourteen, Option<[u8; 3]>);

impl Time {
    #[inline(always)]
    fn of(text: &[u8]) -> Option<Self> {
        let milliseconds =
            |digits: &[u8]| digits.try_into().ok().filter(|it: &[u8; 3]| it.iter().all(u8::is_ascii_digit));
        let time = match (text.len(), text.last()?) {
            (14, _) => Self(Fourteen::of_digits(text.first_chunk()?), None),
            (20, b'Z') => Self(Fourteen::of_w3cdtf(text.first_chunk()?)?, None),
            (17, _) => Self(Fourteen::of_digits(text.first_chunk()?), Some(milliseconds(&text[14..])?)),
            (24, b'Z') if text[19] == b'.' => {
                Self(Fourteen::of_w3cdtf(text.first_chunk()?)?, Some(milliseconds(&text[20..23])?))
            }
            _ => return None,
        };
        time.0.is_digits().then_some(time)
    }

    #[inline(always)]
    fn push_digits(self, out: &mut Copier<'_>) {
        out.constant(&self.0.date.to_le_bytes());
        out.back(2);
        out.constant(&self.0.time.to_le_bytes());
        if let Some(milliseconds) = self.1 {
            out.constant(&milliseconds);
        }
    }

    #[inline(always)]
    fn push_w3cdtf(self, out: &mut Copier<'_>) {
        let (first, second, last) = self.0.to_w3cdtf();
        out.constant(&first);
        out.constant(&second);
        out.constant(&last);
        if let Some([a, b, c]) = self.1 {
            out.back(1);
            out.constant(&[b'.', a, b, c, b'Z']);
        }
    }
}

/// A key's host and the rest from its parenthesis on, if the host is a name with no port and no Punycode.
#[inline(always)]
fn split_key(key: Piece<'_>) -> Option<(Piece<'_>, Piece<'_>)> {
    let end = key.find(|lane| {
        let hyphens = lane.equal(b'-');
        let in_name = lane.between(b'a', b'z') | lane.between(b'0', b'9') | lane.equal(b',') | hyphens;
        // A hyphen in the last place of a lane may be the first of two, so it counts as they do.
        !in_name | hyphens & (hyphens >> 1 | 0x8000)
    })?;
    let (host, rest) = key.split_at(end)?;
    (key.onward.first()?.is_ascii_lowercase() && rest.bytes().starts_with(b")/")).then_some((host, rest))
}

impl<'a, S: Source<'a>> Job<'a, '_, S> {
    #[inline(always)]
    fn time(&self) -> Option<Time> {
        Time::of(self.source.field(Slot::Timestamp)?.bytes())
    }

    #[inline(always)]
    fn push_key(&mut self, out: &mut Copier<'_>, is_for_openwayback: bool) -> Option<()> {
        let key = self.key.or(self.source.field(Slot::Key))?;
        let is_openwayback = self.source.dialect() == Some(Dialect::OpenWayback);
        let may_have_space = self.key.is_some() || !self.source.is_spaceless();
        if may_have_space && key.find(|lane| lane.equal(b' ')).is_some() {
            return None;
        }
        if self.key.is_some() || is_openwayback == is_for_openwayback {
            return push_whole_key(out, key);
        }
        if is_for_openwayback {
            if let Some((host, rest)) = split_key(key) {
                out.constant(b"(");
                out.copy::<32>(host)?;
                out.constant(b",");
                return out.copy::<96>(rest);
            }
        } else if key.bytes().starts_with(b"(")
            && let Some((host, rest)) = split_key(key.split_at(1)?.1)
            && host.length > 2
            && host.bytes().ends_with(b",")
        {
            out.copy::<32>(host)?;
            out.back(1);
            return out.copy::<96>(rest);
        }
        push_whole_key(out, respelled(key, is_for_openwayback, self.scratch)?)
    }

    #[inline(always)]
    fn push_members(&mut self, out: &mut Copier<'_>) -> Option<Dropped> {
        if self.source.has_members() { self.members.push(out, self.source) } else { Some(0) }
    }

    /// CDXJ, or with `JSONL` the same members after the key and the timestamp.
    #[inline(never)]
    pub(super) fn push_json<const COMPACT: bool, const JSONL: bool>(mut self, room: &mut Room) -> Option<usize> {
        let (mut out, source) = (Copier::new(room), self.source);
        let out = &mut out;
        if JSONL {
            out.constant(if COMPACT { br#"{"urlkey":""# } else { br#"{"urlkey": ""# });
            self.push_key(out, false)?;
            out.constant(if COMPACT { br#"","timestamp":""# } else { br#"", "timestamp": ""# });
            self.time()?.push_digits(out);
            out.constant(if COMPACT { br#"","url":""# } else { br#"", "url": ""# });
        } else {
            self.push_key(out, false)?;
            out.constant(b" ");
            self.time()?.push_digits(out);
            out.constant(if COMPACT { br#" {"url":""# } else { br#" {"url": ""# });
        }
        out.copy::<128>(source.field(Slot::Url)?)?;
        out.constant(b"\"");
        member!(out, source.field(Slot::Mime), "mime", 32, false);
        member!(out, source.field(Slot::Status), "status", 4, COMPACT);
        member!(out, source.field(Slot::Digest), "digest", 48, false);
        member!(out, source.field(Slot::Redirect), "redirect", 0, false);
        member!(out, source.field(Slot::RobotFlags), "robotflags", 0, false);
        member!(out, source.field(Slot::Length), "length", 16, COMPACT);
        member!(out, source.field(Slot::Offset), "offset", 16, COMPACT);
        member!(out, source.field(Slot::Filename), "filename", 0, false);
        self.push_members(out)?;
        out.constant(b"}");
        Some(out.line()?.len())
    }

    #[inline(never)]
    pub(super) fn push_openwayback<const COMPACT: bool>(mut self, room: &mut Room) -> Option<usize> {
        let (mut out, source) = (Copier::new(room), self.source);
        let out = &mut out;
        self.push_key(out, true)?;
        out.constant(b" ");
        self.time()?.push_w3cdtf(out);
        let mut mime = source.field(Slot::Mime);
        match mime.take_if(|mime| mime.bytes().starts_with(b"warc/")) {
            Some(marker) if marker.bytes() == REVISIT.as_bytes() => out.constant(b" revisit"),
            Some(_) => return None,
            None => out.constant(b" response"),
        }
        out.constant(if COMPACT { br#" {"uri":""# } else { br#" {"uri": ""# });
        out.copy::<128>(source.field(Slot::Url)?)?;
        out.constant(b"\"");
        member!(out, mime, "mct", 32, false);
        member!(out, source.field(Slot::Status), "hsc", 4, true);
        if let Some(digest) = source.field(Slot::Digest) {
            match bare_sha1(digest).map(|hash| (Algorithm::Sha1, hash)).or_else(|| in_base32(digest, self.scratch))? {
                (Algorithm::Sha1, hash) => member!(out, Some(hash), "sha", 32, false),
                (_, labelled) => member!(out, Some(labelled), "dig", 0, false),
            }
        }
        member!(out, source.field(Slot::Redirect), "redirect", 0, false);
        member!(out, source.field(Slot::RobotFlags), "robotflags", 0, false);
        member!(out, source.field(Slot::Length), "rle", 16, true);
        match (source.field(Slot::Filename), source.field(Slot::Offset)) {
            (Some(filename), Some(offset)) if filename.length > 0 && offset.is_number() => {
                let is_in_uri = |lane: Lane| {
                    lane.between(b'&', b';') | lane.between(b'@', b'Z') | lane.between(b'a', b'z') | lane.equal(b'_')
                };
                filename.find(|lane| !is_in_uri(lane)).is_none().then_some(())?;
                lead!(out, "ref", "\"warcfile:");
                out.copy::<0>(filename)?;
                out.constant(b"#");
                out.copy::<16>(offset)?;
                out.constant(b"\"");
            }
            (None, None) => {}
            _ => return None,
        }
        self.push_members(out)?;
        out.constant(b"}");
        Some(out.line()?.len())
    }

    /// CDX-11 by one copy, where the source has its line ready.
    #[inline(always)]
    pub(super) fn push_ready_cdx11(&self, room: &mut Room) -> Option<usize> {
        let line = self.source.as_cdx11().filter(|_| self.key.is_none() && !self.source.has_members())?;
        let (key, time) = (self.source.field(Slot::Key)?, self.source.field(Slot::Timestamp)?);
        let is_whole_seconds = Fourteen::of_digits(time.bytes().try_into().ok()?).is_digits();
        (is_whole_seconds && text::is_surely_record(key.bytes())).then_some(())?;
        room.get_mut(..line.len())?.copy_from_slice(line);
        Some(line.len())
    }

    /// A legend of `N b` and then some of CDX-11's columns in their order. `columns` has a bit for each of their slots.
    #[inline(never)]
    pub(super) fn push_cdx(mut self, room: &mut Room, columns: u16) -> Option<usize> {
        let (mut out, source) = (Copier::new(room), self.source);
        let out = &mut out;
        self.push_key(out, false)?;
        out.constant(b" ");
        let Time(seconds, milliseconds) = self.time()?;
        Time(seconds, None).push_digits(out);
        let mut dropped = Dropped::from(milliseconds.is_some_and(|it| it != *b"000")) << FRACTION;
        let mut spaces = 1;
        macro_rules! columns {
            ($($slot:ident $width:literal),*) => {$(
                let value = source.field(Slot::$slot);
                if columns >> Slot::$slot.index() & 1 == 0 {
                    dropped |= Dropped::from(value.is_some()) << Slot::$slot.index();
                } else {
                    spaces += 1;
                    match value.filter(|value| value.length > 0) {
                        // A reader could take it for the start of a JSON block.
                        Some(value) if value.onward.first() == Some(&b'{') => return None,
                        Some(value) => {
                            out.constant(b" ");
                            out.copy::<$width>(value)?;
                        }
                        None => out.constant(b" -"),
                    }
                }
            )*};
        }
        columns!(Url 128, Mime 32, Status 4, Digest 48, Redirect 0, RobotFlags 0, Length 16, Offset 16, Filename 0);
        let length = out.line()?.len();
        if !source.is_spaceless() && memchr::memchr_iter(b' ', out.line()?).count() != spaces {
            return None;
        }
        dropped |= self.push_members(out)?;
        self.members.count(dropped);
        Some(length)
    }
}

#[inline(always)]
fn push_whole_key(out: &mut Copier<'_>, key: Piece<'_>) -> Option<()> {
    (text::is_surely_record(key.bytes()) && key.onward.first() != Some(&b'{')).then_some(())?;
    out.copy::<128>(key)
}

#[cold]
fn respelled<'s>(key: Piece<'_>, is_for_openwayback: bool, scratch: &'s mut String) -> Option<Piece<'s>> {
    scratch.clear();
    let respell = if is_for_openwayback { surt::respell_to_openwayback } else { surt::respell_from_openwayback };
    respell(str::from_utf8(key.bytes()).ok()?, scratch);
    text::is_plain(scratch).then(|| Piece::of(scratch.as_bytes()))
}

/// The hash of a digest that is SHA-1 in upper-case base32 already.
#[inline(always)]
fn bare_sha1(digest: Piece<'_>) -> Option<Piece<'_>> {
    let hash = if digest.bytes().starts_with(b"sha1:") { digest.split_at(5)?.1 } else { digest };
    let is_base32 = |at| Lane::at(hash.onward, at).between(b'A', b'Z') | Lane::at(hash.onward, at).between(b'2', b'7');
    (hash.length == 32 && is_base32(0) & is_base32(16) == 0xFFFF).then_some(hash)
}

/// Any other digest as OpenWayback spells it: in base32, and with a label unless it is SHA-1.
#[inline(never)]
fn in_base32<'s>(digest: Piece<'_>, scratch: &'s mut String) -> Option<(Algorithm, Piece<'s>)> {
    let digest = Digest::parse(simdutf8::basic::from_utf8(digest.bytes()).ok()?)?;
    scratch.clear();
    if digest.algorithm() != Algorithm::Sha1 {
        scratch.extend([digest.algorithm().label(), ":"]);
    }
    digest.push_base32(scratch);
    Some((digest.algorithm(), Piece::of(scratch.as_bytes())))
}
