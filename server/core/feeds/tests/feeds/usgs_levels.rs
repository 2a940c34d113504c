//! How a USGS site's values become a point's readings.

use freshet_feeds::readings_at;
use freshet_river::{Point, VerticalDatum};

use crate::ReadOutput;

#[cfg(test)]
fn point(element: &str, flood: f64, zero: Option<f64>) -> Point {
    let mut point = Point::new("KERZ3".parse().unwrap());
    (point.element, point.stages.flood, point.zero_datum) =
        (element.parse().unwrap(), Some(flood), zero);
    point
}

/// What the point makes of one row with these columns: its readings, and then its findings' codes.
#[cfg(test)]
fn taken(point: &Point, columns: &[(&str, f64)]) -> String {
    let titles = String::from_iter(columns.iter().map(|(title, _)| format!("\t{title}")));
    let cells = String::from_iter(columns.iter().map(|(_, number)| format!("\t{number}")));
    let read = ReadOutput::of(format!(
        "agency_cd\tsite_no\tdatetime\ttz_cd{titles}\nUSGS\t05999999\t2031-05-04 12:00\tUTC{cells}\n"
    ));
    let taken = readings_at(point, "05999999", read.values.iter());
    let readings = taken
        .readings
        .iter()
        .map(|it| format!("{} {}{}", it.series(), it.value.unwrap(), it.qualifier));
    Vec::from_iter(readings.chain(taken.findings.iter().map(|it| it.code.to_string()))).join(", ")
}

#[test]
fn a_gage_height_goes_to_the_points_own_element() {
    assert_eq!(taken(&point("HT", 12.0, None), &[("1_00065", 8.5)]), "HTIRZ:1 8.5Z");
    assert_eq!(taken(&point("QR", 12.0, None), &[("1_00065", 8.5)]), "HGIRZ:1 8.5Z");
    assert_eq!(taken(&point("QT", 12.0, None), &[("1_00060", 900.0)]), "QTIRZ:1 0.9Z");
    assert_eq!(taken(&point("HT", 12.0, None), &[("1_00062", 640.0)]), "HPIRZ:1 640Z, usgs-series");
}

#[test]
fn a_gage_height_is_questionable_beside_thresholds_that_look_like_elevations() {
    let height = [("1_00065", 11.25)];
    for mut point in [point("HG", 48.0, Some(36.5)), point("HP", 612.0, None)] {
        let name = format!("{}IRZ:1", point.element);
        assert_eq!(taken(&point, &height), format!("{name} 11.25Q, usgs-datum"));
        point.usgs_offset = Some(36.5);
        assert_eq!(taken(&point, &height), format!("{name} 47.75Z"));
    }
    for zero in [9.0, 17.0, 46.5, 800.0] {
        assert_eq!(taken(&point("HG", 14.0, Some(zero)), &height), "HGIRZ:1 11.25Z");
    }
}

#[test]
fn an_elevation_becomes_a_stage_only_on_the_points_own_datum() {
    let mut point = point("HG", 14.0, Some(800.5));
    assert_eq!(taken(&point, &[("2_63160", 815.0)]), "usgs-datum");
    point.vertical_datum = Some(VerticalDatum::Navd88);
    assert_eq!(taken(&point, &[("2_63160", 815.0)]), "HGIRZ:2 14.5Z");
    assert_eq!(
        taken(&point, &[("2_62620", 815.0), ("3_63158", 815.4)]),
        "HGIRZ:2 14.5Z, usgs-datum"
    );
    (point.zero_datum, point.usgs_offset, point.stages.flood) =
        (Some(0.0), Some(800.5), Some(814.5));
    assert_eq!(taken(&point, &[("2_63160", 815.0)]), "HGIRZ:2 815Z");
}

#[test]
fn a_pool_keeps_its_elevation_unless_it_is_on_another_datum_or_the_thresholds_are_heights() {
    let mut lake = point("HP", 612.0, None);
    assert_eq!(taken(&lake, &[("4_62614", 610.0)]), "HPIRZ:4 610Z");
    lake.vertical_datum = Some(VerticalDatum::Navd88);
    assert_eq!(taken(&lake, &[("4_62614", 610.0)]), "usgs-datum");
    (lake.stages.flood, lake.zero_datum) = (Some(12.0), Some(600.0));
    assert_eq!(taken(&lake, &[("5_62615", 610.0)]), "HPIRZ:5 10Z");
}

#[test]
fn several_series_are_reported_until_the_point_names_one_of_them() {
    let (mut point, both) = (point("HG", 14.0, None), [("1_00065", 9.0), ("2_00065", 3.0)]);
    for (named, finding) in [("", ", usgs-series"), ("2", ""), ("7", ", usgs-series")] {
        point.usgs_series = named.parse().into_iter().collect();
        assert_eq!(taken(&point, &both), format!("HGIRZ:1 9Z, HGIRZ:2 3Z{finding}"));
    }
}
