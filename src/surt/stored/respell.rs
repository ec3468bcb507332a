//! Converting keys between `org,example:8080)/a` and OpenWayback's `(org,example,:8080)/a`.

use std::borrow::Cow;

use idna::punycode;

use super::split_key::{SplitKey, is_ipv4};
use crate::surt::steps::host::MAX_LABEL;
use crate::surt::steps::parts::{is_number, number};

/// Appends a SURT key as OpenWayback spells it. Any other key is copied.
pub(crate) fn respell_to_openwayback(key: &str, out: &mut String) {
    // A key whose host is Unicode or a dotted address is copied, because respelling it could not be undone.
    let split = SplitKey::of_surt(key).filter(|split| split.host.is_ascii() && !split.host.contains('.'));
    let Some(split) = split else {
        return out.push_str(key);
    };
    out.push('(');
    if is_reversed_ipv4(split.host) {
        push_joined(split.host.rsplit(','), '.', out);
    } else {
        let labels = split.host.split(',');
        push_joined(labels.map(|label| or_same(label, to_unicode)), ',', out);
        out.push(',');
    }
    out.extend([split.port, ")", split.rest]);
}

/// Appends an OpenWayback key as other tools spell it. Any other key is copied.
pub(crate) fn respell_from_openwayback(key: &str, out: &mut String) {
    let Some(split) = SplitKey::of_openwayback(key) else {
        return out.push_str(key);
    };
    if is_ipv4(split.host) {
        push_joined(split.host.rsplit('.'), ',', out);
    } else {
        let labels = split.host.split(',');
        push_joined(labels.map(|label| or_same(label, to_punycode)), ',', out);
    }
    out.extend([split.port, ")", split.rest]);
}

fn is_reversed_ipv4(host: &str) -> bool {
    let is_octet = |label: &str| match label.as_bytes() {
        [b'0', _, ..] => false,
        digits => is_number(digits) && number(digits, 10).is_some_and(|value| value < 256),
    };
    host.split(',').all(is_octet) && host.split(',').count() == 4
}

fn push_joined(labels: impl Iterator<Item = impl AsRef<str>>, separator: char, out: &mut String) {
    for label in labels {
        out.push_str(label.as_ref());
        out.push(separator);
    }
    out.pop();
}

fn or_same(label: &str, change: fn(&str) -> Option<String>) -> Cow<'_, str> {
    change(label).map_or(Cow::Borrowed(label), Cow::Owned)
}

/// Decodes a Punycode label, if the result encodes back to the same label and has no white space or control
/// character.
fn to_unicode(label: &str) -> Option<String> {
    let encoded = label.strip_prefix("xn--")?;
    if label.len() > MAX_LABEL {
        return None;
    }
    let unicode = punycode::decode_to_string(encoded)?;
    let is_safe = !unicode.contains(|c: char| c.is_control() || c.is_whitespace());
    (is_safe && to_punycode(&unicode)? == label).then_some(unicode)
}

fn to_punycode(label: &str) -> Option<String> {
    if label.is_ascii() || label.chars().count() > MAX_LABEL {
        return None;
    }
    Some(format!("xn--{}", punycode::encode_str(label)?))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::surt::Profile;

    fn respelled(key: &str, respell: fn(&str, &mut String)) -> String {
        let mut out = String::new();
        respell(key, &mut out);
        out
    }

    #[test]
    fn addresses_ports_and_punycode_are_respelled() {
        for (surt, openwayback) in [
            ("org,example:8080)/a", "(org,example,:8080)/a"),
            ("7,2,0,192)/", "(192.0.2.7)/"),
            ("example,xn--bcher-kva)/", "(example,bücher,)/"),
            ("dns:example.org", "dns:example.org"),
        ] {
            assert_eq!(respelled(surt, respell_to_openwayback), openwayback);
            assert_eq!(respelled(openwayback, respell_from_openwayback), surt);
        }
    }

    proptest! {
        #![proptest_config(crate::seeded::seeded(8))]

        #[test]
        fn a_key_comes_back_from_its_openwayback_spelling(
            profile in prop::sample::select(&Profile::ALL[..6]),
            url in r"http://((a|1|07|255|é|xn--|xn--bcher-kva|,|\.){1,8}|(1|07|255)(\.[0-9]){3}|\[::(1|a:1|1\.2\.3\.4)\])(:81)?[/?)a]{0,4}",
        ) {
            let key = profile.key_or_url(url);
            prop_assert_eq!(respelled(&respelled(&key, respell_to_openwayback), respell_from_openwayback), key);
        }
    }
}
