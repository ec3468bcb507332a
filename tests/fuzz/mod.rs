//! The fuzz targets' seeds, and every input that once broke one of their properties.

#[path = "../../fuzz/src/lib.rs"]
#[allow(unexpected_cfgs, missing_docs, reason = "cargo-fuzz sets `fuzzing`")]
mod properties;

fn replay(target: &str, check: fn(&[u8])) {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("fuzz/inputs").join(target);
    let paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!paths.is_empty());
    for path in paths {
        eprintln!("{}", path.display());
        check(&std::fs::read(path).unwrap());
    }
}

#[test]
fn every_kept_input_has_the_properties_of_its_target() {
    replay("archive", properties::archive::check);
    replay("cdx", properties::cdx::check);
    replay("cdxj", properties::cdxj::check);
    replay("keys", properties::keys::check);
    replay("package", properties::package::check);
    replay("query", properties::query::check);
    replay("reader", properties::reader::check);
    replay("values", properties::values::check);
    replay("zipnum", properties::zipnum::check);
}
