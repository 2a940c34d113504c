//! An ESRI ASCII grid.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    freshet_fuzz::rainfall::grid(b"ncols ", bytes);
});
