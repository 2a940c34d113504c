//! `office.toml`: reading, merging, checking and writing.

use freshet_codes::{Category, Significance};
use freshet_feeds::{Numbering, OFFICE_FORMAT, office_in_format, write_office};
use freshet_river::{Location, Office, Point};

use crate::{GAUGE, NONE, OFFICE, SITE, finding_codes, import, national_lists::says};

#[cfg(test)]
fn office() -> Office {
    import(None, &[OFFICE]).unwrap().office
}

/// The sample sets every key, so a field left at its default value must be one that has no key.
#[test]
fn every_field_has_a_key() {
    let office = office();
    let blank = Office::new(office.id, "", chrono_tz::UTC);
    let point = &office.points[0];
    for (set, default) in [
        (serde_json::json!(office), serde_json::json!(blank)),
        (serde_json::json!(point), serde_json::json!(Point::new(point.lid))),
        (
            serde_json::json!(office.locations.values().next()),
            serde_json::json!(Location::default()),
        ),
    ] {
        for (field, value) in set.as_object().unwrap() {
            assert!(*value != default[field] || field == "id" || field == "lid", "{field}");
        }
    }
}

#[test]
fn values_land_in_their_fields() {
    let applied = import(None, &[OFFICE]).unwrap();
    let (office, point) = (&applied.office, &applied.office.points[0]);
    assert_eq!(finding_codes(&applied.findings), NONE);
    assert_eq!((office.look_back_hours, office.near_record_cfs), (2400.0, 4000.0));
    assert_eq!(office.backup[1].as_str(), "DEF");
    assert_eq!((point.stages.flood, point.thresholds().flood), (Some(15.0), Some(9000.0)));
    assert_eq!(point.area, "Low ground east of town");
    assert_eq!(point.impacts[0].season.unwrap().to, (9, 30));
    assert_eq!(point.crests[0].date.to_string(), "1993-07-09");
    assert_eq!(
        point.polygon.as_ref().unwrap().lines(),
        ["LAT...LON 4200 9220 4210 9220 4210 9200"]
    );
    let significance = Significance::Warning;
    assert_eq!(applied.numbering, [Numbering { year: 2031, significance, last: 6 }]);
    assert_eq!(
        applied.changes,
        [
            "Added office XYZ, Exampleton IA.",
            "Named 2 areas.",
            "Added group ALDER, Alder River.",
            "Added transmitter KZZ41, Dale, with product code DL1.",
            "Added point MLBI4, Alder River near Millbrook.",
            "Added 1 other location, for tables."
        ]
    );
}

#[test]
fn what_is_written_reads_back_the_same() {
    // An office file could not hold a crest with a mistyped year.
    let mistyped = GAUGE.replace("\"19", "\"09");
    assert_ne!(mistyped, GAUGE);
    for text in [OFFICE, GAUGE, SITE, &mistyped] {
        let first = import(None, &[text]).unwrap();
        let second = import(None, &[&write_office(&first.office, &first.numbering)]).unwrap();
        assert_eq!((second.office, second.numbering), (first.office, first.numbering));
    }
}

#[test]
fn a_later_file_changes_only_what_it_names() {
    let patch = "[[point]]\nlid = 'mlbi4'\nflood = 16\nrecord = false\npolygon = []\n\
                 flow.action = 6000\nsource_ranks.R2 = false";
    let mut expected = office();
    let point = &mut expected.points[0];
    (point.stages.flood, point.stages.record, point.polygon) = (Some(16.0), None, None);
    point.flows.action = Some(6000.0);
    point.source_ranks.retain(|_, rank| *rank == 1);

    assert_eq!(import(None, &[OFFICE, patch]).unwrap().office, expected);
    let later = import(Some(&office()), &[patch]).unwrap();
    assert_eq!(later.office, expected);
    assert!(later.changes[0].starts_with(
        "Changed point MLBI4: flood from 15.0 to 16.0, record from 24.6 to none, polygon"
    ));
    assert_eq!(import(Some(&office()), &[OFFICE]).unwrap().changes, NONE);
}

