//! Readings in CSV.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    freshet_fuzz::feeds::readings("time,stage,", bytes);
});
