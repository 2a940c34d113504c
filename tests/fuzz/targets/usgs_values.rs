//! USGS instantaneous values in JSON.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    freshet_fuzz::feeds::readings(r#"{"value":{"timeSeries":"#, bytes);
});
