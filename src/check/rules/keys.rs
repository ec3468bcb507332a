//! The rules for keys against their URLs.

use crate::Record;
use crate::check::code::Code;
use crate::check::sink::{Quoted, Sink};
use crate::index::key_layout::KeyLayout;
use crate::surt::{self, Detector, Profile, by_url};

/// Checks the keys of one file, and remembers which profiles they have fitted so far.
#[derive(Default)]
pub(crate) struct KeyRules(Detector);

impl KeyRules {
    /// Checks the record's key, and counts it in `overall`, the detector for all files.
    pub(crate) fn check_and_count(&mut self, record: &Record<'_>, overall: &mut Detector, sink: &mut Sink) {
        match (self.check(record, sink), record.url().zip(record.key())) {
            (Some(fits), _) => overall.add_fitting(fits),
            (None, Some((url, key))) => overall.add(url, key),
            (None, None) => {}
        }
    }

    /// Checks the record's key, and returns the profiles that fit it, one bit each. `None` if the record is no
    /// evidence.
    pub(crate) fn check(&mut self, record: &Record<'_>, sink: &mut Sink) -> Option<u16> {
        let (url, key) = record.url().zip(record.key())?;
        // Under another delimiter than the space, a value has that delimiter percent-encoded.
        let unescaped = |text| KeyLayout::of(record).unwrap_or_default().unescaped(text);
        let fits = match surt::fitting(url.as_bytes(), key.as_bytes()) {
            Some(0) => surt::fitting(url.as_bytes(), unescaped(key).as_bytes()),
            fits => fits,
        };
        if fits.is_none_or(|fits| fits == 0) {
            let is_known = |url: &str, key: &str| by_url::is_key_of(url.as_bytes(), key.as_bytes());
            if !is_known(url, key) && !is_known(&unescaped(url), &unescaped(key)) {
                sink.add(
                    Code::UnknownKey,
                    format_args!("{} is not the key of {} under any profile", Quoted(key), Quoted(url)),
                );
            }
        }
        let fits = fits?;
        let leading = self.0.leading();
        let name = |bits: u16| Profile::ALL[bits.trailing_zeros() as usize];
        if fits != 0 && leading != 0 && leading & fits == 0 {
            let (own, usual) = (name(fits), name(leading));
            sink.add(
                Code::MixedProfiles,
                format_args!("{} is a {own} key, but those above it are mostly {usual} keys", Quoted(key)),
            );
        }
        self.0.add_fitting(fits);
        Some(fits)
    }
}
