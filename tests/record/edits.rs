//! Any setter, then a writer and a reader, gives that value and leaves the others alone.

use crate::support::{only_record, seeded, write_all};
use cdxkit::cdx::{self, Field, Legend, Value};
use cdxkit::cdxj::{openwayback, wacz};
use cdxkit::value::{Algorithm, Location, RecordType, RobotFlags};
use cdxkit::{Capture, Digest, Format, Timestamp};
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::json;
use serde_json::value::RawValue;
use std::collections::BTreeMap;
use std::net::IpAddr;

const BLOCKS: &[&str] = &[
    "{}",
    "{ }",
    r#"{"url": "http://a.org/", "mime": "text/html", "status": "200", "length": "1", "offset": "2", "filename": "f"}"#,
    r#"{"uri":"http://a.org/","mct":"text/html","hsc":200,"ref":"warcfile:a#b#07","dig":"md5:x","w":1.50}"#,
    "{ \"url\" :\t\"x\" ,\r\"hsc\"  :  1e2 , \"ref\" : \"s3://b/k\" }",
    r#"{"\u0075rl": "http:\/\/a.org\/\u00E9", "ur\u0069": "é\"", "a\"b": "\\", "": ""}"#,
    r#"{"status": 1, "hsc": 1, "w": 1, "status": "2", "w": [2], "hsc": null, "filename": "f", "offset": "n/a"}"#,
    r#"{"w": {"url": "in", "status": [1, {"hsc": "}"}]}, "url": ["x"], "mime": null, "filename": "f", "offset": 3}"#,
];
const NAMES: &[&str] = &["w", "", "a\"b", "url", "uri", "status", "hsc", "é\n", "urlkey", "recordType", "ref"];
const CDX: &[&[u8]] = &[
    b" CDX N b a m s k r M S V g\norg,a)/ 20240102030405 http://a.org/ text/html 200 - - - 10 020 f.warc.gz",
    b" CDX N b a m s k r M S V g\norg,a)/ 20240102030405 http://a.org/a b text/html 200 - - - 10 20 f.warc.gz",
    b" CDX N b a t\norg,a)/\xE9 2024 http://a.org/caf\xE9 \xFF\"",
    b" CDX A b e a m s c k r V v D d g M n\na.org/ 20010424210551 ::1 a.org:80/ text/html n/a - - - 1 2 3 4 f - 5",
    b" CDX a b m s k S V g u\nhttp://a.org/ 1700000000 text/html 200 - 1 2 f <urn:uuid:1>",
    b" CDX a b m s k S V g\nhttp://a.org/ 20240102030405 text/html 200 - 1 2 f",
    b"\tCDX\tt\tb\ta\ta\tw\na title\t20240102030405\thttp://a.org/\thttp://b.org/\t",
    b",CDX,t,b,s,g\n,20240102030405,,",
    b"|CDX|N|b|g\norg,a)/|-|a file",
    b"#CDX#N#t#b\norg,a)/#a title#2024",
    b" CDX t\nalone",
];
const PIECES: &[&str] = &[
    " ",
    "\t",
    "\n",
    "\r",
    "\0",
    "\"",
    "\\",
    "{",
    "}",
    "{\"",
    "[[",
    "-",
    "#",
    "!",
    "@",
    ",",
    "|",
    "%",
    "CDX",
    "é",
    "😀",
    "\u{feff}",
    "\u{7f}",
    "a",
    "7",
    "warc/revisit",
    "http://b.org/",
    "warcfile:",
];

/// One setter, by its number, and a value of each type for it.
#[derive(Clone, Debug)]
struct Edit {
    setter: usize,
    text: String,
    number: u64,
}

impl Edit {
    fn time(&self) -> Timestamp {
        Timestamp::from_unix_seconds((self.number % 200_000_000_000) as i64).unwrap()
    }

