//! Readers never panic on damaged text, and what they accept can be used.

use freshet_guidance::{
    Config, Format, Inputs, generator::Definitions, grids::GridHints, mdr, nowpal, watch,
};
use proptest::{
    collection::vec,
    prelude::*,
    sample::{Index, select},
    test_runner::RngSeed,
};

use crate::{at, guidance, rain};

const WORDS: &str = "\n| |/|$|^|=|.|..|-|[|]|(|<|>|\"|'|é|½|0|9|99999999999|4294967295|1e308|nan|inf|\
    YY66|ZONE|ENDID|ENDTEXT|DOTB|LABLWSUP|UGC|null|";

/// Generates `text` with a few stretches replaced by words from [`WORDS`].
fn damaged(text: &str) -> impl Strategy<Value = String> + use<> {
    let characters: Vec<char> = text.chars().collect();
    let change = (any::<Index>(), 0..4usize, select(WORDS.split('|').collect::<Vec<_>>()));
    vec(change, 1..4).prop_map(move |changes| {
        let mut text = characters.clone();
        for (at, length, word) in changes {
            let start = at.index(text.len());
            text.splice(start..text.len().min(start + length), word.chars());
        }
        text.into_iter().collect()
    })
}

fn full_config() -> String {
    let rule = "[[accumulation]]\nname = 'a'\npast_minutes = 60\nforecast_minutes = 6\nthresholds_mm = [1]";
    let area = crate::area("MSZ001", [-91.0, 32.0], [-90.0, 33.0]);
    format!("{}{area}[[area]]\nid = 'B'\nhrap = [[750, 280]]\n{rule}", crate::mdr::RADARS)
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        cases: std::env::var("PROPTEST_CASES").map_or(500, |cases| cases.parse().unwrap_or(500)),
        ..ProptestConfig::default()
    })]

    #[test]
    fn bulletins_and_reports(bulletin in damaged(crate::readers::BULLETIN), reports in damaged(crate::mdr::STORM)) {
        for (format, text) in [(Format::Bulletin, bulletin), (Format::Mdr, reports)] {
            let items = freshet_guidance::read(format, "f", text.as_bytes(), &GridHints::default(), at("12:00"));
            prop_assert!(items.count() > 0);
        }
    }

    #[test]
    fn configurations(toml in damaged(&full_config()), json in damaged(crate::readers::OUTLINES)) {
        let (config, findings) = Config::from_files(&[("t", &toml), ("j", &json)]);
        prop_assert!(findings.iter().all(|finding| finding.file.is_some() && finding.line.is_some()));
        let (guidance, rainfall) = (guidance("06:00", "MSZ001 1.0/2.0/3.0"), [rain("12:00", 60, &[9.0])]);
        let inputs = Inputs { guidance: &guidance, rainfall: &rainfall, ..Inputs::default() };
        let cycle = watch(&config, &inputs, at("12:00"));
        prop_assert_eq!(cycle.area_statuses.len(), config.areas.len());
        prop_assert!(cycle.documents.tab.is_none_or(|tab| nowpal::read(&tab).is_ok()));
    }

    #[test]
    fn definitions(text in damaged(crate::generator::DEFINITIONS)) {
        let (definitions, _) = Definitions::from_files(&[("d", &text)]);
        let guidance = guidance("06:00", "IAZ001 1.0/2.0/3.0");
        for product in definitions.generate("ALL", &guidance, None, at("12:00")).0 {
            prop_assert!(product.text.lines().all(|line| line.len() <= 69 && line.is_ascii()));
        }
    }

    #[test]
    fn documents(xml in damaged(&crate::accumulation::fab()), guidan in damaged("MS ZONES\n 2 1.5 8 11 14 19 [11]")) {
        prop_assert!(nowpal::read(&xml).map_or_else(|finding| finding.line.is_some(), |all| all.len() <= 1));
        prop_assert!(mdr::read_guidan(&guidan).0.len() <= 1);
    }
}
