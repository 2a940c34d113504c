//! `.Apps_defaults`.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    freshet_fuzz::feeds::import([("Apps_defaults", bytes)]);
});
