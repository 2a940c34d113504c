//! Damaged files never cause a panic, and projections round-trip.

use freshet_grids::{Field, Projection, Shape};
use proptest::{
    collection::vec,
    prelude::*,
    sample::{Index, select},
    test_runner::{Config, RngSeed},
};

use crate::{
    ASCII, all_hints, eccodes::packed_messages, fields, geometry::assert_near, gzip, mrms, read,
    xmrg,
};

proptest! {
    #![proptest_config(Config {
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        cases: std::env::var("PROPTEST_CASES").map_or(2000, |cases| cases.parse().unwrap_or(2000)),
        ..Config::default()
    })]

    #[test]
    fn a_damaged_grid_is_read_or_refused(
        mut bytes in select([vec![xmrg(true, 3, &[b' '; 66]), mrms(2), gzip(&mrms(2)), ASCII.into()], packed_messages()].concat()),
        changes in vec(any::<(Index, u8)>(), 1..4),
    ) {
        for (at, byte) in changes {
            *at.get_mut(&mut bytes) = byte;
        }
        let shape = Shape::new(vec![vec![vec![[-93.0, 32.0], [-90.0, 43.0], [-93.0, 43.0]]]]).unwrap();
        for field in fields("g", &bytes, &all_hints()) {
            match field {
                Ok(Field::Rain(rain)) => {
                    let kept = rain.cropped([&shape]).unwrap_or(rain.clone());
                    prop_assert!(kept.grid.summary().sum_mm <= rain.grid.summary().sum_mm);
                }
                Ok(Field::Guidance(guidance)) => prop_assert!(guidance.hours <= 24),
                Err(finding) => prop_assert_eq!(finding.file.as_deref(), Some("g")),
            }
        }
    }

    #[test]
    fn a_truncated_binary_grid_is_refused(
        bytes in select(vec![xmrg(false, 3, b""), xmrg(true, 5, &[0; 38]), mrms(2), gzip(&mrms(2))]),
        end: Index,
    ) {
        prop_assert!(read("g", &bytes[..end.index(bytes.len())], &all_hints()).is_err());
    }

    #[test]
    fn projections_round_trip(name in select(vec!["hrap", "albers"]), x in -170.0..-50.0, y in 10.0..72.0) {
        let projection: Projection = name.parse().unwrap();
        assert_near(projection.inverse(projection.forward([x, y])), [x, y], 1e-7);
    }
}
