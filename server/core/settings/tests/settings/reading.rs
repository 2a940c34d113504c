use freshet_codes::{AreaKind, Category, Class, Significance};
use freshet_river::{CrestSearch, ImpactSearch, ReferenceLevel, SearchWindow};
use freshet_settings::{
    PointChoice, PointOrder, RadioHeader, Section, Segmenting, Settings, Subsection, read,
    settings_name, write,
};

use crate::EVERYTHING;

#[track_caller]
fn clean(text: &str) -> Settings {
    let (settings, findings) = read("a.pcc", text);
    assert_eq!(findings, []);
    settings
}

#[test]
fn every_keyword_is_read() {
    let settings = clean(EVERYTHING);
    assert_eq!(settings.template("header", None), "ADVISORY");
    assert_eq!(settings.template("dam_notes", None), "SPILLWAY");
    assert_eq!(settings.template("roundup", Some("MLBZ9")), "BULLETS");
    assert_eq!(settings.template("roundup", Some("frdz9")), "TIDAL");
    assert_eq!(settings.template("ice", None), "DEFAULT");
    let expected = Settings {
        list_position: Some(3),
        description: "Zone advisory, mixed case".into(),
        category: Category::FLS,
        product_id: Some("KXYZFLSXYZ".into()),
        radio: true,
        radio_header: RadioHeader {
            format: "T_ENG".into(),
            periodicity: 90,
            active: 'X',
            storage: 'S',
            confirm: true,
            interrupt: false,
            same_tone: true,
            alert_tone: false,
        },
        segmenting: Segmenting::Point,
        vtec: true,
        class: Class::ExperimentalVtec,
        significance: Significance::Advisory,
        point_time_zones: true,
        areas: AreaKind::Zone,
        expiry_hours: Some(7.5),
        points: PointChoice::Listed(
            ["MLBZ9", "FRDZ9", "OAKZ9"].map(|id| id.parse().unwrap()).into(),
        ),
        sections: vec![
            Section::CallToAction,
            Section::PointSpecific,
            Section::Added("dam_notes".into()),
        ],
        subsections: vec![Subsection::Impact, Subsection::Roundup, Subsection::Added("ice".into())],
        table_within_segments: true,
        order: PointOrder::WorstGroup,
        upper_case: false,
        templates: settings.templates.clone(),
        calls_to_action: vec!["CARS".into(), "BOATS".into()],
        skip_line: false,
        impact_window: SearchWindow {
            reference: ReferenceLevel::Observed,
            stage_below: -1.5,
            stage_above: 0.5,
            stage_filter: -3.0,
            flow_below: 20.0,
            flow_above: 150.0,
            flow_filter: 5.0,
        },
        impact_search: ImpactSearch::HighestReached,
        crest_window: SearchWindow {
            reference: ReferenceLevel::Forecast,
            ..SearchWindow::default()
        },
        crest_search: CrestSearch::Highest,
        crest_years: 50,
    };
    assert_eq!(settings, expected);
    assert_eq!(clean(&write(&settings)), expected);
}

#[test]
fn other_spellings_and_line_ends_mean_the_same() {
    for (usual, other) in [
        ("TEXT_CASE", "TEXTCASE"),
        ("REFERENCE_VALUE_TYPE", "REFERENCE_STAGE_TYPE"),
        (": OBS", ": CUROBS"),
        (": OBS", ": MAXOBS"),
        (": ZONE", ": GROUP"),
        ("GROUP_DEFAULT", "GROUP_ALPHA"),
        ("TEMPLATES:", "TEMPLATE:"),
        ("SEGMENT: POINT", "\tsegment :point  # for VTEC"),
        ("#[3]", "\u{feff}#[3] "),
        ("\n", "\r\n"),
        ("\n", "\r"),
    ] {
        assert_eq!(clean(&EVERYTHING.replace(usual, other)), clean(EVERYTHING), "{other:?}");
    }
}

#[test]
fn what_riverpro_saves_for_unset_is_unset() {
    assert_eq!(clean(""), Settings::default());
    assert_eq!(clean("EXPIRATION_TIME: -9999.00\nPRODUCT_ID: CCCCNNNXXX"), Settings::default());
}

#[test]
fn points_may_be_all_or_none() {
    assert_eq!(clean("INCLUDE_POINTS: all").points, PointChoice::All);
    assert_eq!(clean("INCLUDE_POINTS:").points, PointChoice::Listed(Vec::new()));
}

#[test]
fn a_stray_ampersand_does_not_swallow_the_next_setting() {
    assert_eq!(clean("INCLUDE_POINTS: MLBZ9 &\nVTEC_OTEMODE: T").class, Class::Test);
}

#[test]
fn a_long_list_is_continued_within_riverpro_s_line_limit() {
    let lids = (100..160).map(|n| format!("AB{n}").parse().unwrap()).collect();
    let settings = Settings { points: PointChoice::Listed(lids), ..Settings::default() };
    let text = write(&settings);
    assert!(text.lines().all(|line| line.len() <= 80), "{text}");
    assert_eq!(clean(&text), settings);
}

#[test]
fn a_file_s_name_gives_the_settings_name() {
    for file in ["flw_def.pcc.XYZ", "FLW_DEF.PCC.xyz", "flw_def.pcc", "my.pcc/flw_def.pcc"] {
        assert_eq!(settings_name(file).as_deref(), Some("flw_def"), "{file}");
    }
    for file in
        ["roundup.tpl.XYZ", ".pcc", "a.pcc.XYZ~", "a.pcc.XYZ.bak", "a.pcc.bak", "._a.pcc", "a.pccx"]
    {
        assert_eq!(settings_name(file), None, "{file}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_manual_s_sample_is_read() {
    let path = "/../../../../shared/reference/riverpro-appendices.txt";
    let manual = std::fs::read_to_string(env!("CARGO_MANIFEST_DIR").to_owned() + path).unwrap();
    let settings = clean(&manual[manual.rfind("#[1]").unwrap()..]);
    assert_eq!((settings.category, settings.class), (Category::FLW, Class::Test));
    assert_eq!((settings.order, settings.expiry_hours), (PointOrder::Action, Some(12.0)));
    assert_eq!((settings.crest_search, settings.crest_years), (CrestSearch::RecentWithinYears, 25));
    let counts =
        (settings.sections.len(), settings.templates.len(), settings.calls_to_action.len());
    assert_eq!(counts, (5, 8, 2));
    assert_eq!(clean(&write(&settings)), settings);
}
