//! The rainfall watch's settings and outlines.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    freshet_fuzz::rainfall::config(text);
});
