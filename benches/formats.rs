//! Parsing each format and converting between all pairs, beside `split` and `serde_json` doing the same work.
//!
//! The two sides take turns, and each one's fastest pass counts. Arguments pick the rows whose names contain them.

#[path = "../tests/support/generate.rs"]
#[allow(dead_code, reason = "each benchmark uses a part")]
mod generate;
#[path = "support/line_peer.rs"]
mod peer;

use cdxkit::cdx::Legend;
use cdxkit::cdxj::{openwayback, wacz};
use cdxkit::write::Writable;
use cdxkit::{Capture, Format, Writer};
use peer::{CDX, CDXJ, JSONL, OPENWAYBACK};
use std::hint::black_box;
use std::time::{Duration, Instant};

const LINES: usize = 320_000;
const FORMATS: [&str; 4] = ["cdx11", "cdxj", "jsonl", "openwayback"];

type Side<'a> = &'a dyn Fn(&mut Vec<u8>) -> u64;

struct Rows {
    filters: Vec<String>,
    /// The output of each side, which is used again.
    outputs: [Vec<u8>; 2],
}

impl Rows {
    /// Each side gives a sum of what it read, or writes to the vector. Both must give the same.
    fn race(&mut self, name: &str, ours: impl Fn(&mut Vec<u8>) -> u64, theirs: impl Fn(&mut Vec<u8>) -> u64) {
        if !self.filters.is_empty() && !self.filters.iter().any(|filter| name.contains(filter)) {
            return;
        }
        let sides: [Side; 2] = [&ours, &theirs];
        let (mut fastest, mut sums) = ([Duration::MAX; 2], [0; 2]);
        for side in [0, 0, 1].repeat(4) {
            self.outputs[side].clear();
            let start = Instant::now();
            sums[side] = black_box(sides[side](&mut self.outputs[side]));
            fastest[side] = fastest[side].min(start.elapsed());
        }
        let [own, peer] =
            self.outputs.each_ref().map(|text| cdxkit::records(text).take(2000).map(|it| Capture::from(it.unwrap())));
        assert!(sums[0] == sums[1] && own.eq(peer), "the two sides of {name} differ");
        let [ours, theirs] = fastest;
        println!(
            "ratio {name}: cdxkit ({ours:.1?}) is {:.2}x peer ({theirs:.1?})",
            theirs.as_secs_f64() / ours.as_secs_f64()
        );
    }
}

/// A sum of every common value of a record, so that none can be left unparsed.
macro_rules! sum_of {
    ($record:expr) => {{
        let record = &$record;
        let time = record.timestamp().map_or(0, |it| u64::from(it.year()) + u64::from(it.second()));
        let digest = record.digest();
        let texts =
            [record.key(), record.url(), record.mime(), digest.as_ref().map(|it| it.as_str()), record.filename()];
        peer::sum(texts, [Some(time), record.status().map(u64::from), record.length(), record.offset()])
    }};
}

#[inline(never)]
fn parse_all(input: &[u8]) -> u64 {
    let mut sum = 0;
    for record in cdxkit::records(input) {
        sum += sum_of!(record.unwrap());
    }
    sum
}

#[inline(always)]
fn write_all(records: impl Iterator<Item = impl Writable>, format: &Format, out: &mut Vec<u8>) -> u64 {
    let mut writer = Writer::new(out, format.clone());
    for record in records {
        writer.write(&record).unwrap();
    }
    writer.finish().unwrap().records()
}

#[inline(never)]
fn convert(input: &[u8], format: &Format, out: &mut Vec<u8>) -> u64 {
    write_all(cdxkit::records(input).map(Result::unwrap), format, out)
}

fn from<const FROM: usize, const MORE: bool>(rows: &mut Rows, input: &[u8]) {
    let source = format!("{}{}", FORMATS[FROM], if MORE { " with more values" } else { "" });
    let peer_sum = |_: &mut Vec<u8>| peer::lines::<FROM>(input).map(|line| peer::parse::<FROM>(line).sum()).sum();
    rows.race(&format!("parse {source}"), |_| parse_all(input), peer_sum);
    macro_rules! targets {
        ($($to:ident),*) => {$(
            let format = FORMATS[$to].parse().unwrap();
            let by_peer = |out: &mut Vec<u8>| {
                peer::write_all::<FROM, $to>(peer::lines::<FROM>(input).map(peer::parse::<FROM>), out)
            };
            if FROM != $to {
                rows.race(&format!("convert {source} to {format}"), |out| convert(input, &format, out), by_peer);
            }
        )*};
    }
    targets!(CDX, CDXJ, JSONL, OPENWAYBACK);
}

