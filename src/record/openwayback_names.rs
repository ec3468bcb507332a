//! What the member names of OpenWayback CDXJ stand for in a capture that was made from such a line.

use crate::row::{Dialect, REVISIT, Slot};
use crate::value::{Algorithm, Digest};

/// What a name stands for in a capture.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    /// A common field.
    Field(Slot),
    /// The file name and the offset together, or a URI of another scheme.
    Reference,
    /// A member of its own.
    Member,
}

/// The meaning of `name`, given the capture's media type and digest.
pub(super) fn meaning(name: &str, mime: Option<&str>, digest: Option<&str>) -> Meaning {
    let is_sha1 = digest.map(|text| Digest::parse(text).is_some_and(|it| it.algorithm() == Algorithm::Sha1));
    match Slot::of_member(name.as_bytes(), Dialect::OpenWayback) {
        // A revisit's own media type is `warc/revisit`, and `mct` is that of its payload.
        Some(Slot::Mime) if mime == Some(REVISIT) => Meaning::Member,
        // The common digest is `sha`, or `dig` if there is no `sha`.
        Some(Slot::Digest) if is_sha1 == Some(false) => Meaning::Member,
        Some(Slot::LabelledDigest) if is_sha1 == Some(true) => Meaning::Member,
        Some(Slot::LabelledDigest) => Meaning::Field(Slot::Digest),
        Some(Slot::Reference) => Meaning::Reference,
        Some(slot) => Meaning::Field(slot),
        None => Meaning::Member,
    }
}
