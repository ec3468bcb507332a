//! Each parameter and output, on a few captures.

use super::crawl::{answer, body, escape};
use crate::support;
use cdxkit::api::{Error, Filter, Reply, Request};
use cdxkit::{Index, IndexBuilder};

/// The offset of each capture is its number.
const CDX: &str = " CDX N b a m s k S V g
org,example)/ 20200101000000 http://example.org/ text/html 200 AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA 10 0 a.warc.gz
org,example)/ 20200101120000 https://example.org/ warc/revisit - AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA 11 1 b.warc.gz
org,example)/ 20200630120000 http://example.org/ text/html 301 BBBBBBBBBBBBBBBBBBBBBBBBBBBBBBBB 12 2 b.warc.gz
org,example)/ 20210101000000 http://example.org/ text/html 301 BBBBBBBBBBBBBBBBBBBBBBBBBBBBBBBB 13 3 b.warc.gz
org,example)/a 20200101000000 http://example.org/a/ text/html 200 CCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCC 14 4 a.warc.gz
org,example)/a/b 20200101000000 http://example.org/a/b image/png 200 DDDDDDDDDDDDDDDDDDDDDDDDDDDDDDDD 15 5 a.warc.gz
org,example)/ab 20220101000000 http://example.org/ab text/html 404 EEEEEEEEEEEEEEEEEEEEEEEEEEEEEEEE 16 6 a.warc.gz
org,example,shop)/ 20220101000000 http://shop.example.org/ text/html 200 FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF 17 7 a.warc.gz
org,example:8080)/ 20220101000000 http://example.org:8080/ text/html 200 GGGGGGGGGGGGGGGGGGGGGGGGGGGGGGGG 18 8 a.warc.gz
";

fn index_of(text: impl Into<String>) -> Index {
    IndexBuilder::new().add_source("index", text.into()).build().unwrap()
}

#[test]
fn parameters_choose_the_same_captures_in_every_dialect() {
    let cases = [
        ("url=example.org", "0123"),
        ("?url=example.org&closest=&sort=closest&matchType=exact&gzip=false", "0123"),
        ("url=example.org/a*", "456"),
        ("url=example.org/a/*", "5"),
        ("url=example.org/a?*", ""),
        ("url=example.org/a*&matchType=exact", ""),
        ("url=example.org/a&matchType=host", "0123456"),
        ("url=example.org:8080&matchType=host", "8"),
        ("url=*.example.org", "01234567"),
        ("url=*&filter=timestamp:2020", "01245"),
        ("url=example.org&from=202006&to=202006", "2"),
        ("url=example.org&from=20201", "3"),
        ("url=example.org&to=2020-06", "012"),
        ("url=example.org&closest=2020", "3210"),
        ("url=example.org&closest=now", "3210"),
        ("url=example.org/*&closest=now&limit=1", "6"),
        ("url=example.org&closest=20200101060000&sort=reverse&limit=3", "012"),
        ("url=example.org/*&closest=2021&limit=2", "63"),
        ("url=example.org&sort=reverse&limit=2", "32"),
        ("url=example.org&limit=0", "0123"),
        ("url=example.org&limit=-2", "23"),
        ("url=example.org&limit=-2&collapse=digest", "02"),
        ("url=example.org&offset=1&limit=2", "12"),
        ("url=example.org/*&filter=statuscode:0&filter=!=mime:text/html", "5"),
        ("url=example.org/*&filter=~status:[34]", "236"),
        ("url=example.org/*&filter=~status:0", ""),
        ("url=example.org/*&filter=b.warc", "123"),
        ("url=example.org/*&collapse=urlkey", "0456"),
        ("url=example.org/*&collapse=timestamp:4", "0346"),
        ("url=example.org&collapseTime=3", "012"),
        ("url=example.org&collapse=digest&reverse=true", "20"),
        ("url=example.org&collapse=digest&closest=2021", "20"),
        ("url=example.org&resolveRevisits=true&from=2020010112&filter==orig.filename:a.warc.gz", "1"),
    ];
    for format in ["cdx11", "cdxj", "jsonl", "openwayback"] {
        let index = index_of(support::convert(CDX, format));
        for (query, expected) in cases {
            let offsets = answer(&index, &format!("{query}&fl=offset&output=text")).unwrap();
            assert_eq!(offsets.replace('\n', ""), expected, "{format}: {query}");
        }
    }
}

