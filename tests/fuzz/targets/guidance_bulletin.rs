//! The zone guidance bulletin of 1985.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    freshet_fuzz::rainfall::text(freshet_guidance::Format::Bulletin, bytes);
});
