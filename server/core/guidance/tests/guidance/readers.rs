//! The 1985 bulletin and the configuration.

use freshet_guidance::{Config, SetupFile, sniff};

use crate::{at, read};

pub(crate) const BULLETIN: &str = "ABCFFGXYZ\nRGUS KXYZ 010110\nFLASH FLOOD GUIDANCE\nWED APR 30 2031\n\n\
    ..IA - IOWA\n1/2.0 2/x\n\n31/1.1 $\n\nSOUTH DAKOTA\nZONE 3HR 24HR\n4 2.2 3.9\n\nDUTY FORECASTERS\n";
pub(crate) const OUTLINES: &str = r#"{"type": "FeatureCollection", "features": [
{"type": "Feature", "properties": {"STATE": "MS", "ZONE": "7"},
 "geometry": {"type": "Polygon", "coordinates": [[[0, 0, 9], [1, 0, 9], [1, 1, 9]]]}},
{"type": "Feature", "id": "msz007",
 "geometry": {"type": "MultiPolygon", "coordinates": [[[[2, 0], [3, 0], [3, 1]]]]}},
{"type": "Feature", "properties": {"name": "Swapped"},
 "geometry": {"type": "Polygon", "coordinates": [[[32, -91], [33, -91], [33, -92]]]}}
]}"#;

fn config_findings(text: &str) -> Vec<String> {
    Config::from_files(&[("w", text)]).1.iter().map(ToString::to_string).collect()
}

#[test]
fn a_bulletin_loses_only_its_bad_value() {
    let read = read(BULLETIN, at("12:00"));
    let found: Vec<_> = read
        .guidance
        .iter()
        .map(|r| (r.lid.as_str(), r.parameter.duration, r.value.unwrap()))
        .collect();
    assert_eq!(
        found,
        [
            ("IAZ001", 1003, 2.0),
            ("IAZ031", 1003, 1.1),
            ("SDZ004", 1003, 2.2),
            ("SDZ004", 2001, 3.9)
        ]
    );
    assert_eq!(read.guidance[0].issued, Some(at("2031-05-01T01:10")));
    assert_eq!(read.findings.iter().map(|finding| finding.line).collect::<Vec<_>>(), [Some(7)]);
}

#[test]
fn a_bulletin_that_is_cut_or_undated_says_so() {
    let cut = read(BULLETIN.split_once(".1 $").unwrap().0, at("12:00"));
    assert_eq!(cut.guidance.len(), 1);
    assert!(cut.findings.last().unwrap().message.contains("cut short"));
    let undated = read(BULLETIN.replace("WED APR 30 2031", ""), at("12:00"));
    assert!(undated.guidance.is_empty() && undated.findings[0].message.contains("--issued"));
}

#[test]
fn other_formats_are_left_to_their_readers() {
    let shef = "FLASH FLOOD GUIDANCE\n..IA - IOWA\n.B RFC 0506 DH12/PPTCF\nIAZ001 2\n.END";
    for text in [
        shef,
        "",
        "{\"data\": []}",
        "WGUS43 KXYZ 061200\nFLWXYZ\nTHE 1200 ACRE AREA",
        "GRIB files\n",
    ] {
        assert_eq!(sniff(text.as_bytes()), None, "{text}");
    }
    assert!(
        !SetupFile::is_setup_text("[office]\nid = 'XYZ'") && SetupFile::is_setup_text(OUTLINES)
    );
    assert!(!SetupFile::is_setup_text(r#"{"lid": "MLBI4", "photos": [{"type": "Feature"}]}"#));
}

#[test]
fn features_become_areas_that_the_toml_may_rename() {
    let toml = "[watch]\n[[area]]\nid = 'MSZ007'\nname = 'Alder'";
    let (config, findings) = Config::from_files(&[("w.toml", toml), ("z.json", OUTLINES)]);
    let [area] = &config.areas[..] else { panic!("{:?}", config.areas) };
    assert_eq!(
        (&*area.name, area.guidance, area.shape.polygons().len()),
        ("Alder", "MSZ007".parse().ok(), 2)
    );
    assert_eq!(
        findings.iter().map(ToString::to_string).collect::<Vec<_>>(),
        ["z.json:6: error[watch-area]: area \"Swapped\" was left out: \
          [32, -91] is not a longitude and then a latitude, in degrees"]
    );
    assert_eq!(
        serde_json::from_str::<Config>(&serde_json::to_string(&config).unwrap()).unwrap(),
        config
    );
}

#[test]
fn findings_name_their_line() {
    for (text, line, words) in [
        ("\nlatency = 5", 3, "unknown field `latency`"),
        ("update_minutes = 0", 1, "from 1 to 1440"),
        ("[guidance]\nhours = [2]", 2, "among 1, 3, 6"),
        ("[guidance]\nstatistic = 'Q101'", 3, "Q90 or Q25km"),
        ("\n[[area]]\nid = 'A'", 3, "it has no outline"),
        ("[[radar]]\nid = 'AAA'\nlatitude = -90\nlongitude = 35", 2, "degrees north and east"),
        ("[[mdr_row]]\nfrom = 1\nsums = []", 2, "2 to 4"),
        ("[[accumulation]]\nname = 'a'\npast_minutes = 5\nthresholds_mm = [2, 1]", 2, "ascending"),
        (
            "[[accumulation]]\nname = 'a'\npast_minutes = 5\nthresholds_mm = [1]\nareas = ['B']",
            2,
            "no area",
        ),
    ] {
        let found = config_findings(&format!("[watch]\n{text}"));
        assert!(
            found.len() == 1
                && found[0].starts_with(&format!("w:{line}:"))
                && found[0].contains(words),
            "{found:?}"
        );
    }
}

#[test]
fn the_examples_in_the_manual_load() {
    let manual = include_str!("../../../../../docs/guidance.md");
    let example = |opening| manual.split_once(opening).unwrap().1.split_once("```").unwrap().0;
    let config = crate::config(example("```toml\n"));
    assert_eq!((config.areas.len(), config.look_back().num_hours()), (3, 8));
    let files = [("example", example("```text\n"))];
    assert_eq!(freshet_guidance::generator::Definitions::from_files(&files).1, []);
}