#[test]
fn the_office_file_orders_points_that_were_already_there() {
    let both = "[office]\nid = 'XYZ'\n[[point]]\nlid = 'DALI4'\n[[point]]\nlid = 'MLBI4'";
    let office = import(None, &[GAUGE, both]).unwrap().office;
    assert_eq!([0, 1].map(|index| office.points[index].lid.to_string()), ["DALI4", "MLBI4"]);
}

#[test]
fn an_error_names_its_line_and_its_fix() {
    for (old, new, code, words) in [
        ("wmo_region", "wmo_regoin", "office-key", "did you mean `wmo_region`?"),
        ("[[group]]", "[[groups]]", "office-key", "did you mean `group`?"),
        ("moderate = 15000", "minor = 15000", "office-key", "action, flood, moderate"),
        ("America/Chicago", "America/Chigaco", "office-value", "`America/Chicago`?"),
        ("line_width = 66", "line_width = 81", "office-value", "from 40 to 80"),
        ("expiry_hours = 48", "expiry_hours = inf", "office-value", "to 480"),
        ("flood = 15.0", "flood = nan", "office-value", "MLBI4: `flood`"),
        ("flood = 15.0", "flood = -9999", "office-value", "from -500"),
        ("flood = 15.0", "flood = '15'", "office-value", "without quotes"),
        ("flood = 15.0", "flood = 15,0", "file-damaged", "not valid TOML"),
        ("\"Millbrook\"", "\"Mill\\n$$\"", "office-value", "one line"),
        ("[\"IAC011\"]", "[\"IAC11\"]", "office-value", "MLBI4: `counties`: \"IAC11\""),
        ("[\"IAC011\"]", "[\"IAZ011\"]", "office-value", "is a zone"),
        ("\"MLBI4\"", "\"MILLBRK\"", "office-value", "H-VTEC"),
        ("group = \"ALDER\"", "group = \"ALDRE\"", "office-group", "did you mean `ALDER`?"),
        ("major = 21.0", "major = 17.0", "office-thresholds", "(17.0 ft) is below moderate"),
        ("[42.1, -92.0]", "[42.101, -92.2]", "office-polygon", "2 corners"),
        (
            "-92.2], [42.1, -92.2], [42.1, -",
            "92.2], [42.1, 92.2], [42.1, ",
            "office-polygon",
            "negative",
        ),
        ("[15, 9000]", "[15, 90]", "office-value", "flow rising"),
        ("\"1947-06-13\"", "\"12-06-13\"", "office-value", "year-month-day"),
        ("navd88", "MSL", "office-value", "one of NAVD88, NGVD29"),
        ("\"1001\"", "\"10 01\"", "office-value", "a series id"),
        ("[\"FF\"]", "[\"FF\", \"FE\"]", "office-value", "one forecast"),
        ("\"Millbrook\"", "“Millbrook”", "file-damaged", "a curly quote, U+201C"),
        ("longitude = -", "longitude = \u{2212}", "file-damaged", "a dash, U+2212"),
        ("\"MLBI4\"", "\"MLBI4\u{200b}\"", "office-value", "an invisible character, U+200B"),
        ("\"W\"", "\"S\"", "office-value", "one of W, Y, A"),
        ("[[etn]]", "[[point]]\nlid = 'MLBI4'\n[[etn]]", "office-duplicate", "also on line 59"),
    ] {
        let findings = import(None, &[&OFFICE.replacen(old, new, 1)]).unwrap_err();
        let before = &OFFICE[..OFFICE.find(old).unwrap()];
        let line = before.matches('\n').count() + 1 + usize::from(code == "office-duplicate");
        assert_eq!(finding_codes(&findings), [format!("{line} {code}")], "{new}");
        assert!(findings[0].to_string().contains(words), "{}", findings[0]);
    }
}

#[test]
fn all_of_a_files_errors_are_reported_together() {
    let text = "[office]\nid = 'X'\nnmae = 'x'\n[[point]]\nname = 'x'\n[[point]]\nlid = 'DALI4'\nfloood = 1";
    assert_eq!(
        finding_codes(&import(None, &[text]).unwrap_err()),
        ["2 office-value", "3 office-key", "4 office-value", "8 office-key"]
    );
}

