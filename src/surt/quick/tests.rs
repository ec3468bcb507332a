//! The quick path gives the same key as the general path, or none.

use proptest::prelude::*;
use proptest::sample::select;

use super::dispatch::{LARGE, MEDIUM, SMALL, push_key};
use crate::surt::profile::Profile;
use crate::surt::rules::Rules;

/// Runs of plain text and of the given pieces, so that each piece meets every place in a block.
fn text(pieces: &'static str, most: usize) -> impl Strategy<Value = Vec<u8>> {
    let pieces: Vec<&str> = pieces.split(' ').collect();
    let piece = prop_oneof![
        40 => select(pieces).prop_map(|piece| piece.as_bytes().to_vec()),
        20 => (0..40usize).prop_map(|length| b"aB3-z".iter().copied().cycle().take(length).collect()),
        2 => any::<u8>().prop_map(|byte| format!("%{byte:02X}").into_bytes()),
        2 => (b'!'..=b'~').prop_map(|byte| vec![byte]),
        1 => any::<u8>().prop_map(|byte| vec![byte]),
    ];
    prop::collection::vec(piece, 0..most).prop_map(|pieces| pieces.concat())
}

pub fn url() -> impl Strategy<Value = Vec<u8>> {
    let host = prop_oneof![
        4 => Just(b"www.example.org".to_vec()),
        1 => Just(b"192.0.2.7".to_vec()),
        3 => text("www. WWW. www2. www a. Shop. org . 1. 0x1 07 xn-- xn--bcher-kva. _ :80 :443 :8080 :65536 :0 @", 6),
    ];
    let path = text("/ / / a . .. %2e %2E %2f %25 % 2 5 %20 %3F é ( ) \\ { ^ # (0123456789abcdefghijklmn)/ x.aspx", 10);
    let query = text(
        "& & & = = a a=1 b=2 a-b=3 A %26 %3d %25 %2541 % + ' < ? # é sid= cfid=1& cftoken= \
         0123456789abcdef0123456789ABCDEF aspsessionidabcdefgh=abcdefghijklmnopqrstuvwx",
        12,
    );
    let marks = (select(&["http://", "https://"]), select(&["/", "/", "/", ""]), select(&["?", "?", ""]));
    (marks, host, path, query).prop_map(|((scheme, slash, mark), host, path, query)| {
        [scheme.as_bytes(), &host, slash.as_bytes(), &path, mark.as_bytes(), &query].concat()
    })
}

/// How many profiles took the quick path.
fn assert_same_keys(url: &[u8]) -> usize {
    let takes_quick_path = |&&profile: &&Profile| {
        let mut key = String::new();
        let is_done = push_key(profile, url, &mut key);
        let expected = if is_done { Rules::new(profile).general_key(url) } else { Ok(String::new()) };
        assert_eq!(Ok(key), expected, "{profile} {}", url.escape_ascii());
        is_done
    };
    Profile::ALL.iter().filter(takes_quick_path).count()
}

proptest! {
    #![proptest_config(crate::seeded::seeded(20))]

    #[test]
    fn the_quick_path_gives_the_key_of_the_general_path(url in url()) {
        assert_same_keys(&url);
    }
}

#[test]
fn every_byte_in_every_place_gives_the_key_of_the_general_path() {
    let url = b"https://www.a.org:81/.b/%41/?d=%42&c=1";
    for at in 0..=url.len() {
        for byte in 0..=u8::MAX {
            assert_same_keys(&[&url[..at], &[byte], &url[at..]].concat());
        }
        assert_same_keys(&url[..at]);
    }
}

#[test]
fn urls_that_fill_a_buffer_give_the_key_of_the_general_path() {
    for size in [SMALL, MEDIUM, LARGE] {
        for length in size - 100..size {
            let filler = "a".repeat(length);
            let taken = assert_same_keys(format!("http://a.org/?z={filler}&b=1").as_bytes());
            assert!(taken == 8 || size == LARGE, "{length}");
            assert_same_keys(format!("http://a.org/{}?z&{{'", "é{".repeat(length / 9)).as_bytes());
        }
    }
}
