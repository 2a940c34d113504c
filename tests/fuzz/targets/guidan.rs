//! A GUIDAN file.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    drop(freshet_guidance::mdr::read_guidan(text));
});