#[test]
fn closest_counts_whole_seconds_and_fractions_are_given_in_every_dialect() {
    let times = ["04100", "04950", "05000", "05100", "05900", "06000", "06900", "07"];
    let line = |(at, time)| format!("org,a)/ 202401020304{time} {{\"offset\": {at}, \"filename\": \"f\"}}\n");
    let cdxj: String = times.iter().enumerate().map(line).collect();
    for format in ["cdxj", "jsonl", "openwayback"] {
        let index = index_of(support::convert(&cdxj, format));
        for scope in ["a.org", "a.org/*", "a.org&collapse=offset"] {
            for time in ["20240102030405", "20240102030405900"] {
                let offsets = answer(&index, &format!("url={scope}&closest={time}&fl=offset&output=text")).unwrap();
                assert_eq!(offsets.replace('\n', ""), "23401567", "{format}: {scope} at {time}");
            }
        }
        assert_eq!(answer(&index, "url=a.org&limit=1&fl=timestamp&output=text").unwrap(), "20240102030404100\n");
    }
}

#[test]
fn each_output_has_its_form() {
    let index = index_of(CDX);
    let reply = |rest: &str| {
        let reply = Reply::new(&index, Request::parse(&format!("url=example.org&limit=2&{rest}")).unwrap());
        format!("{}\n{}", reply.content_type(), body(reply).unwrap())
    };
    let cdxj = r#"text/x-cdxj
org,example)/ 20200101000000 {"status": "200"}
org,example)/ 20200101120000 {"status": "-"}
"#;
    assert_eq!(reply("fl=urlkey,status"), cdxj);
    let json = r#"text/x-ndjson
{"mime": "text/html", "orig.offset": "-"}
{"mime": "text/html", "orig.offset": "0"}
"#;
    assert_eq!(reply("fields=mime,orig.offset,absent&resolveRevisits=1&output=json"), json);
    let link = r#"application/link-format
<http://example.org/>; rel="memento"; datetime="Wed, 01 Jan 2020 00:00:00 GMT",
<https://example.org/>; rel="memento"; datetime="Wed, 01 Jan 2020 12:00:00 GMT"
"#;
    assert_eq!(reply("output=link"), link);
    let rows = "application/json\n[[\"statuscode\",\"x\"],\n[\"200\",\"-\"],\n[\"-\",\"-\"]]\n";
    assert_eq!(reply("fl=statuscode,x&output=rows"), rows);
    assert_eq!(answer(&index, "url=*&output=text").unwrap(), CDX.split_once('\n').unwrap().1);
    assert_eq!(answer(&index, "url=absent.org&output=rows").unwrap(), "[]\n");

    let compact = index_of(r#"org,a)/ 2020 {"statuscode":200,"length":5}"#);
    assert_eq!(answer(&compact, "url=a.org").unwrap(), "org,a)/ 2020 {\"status\": \"200\", \"length\": 5}\n");

    let openwayback = index_of(support::convert(CDX, "openwayback"));
    let query = "url=example.org/a*&output=json";
    assert_eq!(
        answer(&openwayback, query).unwrap().replace("(org,example,)", "org,example)"),
        answer(&index, query).unwrap()
    );
}

