//! USGS values in RDB.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    freshet_fuzz::feeds::readings("agency_cd\tsite_no\tdatetime\ttz_cd\t", bytes);
});
