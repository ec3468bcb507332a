//! Exact queries beside pywb's server under `wrk`, and memory under a load that goes on. It needs Linux.

#[path = "../tests/server/support/mod.rs"]
mod support;

use std::fs;
use std::path::Path;
use std::process::Command;
use std::sync::atomic::Ordering::Relaxed;
use support::crawl::{Crawl, Outcomes};
use support::origin::Origin;
use support::pywb::Pywb;
use support::{Server, archive, generate};

const LINES: usize = 300_000;
/// Asks for the queries of a file in turn, at the path that follows the file's name.
const SCRIPT: &str = r#"
local requests, at = {}, 0
function init(args)
    for query in io.lines(args[1]) do requests[#requests + 1] = wrk.format("GET", args[2] .. query) end
end
function request()
    at = at % #requests + 1
    return requests[at]
end
"#;

fn main() {
    let is_chosen = |name| std::env::args().skip(1).all(|word| word.starts_with('-') || word == name);
    is_chosen("queries").then(exact_queries);
    is_chosen("memory").then(memory);
}

fn exact_queries() {
    let folder = tempfile::tempdir().unwrap();
    let text = String::from_utf8(generate::converted(&generate::cdx(1, LINES), cdxkit::Format::Cdxj)).unwrap();
    let index = folder.path().join("collections/all/indexes/index.cdxj");
    fs::create_dir_all(index.parent().unwrap()).unwrap();
    fs::write(&index, archive::sorted(&text)).unwrap();
    // The lines were generated in no order.
    let queries = Vec::from_iter(cdxkit::records(&text).take(100_000).map(|line| {
        let url: String = url::form_urlencoded::byte_serialize(line.unwrap().url().unwrap().as_bytes()).collect();
        format!(
            "?url={url}&matchType=exact&allowFuzzy=false&fl=urlkey,timestamp,url,digest,offset,filename&output=json"
        )
    }));
    fs::write(folder.path().join("queries"), queries.join("\n")).unwrap();
    fs::write(folder.path().join("script.lua"), SCRIPT).unwrap();

    let (server, pywb) = (Server::start(&index, &[]), Pywb::start(folder.path()));
    for query in queries.iter().step_by(1000) {
        let (ours, theirs) = (server.get(&format!("/cdx{query}")), pywb.get(&format!("/all/cdx{query}")).2);
        assert!(!theirs.is_empty() && ours.text() == theirs, "{query}: {} and {theirs}", ours.text());
    }
    let (mut ours, mut theirs) = (0f64, 0f64);
    for _ in 0..2 {
        ours = ours.max(wrk(folder.path(), server.port, "/cdx"));
        theirs = theirs.max(wrk(folder.path(), pywb.port(), "/all/cdx"));
    }
    println!("ratio exact queries: cdxkit ({ours:.0} a second) is {:.1}x pywb ({theirs:.0})", ours / theirs);
}

/// Requests a second.
fn wrk(folder: &Path, port: u16, path: &str) -> f64 {
    let mut wrk = Command::new("wrk");
    wrk.args(["-t1", "-c16", "-d3s", "-s", "script.lua", &format!("http://127.0.0.1:{port}"), "--", "queries", path]);
    let report = String::from_utf8(wrk.current_dir(folder).output().expect("wrk is missing").stdout).unwrap();
    assert!(!report.contains("Non-2xx"), "{report}");
    report.lines().find_map(|line| line.strip_prefix("Requests/sec:")).expect(&report).trim().parse().unwrap()
}

fn memory() {
    let crawl = Crawl::new(10_000);
    let origin = Origin::start(crawl.folder.path());
    // The files are several times as large as the caches.
    let server = Server::start(format!("{}index.idx", origin.url), &["--cache", "2"]);
    origin.odds.store(50, Relaxed);
    let outcomes = Outcomes::default();
    for round in 1..=20 {
        crawl.load(server.port, round, 20, &outcomes);
        if [1, 10, 20].contains(&round) {
            let status = fs::read_to_string(format!("/proc/{}/status", server.process.id())).unwrap();
            let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap().trim();
            println!(
                "memory after {round}x: peak {peak}, {} storage failures, {outcomes:?}",
                origin.failures.load(Relaxed)
            );
        }
    }
}
