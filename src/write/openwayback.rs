//! Lines of OpenWayback CDXJ.

use super::json;
use super::writable::Line;
use crate::cdxj::write::Block;
use crate::record::extras::{self, RECORD_TYPE};
use crate::row::{Dialect, OTHER, Slot};
use crate::value::{Algorithm, Digest, Location, RecordType, number};

#[inline(never)]
pub(super) fn push(out: &mut Vec<u8>, line: &Line<'_>, compact: bool, scratch: &mut String) {
    let (record, plain) = (line.record, line.record.is_plain());
    let stated_type = record.may_have_extras().then(|| record.get(RECORD_TYPE)).flatten();
    let record_type = extras::record_type(record.text(Slot::Mime), stated_type.as_deref());
    let is_revisit = record_type == RecordType::Revisit;
    json::push_key_and_timestamp(out, line);
    out.extend_from_slice(record_type.as_str().as_bytes());
    out.push(b' ');

    let mut block = Block::open(out, compact);
    let text = |block: &mut Block<'_>, name, slot| record.text(slot).map(|text| block.text(name, [text], plain));
    let number = |block: &mut Block<'_>, name, slot| record.text(slot).map(|text| block.number(name, text));
    text(&mut block, "uri", Slot::Url);
    if !is_revisit {
        text(&mut block, "mct", Slot::Mime);
    }
    number(&mut block, "hsc", Slot::Status);
    let has_sha = record.text(Slot::Digest).is_some_and(|digest| push_digest(&mut block, digest, scratch));
    text(&mut block, "redirect", Slot::Redirect);
    text(&mut block, "robotflags", Slot::RobotFlags);
    number(&mut block, "rle", Slot::Length);
    let location = (record.text(Slot::Filename).zip(record.text(Slot::Offset)))
        .filter(|(filename, offset)| !filename.is_empty() && number::is_digits(offset.as_bytes()));
    if let Some((filename, offset)) = location {
        block.text("ref", ["warcfile:", &Location::escape(filename), "#", offset], true);
    } else {
        number(&mut block, "offset", Slot::Offset);
        text(&mut block, "filename", Slot::Filename);
    }

    record.for_each_extra(|name, value| {
        // Whether the member, under its own name, would leave the common fields as they are.
        let is_harmless = match name {
            RECORD_TYPE
                if stated_type.as_deref().and_then(|it| it.parse().ok()).as_ref() == Some(&record_type)
                    && !extras::is_implied_type(record_type.as_str()) =>
            {
                return;
            }
            "mct" => is_revisit && value.scalar().is_some(),
            "dig" => has_sha && value.scalar().is_some(),
            "ref" => location.is_none() && value.scalar().is_some_and(|it| Location::split(&it).is_none()),
            _ => !extras::is_openwayback_name(name),
        };
        match is_harmless {
            true => block.member(json::own_name(name, Dialect::OpenWayback), &value),
            false => block.member(&[OTHER, name].concat(), &value),
        }
    });
    block.close();
}

/// Says whether the digest went under `sha`.
fn push_digest(block: &mut Block<'_>, text: &str, base32: &mut String) -> bool {
    let Some(digest) = Digest::parse(text) else {
        block.text("dig", [text], false);
        return false;
    };
    base32.clear();
    digest.push_base32(base32);
    match digest.algorithm() {
        Algorithm::Sha1 => block.text("sha", [base32], true),
        other => block.text("dig", [other.label(), ":", base32], true),
    }
    digest.algorithm() == Algorithm::Sha1
}