    fn digest(&self) -> Digest<'static> {
        let algorithm = [Algorithm::Sha1, Algorithm::Sha256][self.number as usize % 2];
        Digest::compute(algorithm, self.text.as_bytes()).unwrap()
    }

    fn flags(&self) -> RobotFlags<'static> {
        ["A", "IFX", "A,z"][self.number as usize % 3].parse().unwrap()
    }

    fn kind(&self) -> RecordType {
        ["revisit", "response", "snap-shot"][self.number as usize % 3].parse().unwrap()
    }

    fn name(&self) -> &'static str {
        NAMES[self.number as usize % NAMES.len()]
    }
}

/// In JSON a lone `-` is absent, which `meanings` tests.
fn json_edits() -> impl Strategy<Value = Vec<Edit>> {
    edits().prop_filter("a lone dash", |edits| edits.iter().all(|edit| edit.text != "-"))
}

fn edits() -> impl Strategy<Value = Vec<Edit>> {
    let text = prop_oneof![
        60 => prop::collection::vec(select(PIECES), 0..4).prop_map(|pieces| pieces.concat()),
        1 => Just("x".repeat(66_000)),
    ];
    let edit = (0..10_000usize, text, prop_oneof![0..2000u64, any::<u64>()]);
    prop::collection::vec(edit.prop_map(|(setter, text, number)| Edit { setter, text, number }), 1..6)
}

/// Whether `stored` is `text` with some characters percent-encoded. `-` and the empty text are absent.
fn is_escaped(stored: Option<&str>, text: &str) -> bool {
    let Some(mut rest) = stored else { return matches!(text, "" | "-") };
    text.chars().all(|it| {
        let escaped: String = it.to_string().bytes().map(|byte| format!("%{byte:02X}")).collect();
        let after = rest.strip_prefix(it).or_else(|| rest.strip_prefix(&escaped));
        after.map(|after| rest = after).is_some()
    }) && rest.is_empty()
}

/// What a reader makes of what a writer writes, which must be the same line.
macro_rules! reread {
    ($line:expr) => {{
        let format = cdxkit::Record::from($line.clone()).format();
        let (bytes, summary) = write_all([&*$line], format);
        assert_eq!(summary.dropped().count(), 0);
        let copy = only_record(&bytes).try_into().unwrap();
        let written = std::mem::replace($line, copy);
        // `remove` of a letter that is not there is no edit, so the writer still has spaces to escape.
        assert!(written == *$line || cdxkit::Record::from(written).is_repaired(), "{:?}", $line);
        &*$line
    }};
}

/// Calls one setter of a list, checks what is read back, and gives the names of what it may have changed.
macro_rules! one_of {
    ($line:ident, $edit:ident; $($set:ident($($argument:expr),*), $check:expr => $names:expr;)*) => {{
        let mut left = $edit.setter / 2 % [$(stringify!($set)),*].len() + 1;
        let mut names = Vec::new();
        $(
            left = left.wrapping_sub(1);
            if left == 0 {
                $line.$set($($argument),*);
                let $line = reread!($line);
                assert!($check, "{} gave {:?}", stringify!($set), $line);
                names.extend($names);
            }
        )*
        names
    }};
}

