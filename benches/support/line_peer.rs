//! The script that cdxkit replaces: `split`, or `serde_json` into a borrowing struct, and then plain writes or
//! `serde_json::to_writer`. It knows only what the generated lines need, which is in its favour.

use serde::{Deserialize, Serialize};

pub const CDX: usize = 0;
pub const CDXJ: usize = 1;
pub const JSONL: usize = 2;
pub const OPENWAYBACK: usize = 3;

macro_rules! blocks {
    ($($name:ident { $($field:ident $(= $rename:literal)?: $type:ty),* })*) => {$(
        #[derive(Clone, Copy, Default, Deserialize, Serialize)]
        pub struct $name<'a> {$(
            #[serde(skip_serializing_if = "Option::is_none" $(, rename = $rename)?)]
            $field: Option<$type>,
        )*}
    )*};
}

blocks! {
    Block { urlkey: &'a str, timestamp: &'a str, url: &'a str, mime: &'a str, status: &'a str, digest: &'a str,
        redirect: &'a str, length: &'a str, offset: &'a str, filename: &'a str,
        detected = "mime-detected": &'a str, charset: &'a str, languages: &'a str, rid: &'a str }
    Wayback { uri: &'a str, mct: &'a str, hsc: u64, sha: &'a str, redirect: &'a str, rle: u64, reference = "ref": &'a str,
        detected = "mime-detected": &'a str, charset: &'a str, languages: &'a str, rid: &'a str }
}

/// A parsed line. OpenWayback's status and length are in `numbers`.
pub struct Line<'a> {
    key: &'a str,
    time: &'a str,
    block: Block<'a>,
    numbers: [Option<u64>; 2],
}

/// A capture as a crawler would hold it.
pub struct Owned([Option<String>; 10]);

impl From<Line<'_>> for Owned {
    fn from(Line { key, time, block: it, .. }: Line<'_>) -> Self {
        let texts = [
            Some(key),
            Some(time),
            it.url,
            it.mime,
            it.status,
            it.digest,
            it.redirect,
            it.length,
            it.offset,
            it.filename,
        ];
        Self(texts.map(|text| text.map(String::from)))
    }
}

impl Owned {
    #[inline(always)]
    pub fn line(&self) -> Line<'_> {
        let [key, time, url, mime, status, digest, redirect, length, offset, filename] =
            self.0.each_ref().map(Option::as_deref);
        let block = Block { url, mime, status, digest, redirect, length, offset, filename, ..Block::default() };
        Line { key: key.unwrap(), time: time.unwrap(), block, numbers: [None; 2] }
    }
}

#[inline(always)]
pub fn sum(texts: [Option<&str>; 5], numbers: [Option<u64>; 4]) -> u64 {
    texts.iter().flatten().map(|text| text.len() as u64).chain(numbers.into_iter().flatten()).sum()
}

impl Line<'_> {
    #[inline(always)]
    fn numbers(&self) -> [Option<u64>; 2] {
        [
            self.numbers[0].or_else(|| self.block.status?.parse().ok()),
            self.numbers[1].or_else(|| self.block.length?.parse().ok()),
        ]
    }

    #[inline(always)]
    pub fn sum(&self) -> u64 {
        let time = match self.time.len() {
            14 => self.time.parse::<u64>().ok().map(|digits| digits / 10_000_000_000 + digits % 100),
            _ => self.time[..4]
                .parse::<u64>()
                .ok()
                .zip(self.time[17..19].parse::<u64>().ok())
                .map(|(year, second)| year + second),
        };
        let (it, [status, length]) = (&self.block, self.numbers());
        sum(
            [Some(self.key), it.url, it.mime, it.digest, it.filename],
            [time, status, length, it.offset.and_then(|it| it.parse().ok())],
        )
    }
}

pub fn lines<const FROM: usize>(input: &[u8]) -> impl Iterator<Item = &str> {
    std::str::from_utf8(input).unwrap().lines().skip(usize::from(FROM == CDX || FROM == OPENWAYBACK))
}

