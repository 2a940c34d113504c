//! NowPAL's rule and documents.

use chrono::TimeDelta;
use freshet_guidance::{
    Config, Inputs, Statistic,
    grids::{Grid, Layout, Rainfall, Shape},
    nowpal, watch,
};

use crate::{area, at, config, rain};

/// A watch with one area of four cells, and one accumulation with the extra settings in `rule`.
fn region(rule: &str) -> Config {
    let area = area("A & <B>", [-91.0, 32.0], [-87.0, 33.0]);
    config(&format!(
        "[watch]\n{area}[[accumulation]]\nname = 'two hours'\nthresholds_mm = [15, 20, 30]\n{rule}"
    ))
}

fn forecast(issued: &str, rain: Rainfall) -> Rainfall {
    Rainfall { issued: Some(at(issued)), ..rain }
}

/// Runs a cycle and returns its first TAB record, after checking that the TAB round-trips.
fn record(config: &Config, rainfall: &[Rainfall], now: &str) -> nowpal::Record {
    let cycle = watch(config, &Inputs { rainfall, ..Inputs::default() }, at(now));
    let tab = cycle.documents.tab.unwrap();
    let mut records = nowpal::read(&tab).unwrap();
    assert_eq!(nowpal::write(&records), tab);
    records.remove(0)
}

/// The FAB of a worked example, with an hour of observed rain and an hour of forecast rain.
pub(crate) fn fab() -> String {
    let rainfall = [
        rain("2016-02-23T09:30", 60, &[10.0, 20.0, 0.0, 10.0]),
        forecast("2016-02-23T09:20", rain("2016-02-23T10:30", 60, &[0.0, 20.0, 10.0, 10.0])),
    ];
    let config = region("past_minutes = 60\nforecast_minutes = 60");
    let inputs = Inputs { rainfall: &rainfall, ..Inputs::default() };
    watch(&config, &inputs, at("2016-02-23T09:30")).documents.fab.unwrap()
}

#[test]
fn the_worked_example_has_every_field() {
    let expected = r#"<?xml version="1.0" encoding="UTF-8"?> <METEOSWISS>
        <ALERT client="freshet" accu="two hours"> <HEADER>
        <time>160540930</time> <seconds>1456219800</seconds>
        <past_minutes>60</past_minutes> <forecast_minutes>60</forecast_minutes>
        <past_prd>TEST</past_prd> <past_prd_time>160540930</past_prd_time>
        <forecast_prd>TEST</forecast_prd> <forecast_prd_time>160541030</forecast_prd_time>
        <forecast_produced_time>160540920</forecast_produced_time>
        <update_time>10</update_time> <latency_time>60</latency_time>
        <test_statistic>mean</test_statistic> <test_thresholds>15 20 30</test_thresholds>
        <preprocessed>none</preprocessed> </HEADER> <DATA> <Region ID="A &amp; &lt;B&gt;">
        <alert_level>2</alert_level> <latest_fab_level>2</latest_fab_level>
        <latest_fab_time>160540930</latest_fab_time> <latest_fab_secs>1456219800</latest_fab_secs>
        <previous_fab_level></previous_fab_level> <previous_fab_time></previous_fab_time>
        <test_stat>mean</test_stat> <test_value>20</test_value>
        <max_rain>40</max_rain> <mean_rain>20</mean_rain> <perc_past_R>50</perc_past_R>
        <plausibility_reg_rain>1</plausibility_reg_rain> </Region> </DATA> </ALERT> </METEOSWISS>"#;
    let fab = fab();
    assert!(fab.split_whitespace().eq(expected.split_whitespace()), "{fab}");
    let records = nowpal::read(&fab).unwrap();
    assert_eq!((&*records[0].region, records[0].header.time), ("A & <B>", at("2016-02-23T09:30")));
    assert_eq!(nowpal::write(&records), fab);
    assert_eq!(nowpal::read(&fab.replace(">2</alert", ">x</alert")).unwrap_err().line, Some(22));
    assert!(nowpal::read(&"<a>".repeat(100_000)).is_err());
    assert!(nowpal::read(&"<a b='/>'>".repeat(100_000)).is_err());
}