#[test]
fn a_timemap_points_at_the_server_and_at_its_rest() {
    let request = Request::parse("url=example.org&output=link").unwrap().memento_prefix("/web/").cap(1);
    let timemap = body(Reply::new(&index_of(CDX), request)).unwrap();
    let lines: Vec<&str> = timemap.lines().collect();
    assert_eq!(lines[0], r#"<http://example.org/>; rel="original","#);
    assert!(lines[1].starts_with(r#"</web/20200101000000/http://example.org/>; rel="memento"; datetime="#));
    let next = lines[2].strip_prefix('<').unwrap().split_once(r#">; rel="next""#).unwrap().0;
    assert_eq!(answer(&index_of(CDX), next).unwrap().lines().count(), 3);
}

#[test]
fn clients_of_the_wayback_server_get_its_defaults() {
    let index = index_of(CDX);
    let reply = |query| body(Reply::new(&index, Request::parse_wayback(query).unwrap())).unwrap();
    let line =
        "org,example)/ab 20220101000000 http://example.org/ab text/html 404 EEEEEEEEEEEEEEEEEEEEEEEEEEEEEEEE 16\n";
    assert_eq!(reply("url=example.org/*&filter=statuscode:4.."), line);
    assert_eq!(reply("url=example.org/*&filter=statuscode:4"), "");
    assert_eq!(reply("url=example.org/*&showNumPages=true"), "1\n");
    let rows: Vec<Vec<String>> =
        serde_json::from_str(&reply("url=example.org&output=json&limit=1&showResumeKey=true")).unwrap();
    assert_eq!(rows[0], ["urlkey", "timestamp", "original", "mimetype", "statuscode", "digest", "length"]);
    assert_eq!(rows.iter().map(Vec::len).collect::<Vec<_>>(), [7, 7, 0, 1]);
}

#[test]
fn a_bad_parameter_is_an_error_that_names_it() {
    let index = index_of(CDX);
    let cases = [
        "matchType=all",
        "matchtype=prefix",
        "from=20201301",
        "to=soon",
        "closest=20210229",
        "sort=upward",
        "reverse=maybe",
        "limit=few",
        "limit=-1&reverse=true",
        "offset=-1",
        "filter=!",
        "filter=%3D~mime:html",
        "filter=~url:(",
        "filter=~url:a)|(b",
        "filter=~url:(?=a)",
        r"filter=~url:(a)\1",
        "filter=~url:(a{1000}){1000}",
        "collapse=digest:x",
        "collapseTime=day",
        "output=xml",
        "output=link&showNumPages=true",
        "page=-1",
        "page=1",
        "pageSize=0",
        "showPagedIndex=true",
        "resumeKey=org%2Cexample%29%2F+2020%21",
        &"filter=a&".repeat(33),
        &format!("fl={}", "url,".repeat(200)),
        &format!("url={}", "a".repeat(70_000)),
        "url=*.",
    ];
    for case in cases {
        let error = answer(&index, &format!("url=example.org&{case}")).unwrap_err();
        assert!(matches!(&error, Error::Parameter { name, .. } if case.starts_with(&format!("{name}="))), "{error}");
        let json: serde_json::Value = serde_json::from_str(&error.to_json()).unwrap();
        assert_eq!((error.status(), json["message"].as_str()), (400, Some(&*error.to_string())));
    }
    assert_eq!(Request::parse("limit=1").unwrap_err().to_string(), "url: it is required");
    assert!("~(?<=a)b".parse::<Filter>().unwrap_err().to_string().contains("look-around"));
}

#[test]
fn text_from_the_index_and_the_query_stays_text() {
    let odd = "a b\"\\\r\n>; rel=\"x\",<é";
    let block = serde_json::json!({"url": format!("http://example.org/#{odd}"), odd: odd});
    let index = index_of(format!("org,example)/ 20200101000000 {block}\n"));
    let reply = |rest: &str| answer(&index, &format!("url=example.org&{rest}")).unwrap();
    let json = |rest: &str| serde_json::from_str::<serde_json::Value>(&reply(rest)).unwrap();
    assert_eq!(json("output=json")[odd], odd);
    let name = odd.replace(',', "");
    let rows = json(&format!("output=rows&fl=url,{}", escape(&name)));
    assert_eq!((&rows[0][1], &rows[1][0]), (&name.into(), &block["url"]));
    assert_eq!(support::only_record(&reply("")).get(odd).unwrap(), odd);
    let count = |rest: &str, characters: &[char]| reply(rest).matches(characters).count();
    assert_eq!(count("output=text", &[' ', '\r', '\n']), 4);
    assert_eq!((count("output=link", &['<', '>', '\r', '\n']), count("output=link", &['"'])), (3, 4));
}

#[test]
fn a_bad_line_is_reported_and_the_reply_goes_on() {
    let index = index_of(support::convert(CDX, "cdxj").replacen(r#""301", "#, r#""301" "#, 1));
    let chunks: Vec<_> = Reply::new(&index, Request::parse("url=example.org&fl=offset&output=text").unwrap()).collect();
    assert!(matches!(&chunks[..], [Err(Error::Incomplete(_)), Ok(body)] if body == b"0\n1\n3\n"), "{chunks:?}");
}
