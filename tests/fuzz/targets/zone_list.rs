//! The zone-county list.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    freshet_fuzz::feeds::reference("IA|051|XYZ|Benton|IA051|Benton|19011\n", bytes);
});
