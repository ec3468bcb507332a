//! Small archives that once gave a wrong result, through the example programs.

use crate::support::archive::sorted;
use crate::support::{Ran, data, example};
use std::ffi::OsStr;
use std::fs;

fn index(archive: &str, options: &[&str]) -> Ran {
    let path = data(&format!("faults/{archive}"));
    example("index_warc", &Vec::from_iter(options.iter().map(|it| it as &dyn AsRef<OsStr>).chain([&path as _])), b"")
}

/// Fetches a payload by the index at `path`, or by a new one if that is an archive.
fn fetch(path: &str, url: &str, options: &[&str]) -> Ran {
    let (folder, mut lines) = (tempfile::tempdir().unwrap(), data(&format!("faults/{path}")));
    let archives = lines.parent().unwrap().to_owned();
    if !path.contains(".cdx") {
        lines = folder.path().join("index");
        fs::write(&lines, sorted(index(path, &[]).text())).unwrap();
    }
    let mut args: Vec<&dyn AsRef<OsStr>> = vec![&lines, &url, &"--payload", &"--archives", &archives];
    args.extend(options.iter().map(|it| it as &dyn AsRef<OsStr>));
    example("fetch", &args, b"")
}

#[test]
fn the_right_payload_is_served_or_none() {
    for (path, url, options, expected) in [
        (
            "not-modified-takes-redirect/index.cdxj",
            "https://qtppygr.example.org/rtuhsqmx",
            &[][..],
            Ok(
                "<p>qpxvspugh vsgsyzu ymyhq kxzng nxthkhrzy kjspyykuy jugu mrytsjtxu uvnyzu rtut ngksggjxr jsmqtys nynhtm vpkr mmmh nkgquhyrz hngjurvj</p>",
            ),
        ),
        (
            "not-modified-empty-digest/index.cdxj",
            "https://mzgm.example.org/gytx",
            &[][..],
            Ok("<p>thtmtuxxy rttrvssx kmgrguvkr nrhgz nzgths xmmtqvypm ygtumkv hnsvr mmqjkhj</p>"),
        ),
        (
            "not-modified-no-reference/index.cdxj",
            "https://hzyp.example.org/pvhyvjmyg",
            &[][..],
            Ok(
                "<p>svrj vztmxkpy kkqpxv uuynvrph qspu shyrvqt yhhnrj xhjzzgjv sxrjhrq zhzqm uzxkmxvs xgyqgnj mqhgzkz hpqyrkn kuhhu vjruu mkhvruu</p>",
            ),
        ),
        (
            "self-redirect/index.cdxj",
            "https://pypvm.example.org/pthhvyrqu",
            &[][..],
            Ok("<p>rggtxpz zhhgzk nntpz vssq nqus rjjhvz vuyt jpvnh zzykvpzjx hutu ghgv qgymnsvnj vhmqq qunk</p>"),
        ),
        (
            "false-chunks-zero/index.cdxj",
            "https://gtypuq.example.org/kpzj",
            &["--verify"][..],
            Ok(
                "0\r\n247\r\n983\r\n650\r\n211\r\n185\r\n954\r\n237\r\n775\r\n42\r\n925\r\n519\r\n476\r\n66\r\n887\r\n864\r\n472\r\n92\r\n",
            ),
        ),
        ("length-one-too-large/index.cdxj", "https://gvpk.example.org/guzqsht", &[][..], Err("Content-Length")),
        (
            "verify-covers-nothing/index.cdxj",
            "https://kuspkzgj.example.org/sztx",
            &["--verify"][..],
            Err("does not have the digest"),
        ),
        (
            "revisit-not-modified-empty-digest/a.warc",
            "http://vvhjtsp.org/ghgxnxx",
            &[][..],
            Ok("lvpjuvs ztkihi uzgp jkzqkxp qjoukmnxr gursz"),
        ),
        (
            "revisit-same-second/a.warc",
            "http://vvhjtsp.org/ghgxnxx",
            &[][..],
            Ok("niyhnu hmty hnhpgkpp opx krzly imokqkkq"),
        ),
        ("revisit-unknown-profile/a.warc", "http://vvhjtsp.org/ghgxnxx", &[][..], Err("unknown profile")),
        (
            "revisit-refers-to-id/a.warc",
            "http://vvhjtsp.org/ghgxnxx",
            &[][..],
            Ok("lvpjuvs ztkihi uzgp jkzqkxp qjoukmnxr gursz"),
        ),
        (
            "revisit-sha384/a.warc",
            "http://vvhjtsp.org/ghgxnxx",
            &[][..],
            Ok("lvpjuvs ztkihi uzgp jkzqkxp qjoukmnxr gursz"),
        ),
        (
            "decoded-body-begins-with-zero/a.warc",
            "http://vvhjtsp.org/ghgxnxx",
            &["--verify"][..],
            Ok("0\r\n223\r\n368\r\n383\r\n741\r\n919\r\n639\r\n344\r\n"),
        ),
        ("no-last-chunk/a.warc", "http://vvhjtsp.org/ghgxnxx", &[][..], Err("last chunk")),
        ("transfer-coding-gzip/a.warc", "http://vvhjtsp.org/ghgxnxx", &[][..], Err("coding gzip")),
        (
            "ftp-text-taken-for-http/a.warc",
            "ftp://vvhjtsp.org/ghgxnxx",
            &["--verify"][..],
            Ok("HTTP/2 lvpjuvs ztkihi uzgp jkzqkxp qjoukmnxr gursz\n\nniyhnu hmty hnhpgkpp opx krzly imokqkkq"),
        ),
        ("verify-segment/a.warc", "http://vvhjtsp.org/ghgxnxx", &["--verify"][..], Err("one segment")),
        (
            "arc-offset-at-newline/i.cdx",
            "http://vvhjtsp.org/ghgxnxx",
            &[][..],
            Ok("lvpjuvs ztkihi uzgp jkzqkxp qjoukmnxr gursz"),
        ),
        (
            "v-not-used-for-plain/i.cdx",
            "http://vvhjtsp.org/ghgxnxx",
            &[][..],
            Ok("lvpjuvs ztkihi uzgp jkzqkxp qjoukmnxr gursz"),
        ),
        (
            "zstd-with-dictionary/a.warc.zst",
            "https://pghukgg.example.org/uuuthhu",
            &["--verify"][..],
            Ok(
                "mtpvhgv hvpkppj ujshnqt gupgmjn tqjvvrh gnnupkm jrtvjgt hpssphm kjguphn smumtku thptvun njgjtsu phhnhth sunkvhr prrmpjg sgjsrnm ruvujmm gtnusjt kskprsk rusmjvh tqgkurh hthvksp kkkrvrk jmugvgs kpunjtg vusmrhh supprjp tjmjkpn vhhgvju mmrnvgt",
            ),
        ),
        (
            "content-encoding/a.warc",
            "https://pghukgg.example.org/tpjphhj",
            &["--decode"][..],
            Ok(
                "htqgquv svumuhn hvjpmnm trhkgpv urpgjqs ggvkhsg srkmhmt pgsjtvs tmuvshm mtjmgjq ggjupnu rjkkrjm umhrkhr puskkkh rsgpshv hhjhmgj sqthmnp svnpukr rmhvnmv gkgvnhg jrgrkrs uuuqkut jmutskk gpgssjq tmqhgvm rghtntu kkrntun kppmvvj ujgmrtp npurkpt",
            ),
        ),
    ] {
        let ran = fetch(path, url, options);
        match expected {
            Ok(payload) => assert_eq!((ran.status, ran.text()), (0, payload), "{path}: {}", ran.stderr),
            Err(cause) => assert!(ran.status == 1 && ran.stderr.contains(cause), "{path}: {}", ran.stderr),
        }
    }
}

