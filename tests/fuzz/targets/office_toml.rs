//! An office file.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    freshet_fuzz::feeds::reference("[office]\n", bytes);
});
