//! Which series a point uses, and how far it believes it.
#![cfg(test)]

use chrono_tz::Tz;
use freshet_codes::Time;
use freshet_river::{
    Element, Forecast, Office, Parameter, Point, Quality, Reading, Reviews, Screened, hours,
    keep_one_sensor,
};

fn now() -> Time {
    "2032-04-02T18:00:00Z".parse().unwrap()
}

fn office() -> Office {
    Office::new("QRS".parse().unwrap(), "", Tz::UTC)
}

/// A point that floods at 20 ft, with these sources in order of rank.
fn point(ranked: &[&str]) -> Point {
    let mut point = Point::new("KERZ3".parse().unwrap());
    point.stages.flood = Some(20.0);
    point.source_ranks = ranked.iter().map(|source| source.parse().unwrap()).zip(1..).collect();
    point
}

/// Hourly observations of a series such as `RG` or `RZ:71`, which ended `age` hours ago.
fn observed(name: &str, age: f64, values: &[f64]) -> Vec<Reading> {
    let (source, sensor) = name.split_once(':').unwrap_or((name, ""));
    let reading = |(&value, back): (&f64, u8)| Reading {
        lid: point(&[]).lid,
        parameter: Parameter::instant(Element::STAGE, source.parse().unwrap()),
        sensor: sensor.parse().ok(),
        time: now() - hours(age + f64::from(back)),
        issued: None,
        value: Some(value),
        qualifier: 'Z',
        revised: false,
    };
    values.iter().zip((0..values.len() as u8).rev()).map(reading).collect()
}

/// A forecast made `age` hours ago, with a value every 6 hours from `first` hours ahead.
fn forecast(source: &str, age: f64, first: f64, values: &[f64]) -> Vec<Reading> {
    let mut all = observed(source, 0.0, values);
    for (reading, step) in all.iter_mut().zip(0_u8..) {
        reading.issued = Some(now() - hours(age));
        reading.time = now() + hours(first + 6.0 * f64::from(step));
    }
    all
}

fn screen(point: &Point, series: &[Vec<Reading>]) -> Screened {
    Screened::new(&office(), point, &series.concat(), &Reviews::default(), now())
}

/// The observed series in use, its latest level, and `?` if that is suspect.
fn in_use(point: &Point, series: &[Vec<Reading>]) -> String {
    let screened = screen(point, series);
    let latest = screened.observed.last().unwrap();
    let mark = if latest.is_suspect() { "?" } else { "" };
    format!("{} {}{mark}", screened.observed_series.unwrap(), latest.value)
}

#[test]
fn the_official_series_is_used_while_it_is_fresh() {
    let official = point(&["RG"]);
    let spare = observed("R2", 0.0, &[7.0, 7.0, 7.0]);
    assert_eq!(in_use(&official, &[observed("RG", 1.0, &[22.0, 23.0]), spare.clone()]), "HGIRG 23");
    assert_eq!(in_use(&official, &[observed("RG", 1.0, &[5.0, 5.0]), spare.clone()]), "HGIRG 5");

    let silent = screen(&official, &[observed("RG", 9.0, &[5.0]), spare]);
    assert_eq!(silent.source_notes, ["HGIRG has gone silent, so HGIR2 is used"]);
    assert_eq!(silent.evidence.observation.fresh().unwrap().value, 7.0);
}

#[test]
fn a_fresh_series_in_flood_is_used_whatever_its_rank() {
    let official = point(&["RG"]);
    let lagging = [observed("RG", 2.0, &[18.0, 19.0]), observed("RZ:A", 0.0, &[19.0, 20.0, 21.0])];
    assert_eq!(in_use(&official, &lagging), "HGIRZ:A 21");

    let stuck = [observed("RG", 0.0, &[16.0; 3]), observed("R2", 0.0, &[22.0, 23.0, 22.5])];
    assert_eq!(in_use(&official, &stuck), "HGIR2 22.5?");
    let screened = screen(&official, &stuck);
    assert_eq!(screened.source_notes, ["HGIR2 is used, and HGIRG reads 16.0 ft"]);
    assert!(!screened.evidence.hydrograph.latest_is_past);

    let without_spare = Point { ignored_sources: vec!["R2".parse().unwrap()], ..official };
    assert_eq!(in_use(&without_spare, &stuck), "HGIRG 16");
}

