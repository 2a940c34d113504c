//! The thresholds and rating in AHPS XML.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    freshet_fuzz::feeds::reference("<site id='MLBI4'><sigstages>", bytes);
});
