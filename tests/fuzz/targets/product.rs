//! Finding issued products among bulletins.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    freshet_fuzz::feeds::readings("WGUS43 KXYZ 011200\nFLWXYZ\n", bytes);
});