#[test]
fn a_series_that_saw_the_flood_may_show_that_it_is_over() {
    let series = [observed("R2", 3.0, &[20.6]), observed("RG", 0.0, &[20.5, 20.0, 19.5, 19.0])];
    assert_eq!(in_use(&point(&["RG"]), &series), "HGIRG 19");
    assert_eq!(screen(&point(&["RG"]), &series).source_notes, [""; 0]);
}

#[test]
fn a_series_that_missed_the_flood_may_not() {
    let died = observed("RG", 8.0, &[44.0]);
    let beside_it =
        |values: &[f64]| in_use(&point(&["RG"]), &[died.clone(), observed("RZ", 0.0, values)]);
    assert_eq!(beside_it(&[15.0; 10]), "HGIRZ 15?");
    assert_eq!(beside_it(&[15.0; 2]), "HGIRZ 15?");
    assert_eq!(beside_it(&[25.0, 19.0]), "HGIRZ 19");
}

#[test]
fn two_sensors_of_one_site_do_not_take_turns() {
    for (upper_age, lower_age) in [(0.0, 0.25), (0.25, 0.0), (0.0, 0.0)] {
        let site =
            [observed("RZ:71", upper_age, &[12.0; 3]), observed("RZ:72", lower_age, &[6.0; 3])];
        let mut point = point(&[]);
        assert_eq!(in_use(&point, &site), "HGIRZ:71 12");
        let mut for_templates = site.concat();
        keep_one_sensor(&office(), point.lid, point.element, &mut for_templates, now());
        assert_eq!(for_templates, site[0]);

        point.usgs_series = vec!["72".parse().unwrap()];
        assert_eq!(in_use(&point, &site), "HGIRZ:72 6");
    }
}

#[test]
fn a_flagged_reading_can_raise_a_warning_and_is_never_fresh() {
    for (qualifier, value, shows_present) in
        [('F', 21.0, true), ('Q', 21.0, true), ('F', 19.0, false)]
    {
        let mut series = observed("RG", 0.0, &[22.0, value]);
        series[1].qualifier = qualifier;
        let evidence = screen(&point(&[]), &[series]).evidence;
        assert_eq!(evidence.observation.fresh(), None);
        assert_eq!(evidence.hydrograph.latest_is_past, !shows_present);
    }
    let mut thawed = observed("RG", 0.0, &[19.0, 19.0]);
    thawed[0].qualifier = 'F';
    assert_eq!(in_use(&point(&[]), &[thawed]), "HGIRG 19");
}

#[test]
fn impossible_levels_and_flows_are_suspect() {
    let is_believed = |element: &str, flood: f64, values: &[f64]| {
        let mut point = Point { element: element.parse().unwrap(), ..point(&[]) };
        (point.stages.flood, point.flows.flood) = (Some(flood), Some(flood));
        let mut series = observed("RG", 0.0, values);
        series.iter_mut().for_each(|reading| reading.parameter.element = point.element);
        screen(&point, &[series]).observed.last().unwrap().quality == Quality::Good
    };
    // -999 cfs in kcfs, -999 ft in metres, a dead sensor, and a gage height at a pool.
    assert!(!is_believed("QR", 5000.0, &[-0.999]));
    assert!(!is_believed("HT", 30.0, &[-304.5]));
    assert!(!is_believed("QR", 5000.0, &[8.0, 0.0, 0.0, 0.0, 0.0]));
    assert!(!is_believed("HP", 900.0, &[41.0]));
    assert!(is_believed("QR", 5000.0, &[8.0, 2.0]) && is_believed("QR", 5000.0, &[0.4, 0.0]));
    assert!(is_believed("HP", 900.0, &[700.0]));
}

fn forecast_values(screened: &Screened) -> Vec<f64> {
    screened.evidence.hydrograph.forecast.iter().map(|level| level.value).collect()
}

#[test]
fn no_other_run_stands_in_for_the_official_forecast() {
    let no_rain = forecast("FZ", 1.0, 6.0, &[12.0, 11.0]);
    for point in [point(&[]), point(&["FF"]), point(&["FF", "FZ"])] {
        let current = screen(&point, &[forecast("FF", 5.0, 6.0, &[19.0, 23.0]), no_rain.clone()]);
        assert_eq!(forecast_values(&current), [19.0, 23.0]);
        let run_out =
            screen(&point, &[forecast("FF", 30.0, -24.0, &[19.0, 23.0]), no_rain.clone()]);
        assert_eq!(run_out.evidence.forecast, Forecast::RunOut);
    }
    let alone = screen(&point(&["FF"]), &[forecast("FA", 1.0, 6.0, &[24.0])]);
    assert_eq!(alone.evidence.forecast, Forecast::Absent);
    assert!(alone.source_notes[0].starts_with("HGIFA reaches 24.0 ft, but is not the official"));
    assert_eq!(forecast_values(&screen(&point(&[]), &[no_rain])), [12.0, 11.0]);
}

