//! Each grid format, the hints, and the stored form.

use freshet_grids::{Format, GridHints, Kind, Projection, Rainfall, Units, sniff};

use crate::{ASCII, all_hints, at, cells, gzip, mrms, period, read, xmrg};

fn error(name: &str, bytes: &[u8], hints: &GridHints) -> String {
    read(name, bytes, hints).unwrap_err().to_string()
}

#[test]
fn xmrg_is_read_in_both_byte_orders_with_any_second_header() {
    for (big_endian, second) in [(true, 0), (false, 0), (true, 37), (false, 38), (false, 66)] {
        let bytes = gzip(&xmrg(big_endian, 3, &vec![b' '; second]));
        assert_eq!(sniff(&bytes[..bytes.len() - 9]), Some(Format::Xmrg));
        let rain = read("in/xmrg0506203116z", &bytes, &GridHints::default()).unwrap();
        assert_eq!(
            cells(&rain.grid),
            [None, Some(1.0), Some(2.0), Some(3.0), Some(4.0), Some(5.0)]
        );
        assert_eq!(period(&rain), "XMRG_700_300/20310506T1600Z/60/observed");
    }
}

#[test]
fn a_row_of_33_columns_is_not_taken_for_a_header() {
    for second in [0, 66] {
        let rain = read("xmrg", &xmrg(false, 33, &vec![b' '; second]), &all_hints()).unwrap();
        assert_eq!(rain.grid.mm([32, 1]), Some(65.0));
    }
}

#[test]
fn an_xmrg_header_gives_the_time_period_and_kind() {
    let header = format!("{:30}QPA06   2031-05-07 00:00:00 {:8}", "LX", "");
    let rain = read("any", &xmrg(false, 3, header.as_bytes()), &all_hints()).unwrap();
    assert_eq!(period(&rain), "XMRG_700_300/20310507T0000Z/360/20310506T1800Z");
}

#[test]
fn only_a_flag_for_qpf_makes_an_xmrg_grid_a_forecast() {
    for (flag, expected) in [
        ("QPE01", "XMRG_QPE_700_300/20310506T1200Z/60/observed"),
        ("QPE06", "XMRG_QPE_700_300/20310506T1200Z/360/observed"),
        ("qpe24\0\0\0", "XMRG_QPE_700_300/20310506T1200Z/1440/observed"),
        ("MPA01", "XMRG_700_300/20310506T1200Z/60/observed"),
        ("MPM01", "XMRG_700_300/20310506T1200Z/60/observed"),
        ("S3A06", "XMRG_700_300/20310506T1200Z/360/observed"),
        ("XNAV24", "XMRG_700_300/20310506T1200Z/1440/observed"),
        ("QPF06", "XMRG_700_300/20310506T1200Z/360/20310506T1800Z"),
        ("QPM24", "XMRG_700_300/20310506T1200Z/1440/20310506T1800Z"),
    ] {
        let current = format!("{:30}{flag:8}2031-05-06 12:00:00 {:8}", "LX", "");
        // The older header ends with the flag, so the name gives the time.
        for header in [&current, &current[..38]] {
            let bytes = xmrg(false, 3, header.as_bytes());
            let rain = read("xmrg0506203112z", &bytes, &GridHints::default()).unwrap();
            assert_eq!(period(&rain), expected, "{header}");
        }
    }
}

#[test]
fn an_xmrg_name_is_used_only_if_it_has_one_meaning() {
    let end = |name| read(name, &xmrg(true, 3, b""), &GridHints::default()).map(|rain| rain.end);
    assert_eq!(end("xmrg2031050616z.gz"), Ok(at("2031-05-06T16:00")));
    assert_eq!(end("xmrg05069516z"), Ok(at("1995-05-06T16:00")));
    assert!(end("xmrg05060716z").unwrap_err().message.contains("give --end"));
    assert!(end("rain").unwrap_err().message.contains("--period"));
}

