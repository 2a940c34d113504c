//! Rainfall against guidance.

use freshet_guidance::{
    Alert, AlertKind, Check, Config, Cycle, Inputs, Rule, grids::Rainfall, rain_map, watch,
};

use crate::{area, at, config, guidance, messages, rain};

/// Two zones of two cells each.
fn zones() -> Config {
    let west = area("MSZ001", [-91.0, 32.0], [-89.0, 33.0]);
    config(&format!(
        "[watch]\n{west}name = 'Alder'\n{}",
        area("MSZ002", [-89.0, 32.0], [-87.0, 33.0])
    ))
}

fn run(rainfall: &[Rainfall], raised: &[Alert], now: &str) -> Cycle {
    let guidance = guidance("06:00", "MSZ001 1.0/2.0/3.0\nMSZ002 2.0/3.0/4.0");
    watch(
        &zones(),
        &Inputs { guidance: &guidance, rainfall, earlier_alerts: raised, ..Inputs::default() },
        at(now),
    )
}

fn check<'a>(cycle: &'a Cycle, area: &str, hours: u32) -> &'a Check {
    let status = cycle.area_statuses.iter().find(|status| status.area == area).unwrap();
    status.checks.iter().find(|check| check.rule == Rule::Guidance { hours }).unwrap()
}

fn mm(check: &Check) -> Option<f64> {
    check.amount.map(|inches| (inches * 2540.0).round() / 100.0)
}

#[test]
fn reaching_guidance_alerts_and_areas_are_ranked() {
    let cycle = run(&[rain("12:00", 60, &[20.0, 30.8, 40.0, 40.0])], &[], "12:05");
    let ranked: Vec<_> = cycle.area_statuses.iter().map(|s| (&*s.area, s.level)).collect();
    assert_eq!(ranked, [("MSZ001", 1), ("MSZ002", 0)]);
    let [alert] = &cycle.alerts[..] else { panic!("{:?}", cycle.alerts) };
    assert_eq!(alert.key, "MSZ001|guidance|1|20310506T1200Z|1");
    assert_eq!(
        alert.text,
        "Alder (MSZ001): 1-hour rainfall to 2031-05-06 12:00Z is 1.00 in, \
         against guidance of 1.00 in (level 1)."
    );
    assert_eq!(
        run(&[rain("12:00", 60, &[0.0, 0.0, 9.0, 9.0])], &[], "12:05").area_statuses[0].area,
        "MSZ002"
    );
    assert_eq!(
        serde_json::from_str::<Cycle>(&serde_json::to_string(&cycle).unwrap()).unwrap(),
        cycle
    );
}

#[test]
fn an_alert_is_raised_once_then_escalates_or_repeats() {
    let mut raised = Vec::new();
    let mut step = |end, mm, now| {
        let new = run(&[rain(end, 60, &[mm, mm, 0.0, 0.0])], &raised, now).alerts;
        raised.extend(new.clone());
        new.first().map(|alert| (alert.kind, alert.check.level))
    };
    assert_eq!(step("12:00", 26.0, "12:05"), Some((AlertKind::First, 1)));
    assert_eq!(step("12:00", 26.0, "12:06"), None);
    assert_eq!(step("12:00", 26.0, "13:30"), None);
    assert_eq!(step("13:30", 26.0, "13:31"), Some((AlertKind::Repeat, 1)));
    assert_eq!(step("13:32", 27.0, "13:33"), None);
    assert_eq!(step("13:34", 39.0, "13:35"), Some((AlertKind::Escalation, 2)));
    assert_eq!(step("22:00", 26.0, "22:01"), Some((AlertKind::First, 1)));
}

#[test]
fn overlapping_totals_are_not_added() {
    let ends = ["10:00", "10:30", "11:00", "11:30", "11:58", "12:00"];
    let cycle = run(&ends.map(|end| rain(end, 60, &[10.0; 4])), &[], "12:05");
    assert_eq!(
        [1, 3, 6].map(|hours| mm(check(&cycle, "MSZ001", hours))),
        [10.0, 30.0, 30.0].map(Some)
    );
    assert_eq!(check(&cycle, "MSZ001", 3).notes, []);
    assert_eq!(
        messages(&check(&cycle, "MSZ001", 6).notes),
        ["no rainfall for 180 of the 360 minutes"]
    );
}