#[test]
fn a_far_shorter_forecast_amends_the_one_before() {
    let whole = forecast("FF", 5.0, 6.0, &[17.0, 21.0, 24.0, 22.0, 18.0, 16.0]);
    let amendments = [forecast("FF", 2.0, 6.0, &[16.5]), forecast("FF", 1.0, 6.0, &[16.0])];
    let amended = screen(&point(&[]), &[whole.clone(), amendments.concat()]);
    assert_eq!(forecast_values(&amended), [16.0, 21.0, 24.0, 22.0, 18.0, 16.0]);
    assert!(matches!(amended.evidence.forecast, Forecast::Short(_)));

    let low = forecast("FF", 5.0, 6.0, &[12.0; 8]);
    let raised = screen(&point(&[]), &[low, forecast("FF", 1.0, 12.0, &[25.0])]);
    assert_eq!(forecast_values(&raised), [25.0]);

    let replaced = screen(&point(&[]), &[whole, forecast("FF", 1.0, 6.0, &[16.0, 15.0, 14.0])]);
    assert_eq!(forecast_values(&replaced), [16.0, 15.0, 14.0]);
    assert!(matches!(replaced.evidence.forecast, Forecast::Usable(_)));
}

#[test]
fn agreeing_with_the_official_series_does_not_hide_a_higher_category() {
    let mut official = point(&["RG"]);
    official.stages.major = Some(26.0);
    let just_over = [observed("RG", 0.0, &[19.2, 19.9]), observed("RZ:A", 0.5, &[20.4])];
    assert_eq!(in_use(&official, &just_over), "HGIRZ:A 20.4");
    let risen_since =
        [observed("RG", 3.0, &[20.5]), observed("RZ:A", 0.0, &[20.5, 23.0, 25.0, 27.0])];
    assert_eq!(in_use(&official, &risen_since), "HGIRZ:A 27");
}

#[test]
fn a_reading_is_not_gone_because_another_series_is_in_use() {
    let series = [observed("RG", 1.0, &[21.0]), observed("RZ:A", 0.0, &[21.04, 21.5])];
    let evidence = screen(&point(&[]), &series).evidence;
    let is_gone = |value| evidence.is_reading_gone(now() - hours(1.0), Some(value));
    assert!(!is_gone(21.0) && !is_gone(21.04) && is_gone(22.0));
}

#[test]
fn no_silence_makes_a_drop_to_zero_believable() {
    for (low, expected) in [(0.0, "HGIRG 0?"), (-9.99, "HGIRG -9.99?"), (4.0, "HGIRG 4")] {
        let series = [observed("RG", 9.0, &[21.0]), observed("RG", 0.0, &[low; 2])];
        assert_eq!(in_use(&point(&[]), &series), expected);
    }
}

#[test]
fn a_forecast_that_leaves_a_flood_unsaid_does_not_drop_it() {
    let whole = forecast("FF", 5.0, 6.0, &[17.0, 19.0, 21.0, 24.0, 22.0, 18.0]);
    let with_a_hole = [forecast("FF", 1.0, 6.0, &[17.5]), forecast("FF", 1.0, 36.0, &[17.5])];
    for part in [
        forecast("FF", 1.0, 6.0, &[17.5, 18.5]),
        forecast("FE", 1.0, 6.0, &[17.5]),
        with_a_hole.concat(),
    ] {
        let screened = screen(&point(&[]), &[whole.clone(), part]);
        assert!(matches!(screened.evidence.forecast, Forecast::Short(_)));
        let values = forecast_values(&screened);
        assert_eq!((values[0], values[3]), (17.5, 24.0));
    }
}

#[test]
fn of_two_runs_under_one_code_the_higher_is_used() {
    let runs =
        [forecast("FF:WET", 2.0, 6.0, &[19.0, 23.0]), forecast("FF:DRY", 1.0, 6.0, &[12.0, 11.0])];
    let screened = screen(&point(&[]), &runs);
    assert_eq!(screened.forecast_series.unwrap().to_string(), "HGIFF:WET");
}
