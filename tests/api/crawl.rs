//! A seeded index in which captures share keys, times and digests, and seeded queries for it.

use crate::support::generate::Random;
use cdxkit::Index;
use cdxkit::api::{Error, Reply, Request};
use cdxkit::surt::Profile;

pub const LEGEND: &str = " CDX N b a m s k r M S V g\n";

const HOSTS: &[&str] = &[
    "example.org",
    "example.org",
    "www.example.org",
    "shop.example.org",
    "example.org:8080",
    "example-shop.org",
    "example.com",
    "192.0.2.7",
];
const PATHS: &[&str] =
    &["/", "/", "/?a=1", "/a", "/a/", "/a/b", "/a/B/c.php", "/a?y=2&x=1", "/a-b", "/ab", "/caf%C3%A9", "/a%20b"];

fn url(random: &mut Random) -> String {
    [random.pick(&["http://", "https://"]), random.pick(HOSTS), random.pick(PATHS)].concat()
}

fn timestamp(random: &mut Random) -> String {
    let days = ["0101", "0131", "0229", "0301", "0615", "0630", "1101", "1231"];
    let times = ["000000", "060000", "120000", "120030", "235959"];
    [random.pick(&["2016", "2020", "2020", "2024"]), random.pick(&days), random.pick(&times)].concat()
}

/// Sorted lines of CDX-11, each with its line end.
pub fn lines(seed: u64, count: usize) -> Vec<String> {
    let mut random = Random(seed);
    let line = |number| {
        let (url, timestamp) = (url(&mut random), timestamp(&mut random));
        let kinds = ["text/html 200", "text/html 200", "text/html 301", "image/png 404", "warc/revisit -"];
        let kind = if random.below(12) == 0 { "warc/revisit 200" } else { random.pick(&kinds) };
        let digest = Random(random.below(12)).text(b"ABCDEFGHIJKLMNOPQRSTUVWXYZ234567", 32, 32);
        let (key, length, file) = (Profile::Pywb.key_or_url(&url), 300 + random.below(900), random.below(3));
        format!("{key} {timestamp} {url} {kind} {digest} - - {length} {number} crawl-{file}.warc.gz\n")
    };
    let mut lines: Vec<String> = (0..count).map(line).collect();
    lines.sort();
    lines
}

pub fn escape(text: &str) -> String {
    url::form_urlencoded::byte_serialize(text.as_bytes()).collect()
}

/// `url` and `matchType`.
pub fn scope(random: &mut Random) -> String {
    let whole = if random.below(20) == 0 { "http://absent.org/a".into() } else { url(random) };
    let bare = whole.split_once("://").unwrap().1;
    let has_port = bare.contains(':');
    let url = if random.below(2) == 0 || has_port { &whole } else { bare };
    let path_start = url.len() - bare.len() + bare.find('/').unwrap();
    let start = &url[..path_start + random.below((url.len() - path_start + 1) as u64) as usize];
    // pywb finds nothing for a prefix that ends inside an escape.
    let start = start.rfind('%').filter(|at| at + 3 > start.len()).map_or(start, |at| &start[..at]);
    match random.below(10) {
        0..=3 => format!("url={}", escape(url)),
        4..=5 => format!("url={}*", escape(start)),
        6 => format!("url={}&matchType=prefix", escape(start)),
        7 => format!("url=*.{}", random.pick(&["example.org", "org", "example.com/a", "shop.example.org"])),
        _ => format!("url={}&matchType={}", escape(url), random.pick(&["exact", "host", "domain"])),
    }
}

/// Parameters that choose and order captures, each after an `&`.
pub fn steps(random: &mut Random) -> String {
    let mut query = String::new();
    for name in ["from", "to", "closest"] {
        if random.below(5) == 0 {
            let time = timestamp(random);
            let lengths = if name == "closest" { &[4, 6, 8, 10, 12, 14, 14][..] } else { &[3, 4, 5, 6, 8, 9, 12, 14] };
            query += &format!("&{name}={}", &time[..lengths[random.below(lengths.len() as u64) as usize]]);
        }
    }
    let resolves = random.below(5) == 0;
    let of_fields = [
        "status:200",
        "statuscode:0",
        "=status:-",
        "=status:",
        "mime:html",
        "=mimetype:text/html",
        "~mime:text|warc",
        "~mime:html",
        r"~url:.*\.php$",
        r"~original:https://[^/]+/\w",
        "~urlkey:(?i)ORG",
        "=filename:crawl-1.warc.gz",
        "~length:[3-6]..$",
        "timestamp:0101",
        "orig.filename:crawl",
        "absent:x",
    ];
    for _ in 0..[0, 0, 0, 1, 1, 2][random.below(6) as usize] {
        let of_line = ["revisit", "~.*crawl-[01]", ":https://"];
        let filters: &[&str] = if resolves || random.below(5) > 0 { &of_fields } else { &of_line };
        let filter = random.pick(filters);
        query += &format!("&filter={}{}", random.pick(&["", "", "!"]), escape(filter));
    }
    query += if resolves { "&resolveRevisits=true" } else { "" };
    query += random.pick(&["", "", "", "", "", "&sort=reverse", "&reverse=1", "&reverse=false", "&sort=closest"]);
    query + random.pick(&["", "", "", "", "", "", "&collapseTime=4", "&collapseTime=8", "&collapseTime=10"])
}

pub fn body(reply: Reply) -> Result<String, Error> {
    Ok(String::from_utf8(reply.collect::<Result<Vec<_>, _>>()?.concat()).unwrap())
}

pub fn answer(index: &Index, query: &str) -> Result<String, Error> {
    body(Reply::new(index, Request::parse(query)?))
}
