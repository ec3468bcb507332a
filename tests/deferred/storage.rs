//! What a `DeferredStorage` remembers.

use cdxkit::source::{DeferredStorage, Source, Storage, Wanted};
use std::io::ErrorKind;

#[test]
fn sources_share_one_budget_and_a_want_keeps_its_answer() {
    let storage = DeferredStorage::new(250);
    let sources = ["a", "b", "c", "d"].map(|name| {
        storage.supply_size(name, Some(100));
        (name, storage.open(name).unwrap())
    });
    let held = || sources.each_ref().map(|(_, source)| source.read_at(0, &mut [0]).is_ok());
    let error = sources[0].1.read_at(0, &mut [0]).unwrap_err();
    sources.iter().for_each(|(name, _)| storage.supply(name, 0, [0; 100]));
    assert_eq!(held(), [true, false, true, true]);
    drop(error);
    assert_eq!(held(), [false, false, true, true]);
}

#[test]
fn only_recent_names_and_those_in_use_are_remembered() {
    let storage = DeferredStorage::new(0);
    let kind = |name| storage.open(name).err().map(|error| error.kind());
    let error = storage.open("awaited").err().unwrap();
    assert_eq!(Wanted::of(&error).unwrap().to_string(), "the size of awaited has to be supplied first");
    ["awaited", "old"].iter().for_each(|name| storage.supply_size(name, Some(1)));
    (0..4096).for_each(|number| storage.supply_size(&number.to_string(), None));
    let expected = [None, Some(ErrorKind::WouldBlock), Some(ErrorKind::NotFound), Some(ErrorKind::PermissionDenied)];
    assert_eq!(["awaited", "old", "0", "../a"].map(kind), expected);
}
