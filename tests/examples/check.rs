//! The `check` example, as an archivist runs it.

use crate::check::findings::cdxj;
use crate::support::example;

#[test]
fn the_example_caps_repeats_sums_up_and_fails_only_on_errors() {
    let ran = example("check", &[], cdxj().repeat(20).as_bytes());
    assert_eq!((ran.status, ran.text().matches("warning[duplicate]").count()), (0, 5));
    for fact in ["cdxj", "records      20", "2024-01-02T03:04:05Z", "sorted", "pywb", "19 (5 shown)"] {
        assert!(ran.text().contains(fact), "{fact} in {}", ran.text());
    }
    let ran = example("check", &[&"--json"], b"no index\n");
    let json: serde_json::Value = serde_json::from_slice(&ran.stdout).unwrap();
    assert_eq!((ran.status, &json["findings"][0]["code"], &json["errors"]), (1, &"bad-line".into(), &1.into()));
    assert_eq!(example("check", &[&"no-such.cdx"], b"").status, 2);
}
