//! An NWPS gauge description.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    freshet_fuzz::feeds::reference(r#"{"lid":"MLBI4","#, bytes);
});