/// The setters of all dialects. `same` compares a text with what was stored for it.
macro_rules! common {
    ($line:ident, $edit:ident, $same:expr, $names:expr) => {{
        let (text, number, same) = (&*$edit.text, $edit.number, $same);
        let [key, time, url, mime, status, digest, redirect, flags, length, offset, filename] = $names;
        one_of! { $line, $edit;
            set_key(text), is_escaped($line.key(), text) || matches!(text, "" | "-") => key.split(' ');
            set_timestamp($edit.time()), $line.timestamp() == Some($edit.time()) => time.split(' ');
            set_url(text), same($line.url(), text) => url.split(' ');
            set_mime(text), same($line.mime(), text) => mime.split(' ');
            set_status(number as u16), $line.status() == Some(number as u16) => status.split(' ');
            set_digest(&$edit.digest()), $line.digest() == Some($edit.digest()) => digest.split(' ');
            set_redirect(text), same($line.redirect(), text) => redirect.split(' ');
            set_robot_flags(&$edit.flags()), $line.robot_flags() == Some($edit.flags()) => flags.split(' ');
            set_length(number), $line.length() == Some(number) => length.split(' ');
            set_offset(number), $line.offset() == Some(number) => offset.split(' ');
            set_filename(text), same($line.filename(), text) => filename.split(' ');
            set_location(&Location::new(text, number)), same($line.filename(), text) && $line.offset() == Some(number)
                => offset.split(' ').chain(filename.split(' '));
        }
    }};
}

fn is_exact(stored: Option<&str>, text: &str) -> bool {
    stored == Some(text)
}

/// The spelling of each leading field, under `0`, `1` and `2`, and of each member.
fn spellings(line: &str, block: &str) -> BTreeMap<String, String> {
    let members: BTreeMap<String, &RawValue> = serde_json::from_str(block).unwrap();
    let fields = line[..line.len() - block.len() - 1].split(' ').enumerate();
    let fields = fields.map(|(place, field)| (place.to_string(), field.to_owned()));
    members.into_iter().map(|(name, json)| (name, json.get().to_owned())).chain(fields).collect()
}

fn assert_same_but(names: &[&str], mut both: [BTreeMap<String, String>; 2]) {
    both.iter_mut().for_each(|values| values.retain(|name, _| !names.contains(&&**name)));
    assert_eq!(both[0], both[1]);
}

fn edit_wacz(line: &mut wacz::RecordBuf, edit: &Edit) -> Vec<&'static str> {
    if edit.setter.is_multiple_of(2) {
        let names =
            ["0", "1", "url", "mime", "status", "digest", "redirect", "robotflags", "length", "offset", "filename"];
        return common!(line, edit, is_exact, names);
    }
    let (text, name) = (&*edit.text, edit.name());
    one_of! { line, edit;
        set_record_digest(&edit.digest()), line.record_digest() == Some(edit.digest()) => ["recordDigest"];
        set_method(text), line.method().unwrap() == text => ["method"];
        set_request_body(text), line.request_body().unwrap() == text => ["requestBody"];
        set(name, text), line.get(name).unwrap() == text => [name];
        set(name, json!([{text: 1}])), line.get(name).unwrap().parse().ok() == Some(json!([{text: 1}])) => [name];
        remove(name), line.get(name).is_none() => [name];
    }
}

fn edit_openwayback(line: &mut openwayback::RecordBuf, edit: &Edit) -> Vec<&'static str> {
    const PLACE: &str = "ref filename offset";
    if edit.setter.is_multiple_of(2) {
        let (filename, offset) = (line.filename().map(String::from), line.offset());
        let names = ["0", "1", "uri", "mct 2", "hsc", "sha dig", "redirect", "robotflags", "rle", PLACE, PLACE];
        let names = common!(line, edit, is_exact, names);
        // One half of `ref` is set without the other.
        assert!(names.len() > 3 || line.filename() == filename.as_deref() || line.offset() == offset);
        return names;
    }
    let (text, number, name, time) = (&*edit.text, edit.number, edit.name(), edit.time());
    one_of! { line, edit;
        set_record_type(&edit.kind()), line.record_type() == Some(edit.kind()) => ["2"];
        set_reference(text), line.reference() == Some(text) => PLACE.split(' ');
        set_labelled_digest(&edit.digest()), line.labelled_digest() == Some(edit.digest()) => ["dig"];
        set_content_type(text), line.content_type() == Some(text) => ["mct"];
        set_record_id(text), line.record_id().unwrap() == text => ["rid"];
        set_content_length(number), line.content_length() == Some(number) => ["cle"];
        set_payload_length(number), line.payload_length() == Some(number) => ["ple"];
        set_concurrent_to(text), line.concurrent_to().unwrap() == text => ["rct"];
        set_original_url(text), line.original_url().unwrap() == text => ["rou"];
        set_original_timestamp(time), line.original_timestamp() == Some(time) => ["rod"];
        set_original_record_id(text), line.original_record_id().unwrap() == text => ["roi"];
        set_sortable_key(text), line.sortable_key().unwrap() == text => ["ssu"];
        set_sortable_timestamp(time), line.sortable_timestamp() == Some(time) => ["sts"];
        set_sortable_record_type(&edit.kind()), line.sortable_record_type() == Some(edit.kind()) => ["srt"];
        set(name, text), line.get(name).unwrap() == text => [name];
        remove(name), line.get(name).is_none() => [name];
    }
}