#[inline(always)]
pub fn parse<const FROM: usize>(line: &str) -> Line<'_> {
    if FROM == CDX {
        let mut fields = line.split(' ');
        let [key, time, url, mime, status, digest, redirect, _, length, offset, filename] =
            std::array::from_fn(|_| fields.next().filter(|field| *field != "-"));
        let rid = fields.next();
        let block = Block { url, mime, status, digest, redirect, length, offset, filename, rid, ..Block::default() };
        return Line { key: key.unwrap(), time: time.unwrap(), block, numbers: [None; 2] };
    }
    if FROM == JSONL {
        let mut block: Block = serde_json::from_str(line).unwrap();
        return Line {
            key: block.urlkey.take().unwrap(),
            time: block.timestamp.take().unwrap(),
            block,
            numbers: [None; 2],
        };
    }
    let (key, rest) = line.split_once(' ').unwrap();
    let (time, rest) = rest.split_once(' ').unwrap();
    if FROM == CDXJ {
        return Line { key, time, block: serde_json::from_str(rest).unwrap(), numbers: [None; 2] };
    }
    let (kind, rest) = rest.split_once(' ').unwrap();
    let it: Wayback = serde_json::from_str(rest).unwrap();
    let (filename, offset) = it.reference.and_then(|uri| uri.strip_prefix("warcfile:")?.rsplit_once('#')).unzip();
    let mime = if kind == "revisit" { Some("warc/revisit") } else { it.mct };
    let block =
        Block { url: it.uri, mime, digest: it.sha, redirect: it.redirect, offset, filename, ..Block::default() };
    Line { key, time, block, numbers: [it.hsc, it.rle] }
}

#[inline(always)]
fn join<'s>(scratch: &'s mut String, parts: &[&str]) -> &'s str {
    scratch.clear();
    parts.iter().for_each(|part| scratch.push_str(part));
    scratch
}

#[inline(always)]
fn put(out: &mut Vec<u8>, parts: &[&str]) {
    parts.iter().for_each(|part| out.extend_from_slice(part.as_bytes()));
}

pub fn write_all<'a, const FROM: usize, const TO: usize>(
    lines: impl Iterator<Item = Line<'a>>,
    out: &mut Vec<u8>,
) -> u64 {
    put(out, &[[" CDX N b a m s k r M S V g\n", "", "", "!OpenWayback-CDXJ 1.0\n"][TO]]);
    let ([first, second, third], [status, length]) = (&mut [const { String::new() }; 3], &mut [itoa::Buffer::new(); 2]);
    let mut count = 0;
    for line in lines {
        let Line { mut key, time: mut t, block: mut it, numbers } = line;
        if FROM == OPENWAYBACK {
            let (host, rest) = key[1..].split_once(",)").unwrap();
            key = join(first, &[host, ")", rest]);
            t = join(second, &[&t[..4], &t[5..7], &t[8..10], &t[11..13], &t[14..16], &t[17..19]]);
            (it.status, it.length) = (numbers[0].map(|it| status.format(it)), numbers[1].map(|it| length.format(it)));
        }
        match TO {
            CDX => {
                put(out, &[key, " ", t]);
                for value in
                    [it.url, it.mime, it.status, it.digest, it.redirect, None, it.length, it.offset, it.filename]
                {
                    put(out, &[" ", value.unwrap_or("-")]);
                }
            }
            CDXJ => {
                put(out, &[key, " ", t, " "]);
                serde_json::to_writer(&mut *out, &it).unwrap();
            }
            JSONL => serde_json::to_writer(&mut *out, &Block { urlkey: Some(key), timestamp: Some(t), ..it }).unwrap(),
            _ => {
                let ((host, rest), [hsc, rle]) = (line.key.split_once(')').unwrap(), line.numbers());
                let mct = it.mime.filter(|&mime| mime != "warc/revisit");
                put(
                    out,
                    &[
                        "(",
                        host,
                        ",)",
                        rest,
                        " ",
                        &t[..4],
                        "-",
                        &t[4..6],
                        "-",
                        &t[6..8],
                        "T",
                        &t[8..10],
                        ":",
                        &t[10..12],
                    ],
                );
                put(out, &[":", &t[12..], if mct == it.mime { "Z response " } else { "Z revisit " }]);

                let reference =
                    it.filename.zip(it.offset).map(|(name, offset)| join(third, &["warcfile:", name, "#", offset]));
                let Block { url, digest, redirect, detected, charset, languages, rid, .. } = it;
                let block = Wayback {
                    uri: url,
                    mct,
                    hsc,
                    sha: digest,
                    redirect,
                    rle,
                    reference,
                    detected,
                    charset,
                    languages,
                    rid,
                };
                serde_json::to_writer(&mut *out, &block).unwrap();
            }
        }
        out.push(b'\n');
        count += 1;
    }
    count
}
