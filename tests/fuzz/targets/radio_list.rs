//! The weather radio coverage list.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    freshet_fuzz::feeds::reference("ST,SAME,CALLSIGN,WFO,", bytes);
});
