//! The series in AHPS XML and HML.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    freshet_fuzz::feeds::readings("<site id='MLBI4'>", bytes);
});
