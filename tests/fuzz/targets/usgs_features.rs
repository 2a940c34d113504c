//! USGS continuous values in GeoJSON.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    freshet_fuzz::feeds::readings(r#"{"features":"#, bytes);
});