#[test]
fn statistics_of_four_square_kilometres() {
    let cells = [10.0, 40.0, 10.0, 20.0].map(|mm| (mm, 1.0));
    let names = ["mean", "median", "max", "Q75", "Q76", "Q1km", "Q2km", "Q9km"];
    let found = names.map(|name| name.parse::<Statistic>().unwrap().of(cells).unwrap());
    assert_eq!(found, [20.0, 10.0, 40.0, 20.0, 40.0, 40.0, 20.0, 10.0]);
}

#[test]
fn square_kilometres_follow_the_size_of_the_cells() {
    // HRAP cells are about 15 km² here, so 20 km² take two.
    let projection = "hrap".parse().unwrap();
    let layout = Layout { projection, corner: [700.0, 300.0], step: [1.0; 2], columns: 3, rows: 1 };
    let mut config = region("past_minutes = 60\nstatistic = 'Q20km'");
    config.areas[0].shape = Shape::of_cells(&layout, &[[0, 0], [1, 0], [2, 0]]).unwrap();
    let grid = Grid::from_fn(layout, |[column, _]| Some(f64::from(column + 1))).unwrap();
    let rainfall = [Rainfall { grid, ..rain("12:00", 60, &[0.0]) }];
    assert_eq!(record(&config, &rainfall, "12:00").data.test_value, Some(2.0));
}

#[test]
fn latency_holds_back_repeats() {
    let (config, mut raised, mut sent) = (region("past_minutes = 60"), Vec::new(), Vec::new());
    for (minute, mm) in [(0, 15.0), (10, 15.0), (20, 20.0), (30, 15.0), (80, 20.0)] {
        let now = at("12:00") + TimeDelta::minutes(minute);
        let rainfall = [Rainfall { end: now, ..rain("12:00", 60, &[mm; 4]) }];
        let cycle = watch(
            &config,
            &Inputs { rainfall: &rainfall, earlier_alerts: &raised, ..Inputs::default() },
            now,
        );
        assert!(cycle.documents.tab.is_some());
        if let Some(fab) = cycle.documents.fab {
            let data = nowpal::read(&fab).unwrap().remove(0).data;
            sent.push((minute, data.latest_fab_level.unwrap(), data.previous_fab_time));
        }
        raised.extend(cycle.alerts);
    }
    assert_eq!(sent, [(0, 1, None), (20, 2, Some(at("12:00"))), (80, 2, Some(at("12:20")))]);
}

#[test]
fn the_newest_forecast_is_shared_out_over_its_period() {
    let rainfall = [
        forecast("06:00", rain("18:00", 360, &[60.0; 4])),
        forecast("11:00", rain("13:00", 60, &[4.0; 4])),
        forecast("12:40", rain("13:00", 60, &[500.0; 4])),
    ];
    // The window starts at 12:30, so it takes half of the newer one-hour forecast and a sixth of
    // the older six-hour one.
    let data = record(&region("forecast_minutes = 90"), &rainfall, "12:33").data;
    assert_eq!((data.mean_rain, data.perc_past_r), (Some(2.0 + 10.0), Some(0.0)));
}

#[test]
fn a_speck_is_implausible_and_can_be_filtered() {
    let config = region("past_minutes = 60\nstatistic = 'max'\npreprocess = 'median3x3'");
    let data = record(&config, &[rain("12:00", 60, &[0.0, 90.0, 0.0, 0.0])], "12:00").data;
    assert_eq!(
        (data.alert_level, data.max_rain, data.plausibility_reg_rain),
        (0, Some(90.0), Some(false))
    );
}

#[test]
fn no_data_is_not_zero() {
    let data = record(&region("past_minutes = 60\nforecast_minutes = 30"), &[], "12:00").data;
    assert_eq!((data.mean_rain, data.plausibility_reg_rain), (None, None));
    assert_eq!(
        data.notes,
        ["no rainfall for 60 of the 60 minutes", "no forecast for 30 of the 30 minutes"]
    );
}
