//! Gridded guidance in each format, which is never taken as rain, nor rain as guidance.

use freshet_grids::{Field, GridHints, Kind};

use crate::{ASCII, all_hints, at, cells, fields, message::Message, mrms, xmrg};

/// The grid's source, time and hours if it is guidance, or else `rain` or the finding.
fn outcome(name: &str, bytes: &[u8], hints: &GridHints) -> String {
    match fields(name, bytes, hints).remove(0) {
        Ok(Field::Guidance(it)) => {
            format!("{} {} {}h", it.source, it.issued.format("%HZ"), it.hours)
        }
        Ok(Field::Rain(_)) => "rain".into(),
        Err(finding) => finding.to_string(),
    }
}

fn as_guidance() -> GridHints {
    let issued = Some(at("2031-05-06T09:00"));
    GridHints { kind: Some(Kind::Guidance), issued, minutes: Some(180), ..all_hints() }
}

fn flagged(flag: &str, user: &str, maximum: i32) -> Vec<u8> {
    let text = format!("LX{user:28}{flag:8}2031-05-06 12:00:00 ");
    xmrg(false, 3, &[text.as_bytes(), &maximum.to_le_bytes(), &[0; 4]].concat())
}

#[test]
fn grib_guidance_is_known_by_its_parameter_whatever_the_hints() {
    for hours in [1, 3, 6, 12, 24] {
        let bytes = Message::of([1, 0, 0], hours).bytes();
        assert_eq!(outcome("g", &bytes, &all_hints()), format!("LMRFC 06Z {hours}h"));
    }
    assert!(outcome("g", &Message::of([1, 0, 0], 2).bytes(), &all_hints()).contains("120 minutes"));
    let no_period = Message::of([1, 0, 0], 1).set(4, 8, &[0]).bytes();
    assert!(outcome("g", &no_period, &GridHints::default()).contains("give --period"));
    assert_eq!(outcome("g", &no_period, &as_guidance()), "LMRFC 06Z 3h");
}

#[test]
fn a_mosaic_from_awips_is_guidance_though_it_is_flagged_as_an_hour_of_rain() {
    let (mosaic, none) = (flagged("MPA01", "AWIPS", 32767), GridHints::default());
    assert_eq!(outcome("JAN203105061206.ffg", &mosaic, &none), "XMRG 12Z 6h");
    assert_eq!(outcome("JAN203105061206.ffg.gz", &mosaic, &all_hints()), "XMRG 12Z 6h");
    assert!(outcome("renamed", &mosaic, &none).contains("give --period"));
    assert_eq!(outcome("renamed", &mosaic, &as_guidance()), "XMRG 12Z 3h");
    assert_eq!(outcome("JAN203105060624.FFG", &xmrg(true, 3, b""), &none), "XMRG 06Z 24h");
    assert_eq!(outcome("g", &flagged("FFG12", "oper", 500), &all_hints()), "XMRG 12Z 12h");
    assert_eq!(outcome("g", &flagged("MPA01", "AWIPS", 500), &none), "rain");
}

#[test]
fn ascii_guidance_needs_its_time_and_has_none_in_missing_or_negative_cells() {
    let Ok(Field::Guidance(guidance)) = fields("a.asc", ASCII.as_bytes(), &as_guidance()).remove(0)
    else {
        panic!()
    };
    assert_eq!(cells(&guidance.grid), [Some(0.0), Some(0.5), None, Some(1.0), Some(2.0), None]);
    assert_eq!((guidance.issued, guidance.hours), (at("2031-05-06T09:00"), 3));
    let undated = GridHints { issued: None, ..as_guidance() };
    assert!(outcome("a.asc", ASCII.as_bytes(), &undated).contains("give --issued"));
}

#[test]
fn a_grid_that_is_given_as_the_other_kind_is_refused() {
    for (name, bytes, hints) in [
        ("g", mrms(2), as_guidance()),
        ("g", Message::of([0, 1, 8], 3).bytes(), as_guidance()),
        ("g", flagged("QPE01", "oper", 500), as_guidance()),
        ("g.ffg", flagged("QPF06", "oper", 500), GridHints::default()),
        ("xmrg0506203112z", flagged("MPA01", "oper", 500), as_guidance()),
        ("g.ffg", xmrg(true, 3, b""), all_hints()),
        ("FFG_03.asc", ASCII.into(), all_hints()),
    ] {
        let said = outcome(name, &bytes, &hints);
        assert!(said.contains("grid-wrong-kind"), "{name}: {said}");
    }
}