fn edit_cdx(line: &mut cdx::RecordBuf, edit: &Edit) -> String {
    if edit.setter.is_multiple_of(2) {
        return common!(line, edit, is_escaped, ["NA", "b", "a", "m", "s", "kc", "r", "M", "S", "Vv", "g"]).concat();
    }
    let (text, number, ip) = (&*edit.text, edit.number, IpAddr::from([edit.number as u16; 8]));
    let others: Vec<_> = Field::ALL.iter().filter(|&&it| it != Field::TIMESTAMP).collect();
    let field = *others[number as usize % others.len()];
    let names = one_of! { line, edit;
        set_ip(ip), line.ip() == Some(ip) => ['e'];
        set_port(number as u16), line.port() == Some(number as u16) => ['o'];
        set_document_length(number), line.document_length() == Some(number) => ['n'];
        set_uncompressed_offset(number), line.uncompressed_offset() == Some(number) => ['v'];
        set_compressed_dat_offset(number), line.compressed_dat_offset() == Some(number) => ['D'];
        set_uncompressed_dat_offset(number), line.uncompressed_dat_offset() == Some(number) => ['d'];
        set_old_checksum(&edit.digest()), line.old_checksum() == Some(edit.digest()) => ['c'];
        set_record_id(text), is_escaped(line.record_id().as_deref(), text) => ['u'];
        set(Field::TIMESTAMP, edit.time()), line.value(Field::TIMESTAMP) == Some(Value::from(edit.time())) => ['b'];
        set(Field::COMMENT, text), is_escaped(line.get(Field::COMMENT).as_deref(), text) => ['#'];
        set(Field::TITLE, text), is_escaped(line.get(Field::TITLE).as_deref(), text) => ['t'];
        set(field, text), is_escaped(line.get(field).as_deref(), text) => [field.letter()];
        remove(field), line.get(field).is_none() => [field.letter()];
    };
    names.into_iter().collect()
}