#[test]
fn mrms_keeps_no_coverage_apart_from_dry() {
    let rain = read("a", &gzip(&mrms(3)), &GridHints::default()).unwrap();
    assert_eq!(cells(&rain.grid), [Some(1.5), Some(2.0), Some(80.0), None, None, Some(0.0)]);
    assert_eq!(rain.grid.mm_at([-90.975, 32.985]), Some(80.0));
    assert_eq!(period(&rain), "MRMS_RadarOnly/20310506T1202Z/180/observed");
    assert!(error("a", &mrms(1), &all_hints()).contains("a rate, not a total"));
}

#[test]
fn an_ascii_grid_has_its_north_row_first() {
    let hints = GridHints { units: Some(Units::Inches), kind: Some(Kind::Forecast), ..all_hints() };
    let rain = read("qpf_2031050612.asc", ASCII.as_bytes(), &hints).unwrap();
    assert_eq!(cells(&rain.grid), [Some(0.0), Some(12.7), None, Some(25.4), Some(50.8), None]);
    assert_eq!(period(&rain), "qpf/20310506T1200Z/60/20310506T1800Z");

    let centred = ASCII.replace("corner -91", "center 269.25").replace("corner 32", "center 32.25");
    let utf16 =
        format!("\u{feff}{centred}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    assert_eq!(read("qpf.asc", &utf16, &hints).unwrap(), rain);
}

#[test]
fn missing_hints_are_named() {
    let message = error(
        "a.asc",
        ASCII.as_bytes(),
        &GridHints { units: None, projection: None, ..all_hints() },
    );
    assert!(message.contains("give --units (mm or in), --projection ("), "{message}");
    assert!(
        error("a", ASCII.as_bytes(), &GridHints { minutes: Some(0), ..all_hints() })
            .contains("--period")
    );
}

#[test]
fn a_wrong_projection_is_refused() {
    let albers = GridHints { projection: "albers".parse().ok(), ..all_hints() };
    assert!(
        error("a", ASCII.as_bytes(), &albers).contains("cannot be in Albers; check --projection")
    );
    let metres = ASCII.replace("-91", "-1800000").replace("size 0.5", "size 2000");
    assert!(
        error("a", metres.as_bytes(), &all_hints()).contains("cannot be in longitude and latitude")
    );
    let mercator = r#"PROJCS["x",PROJECTION["Transverse_Mercator"]]"#.parse::<Projection>();
    assert!(mercator.unwrap_err().to_string().contains("\"transverse_mercator\" is not known"));
}

#[test]
fn a_grid_that_is_cut_short_says_so() {
    for whole in [xmrg(true, 3, b""), mrms(2), ASCII.into(), gzip(&mrms(2))] {
        let message = error("g", &whole[..whole.len() - 5], &all_hints());
        assert!(message.starts_with("g:") && message.contains("cut short"), "{message}");
    }
}

#[test]
fn an_oversized_header_is_refused_before_anything_is_allocated() {
    let mut huge = xmrg(true, 3, b"");
    huge[12..20].fill(0x7f);
    assert!(error("g", &huge, &all_hints()).contains("grid-too-large"));
    let mut huge = mrms(2);
    let header = huge.windows(4).position(|name| name == b"IHDR").unwrap();
    huge[header + 4..header + 12].fill(0x7f);
    let mut checksum = flate2::Crc::new();
    checksum.update(&huge[header..header + 17]);
    huge[header + 17..header + 21].copy_from_slice(&checksum.sum().to_be_bytes());
    assert!(error("g", &huge, &all_hints()).contains("disagree about its size"));
    assert!(
        error("g", ASCII.replace("S 3", "S 1e18").as_bytes(), &all_hints())
            .contains("grid-too-large")
    );
}

#[test]
fn the_stored_form_keeps_missing_cells_and_checks_its_size() {
    let rain = read("a", &mrms(2), &all_hints()).unwrap();
    let stored = serde_json::to_string(&rain).unwrap();
    assert_eq!(serde_json::from_str::<Rainfall>(&stored).unwrap(), rain);
    assert!(serde_json::from_str::<Rainfall>(&stored.replace("\"rows\":2", "\"rows\":3")).is_err());
}
