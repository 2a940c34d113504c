//! Checks for the readers of readings and of reference data.

use std::ops::ControlFlow;

use freshet_feeds::{Hints, Item, Options, apply, read_reference, read_with, write_office};

const OFFICE: &[u8] = b"[office]\nname = 'Exampleton'\ntime_zone = 'UTC'\nwmo_region = 3
    [[point]]\nlid = 'MLBI4'\nusgs_id = '05999999'\ncounties = ['IAC011']";

/// Reads `opening` and `bytes` as readings. Checks that the file yields at least a value or a
/// finding, and that no missing-value marker comes out as a value.
pub fn readings(opening: &str, bytes: &[u8]) {
    let options = Options { now: crate::now(), lid: None };
    let hints = match bytes.len() % 2 {
        0 => Hints::default(),
        _ => Hints::new("America/Chicago", "mdy", "point", &["cfs".into()]).unwrap(),
    };
    let mut items = 0;
    read_with("in", &[opening.as_bytes(), bytes].concat()[..], &options, hints, &mut |item| {
        items += 1;
        if let Item::Value(value) = item {
            assert!(value.value.is_none_or(|number| number.is_finite() && number != -9999.0));
        }
        ControlFlow::Continue(())
    });
    assert!(items > 0);
}

/// Runs [`import`] on one file, made of `opening` and `bytes`.
pub fn reference(opening: &str, bytes: &[u8]) {
    import([("in", &[opening.as_bytes(), bytes].concat()[..])]);
}

/// Imports named files. Checks that an office that is accepted is the same after an export and an
/// import.
pub fn import<'a>(named: impl IntoIterator<Item = (&'a str, &'a [u8])>) {
    let named = [("own", OFFICE)].into_iter().chain(named);
    let files = named.filter_map(|(name, bytes)| read_reference(name, bytes).ok());
    let id = "XYZ".parse().unwrap();
    if let Ok(first) = apply(id, None, &files.collect::<Vec<_>>()) {
        let written = write_office(&first.office, &first.numbering);
        let again = apply(id, None, &[read_reference("out", written.as_bytes()).unwrap()]).unwrap();
        assert_eq!((again.office, again.numbering), (first.office, first.numbering));
    }
}
