//! The list of all gauges.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    freshet_fuzz::feeds::reference("location name,nws shef id,wfo,flood stage,", bytes);
});
