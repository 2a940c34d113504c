//! Series in NWPS JSON, AHPS XML and HML.

use crate::{NONE, ReadOutput, SERIES, SITE};

#[test]
fn an_nwps_series_gives_both_quantities_and_no_missing_marker() {
    let read = ReadOutput::with(SERIES, "2031-05-04", Some("MLBI4"));
    assert_eq!(
        read.rows(),
        [
            "MLBI4 HG0FFZ 2031-05-04 12:00 -0.5",
            "MLBI4 QR0FFZ 2031-05-04 12:00 1.005",
            "MLBI4 HG0FFZ 2031-05-04 18:00 16"
        ]
    );
    assert_eq!(read.issued(), ["2031-05-04 07:13"; 3]);
    assert_eq!(read.finding_codes(), NONE);
    assert!(ReadOutput::of(SERIES).rows()[0].starts_with("Unnamed "));
}

#[test]
fn units_decide_which_quantity_is_flow() {
    let series = SERIES.replace("\"ft\"", "\"cfs\"").replace("\"kcfs\"", "\"m\"");
    for pedts in ["QRIFF", "HGIFF"] {
        assert_eq!(
            ReadOutput::of(series.replace("HGIFF", pedts)).rows()[1..],
            ["Unnamed HG0FFZ 2031-05-04 12:00 3.2972", "Unnamed QR0FFZ 2031-05-04 18:00 0.016"]
        );
    }
}

#[test]
fn unknown_units_are_never_guessed() {
    let read = ReadOutput::of(SERIES.replace("\"ft\"", "\"fathoms\""));
    assert_eq!(read.rows(), ["Unnamed QR0FFZ 2031-05-04 12:00 1.005"]);
    assert_eq!(read.finding_codes(), ["0 file-units"]);
    let read = ReadOutput::of(SERIES.replace("kcfs", "kaf"));
    assert_eq!((read.values.len(), read.finding_codes()), (2, vec!["0 file-part-skipped".into()]));
}

#[test]
fn observed_and_forecast_may_come_together() {
    let observed = SERIES.replace("HGIFF", "HGIRG");
    let read = ReadOutput::of(format!(r#"{{"observed": {observed}, "forecast": {SERIES}}}"#));
    assert_eq!(read.issued()[2..4], ["-", "2031-05-04 07:13"]);
}

#[test]
fn a_series_with_no_data_is_only_a_warning() {
    let read = ReadOutput::of(r#"{"pedts":"","issuedTime":"0001-01-01T00:00:00Z","data":[]}"#);
    assert_eq!(read.finding_codes(), ["0 file-no-data"]);
}

#[test]
fn a_damaged_document_gives_its_line_and_no_values() {
    for (text, line) in [
        (SERIES.replace("  ]\n}", ""), 11),
        (SITE.replace("</forecast>", "</observed>"), 31),
        (SITE.replace("</site>", ""), 31),
        (SITE.replace("<site", "<!DOCTYPE site [<!ENTITY a \"b\">]><site"), 1),
    ] {
        let read = ReadOutput::of(format!("\n\n{text}"));
        assert_eq!(read.finding_codes(), [format!("{} file-damaged", line + 2)], "{text}");
        assert_eq!(read.values, []);
    }
}

#[test]
fn a_bad_value_or_series_loses_only_itself() {
    let both = |forecast: &str| {
        format!(r#"{{"observed": {}, "forecast": {forecast}}}"#, SERIES.replace("HGIFF", "HGIRG"))
    };
    for (text, left, finding) in [
        (SERIES.replace("\"primary\": 16", "\"primary\": \"high\""), 2, "0 file-row"),
        (SERIES.replace("\"primary\": 16", "\"primary\": 1e30"), 2, "0 file-row"),
        (SERIES.replace("05T00:00:00Z", "05T00:00:00"), 3, "0 file-row"),
        (both(&SERIES.replace("HGIFF", "?")), 3, "0 file-damaged"),
        (both("[7]"), 3, "0 file-row"),
        (SITE.replace("15.7", "15,7"), 2, "26 file-row"),
        (SITE.replace("15.7", "NaN"), 2, "26 file-row"),
        (SITE.replace("18:00:00-00:00", "18:00:00"), 2, "26 file-row"),
    ] {
        let read = ReadOutput::of(&text);
        assert_eq!(
            (read.values.len(), read.finding_codes()),
            (left, vec![finding.into()]),
            "{text}"
        );
    }
}

#[test]
fn a_missing_observation_is_withdrawn_and_a_missing_forecast_is_not() {
    assert_eq!(ReadOutput::of(SERIES).withdrawn, []);
    let read = ReadOutput::of(SITE.replace("9.18", "-999"));
    assert_eq!(crate::row(&read.withdrawn[0]), "MLBI4 HG0RGZ 2031-05-04 07:45 M");
}

#[test]
fn ahps_flow_becomes_kcfs_and_an_undated_forecast_is_as_old_as_its_file() {
    let read = ReadOutput::of(SITE);
    assert_eq!(
        read.rows(),
        [
            "MLBI4 HG0RGZ 2031-05-04 07:45 9.18",
            "MLBI4 QR0RGZ 2031-05-04 07:45 8.46",
            "MLBI4 HG0FZZ 2031-05-04 18:00 15.7"
        ]
    );
    assert_eq!(read.issued(), ["-", "-", "2031-05-04 08:00"]);
}

#[test]
fn the_files_own_gauge_wins_with_one_warning() {
    let read = ReadOutput::with(SITE, "2031-05-04", Some("DALI4"));
    assert_eq!(read.values, ReadOutput::of(SITE).values);
    assert_eq!(read.finding_codes(), ["0 file-other-gauge"]);
}

#[test]
fn a_damaged_document_in_hml_loses_only_itself() {
    let site = |id: &str, flow: &str| {
        format!(
            "<?xml version=\"1.0\"?>\n<site id=\"{id}\"><observed pedts=\"QRIRV\" \
             primaryName=\"River Discharge\" primaryUnits=\"kcfs\" secondaryName=\"Stage\" \
             secondaryUnits=\"ft\">\n<datum><valid>2031-05-04T07:00:00-00:00</valid>\
             <primary>{flow}</primary><secondary>2</secondary></datum></observed></site>\n"
        )
    };
    let sites = [site("AAAI4", "0.9"), site("BBBI4", "<"), site("CCCI4", "-9999")].concat();
    let read = ReadOutput::of(format!("123\nSRUS53 KXYZ 040710\nHMLXYZ\n{sites}$$\n"));
    assert_eq!(
        read.rows(),
        [
            "AAAI4 QR0RVZ 2031-05-04 07:00 0.9",
            "AAAI4 HG0RVZ 2031-05-04 07:00 2",
            "CCCI4 HG0RVZ 2031-05-04 07:00 2"
        ]
    );
    assert_eq!(read.finding_codes(), ["9 file-damaged"]);
}

#[test]
fn deep_nesting_is_refused() {
    let deep = |text: &str| text.repeat(100_000);
    for text in
        [deep("<a>"), deep("<a b='/>'>"), deep("<a><!--</a>-->"), format!("<a {}/>", deep("b='' "))]
    {
        assert_eq!(ReadOutput::of(text).finding_codes(), ["1 file-too-large"]);
    }
    assert_eq!(ReadOutput::of(deep("{\"a\":")).finding_codes(), ["1 file-damaged"]);
    let toml = format!("[office]\nbackup = {}{}", deep("["), deep("]"));
    assert_eq!(
        crate::finding_codes(&crate::import(None, &[&toml]).unwrap_err()),
        ["2 file-damaged"]
    );
}
