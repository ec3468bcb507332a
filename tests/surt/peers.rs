//! Generated URLs and requests, given to the other tools themselves. docs/keys.md says how to
//! install them. `CDXKIT_SEED` picks other input.

use std::env;
use std::io::{Seek, Write};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use base64::Engine;
use cdxkit::surt::{Profile, Request, RequestStyle};
use serde_json::{Value, json};

/// Each list has its pieces between spaces, and `␣` for a space.
const SCHEMES: &str = "http:// http:// http:// http:// http:// https:// https:// https:// https:// HTTP:// Https:// \
    ftp:// http:/ http:/// http: ␣http:// http://https:// dns: mailto: file:/// urn: // ws://";
const HOSTS: &str = "example.org example.org www. www. WWW. www2. a. Shop. b-c. _d. org . .. 1 0 10. 192.0.2.7 010. \
    0x7f. 256. 3221225991 bücher. straße. ПРИМЕР. 日本。 ａ xn--bcher-kva. xn-- %41 %2e %c3%a9 [2001:DB8::1] \
    [::ffff:192.0.2.7] user@ u:p@ \u{AD} ς İ ␣ ! ,";
const PORTS: &str = ":80 :443 :8080 :0 :080 : :65535 :65536 :x ::";
const PATHS: &str = "/ / / / / / a B index.html . .. %2e %2E %2f %25 %2541 % %4 %20 %3F %23 %00 %7f %E9 %C3%A9 é É 日 \
    ␣ \t \n \\ ^ | { ` \" < ' [ ~ + ; : @ \u{7F} \u{1} \u{A0} Σ (0123456789abcdefghijklmn)/ \
    (S(0123456789abcdefghijklmn))/ page.aspx ;jsessionid=0123456789abcdef0123456789ABCDEF";
const QUERIES: &str = "& & & & = = a b A a=1 a=2 a-b=3 z=1,2 %26 %3d %25 %2520 % + ␣ ' \" < ^ ` ? / é É 😀 ｡ %E9 # \
    sid= PHPSESSID= jsessionid= 0123456789abcdef0123456789ABCDEF cfid=1& CFTOKEN=2 \
    ASPSESSIONIDabcdefgh=abcdefghijklmnopqrstuvwx";
const TYPES: &str = "application/x-www-form-urlencoded application/x-www-form-urlencoded;␣charset=UTF-8 \
    application/json application/json application/json;␣charset=utf-8 text/plain multipart/form-data;␣boundary=XX \
    application/octet-stream Application/JSON text/xml";
const NAMES: &str = "a a b B id 2 10 é x␣y a.2_ a&b";
const LEAVES: &str = r#"1 -0 1.0 1.5 1e3 1e21 1e-7 12345678901234567890 true false null "" "x" "A␣b" "é😀" "a&b=c"
    "100%" "%41" "\n" "~*'" [] {}"#;

struct Dice(u64);

impl Dice {
    fn new() -> Self {
        Self(env::var("CDXKIT_SEED").map_or(1, |seed| seed.parse().expect("CDXKIT_SEED is a number")))
    }

    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % limit
    }

    fn pick(&mut self, list: &str) -> String {
        let pieces: Vec<&str> = list.split(' ').filter(|piece| !piece.is_empty()).collect();
        pieces[self.below(pieces.len())].replace('␣', " ")
    }

    fn several(&mut self, most: usize, mut one: impl FnMut(&mut Self) -> String) -> Vec<String> {
        (0..self.below(most + 1)).map(|_| one(self)).collect()
    }

    fn text(&mut self, list: &str, most: usize) -> String {
        self.several(most, |dice| dice.pick(list)).concat()
    }

    fn url(&mut self) -> String {
        let mut url = self.pick(SCHEMES) + &self.text(HOSTS, 3);
        for (one_in, start, list, most) in
            [(2, "example.org", PORTS, 0), (5, "", PORTS, 1), (1, "/", PATHS, 7), (2, "?", QUERIES, 9)]
        {
            if self.below(one_in) == 0 {
                url += &(start.to_owned() + &self.text(list, most));
            }
        }
        url
    }

    fn json(&mut self, depth: usize) -> String {
        let member = |dice: &mut Self| format!("\"{}\":{}", dice.pick(NAMES), dice.json(depth + 1));
        match self.below(3 + 4 * depth) {
            0 | 1 => format!("{{{}}}", self.several(4, member).join(",")),
            2 => format!("[{}]", self.several(3, |dice| dice.json(depth + 1)).join(",")),
            _ => self.pick(LEAVES),
        }
    }

    fn part(&mut self) -> String {
        let file = if self.below(5) == 0 { "; filename=\"a.txt\"" } else { "" };
        let (name, value) = (self.pick(NAMES), self.text(QUERIES, 3));
        format!("--XX\r\nContent-Disposition: form-data; name=\"{name}\"{file}\r\n\r\n{value}\r\n")
    }

    fn body(&mut self, content_type: &str) -> Vec<u8> {
        match self.below(20) {
            0 => return (0..self.below(20)).map(|_| self.below(256) as u8).collect(),
            1 => self.text("a=1& b=é& c=%20&", 2000),
            2 => self.text(QUERIES, 9),
            _ if content_type.contains("urlencoded") => self.text(QUERIES, 9),
            _ if content_type.contains("multipart") => self.several(4, Self::part).concat() + "--XX--\r\n",
            _ => self.json(0),
        }
        .into_bytes()
    }
}

