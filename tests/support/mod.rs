//! What the integration tests share.
#![allow(dead_code, reason = "each test program uses a part")]

use cdxkit::{Format, Record, Writer};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Once;

pub mod allocator;
pub mod archive;
pub mod generate;
pub mod pywb;
pub mod scan;
pub mod sort;
pub mod zipnum;

pub fn data(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(path)
}

/// A path in the folder of other people's files that stands beside the checkout.
pub fn shared(path: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared").join(path);
    assert!(path.exists(), "{} is missing", path.display());
    path
}

/// A path in the folder of peers that `.ci/run` installs, such as `venv/bin/python`.
pub fn peer(path: &str) -> PathBuf {
    let default = Path::new(env!("CARGO_MANIFEST_DIR")).join("target/peers");
    let path = std::env::var_os("CDXKIT_PEERS").map_or(default, PathBuf::from).join(path);
    assert!(path.exists(), "{} is missing", path.display());
    path
}

pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}

pub fn convert(index: impl AsRef<[u8]>, format: &str) -> String {
    String::from_utf8(generate::converted(index.as_ref(), format.parse().unwrap())).unwrap()
}

pub fn write_all<T: cdxkit::write::Writable>(
    items: impl IntoIterator<Item = T>,
    format: Format,
) -> (Vec<u8>, cdxkit::write::Summary) {
    let mut out = Vec::new();
    let mut writer = Writer::new(&mut out, format);
    items.into_iter().for_each(|item| writer.write(&item).unwrap());
    let summary = writer.finish().unwrap();
    (out, summary)
}

pub fn only_record(index: &(impl AsRef<[u8]> + ?Sized)) -> Record<'_> {
    let mut records: Vec<_> = cdxkit::records(index).map(Result::unwrap).collect();
    assert_eq!(records.len(), 1);
    records.remove(0)
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// A stream that gives at most `.1` bytes a read.
pub struct Trickle<'a>(pub &'a [u8], pub usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(self.1);
        self.0.read(&mut buffer[..length])
    }
}

/// The path of an example program, which is built if need be.
pub fn example_path(name: &str) -> PathBuf {
    static BUILD: Once = Once::new();
    let test = std::env::current_exe().unwrap();
    let profile = test.parent().unwrap().parent().unwrap();
    BUILD.call_once(|| {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["build", "--quiet", "--examples"]).args(profile.ends_with("release").then_some("--release"));
        cargo.args(cfg!(feature = "parquet").then_some("--features=parquet"));
        // Build scripts watch some of the variables that cargo sets for a test, and would run again.
        for (name, _) in
            std::env::vars().filter(|(name, _)| name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_"))
        {
            cargo.env_remove(name);
        }
        assert!(cargo.current_dir(env!("CARGO_MANIFEST_DIR")).status().unwrap().success());
    });
    profile.join("examples").join(name)
}

pub struct Ran {
    pub status: i32,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Ran {
    pub fn text(&self) -> &str {
        std::str::from_utf8(&self.stdout).unwrap()
    }
}

/// Runs an example program with these arguments and this standard input.
pub fn example(name: &str, args: &[&dyn AsRef<std::ffi::OsStr>], stdin: &[u8]) -> Ran {
    let mut command = Command::new(example_path(name));
    command.args(args.iter().map(AsRef::as_ref)).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let mut pipe = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // The program may end without reading its input.
        scope.spawn(move || pipe.write_all(stdin).ok());
        child.wait_with_output().unwrap()
    });
    Ran {
        status: output.status.code().unwrap(),
        stdout: output.stdout,
        stderr: String::from_utf8_lossy(&output.stderr).into(),
    }
}