#[test]
fn a_clash_with_stored_data_points_to_the_new_file() {
    let findings = import(Some(&office()), &["[[point]]\nlid = 'MLBI4'\nflood = 19"]).unwrap_err();
    assert_eq!(
        findings[0].to_string(),
        "1:3: error[office-thresholds]: MLBI4: moderate (18.0 ft) is below flood (19.0 ft); \
         correct one of them"
    );
    let findings = import(Some(&office()), &["[office]\nid = 'ABC'"]).unwrap_err();
    assert_eq!(finding_codes(&findings), ["0 office-other"]);
}

#[test]
fn too_many_points_are_refused_at_once() {
    let text = "[[point]]\nlid = 'MLBI4'\n".repeat(freshet_feeds::limits::POINTS + 1);
    assert_eq!(finding_codes(&import(None, &[&text]).unwrap_err()), ["1 file-too-large"]);
}

#[test]
fn a_new_office_needs_a_time_zone() {
    let findings = import(None, &["[office]\nid = 'XYZ'\nname = 'Exampleton'"]).unwrap_err();
    assert!(findings[0].message.contains("time_zone"));
}

#[test]
fn missing_and_doubtful_values_are_warnings() {
    let text =
        "[[point]]\nlid = 'MLBI4'\nrecord = 9\ncounties = ['IAC013']\n[[point]]\nlid = 'DALI4'";
    assert_eq!(
        finding_codes(&import(Some(&office()), &[text]).unwrap().findings),
        ["3 office-doubtful", "4 office-incomplete", "6 office-incomplete", "6 office-incomplete"]
    );
}

#[test]
fn the_manual_lists_every_key_and_its_example_loads() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../../docs/office.md");
    let page = std::fs::read_to_string(path).unwrap();
    let keys = OFFICE.lines().filter_map(|line| Some(line.split_once(" = ")?.0));
    for key in keys.filter(|key| key.starts_with(char::is_lowercase) && *key != "bridge") {
        assert!(page.contains(&format!("`{key}`")), "{key}");
    }
    let examples = page.split("```toml").skip(1).filter_map(|rest| rest.split("```").next());
    let applied = import(None, &examples.collect::<Vec<_>>()).unwrap();
    assert_eq!(finding_codes(&applied.findings), NONE);
}

#[test]
fn blanks_from_a_word_processor_are_read() {
    for (old, new) in
        [(" = ", "\u{a0}=\u{202f}"), ("[[", "\u{200b}[["), ("Alder R", "Alder\u{a0}\u{200b}R")]
    {
        assert_eq!(import(None, &[&OFFICE.replace(old, new)]).unwrap().office, office(), "{new:?}");
    }
    let alone = "\u{200b}[[point]]\nlid\u{a0}= 'MLBI4'\nflood = 16";
    assert_eq!(
        import(Some(&office()), &[alone]).unwrap().office.points[0].stages.flood,
        Some(16.0)
    );
    let kept = import(None, &[&OFFICE.replace("Mill Road", "Mill\u{a0}Road")]).unwrap().office;
    assert_eq!(kept.points[0].attributes["bridge"], "Mill\u{a0}Road");
}

#[test]
fn a_key_for_usgs_readings_needs_its_companion() {
    let text = "[[point]]\nlid = 'MLBI4'\nusgs_id = false\nzero_datum = false";
    let applied = import(Some(&office()), &[text]).unwrap();
    for key in ["usgs_series", "usgs_offset", "vertical_datum"] {
        assert!(says(&applied, &format!("`{key}` does nothing")), "{key}");
    }
}

