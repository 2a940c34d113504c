use freshet_codes::Level;
use freshet_settings::{Section, Settings, read};

fn findings(text: &str) -> Vec<String> {
    read("a.pcc", text).1.iter().map(ToString::to_string).collect()
}

#[test]
fn a_typo_is_located_and_a_fix_offered() {
    assert_eq!(
        findings("#\n  SEGMNT: POINT\nTEXT_CASE: MIXD\nUGC_MODE: TOWN\nHello there"),
        [
            "a.pcc:2:3: warning[settings-keyword]: \"SEGMNT\" is not a keyword; did you mean SEGMENT?",
            "a.pcc:3:12: warning[settings-value]: \"MIXD\" cannot be used here; did you mean MIXED?",
            "a.pcc:4:11: warning[settings-value]: \"TOWN\" cannot be used here; write COUNTY or ZONE or GROUP",
            "a.pcc:5:1: warning[settings-keyword]: \"HELLO\" is not a keyword; remove the line, or start it with # if it is a comment",
        ]
    );
}

#[test]
fn a_bad_value_warns_and_leaves_the_default() {
    for line in [
        "STAGE_WINDOW: -5.1 2",
        "STAGE_WINDOW: -2 5.1",
        "STAGE_WINDOW: -1",
        "FLDSTAGE_FILTER: 1",
        "FLOW_LOWER_WINDOW: 101",
        "FLOW_UPPER_WINDOW: NaN",
        "FLDFLOW_OFFSET_FILTER: -1",
        "SEARCH_TYPE: RECENT_IN_WINDOWS",
        "TIME_WINDOW: 300",
        "EXPIRATION_TIME: inf",
        "EXPIRATION_TIME: 0",
        "EXPIRATION_TIME: 12,5",
        "PRODUCT_ID: FLW",
        "SKIPLINE: MAYBE",
        "NWR_HEADER: T_ENG 0 A",
        "NWR_HEADER: T_ENG 1440 A D 0 0 NEITHER",
        "NWR_HEADER: T_ENG 0 Q D 0 0 NEITHER",
        "INCLUDE_SECTIONS: PRODUCT",
        "INCLUDE_SECTIONS: DATA_ROUNDUP",
        "INCLUDE_SUBSECTIONS: ../X",
        "SPECIAL_TEMPLATE: MLBZ9 TIDAL",
    ] {
        let (settings, findings) =
            read("a.pcc", &format!("SUBSECTION: IMPACT_STATEMENT\n{line}\nENDSUBSECTION:"));
        let found: Vec<_> = findings.iter().map(|finding| (finding.level, finding.line)).collect();
        assert_eq!(found, [(Level::Warning, Some(2))], "{line}");
        assert_eq!(settings, Settings::default(), "{line}");
    }
}

#[test]
fn what_would_send_a_wrong_code_or_no_segments_is_an_error() {
    for (text, code) in [
        ("PRODUCT_TYPE: FLOOD", "settings-code"),
        ("PRODUCT_TYPE:", "settings-code"),
        ("VTEC_OTEMODE: TEST", "settings-code"),
        ("VTEC_PHENOM: FA", "settings-code"),
        ("VTEC_DEFAULT_SIGNIF: S", "settings-code"),
        ("VTEC_FLAG: YSE", "settings-code"),
        ("PRODUCT_TYPE: FLS\nPRODUCT_ID: KXYZFLWXYZ", "settings-product-id"),
        ("VTEC_FLAG: YES", "settings-segments"),
        ("SEGMENT: GROUP\nINCLUDE_SECTIONS: SUMMARY TABULAR", "settings-segments"),
    ] {
        let findings = read("a.pcc", text).1;
        let found: Vec<_> = findings.iter().map(|found| (found.level, &*found.code)).collect();
        assert_eq!(found, [(Level::Error, code)], "{text}");
    }
    for text in [
        "NWR_FLAG: YES\nVTEC_FLAG: YES\nSEGMENT: COUNTY\nPRODUCT_ID: ABCRVSXXX",
        "SEGMENT: GROUP\nINCLUDE_SECTIONS: TABULAR\nTABULAR_WITHIN: YES",
    ] {
        assert_eq!(findings(text), [""; 0]);
    }
}

#[test]
fn an_added_section_warns_only_if_it_looks_misspelt() {
    let (settings, findings) = read("a.pcc", "INCLUDE_SECTIONS: SUMARY, SIGNATURE, ETA");
    assert_eq!(settings.sections[0], Section::Added("sumary".into()));
    assert_eq!(findings.len(), 1);
    assert!(findings[0].message.ends_with("did you mean SUMMARY?"));
}

#[test]
fn repeats_and_misplaced_lines_are_pointed_out() {
    let text = "TEMPLATE: A\nSECTION: BASIS\nTEMPLATE: A\nTEMPLATE: B\nSECTION: SUMMARY\n\
        TEMPLATE C\nENDSECTION:\nTEMPLATES: X X";
    let (settings, findings) = read("a.pcc", text);
    let found: Vec<_> = findings.iter().map(|found| (found.line.unwrap(), &*found.code)).collect();
    assert_eq!(
        found,
        [
            (1, "settings-block"),
            (2, "settings-block"),
            (4, "settings-repeated"),
            (6, "settings-value"),
            (8, "settings-repeated")
        ]
    );
    assert_eq!((settings.template("basis", None), settings.template("summary", None)), ("B", "C"));
}
