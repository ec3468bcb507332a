#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| cdxkit_fuzz::query::check(input));
