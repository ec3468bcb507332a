//! The findings about keys are those that come from making every key under every profile.

use crate::support::{self, generate::Random};
use cdxkit::check::{Checker, Code};
use cdxkit::surt::{Match, Profile};

#[test]
fn keys_of_any_profile_mixed_or_wrong_get_the_findings_of_trying_every_profile() {
    let mut random = Random(5);
    for &usual in Profile::ALL {
        let (mut index, mut expected, mut counts) = (String::new(), Vec::new(), [0; Profile::ALL.len()]);
        for line in 1..=300 {
            let (url, other) = (random.url(), Profile::ALL[random.below(10) as usize]);
            let key = match random.below(10) {
                0 => usual.key_or_url(random.url()),
                1 => usual.key_or_url(&url) + "x",
                2..=4 => other.key_or_url(&url),
                _ => usual.key_or_url(&url),
            };
            index += &format!("{key} 20240102030405 {{\"url\": \"{url}\"}}\n");
            let fits = |at: &usize| Profile::ALL[*at].ranges(&url, Match::Exact).iter().any(|it| it.contains(&key));
            let (fitting, most) = (Vec::from_iter((0..counts.len()).filter(fits)), *counts.iter().max().unwrap());
            if fitting.is_empty() {
                expected.push((line, Code::UnknownKey));
            } else if fitting.iter().all(|&at| counts[at] < most) {
                expected.push((line, Code::MixedProfiles));
            }
            fitting.into_iter().for_each(|at| counts[at] += 1);
        }
        assert!([Code::UnknownKey, Code::MixedProfiles].iter().all(|code| expected.iter().any(|it| it.1 == *code)));
        let most = counts.into_iter().max().unwrap();
        let best = Vec::from_iter(Profile::ALL.iter().zip(counts).filter(|it| it.1 == most).map(|it| *it.0));
        for (text, header) in [(support::convert(&index, "cdx11"), 1), (index, 0)] {
            let mut findings = Checker::new().repeats(u64::MAX).stream(text.as_bytes());
            let found = findings.by_ref().filter(|it| matches!(it.code(), Code::UnknownKey | Code::MixedProfiles));
            assert_eq!(Vec::from_iter(found.map(|it| (it.line().unwrap() - header, it.code()))), expected, "{usual}");
            assert_eq!(findings.finish().profiles(), best);
        }
    }
}