fn one_line_at_a_time<const FROM: usize>(rows: &mut Rows, input: &[u8], parse: impl Fn(&str) -> u64) {
    let lines: Vec<&str> = peer::lines::<FROM>(input).collect();
    let by_peer = |_: &mut Vec<u8>| lines.iter().map(|line| peer::parse::<FROM>(line).sum()).sum();
    rows.race(&format!("parse one line of {}", FORMATS[FROM]), |_| lines.iter().map(|line| parse(line)).sum(), by_peer);
}

fn captures(rows: &mut Rows, cdxj: &[u8]) {
    let captures: Vec<Capture> = cdxkit::records(cdxj).map(|record| record.unwrap().into()).collect();
    let structs: Vec<_> = peer::lines::<CDXJ>(cdxj).map(peer::parse::<CDXJ>).map(peer::Owned::from).collect();
    macro_rules! targets {
        ($($to:ident),*) => {$(
            let format = FORMATS[$to].parse().unwrap();
            let by_peer = |out: &mut Vec<u8>| peer::write_all::<CDXJ, $to>(structs.iter().map(peer::Owned::line), out);
            rows.race(&format!("write captures as {format}"), |out| write_all(captures.iter(), &format, out), by_peer);
        )*};
    }
    targets!(CDX, CDXJ, JSONL, OPENWAYBACK);
    // What no writer of CDX-11 can beat: each line is ready, and is only appended.
    let lines: Vec<String> = captures.iter().map(|it| it.to_line(&Format::Cdx(Legend::cdx11())) + "\n").collect();
    let append = |out: &mut Vec<u8>| {
        out.extend(format!("{}\n", Legend::cdx11()).bytes());
        lines.iter().inspect(|line| out.extend_from_slice(line.as_bytes())).count() as u64
    };
    let by_peer = |out: &mut Vec<u8>| peer::write_all::<CDXJ, CDX>(structs.iter().map(peer::Owned::line), out);
    rows.race("bound of captures as cdx11", append, by_peer);
}

/// The lines with the members that Common Crawl adds, in its places.
fn with_more_members(cdxj: &[u8]) -> Vec<u8> {
    let more = |line: &str| {
        let line = line.replace(", \"status\"", ", \"mime-detected\": \"text/html\", \"status\"");
        format!("{}, \"charset\": \"UTF-8\", \"languages\": \"eng,deu\"}}\n", &line[..line.len() - 1])
    };
    peer::lines::<CDXJ>(cdxj).map(more).collect::<String>().into_bytes()
}

/// The lines with a twelfth column, the record ID that wget writes.
fn with_another_column(cdx: &[u8]) -> Vec<u8> {
    let more = |line| format!("{line} <urn:uuid:6d058047-ede2-4a13-be79-90c17c631dd4>\n");
    (format!("{} u\n", Legend::cdx11()) + &peer::lines::<CDX>(cdx).map(more).collect::<String>()).into_bytes()
}

fn main() {
    let filters = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let rows = &mut Rows { filters, outputs: Default::default() };
    let cdx = generate::cdx(1, LINES);
    let mut lines: Vec<&[u8]> = cdx.split_inclusive(|&byte| byte == b'\n').collect();
    lines.sort_unstable();
    let inputs = FORMATS.map(|format| generate::converted(&lines.concat(), format.parse().unwrap()));
    assert!(inputs.iter().all(|input| input.len() >= 64 << 20));
    from::<CDX, false>(rows, &inputs[CDX]);
    from::<CDXJ, false>(rows, &inputs[CDXJ]);
    from::<JSONL, false>(rows, &inputs[JSONL]);
    from::<OPENWAYBACK, false>(rows, &inputs[OPENWAYBACK]);
    from::<CDXJ, true>(rows, &with_more_members(&inputs[CDXJ]));
    from::<CDX, true>(rows, &with_another_column(&inputs[CDX]));
    let legend = Legend::cdx11();
    one_line_at_a_time::<CDX>(rows, &inputs[CDX], |line| sum_of!(legend.parse_line(line).unwrap()));
    one_line_at_a_time::<CDXJ>(rows, &inputs[CDXJ], |line| sum_of!(wacz::Record::parse(line).unwrap()));
    one_line_at_a_time::<OPENWAYBACK>(rows, &inputs[OPENWAYBACK], |line| {
        sum_of!(openwayback::Record::parse(line).unwrap())
    });
    captures(rows, &inputs[CDXJ]);
}