/// The bytes of each column but those of `letters`. A repaired space is written as `%20`.
fn columns(line: &cdx::RecordBuf, letters: &str) -> Vec<(char, String)> {
    let present = line.fields().filter_map(|(field, bytes)| Some((field.letter(), bytes?.escape_ascii().to_string())));
    let space = if line.is_repaired() { "%20" } else { " " };
    present.filter(|it| !letters.contains(it.0)).map(|(letter, text)| (letter, text.replace(' ', space))).collect()
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_wacz_setter_changes_its_own_value_and_no_other(block in select(BLOCKS), edits in json_edits()) {
        let mut line: wacz::RecordBuf = format!("org,é)/ 2024 {block}").parse().unwrap();
        for edit in &edits {
            let before = spellings(&line.to_string(), line.block());
            let names = edit_wacz(&mut line, edit);
            assert_same_but(&names, [before, spellings(&line.to_string(), line.block())]);
            assert_eq!(wacz::RecordBuf::from(Capture::from(&line)).url(), line.url());
            assert_eq!(openwayback::RecordBuf::from(Capture::from(&line)).url(), line.url());
        }
    }

    #[test]
    fn an_openwayback_setter_changes_its_own_value_and_no_other(
        kind in select(&["response", "Revisit", "odd"][..]), block in select(BLOCKS), edits in json_edits()
    ) {
        let mut line: openwayback::RecordBuf = format!("(org,a,)/ 2024-01 {kind} {block}").parse().unwrap();
        for edit in &edits {
            let before = spellings(&line.to_string(), line.block());
            let names = edit_openwayback(&mut line, edit);
            assert_same_but(&names, [before, spellings(&line.to_string(), line.block())]);
            assert_eq!(wacz::RecordBuf::from(Capture::from(&line)).url(), line.url());
            assert_eq!(openwayback::RecordBuf::from(Capture::from(&line)).location(), line.location());
        }
    }

    #[test]
    fn a_cdx_setter_changes_its_own_value_and_no_other(index in select(CDX), edits in edits()) {
        let mut line = cdx::RecordBuf::try_from(only_record(index)).unwrap();
        for edit in &edits {
            let before = line.clone();
            let mut letters = edit_cdx(&mut line, edit);
            assert!(letters.contains('b') || line.timestamp() == before.timestamp());
            // Only wpull's legend has Unix seconds, so a date is respelled on the way in or out.
            if [&before, &line].iter().any(|it| it.legend() == "a b m s k S V g u".parse().unwrap()) {
                letters.push('b');
            }
            assert_eq!(columns(&before, &letters), columns(&line, &letters));
            assert_eq!(serde_json::from_value::<cdx::RecordBuf>(json!(line)).unwrap(), line);
        }
    }

    #[test]
    fn a_new_line_takes_any_text(edits in json_edits(), index in select(CDX)) {
        let (edit, text) = (&edits[0], &*edits[0].text);
        let place = Location::new(text, edit.number);
        let line = &mut wacz::RecordBuf::new(text, edit.time(), text, 200, &edit.digest(), 1, &place);
        let line = reread!(line);
        assert_eq!((line.url(), line.mime()), (Some(text), Some(text)));
        let line = &mut openwayback::RecordBuf::new(text, edit.time(), &edit.kind(), &place);
        let line = reread!(line);
        assert_eq!((line.url(), line.location()), (Some(text), Some(place)));
        let line = &mut cdx::RecordBuf::new(&Legend::cdx11(), text, edit.time());
        assert!(is_escaped(reread!(line).url(), text));

        let mut capture = Capture::new(text, edit.time());
        for edit in &edits {
            capture.set(edit.name(), &*edit.text);
        }
        let Format::Cdx(legend) = only_record(index).format() else { unreachable!() };
        let line = &mut cdx::RecordBuf::from_capture(&legend, &capture);
        assert_eq!(reread!(line).legend(), legend);
        let line = &mut wacz::RecordBuf::from(&capture);
        assert_eq!(reread!(line).url(), capture.url());
        let line = &mut openwayback::RecordBuf::from(&capture);
        assert_eq!(reread!(line).url(), capture.url());
    }
}

