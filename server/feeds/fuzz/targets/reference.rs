//! Every reader of reference data. Whatever is imported can be exported and imported again.
//!
//! The input is one file, or several as `tail -n +1` prints them, each under `==> NAME <==`.
#![no_main]

use freshet_feeds::{apply, read_reference, write_office};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    let named = text.split("==> ").filter_map(|part| part.split_once(" <==\n"));
    let mut parts: Vec<_> = named.map(|(name, text)| (name, text.as_bytes())).collect();
    if parts.is_empty() {
        parts.push(("in", bytes));
    }
    parts.insert(0, ("own", b"[office]\nname = 'Exampleton'\ntime_zone = 'UTC'\nwmo_region = 3"));
    let files = parts.iter().filter_map(|(name, bytes)| read_reference(name, bytes).ok());
    let id = "XYZ".parse().unwrap();
    if let Ok(first) = apply(id, None, &files.collect::<Vec<_>>()) {
        let written = write_office(&first.office, &first.numbering);
        let again = apply(id, None, &[read_reference("out", written.as_bytes()).unwrap()]).unwrap();
        assert_eq!((again.office, again.numbering), (first.office, first.numbering));
    }
});
