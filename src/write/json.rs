//! Lines of CDXJ and jsonl.

use super::writable::Line;
use crate::cdxj::aliases;
use crate::cdxj::write::{Block, push_leading_field};
use crate::row::{Dialect, OTHER, Slot};
use crate::text;

#[inline(always)]
pub(super) fn push_cdxj(out: &mut Vec<u8>, line: &Line<'_>, compact: bool) {
    push_key_and_timestamp(out, line);
    let mut block = Block::open(out, compact);
    push_common(&mut block, line, compact);
    push_extras(&mut block, line, Dialect::Cdxj);
    block.close();
}

#[inline(never)]
pub(super) fn push_jsonl(out: &mut Vec<u8>, line: &Line<'_>, compact: bool) {
    let mut block = Block::open(out, compact);
    for (name, text) in [("urlkey", line.key), ("timestamp", line.timestamp)] {
        if let Some(text) = text {
            block.text(name, [text], line.has_plain_start);
        }
    }
    push_common(&mut block, line, compact);
    push_extras(&mut block, line, Dialect::Jsonl);
    block.close();
}

/// The first two fields, and the space after them.
#[inline(always)]
pub(super) fn push_key_and_timestamp(out: &mut Vec<u8>, line: &Line<'_>) {
    let start = out.len();
    if line.has_plain_start {
        text::push_field(out, line.key.unwrap_or("-"), b' ');
        out.push(b' ');
        out.extend_from_slice(line.timestamp.unwrap_or("-").as_bytes());
    } else {
        push_leading_field(out, line.key, Slot::Key);
        out.push(b' ');
        push_leading_field(out, line.timestamp, Slot::Timestamp);
    }
    out.push(b' ');
    text::guard_line_start(out, start);
}

#[inline(always)]
fn push_common(block: &mut Block<'_>, line: &Line<'_>, compact: bool) {
    let (record, plain) = (line.record, line.record.is_plain());
    // Spelled out rather than looped over, so that each name is a constant.
    macro_rules! members {
        ($($slot:ident $name:literal $is_number:literal),*) => {$(
            match record.text(Slot::$slot) {
                Some(text) if compact && $is_number => block.number($name, text),
                Some(text) => block.text($name, [text], plain),
                None => {}
            }
        )*};
    }
    members!(Url "url" false, Mime "mime" false, Status "status" true, Digest "digest" false, Redirect "redirect" false,
        RobotFlags "robotflags" false, Length "length" true, Offset "offset" true, Filename "filename" false);
}

fn push_extras(block: &mut Block<'_>, line: &Line<'_>, dialect: Dialect) {
    line.record.for_each_extra(|name, value| {
        // A reader would take an alias for the common field that is missing.
        match aliases::slot_of(name, dialect).is_some_and(|slot| line.record.text(slot).is_none()) {
            true => block.member(&[OTHER, name].concat(), &value),
            false => block.member(own_name(name, dialect), &value),
        }
    });
}

/// The name of an extra member, without an `other-` that this dialect has no need for.
pub(super) fn own_name(name: &str, dialect: Dialect) -> &str {
    let is_free = |own: &&str| Slot::named(own).is_some() && Slot::of_member(own.as_bytes(), dialect).is_none();
    name.strip_prefix(OTHER).filter(is_free).unwrap_or(name)
}
