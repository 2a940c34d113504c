//! A USGS rating.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    freshet_fuzz::feeds::reference("# //STATION NUMBER=05999999\nINDEP\tDEP\t", bytes);
});