#[test]
fn an_older_format_has_none_of_the_later_keys() {
    let office = office();
    for format in 0..=OFFICE_FORMAT {
        let text = write_office(&office_in_format(&office, format), &[]);
        for key in ["usgs_series", "usgs_offset", "vertical_datum", "official_sources", "usgs_id"] {
            assert_eq!(text.contains(key), format >= 2, "{key} in {format}");
        }
        for key in ["[[location]]", "[office.codes.GR]", "min_rain_coverage"] {
            assert_eq!(text.contains(key), format >= 3, "{key} in {format}");
        }
        assert_eq!(text.contains(".evidence]"), format >= 1);
        let copy = import(None, &[&text]).unwrap().office;
        assert_eq!(copy.points[0].source_ranks, office.points[0].source_ranks);
    }
    let plain = import(None, &[GAUGE]).unwrap().office;
    assert!(write_office(&office_in_format(&plain, 0), &[]).contains("usgs_id"));
}

#[test]
fn an_office_outside_the_contiguous_states_needs_only_its_id() {
    let time = "2031-07-01T00:00:00Z".parse().unwrap();
    for (id, expected) in [
        ("AJK", "PAJK WGAK47 WGAK87 WGAK67 FGAK87 400 PM AKDT"),
        ("AFC", "PAFC WGAK48 WGAK88 WGAK68 FGAK88 400 PM AKDT"),
        ("AFG", "PAFG WGAK49 WGAK89 WGAK69 FGAK89 400 PM AKDT"),
        ("HFO", "PHFO WGHW40 WGHW80 WGHW60 FGHW80 200 PM HST"),
        ("SJU", "TJSJ WGCA42 WGCA82 WGCA62 FGCA82 800 PM AST"),
        ("GUM", "PGUM WGMY40 WGMY80 WGMY60 FGMY80 1000 AM ChST"),
        ("PPG", "NSTU WGZS40 WGZS80 WGZS60 FGZS80 100 PM SST"),
    ] {
        let own = format!("[office]\nid = '{id}'\nname = 'Exampleton'");
        let applied = import(None, &[&own, "office_prefix : K"]).unwrap();
        let office = applied.office;
        assert_eq!(finding_codes(&applied.findings), NONE);
        let categories = [Category::FLW, Category::FLS, Category::FFA, Category::RVS];
        let designators = categories.map(|it| office.heading(it).unwrap().ttaaii.to_string());
        let date_line = freshet_codes::date_line(time, office.time_zone, false);
        let found = format!("{} {} {date_line}", office.station, designators.join(" "));
        assert!(found.starts_with(expected), "{found}");
        // An older backup cannot work the headings out.
        assert!(write_office(&office_in_format(&office, 1), &[]).contains(&designators[0]));
    }
}

#[test]
fn a_location_is_changed_key_by_key_and_gives_way_to_a_point() {
    let office =
        import(Some(&office()), &["[[location]]\nlid = 'dami4'\nname = 'Dam'"]).unwrap().office;
    let changed = import(Some(&office), &["[[location]]\nlid = 'DAMI4'\nflood = 9"]).unwrap();
    assert_eq!(changed.changes, ["Changed location DAMI4: flood from none to 9.0."]);
    let lid = "DAMI4".parse().unwrap();
    assert_eq!(changed.office.locations[&lid].name.as_deref(), Some("Dam"));

    let promoted = import(Some(&office), &["[[point]]\nlid = 'DAMI4'"]).unwrap().office;
    assert!(!promoted.locations.contains_key(&lid));
    let refused = import(Some(&promoted), &["[[location]]\nlid = 'DAMI4'"]).unwrap_err();
    assert!(refused[0].message.contains("is a forecast point"), "{refused:?}");
}

#[test]
fn the_words_for_a_code_are_merged_and_removed() {
    let words = |text: &str| {
        let applied = import(Some(&office()), &[text]);
        applied.map(|it| Vec::from_iter(it.office.codes.into_values().flatten().map(|it| it.1)))
    };
    assert_eq!(
        words("[office.codes.gr]\n0 = false\n1 = 'light'").unwrap(),
        ["light", "moderate frost"]
    );
    assert!(words("[office.codes]\nGR = false").unwrap().is_empty());
    assert_eq!(words("[office.codes.GR]\nlight = '1'").unwrap_err()[0].line, Some(2));
}
