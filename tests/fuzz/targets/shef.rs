//! SHEF.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    freshet_fuzz::feeds::readings(".A MLBI4 0601 DH12/HG 1\n", bytes);
});
