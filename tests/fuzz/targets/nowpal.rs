//! NowPal XML.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    drop(freshet_guidance::nowpal::read(text));
});
