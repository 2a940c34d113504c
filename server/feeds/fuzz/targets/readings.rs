//! Every reader of readings. A file is never passed over in silence, and a marker is never a value.
#![no_main]

use std::ops::ControlFlow;

use freshet_feeds::{Hints, Item, Options, read_with};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let options = Options { now: "2024-06-01T12:30:00Z".parse().unwrap(), lid: None };
    let hints = match bytes.len() % 2 {
        0 => Hints::default(),
        _ => Hints::new("America/Chicago", "mdy", "point", &["cfs".into()]).unwrap(),
    };
    let mut items = 0;
    read_with("in", bytes, &options, hints, &mut |item| {
        items += 1;
        if let Item::Value(value) = item {
            assert!(value.value.is_none_or(|number| number.is_finite() && number != -9999.0));
        }
        ControlFlow::Continue(())
    });
    assert!(items > 0);
});