#[test]
fn a_newer_grid_out_of_step_hides_no_complete_total() {
    let mut rainfall = ["10:00", "11:00", "12:00"].map(|end| rain(end, 60, &[20.0; 4])).to_vec();
    rainfall.push(rain("12:20", 60, &[5.0; 4]));
    let cycle = run(&rainfall, &[], "12:25");
    let three = check(&cycle, "MSZ001", 3);
    assert_eq!((mm(three), three.end, three.level), (Some(60.0), at("12:00"), 1));
    assert_eq!(mm(check(&cycle, "MSZ001", 1)), Some(5.0));
}

#[test]
fn missing_cells_are_not_dry_and_another_grid_fills_them() {
    let holed = rain("12:00", 60, &[30.0, -1.0, -1.0, -1.0]);
    let cycle = run(std::slice::from_ref(&holed), &[], "12:05");
    assert_eq!(
        (mm(check(&cycle, "MSZ001", 1)), mm(check(&cycle, "MSZ002", 1))),
        (Some(30.0), None)
    );
    assert!(cycle.alerts[0].text.ends_with("Note: 1 of its 2 cells are missing or off the grid."));
    assert_eq!(cycle.area_statuses[1].ratio, None);

    let other = Rainfall { product: "OTHER".into(), ..rain("12:00", 60, &[-1.0, 10.0]) };
    assert_eq!(mm(check(&run(&[holed, other], &[], "12:05"), "MSZ001", 1)), Some(20.0));
}

#[test]
fn an_area_outside_the_grid_is_reported_and_the_rest_go_on() {
    let cycle = run(&[rain("12:00", 60, &[30.0, 30.0])], &[], "12:05");
    assert_eq!(cycle.alerts.len(), 1);
    let codes: Vec<_> = cycle.area_statuses[1].notes.iter().map(|note| &note.code).collect();
    assert_eq!(codes, ["watch-outside"]);
}

#[test]
fn old_rain_is_late_and_future_rain_is_ignored() {
    let cycle = run(&[rain("08:00", 60, &[99.0; 4]), rain("13:00", 60, &[99.0; 4])], &[], "12:05");
    let one = check(&cycle, "MSZ001", 1);
    assert_eq!(
        (one.amount, &*one.notes[0].message),
        (None, "rainfall is late: the newest ends 2031-05-06 08:00Z")
    );
}

#[test]
fn guidance_is_stale_after_21_hours_from_its_issue() {
    let text =
        |now| run(&[rain("2031-05-07T03:00", 60, &[30.0; 4])], &[], now).alerts.remove(0).text;
    assert!(!text("2031-05-07T03:00").contains("stale"));
    assert!(text("2031-05-07T03:01").contains("the guidance is stale: issued 2031-05-06 06:00Z"));
}

#[test]
fn the_newest_guidance_counts_and_zero_needs_some_rain() {
    let issues = [
        ("05:00", "MSZ001 9.0/9.0/9.0"),
        ("06:00", "MSZ001 0.0/0.0/0.0"),
        ("13:00", "MSZ001 8.0/8.0/8.0"),
    ];
    let guidance = issues.map(|(issued, row)| guidance(issued, row)).concat();
    for (mm, level) in [(0.0, 0), (1.0, 3)] {
        let rainfall = [rain("12:00", 60, &[mm; 4])];
        let inputs = Inputs { guidance: &guidance, rainfall: &rainfall, ..Inputs::default() };
        let cycle = watch(&zones(), &inputs, at("12:05"));
        assert_eq!(check(&cycle, "MSZ001", 1).level, level);
        assert_eq!(messages(&check(&cycle, "MSZ002", 1).notes), ["no 1-hour guidance for MSZ002"]);
    }
}

#[test]
fn the_map_sums_hours_and_marks_what_is_missing() {
    let rainfall =
        [rain("11:00", 60, &[1.0, 2.0, -1.0, -1.0]), rain("12:00", 60, &[4.0, 0.0, 8.0, -1.0])];
    let map = rain_map(&zones(), &rainfall, at("12:05"), 180, 4).unwrap();
    assert_eq!(
        (map.columns, map.rows, map.end, map.missing_minutes),
        (4, 1, Some(at("12:00")), 60)
    );
    assert_eq!(map.mm, [Some(5.0), Some(2.0), Some(8.0), None]);
    assert_eq!(map.complete, [true, true, false, false]);
    assert_eq!(rain_map(&zones(), &rainfall, at("11:30"), 60, 4).unwrap().mm[0], Some(1.0));
}