#[test]
fn odd_and_damaged_archives_give_their_lines() {
    for (path, options, status, lines, text) in [
        ("post-revisit-key/crawl.warc.gz", &["--post-append"][..], 0, 2, "?__wb_method=post&vzqygxzkn=nhzvxsxpv "),
        ("index-wacz/crawl.wacz", &[], 0, 3, "\"data.warc.gz\""),
        ("zstd/crawl.warc.zst", &[], 0, 3, "/uxgprvgr/2"),
        ("no-line-ends-between-records/crawl.warc", &[], 0, 4, "/sgpnyqy/3"),
        ("rest-of-file-dropped/crawl.warc", &[], 1, 4, "/nvjskju/4"),
        ("metadata-without-target/crawl.warc.gz", &[], 0, 1, "/xusu"),
        ("day-of-year-date/day-of-year.warc.gz", &[], 0, 1, " 20111021134543 "),
        ("arc-head-one-byte-long/long-head.arc", &[], 1, 1, "\"http://example.org/qfsjflk\""),
        ("arc-18-digit-date/18-digit-date.arc.gz", &[], 0, 3, "/qmtcrlv 20150927042337"),
        ("arc-hex-for-date/hex-for-date.arc.gz", &[], 1, 2, "/qcpmbnb"),
        ("arc-no-separator/no-separator.arc", &[], 0, 3, "\"http://example.org/qgpfhjr\""),
        ("date-without-seconds-or-zone/short-date.warc", &[], 0, 1, " 20120516104500 "),
        ("interim-response-indexed/a.warc", &[], 0, 1, "\"200\", \"digest\": \"sha1:3MMF4SPYAOYV4JAWWLH2XJBDXKU6QO4S"),
        ("type-in-other-case/a.warc", &[], 0, 1, "/ghgxnxx"),
        ("digest-relabelled/a.warc", &["--to", "cdx11"], 0, 2, " blake2s:5e40"),
        ("record-in-two-members/a.warc.gz", &[], 0, 2, "/ghgxnxx2"),
        ("gzip-reserved-flag/a.warc.gz", &[], 1, 0, "corrupt"),
        ("compressed-offset-indexed-as-v/a.warc.gz", &["--to", "N b a v g"], 0, 3, " 906 a.warc.gz"),
        ("letters-not-filled/a.warc", &["--to", "N b a e r V g"], 0, 2, " 192.0.2.7 "),
        ("wet-records/a.warc", &["--records", "conversion"], 0, 1, "/tpjphhj"),
        ("wet-records/a.warc", &["--records", "continuation"], 0, 0, "gave no lines"),
    ] {
        let ran = index(path, options);
        let told = format!("{}{}", ran.text(), ran.stderr);
        assert!((ran.status, ran.text().lines().count()) == (status, lines) && told.contains(text), "{path}: {told}");
    }
}
