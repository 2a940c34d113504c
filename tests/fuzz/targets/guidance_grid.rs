//! A grid in any format that is given as flash flood guidance.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    freshet_fuzz::rainfall::grid_of_kind(freshet_grids::Kind::Guidance, bytes);
});
