//! Grids of rain or guidance in GRIB2.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    freshet_fuzz::rainfall::grid(b"GRIB", bytes);
});
