//! Timestamps, digests and locations.

use cdxkit::value::{Digest, Location, Timestamp};
use std::time::SystemTime;

pub fn check(input: &[u8]) {
    let Ok(text) = str::from_utf8(input) else { return };
    if let Ok(timestamp) = text.parse::<Timestamp>() {
        assert_eq!(timestamp.to_string().parse(), Ok(timestamp));
        let instant = |timestamp: Timestamp| SystemTime::try_from(timestamp).unwrap();
        assert_eq!(instant(timestamp.to_w3cdtf().parse().unwrap()), instant(timestamp));
        assert_eq!(instant(instant(timestamp).try_into().unwrap()), instant(timestamp));
        assert_eq!(timestamp.to_digits().parse::<Timestamp>().unwrap().unix_seconds(), timestamp.unix_seconds());
        assert!(timestamp <= timestamp.end() && timestamp.end().to_w3cdtf().parse() == Ok(timestamp.end()));
    }
    if let Ok(digest) = text.parse::<Digest>() {
        assert_eq!(digest.as_str(), text);
        for hash in [digest.to_base32(), digest.to_hex()] {
            assert_eq!(format!("{}:{hash}", digest.algorithm()).parse().as_ref(), Ok(&digest));
        }
    }
    if let Ok(location) = text.parse::<Location>() {
        assert_eq!(location.to_string().parse(), Ok(location));
    }
}
