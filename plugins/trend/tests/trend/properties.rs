//! Properties that hold for any forecast series and any phrase file.

use freshet_plugin_sdk::messages::EventFacts;
use proptest::{collection::vec, option, prelude::*, test_runner::RngSeed};

use crate::case::{Case, file, hour};

/// Stages about the action and flood levels, to a tenth of a foot.
fn stages() -> impl Strategy<Value = Vec<f64>> {
    vec((90..140).prop_map(|tenths| f64::from(tenths) / 10.0), 2..12)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn any_facts_and_files_give_an_answer(
        values in vec(prop_oneof![8.0..14.0, prop::num::f64::ANY], 0..8),
        step in prop_oneof![-30.0..30.0, 0.0..1e7],
        threshold in prop::num::f64::ANY,
        kind in 0..5,
        observed: bool,
        times in vec(option::of(-99.0..99.0f64), 3),
        hydrograph_overridden: bool,
        text in "((RISE_STEADY|[0-9-]{0,5}):?.{0,9}\n){0,3}",
    ) {
        let [rise, crest, fall] = [0, 1, 2].map(|index| times[index].and_then(hour));
        let event = EventFacts { rise, crest, fall, hydrograph_overridden, ..Default::default() };
        let mut case = Case::with_step(step, &values).event("W", event).with(|point| {
            (point.kind, point.change_threshold) = (kind, threshold);
            point.observed.truncate(observed.into());
        });
        case.files = vec![file("fcst_trend_phrase.XYZ", &text), file("timephra.dat", &text)];
        let plain = case.phrase("plain");
        prop_assert!(plain.is_empty() || plain.ends_with('.') && !plain.contains("  "));
        prop_assert!(!case.phrase("riverpro").contains("NaN"));
    }

    #[test]
    fn the_highest_forecast_flood_is_always_mentioned(values in stages()) {
        let top = values.iter().copied().fold(0.0, f64::max);
        let low = values.iter().copied().fold(top, f64::min);
        if top >= 12.0 && top > values[0] {
            let case = Case::with_step(6.0, &values);
            let mentions =
                |variant, unit| case.phrase(variant).contains(&format!("{top:.1} {unit}"));
            prop_assert!(mentions("plain", "feet"));
            prop_assert!(mentions("riverpro", "ft") || top - low < 0.5);
        }
    }

    #[test]
    fn the_sentence_ends_on_the_right_side_of_flood_stage(values in stages()) {
        let plain = Case::with_step(6.0, &values).phrase("plain");
        let rise = plain.rfind("rise above flood").max(plain.rfind("reach flood"));
        let rise = rise.max(plain.rfind("still be in flood"));
        let fall = plain.rfind("fall below flood");
        let in_flood = if rise == fall { values[0] >= 12.0 } else { rise > fall };
        prop_assert_eq!(in_flood, values[values.len() - 1] >= 12.0, "{}", plain);
    }
}