#[test]
fn an_edit_follows_the_style_of_its_line_and_keeps_the_layout() {
    for (before, after) in [
        (r#"{"w":1.50,"gone":1,"status":200}"#, r#"{"w":1.50,"status":404,"length":7}"#),
        (r#"{"gone": 1, "status": "200", "w": "\/"}"#, r#"{"status": "404", "w": "\/", "length": "7"}"#),
        (r#"{ "status" :  1 , "w" : [ 1 ] , "status": 2 }"#, r#"{ "status" :  404 , "w" : [ 1 ], "length": 7 }"#),
    ] {
        let mut line: wacz::RecordBuf = format!("a)/ 2024 {before}").parse().unwrap();
        assert_eq!(line.remove("gone").set_status(404).set_length(7).block(), after);
    }
    let mut line: openwayback::RecordBuf = r#"(a,)/ 2024 response {"sha":"x"}"#.parse().unwrap();
    assert!(line.set_digest(&Digest::compute(Algorithm::Md5, &b""[..]).unwrap()).block().starts_with(r#"{"dig":"md5"#));
    let mut line: cdx::RecordBuf = ",CDX,t,b,s,g\n,2024,,".parse().unwrap();
    assert_eq!(line.set_status(404).to_string(), ",2024,404,");
}

#[test]
fn json_that_no_reader_takes_is_kept_as_text() {
    let deep = (0..200).fold(json!(1), |inner, _| json!([inner]));
    let mut line: wacz::RecordBuf = "a)/ 2024 {}".parse().unwrap();
    line.set("deep", deep.clone());
    assert_eq!(only_record(line.as_bytes()).get("deep").unwrap(), deep.to_string());
}

#[test]
fn a_setter_edits_the_member_that_its_getter_reads() {
    let mut line: wacz::RecordBuf = r#"a)/ 2024 {"original":"old","mimetype":"-","statuscode":200}"#.parse().unwrap();
    line.set_url("new").set_mime("text/html").set_status(404);
    assert_eq!(line.block(), r#"{"original":"new","mimetype":"text/html","statuscode":404}"#);
    assert_eq!((line.url(), line.mime(), line.status()), (Some("new"), Some("text/html"), Some(404)));

    let mut line: wacz::RecordBuf = r#"a)/ 2024 {"original":"mine","url":"old","mimetype":[1]}"#.parse().unwrap();
    line.set_url("new").set_mime("a/b");
    assert_eq!(line.block(), r#"{"original":"mine","url":"new","mimetype":[1],"mime":"a/b"}"#);
}

#[test]
fn a_reference_goes_with_its_file_name() {
    for (name, read) in [("-", None), ("", Some(""))] {
        let mut line: openwayback::RecordBuf = r#"(a,)/ 2024 response {"ref":"warcfile:a#07"}"#.parse().unwrap();
        line.set_filename(name);
        assert_eq!((line.reference(), line.filename(), line.offset()), (None, read, Some(7)));
        assert_eq!(line.set_filename("b").block(), r#"{"ref":"warcfile:b#7"}"#);
    }
}

#[test]
fn no_reference_keeps_the_old_place_when_the_new_one_makes_none() {
    let line = |block: &str| format!("(a,)/ 2024 response {block}").parse::<openwayback::RecordBuf>().unwrap();
    let too_large = "9".repeat(23);
    for name in ["b", "-", ""] {
        let mut line = line(&format!(r#"{{"ref":"warcfile:a#{too_large}"}}"#));
        assert_eq!(line.set_filename(name).block(), format!(r#"{{"offset":"{too_large}","filename":"{name}"}}"#));
    }
    assert_eq!(line(r#"{"ref":"warcfile:a#7","filename":""}"#).set_offset(9).block(), r#"{"filename":"","offset":9}"#);
}

#[test]
fn the_two_digests_of_an_openwayback_capture_are_edited_apart() {
    let [sha1, md5, sha256] =
        [Algorithm::Sha1, Algorithm::Md5, Algorithm::Sha256].map(|it| Digest::compute(it, &b""[..]).unwrap());
    let mut line: openwayback::RecordBuf = "(a,)/ 2024 response {}".parse().unwrap();
    let both = Capture::from(&*line.set_digest(&sha1).set_labelled_digest(&md5));

    let mut capture = both.clone();
    assert_eq!(*capture.remove("sha"), Capture::from(&*line.remove("sha")));
    assert_eq!(capture.digest(), Some(md5));

    let mut capture = both;
    capture.set_digest(&sha256).set("sha", sha1.as_str());
    assert_eq!(Vec::from_iter(capture.members().filter(|it| it.0 == "dig")), [("dig", sha256.as_str())]);
}
