//! Any text as a query string: it is refused by name, or its reply is well-formed and can be resumed.

use cdxkit::api::{Error, Reply, Request};
use cdxkit::{Index, IndexBuilder};
use serde_json::Value;
use std::sync::LazyLock;

const CDXJ: &str = r#"org,a)/ 20200101000000 {"url": "http://a.org/", "mime": "text/html", "status": 200, "digest": "A"}
org,a)/ 20200101000000 {"url": "https://a.org/#>,\"\n<", "mime": "warc/revisit", "digest": "A", "x": [null]}
org,a)/ 20201301000000 {"original": "http://a.org/"}
org,a)/b/c 2021 {}
org,a,b)/ 20220101000000123 {"url": "http://b.a.org/", "status": "-"}
"#;
const CDX: &str = " CDX N b a m s k e\norg,a)/ 20210101000000 http://a.org/ warc/revisit - A 192.0.2.7\n";

static INDEX: LazyLock<Index> =
    LazyLock::new(|| IndexBuilder::new().add_source("a.cdxj", CDXJ).add_source("a.cdx", CDX).build().unwrap());

fn answer(request: Result<Request, Error>) -> Option<(&'static str, String)> {
    let whole = request.and_then(|request| {
        let reply = Reply::new(&INDEX, request);
        let kept = |chunk: &Result<_, Error>| !matches!(chunk, Err(Error::Incomplete(_)));
        Ok((reply.content_type(), reply.filter(kept).collect::<Result<Vec<_>, _>>()?.concat()))
    });
    let refusal = |error: &Error| {
        assert_eq!(error.status(), 400, "{error}");
        assert_eq!(serde_json::from_str::<Value>(&error.to_json()).unwrap()["message"], error.to_string());
    };
    whole.inspect_err(refusal).ok().map(|(content_type, body)| (content_type, String::from_utf8(body).unwrap()))
}

pub fn check(input: &[u8]) {
    let query = String::from_utf8_lossy(input);
    for parse in [Request::parse, Request::parse_wayback] {
        let Some((content_type, body)) = answer(parse(&query)) else { continue };
        let captures = body.split("\n\n").next().unwrap_or_default();
        match content_type {
            "application/json" => drop(serde_json::from_str::<Value>(&body).unwrap()),
            "text/x-ndjson" => captures.lines().for_each(|line| drop(serde_json::from_str::<Value>(line).unwrap())),
            "application/link-format" => assert!(body.lines().all(|line| line.matches(['<', '>']).count() == 2)),
            _ => assert!(captures.lines().count() <= 6),
        }
        // A reply that is cut after one capture goes on with the second.
        if content_type.starts_with("text/")
            && let Some((_, cut)) = answer(parse(&query).map(|request| request.cap(1)))
            && let Some((first, key)) = cut.split_once("\n\n").filter(|_| cut != body)
        {
            let Some((_, rest)) = answer(parse(&format!("{query}&resumeKey={}", key.trim_end()))) else { continue };
            assert_eq!([Some(first), rest.lines().next()], [body.lines().next(), body.lines().nth(1)]);
        }
    }
}
