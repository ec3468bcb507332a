//! The rules that only OpenWayback CDXJ has.

use super::syntax::{check_number, check_timestamp_text, check_type};
use crate::cdxj::{Value, members};
use crate::check::code::Code;
use crate::check::sink::{Quoted, Sink};
use crate::row::{Dialect, Row, Slot};
use crate::value::{Algorithm, Digest, Location, RecordType, Timestamp};

/// The keys that the specification defines.
const DEFINED: [&str; 17] = [
    "uri", "ref", "sha", "dig", "rid", "rou", "rod", "roi", "hsc", "mct", "cle", "ple", "rle", "rct", "ssu", "sts",
    "srt",
];

#[inline(never)]
pub(crate) fn check(row: &Row<'_>, sink: &mut Sink) {
    let type_name = row.stored(Slot::RecordType).unwrap_or_default();
    let record_type = type_name.parse::<RecordType>().ok();
    if matches!(record_type, None | Some(RecordType::Other(_))) {
        sink.add(Code::OddRecordType, format_args!("{} is not a WARC record type", Quoted(type_name)));
    }
    let is_revisit = record_type == Some(RecordType::Revisit);
    check_key(row.stored(Slot::Key).unwrap_or_default(), sink);

    let mut present = [false; DEFINED.len()];
    members::for_each(row, |name, json| match DEFINED.iter().position(|it| *it == name) {
        _ if json == "null" => {}
        Some(index) => {
            present[index] = true;
            check_type(name, json, matches!(name, "hsc" | "cle" | "ple" | "rle"), sink);
            if matches!(name, "rou" | "rod" | "roi") && !is_revisit {
                sink.add(
                    Code::RevisitOnlyKey,
                    format_args!("`{name}` is only valid in a revisit, but this is {}", Quoted(type_name)),
                );
            }
            if let Some(text) = Value::Json(json).scalar() {
                check_member(row, name, &text, sink);
            }
        }
        None if name.chars().nth(3).is_none() => {
            sink.add(
                Code::ShortCustomKey,
                format_args!("the custom key {} is as short as the defined ones", Quoted(name)),
            );
        }
        None => {}
    });

    let [uri, reference, sha, dig, rid, rou, rod, ..] = present;
    let has_payload = matches!(record_type, Some(RecordType::Response | RecordType::Resource | RecordType::Revisit));
    for (name, _) in [("uri", uri), ("ref", reference)].iter().filter(|(_, is_there)| !is_there) {
        sink.add(Code::MissingMember, format_args!("the block has no `{name}`"));
    }
    let recommended =
        [("sha", sha || dig || !has_payload), ("rid", rid), ("rou", rou || !is_revisit), ("rod", rod || !is_revisit)];
    for (name, _) in recommended.iter().filter(|(_, is_met)| !is_met) {
        sink.add(Code::MissingRecommended, format_args!("the block has no `{name}`, which is recommended"));
    }
}

fn check_key(key: &str, sink: &mut Sink) {
    let Some((host, _)) = key.split_once(')').filter(|(host, _)| !host.contains('/')) else { return };
    let name = host.rsplit_once(':').map_or(host, |(name, _)| name);
    // An IP address is not reversed in a key, so it has no commas.
    if !host.starts_with('(') || name.contains(',') && !name.ends_with(',') && !host.ends_with(',') {
        sink.add(Code::KeyForm, format_args!("the key {} does not have the form `(org,example,)/`", Quoted(key)));
    }
    if host.split(['(', ',']).any(|label| label.starts_with("xn--")) {
        sink.add(Code::PunycodeKey, format_args!("the key {} has Punycode in its host", Quoted(key)));
    }
}

fn check_member(row: &Row<'_>, name: &str, text: &str, sink: &mut Sink) {
    let repeated = |slot| row.stored(slot).unwrap_or_default();
    let instant = |text: &str| Timestamp::parse(text.as_bytes());
    let field = match name {
        "ssu" => Some(repeated(Slot::Key)).filter(|&key| key != text),
        "sts" => Some(repeated(Slot::Timestamp))
            .filter(|&it| it != text && instant(it).is_none_or(|it| Some(it) != instant(text))),
        "srt" => Some(repeated(Slot::RecordType)).filter(|it| !it.eq_ignore_ascii_case(text)),
        "cle" | "ple" => return check_number(name, Some(text), sink),
        "rod" => return check_timestamp_text(text, Dialect::OpenWayback, sink),
        "sha" | "dig" => return check_digest(name, text, sink),
        "ref" => return check_reference(text, sink),
        _ => None,
    };
    if let Some(field) = field {
        sink.add(
            Code::RedundantMismatch,
            format_args!("`{name}` is {}, but the field is {}", Quoted(text), Quoted(field)),
        );
    }
}

fn check_digest(name: &str, text: &str, sink: &mut Sink) {
    let digest = Digest::parse(text).filter(|digest| !digest.is_hex());
    let (is_right, form) = match name {
        "sha" => (digest.is_some_and(|it| it.algorithm() == Algorithm::Sha1) && !text.contains(':'), "a bare SHA-1"),
        // The label may name an algorithm that is not known here.
        _ => (text.contains(':') && (digest.is_some() || Digest::parse(text).is_none()), "a label, a colon and a hash"),
    };
    if !is_right {
        sink.add(Code::DigestForm, format_args!("`{name}` should be {form} in base32, but is {}", Quoted(text)));
    }
}

fn check_reference(text: &str, sink: &mut Sink) {
    let is_in_scheme = |byte: u8| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte);
    let scheme = text.split_once(':').map(|(scheme, _)| scheme);
    match scheme.filter(|it| it.starts_with(|first: char| first.is_ascii_alphabetic()) && it.bytes().all(is_in_scheme))
    {
        None => sink.add(Code::BadReference, format_args!("the reference {} is not a URI", Quoted(text))),
        Some(scheme) if scheme.eq_ignore_ascii_case("warcfile") => match Location::split(text) {
            None => {
                sink.add(Code::BadReference, format_args!("{} is not `warcfile:<file name>#<offset>`", Quoted(text)))
            }
            Some((filename, _)) if filename.contains(['/', '\\']) => {
                sink.add(Code::ReferencePath, format_args!("the file name {} has folders in it", Quoted(filename)));
            }
            Some(_) => {}
        },
        Some(_) => {}
    }
}
