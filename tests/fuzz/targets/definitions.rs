//! Definitions of guidance products.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    freshet_fuzz::rainfall::definitions(text);
});
