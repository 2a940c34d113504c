use freshet_codes::Level;
use freshet_settings::{read, write};
use proptest::{prelude::*, sample::Index, test_runner::RngSeed};

use crate::EVERYTHING;

fn config() -> ProptestConfig {
    ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(23),
        failure_persistence: None,
        ..Default::default()
    }
}

/// The full file with lines dropped, moved, and given other values or rubbish.
fn mutated() -> impl Strategy<Value = String> {
    let value = prop_oneof![
        prop::sample::select(EVERYTHING.split_whitespace().collect::<Vec<_>>())
            .prop_map(String::from),
        (-12.0..120.0).prop_map(|number: f64| number.to_string()),
        "[#&:,\\[\\] a1é\r\0]{0,6}",
        "\\PC{0,8}",
    ];
    prop::collection::vec((0..4, any::<Index>(), any::<Index>(), value), 0..12).prop_map(|edits| {
        let mut lines: Vec<String> = EVERYTHING.lines().map(String::from).collect();
        for (kind, first, second, value) in edits {
            let (at, other) = (first.index(lines.len()), second.index(lines.len()));
            let cut = lines[at].floor_char_boundary(second.index(lines[at].len() + 1));
            match kind {
                0 => _ = lines.remove(at),
                1 => lines.swap(at, other),
                2 => lines[at].insert_str(cut, &value),
                _ => {
                    lines[at] =
                        format!("{}: {value}", lines[at].split(':').next().unwrap_or_default())
                }
            }
        }
        lines.join("\n")
    })
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn whatever_is_read_can_be_written_and_read_again(text in mutated()) {
        let (settings, _) = read("a.pcc", &text);
        prop_assert_eq!(read("a.pcc", &write(&settings)).0, settings);
    }

    #[test]
    fn every_finding_points_into_the_file(text in mutated()) {
        for finding in read("a.pcc", &text).1 {
            let line = text.split('\n').nth(finding.line.unwrap() - 1).unwrap();
            prop_assert!((1..=line.chars().count()).contains(&finding.column.unwrap()), "{finding}");
            prop_assert!(finding.level < Level::Conflict);
        }
    }
}
