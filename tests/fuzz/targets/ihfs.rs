//! IHFS tables, as `tail -n +1` prints them: each under `==> NAME <==`.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    let named = text.split("==> ").filter_map(|part| part.split_once(" <==\n"));
    freshet_fuzz::feeds::import(named.map(|(name, text)| (name, text.as_bytes())));
});
