//! An NWPS series.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    freshet_fuzz::feeds::readings(r#"{"pedts":"HGIRG","primaryUnits":"ft","data":"#, bytes);
});