/// The answers of the Python tools and of warcio.js, in one object for each case.
fn ask_peers(cases: &[Value]) -> Vec<Value> {
    let root = PathBuf::from(env!("CARGO_MANIFEST_DIR"));
    let peers = env::var_os("CDXKIT_PEERS").map_or(root.join("target/peers"), PathBuf::from);
    for folder in ["venv", "node_modules"] {
        assert!(peers.join(folder).is_dir(), "{peers:?} has no {folder}: see docs/keys.md");
    }
    let ask = |program: PathBuf, script: &str| {
        let mut input = tempfile::tempfile().unwrap();
        input.write_all(cases.iter().map(|case| format!("{case}\n")).collect::<String>().as_bytes()).unwrap();
        input.rewind().unwrap();
        let mut command = Command::new(program);
        let output = command.arg(root.join(script)).arg(&peers).stdin(Stdio::from(input)).output().unwrap();
        assert!(output.status.success(), "{script}: {}", String::from_utf8_lossy(&output.stderr));
        let answers = serde_json::Deserializer::from_slice(&output.stdout).into_iter();
        let answers: Vec<Value> = answers.collect::<Result<_, _>>().unwrap();
        assert_eq!(answers.len(), cases.len(), "{script}");
        answers
    };
    let mut answers = ask(peers.join("venv/bin/python"), "tests/peers/keys.py");
    for (answer, mut other) in answers.iter_mut().zip(ask("node".into(), "tests/peers/keys.mjs")) {
        answer["warcio"] = other["warcio"].take();
    }
    answers
}

/// Node 20 has its own idea of which Punycode is valid, and overlooks some dot segments.
fn is_quirk_of_node(url: &str, key: &str) -> bool {
    let path = key.split('?').next().and_then(|key| key.split_once(")/")).map_or("", |(_, path)| path);
    url.replace("xn--bcher-kva.", "").contains("xn--") || path.split('/').any(|segment| matches!(segment, "." | ".."))
}

fn assert_none(mut differences: Vec<String>) {
    differences.sort_by_key(String::len);
    assert!(
        differences.is_empty(),
        "{} differ:\n{}",
        differences.len(),
        differences[..differences.len().min(60)].join("\n")
    );
}

#[test]
#[ignore = "needs Python surt and warcio.js in CDXKIT_PEERS"]
fn generated_urls_have_the_keys_that_the_peers_give() {
    let mut dice = Dice::new();
    let cases: Vec<Value> = (0..50_000).map(|_| json!({ "url": dice.url() })).collect();
    let mut differences = Vec::new();
    for (case, answer) in cases.iter().zip(ask_peers(&cases)) {
        let url = case["url"].as_str().unwrap();
        for profile in [Profile::Pywb, Profile::Warcio] {
            let (ours, theirs) = (profile.key(url).ok(), answer[profile.to_string()].as_str());
            let is_known = profile == Profile::Warcio && is_quirk_of_node(url, theirs.unwrap_or_default());
            if ours.as_deref() != theirs && !is_known {
                differences.push(format!("{profile} {url:?}: {ours:?}, not {theirs:?}"));
            }
        }
    }
    assert_none(differences);
}

#[test]
#[ignore = "needs pywb, cdxj-indexer and warcio.js in CDXKIT_PEERS"]
fn generated_requests_have_the_keys_that_the_peers_give() {
    let base64 = base64::engine::general_purpose::STANDARD;
    let mut dice = Dice::new();
    let case = |_| {
        let (method, content_type) = (dice.pick("POST POST POST POST PUT PATCH DELETE post"), dice.pick(TYPES));
        let (url, body) = (dice.pick("http://a.org/ http://a.org/b?z=1 http://a.org/?"), dice.body(&content_type));
        json!({ "url": url, "method": method, "content_type": content_type, "body": base64.encode(body) })
    };
    let cases: Vec<Value> = (0..10_000).map(case).collect();
    let (mut differences, mut failures) = (Vec::new(), 0);
    for (case, answer) in cases.iter().zip(ask_peers(&cases)) {
        let text = |member: &str| case[member].as_str().unwrap();
        let body = base64.decode(text("body")).unwrap();
        let request = Request::new(text("method"), text("content_type"), &body);
        for (name, style, profile) in [
            ("pywb", RequestStyle::Pywb, Profile::Pywb),
            ("cdxj-indexer", RequestStyle::CdxjIndexer, Profile::Pywb),
            ("warcio", RequestStyle::Warcio, Profile::Warcio),
        ] {
            let (ours, theirs) = (profile.key_or_url(request.append_to(text("url"), style)), answer[name].as_str());
            // A tool that fails on a broken body stores no key, so any key will do.
            failures += usize::from(theirs.is_none());
            if theirs.is_some_and(|theirs| theirs != ours) {
                let (method, content_type, body) = (text("method"), text("content_type"), body.escape_ascii());
                differences.push(format!("{name} {method} {content_type} {body}: {ours:?}, not {theirs:?}"));
            }
        }
    }
    assert_none(differences);
    assert!(failures < cases.len() / 20, "the tools failed {failures} times");
}
