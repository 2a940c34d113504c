//! Every reader of readings. A file is never passed over in silence, and a marker is never a value.
#![no_main]

use std::ops::ControlFlow;

use freshet_feeds::{Hints, Item, Options, read};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut options = Options::at("2024-06-01T12:30:00Z".parse().unwrap());
    if bytes.len() % 2 == 1 {
        options.hints = Hints::new("America/Chicago", "mdy", "point", &["cfs".into()]).unwrap();
    }
    let mut items = 0;
    read("in", bytes, &options, &mut |item| {
        items += 1;
        if let Item::Value(value) = item {
            assert!(value.value.is_none_or(|number| number.is_finite() && number != -9999.0));
        }
        ControlFlow::Continue(())
    });
    assert!(items > 0);
});
