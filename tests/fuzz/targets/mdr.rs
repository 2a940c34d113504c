//! MDR radar reports.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    freshet_fuzz::rainfall::text(freshet_guidance::Format::Mdr, bytes);
});
