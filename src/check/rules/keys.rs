//! The rules for keys against their URLs.

use crate::Record;
use crate::check::code::Code;
use crate::check::sink::{Quoted, Sink};
use crate::index::key_layout::KeyLayout;
use crate::surt::{self, Detector, Fitter, Profile, by_url};

/// Checks the keys of one file, and remembers which profiles they have fitted so far.
#[derive(Default)]
pub(crate) struct KeyRules {
    fitter: Fitter,
    detector: Detector,
    /// The profiles that fit the most records, one bit each.
    leading: u16,
}

impl KeyRules {
    /// Checks the record's key, and counts it in `overall`, the detector for all files.
    pub(crate) fn check_and_count(&mut self, record: &Record<'_>, overall: &mut Detector, sink: &mut Sink) {
        match self.check(record, sink) {
            Some(fits) => overall.add_fitting(fits),
            None => record.url().zip(record.key()).into_iter().for_each(|(url, key)| overall.add(url, key)),
        }
    }

    /// Checks the record's key, and returns the profiles that fit it, one bit each. `None` if the record is no
    /// evidence.
    pub(crate) fn check(&mut self, record: &Record<'_>, sink: &mut Sink) -> Option<u16> {
        let (url, key) = record.url().zip(record.key())?;
        let mut fits = surt::fitting_by(&mut self.fitter, url.as_bytes(), key.as_bytes());
        if fits.is_none_or(|fits| fits == 0) {
            let mut is_known = by_url::is_key_given_fits(&mut self.fitter, url.as_bytes(), key.as_bytes(), fits);
            // Under another delimiter than the space, a value has that delimiter percent-encoded.
            if record.letters.split().0 != b' '
                && (key.contains('%') || url.contains('%'))
                && let Ok(layout) = KeyLayout::of(record)
            {
                let key = layout.unescaped(key);
                fits = fits.and_then(|_| surt::fitting(url.as_bytes(), key.as_bytes()));
                is_known = is_known
                    || fits.is_some_and(|fits| fits != 0)
                    || by_url::is_key_of(layout.unescaped(url).as_bytes(), key.as_bytes());
            }
            if !is_known {
                sink.add(
                    Code::UnknownKey,
                    format_args!("{} is not the key of {} under any profile", Quoted(key), Quoted(url)),
                );
            }
        }
        let (fits, leading) = (fits?, self.leading);
        let name = |bits: u16| Profile::ALL[bits.trailing_zeros() as usize];
        if fits != 0 && leading != 0 && leading & fits == 0 {
            let (own, usual) = (name(fits), name(leading));
            sink.add(
                Code::MixedProfiles,
                format_args!("{} is a {own} key, but those above it are mostly {usual} keys", Quoted(key)),
            );
        }
        self.detector.add_fitting(fits);
        // Leaders that fit stay ahead of all others.
        self.leading = match leading & fits {
            0 if fits == 0 => leading,
            0 => self.detector.leading(),
            still => still,
        };
        Some(fits)
    }
}
