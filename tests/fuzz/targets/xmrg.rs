//! An XMRG grid, whose first record is 16 bytes long.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    freshet_fuzz::rainfall::grid(&16_u32.to_le_bytes(), bytes);
});
