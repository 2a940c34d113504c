//! Rainfall and MDR sums against gridded guidance.

use freshet_guidance::{
    Check, Cycle, IncomingGrids, Inputs,
    grids::{Field, GuidanceGrid},
    mdr::ActionValue,
    watch,
};

use crate::{
    area, at, config, guidance,
    mdr::{RADARS, STORM},
    messages, rain, read,
};

/// One-hour guidance on the cells of [`rain`]. A negative amount is missing.
fn grid(source: &str, issued: &str, inches: &[f64]) -> GuidanceGrid {
    let mm = Vec::from_iter(inches.iter().map(|inches| inches * 25.4));
    GuidanceGrid::new(source.into(), at(issued), 60, rain("12:00", 60, &mm).grid).unwrap()
}

/// Runs the one-hour rule on an area of two cells, with 1 inch in the west and 2 in the east.
fn run(id: &str, more: &str, text: &[(&str, &str)], guidance_grids: &[GuidanceGrid]) -> Cycle {
    let area = area(id, [-91.0, 32.0], [-89.0, 33.0]);
    let (own, rule) = more.split_once('|').unwrap_or_default();
    let config = config(&format!("[watch]\n{area}{own}\n[guidance]\nhours = [1]\n{rule}"));
    let guidance = &Vec::from_iter(text.iter().flat_map(|(issued, row)| guidance(issued, row)));
    let rainfall = &[rain("12:00", 60, &[25.4, 50.8])];
    watch(&config, &Inputs { guidance, guidance_grids, rainfall, ..Inputs::default() }, at("12:05"))
}

fn check(cycle: &Cycle) -> &Check {
    &cycle.area_statuses[0].checks[0]
}

#[test]
fn an_alert_names_the_centres_whose_grids_cover_the_area() {
    let grids = [grid("LMRFC", "06:00", &[1.0, -1.0]), grid("SERFC", "11:00", &[-1.0, 2.0])];
    for id in ["MSZ001", "Town Creek"] {
        assert_eq!(
            run(id, "", &[], &grids).alerts[0].text,
            format!(
                "{id}: 1-hour rainfall to 2031-05-06 12:00Z is 1.50 in, against guidance of \
                 1.50 in (level 1). Used gridded guidance from LMRFC and SERFC, issued \
                 2031-05-06 06:00Z to 2031-05-06 11:00Z."
            )
        );
    }
}

#[test]
fn each_cell_takes_the_newest_guidance_and_then_the_lowest() {
    let threshold = |mut grids: Vec<GuidanceGrid>| {
        let forward = check(&run("MSZ001", "", &[], &grids)).threshold;
        grids.reverse();
        assert_eq!(check(&run("MSZ001", "", &[], &grids)).threshold, forward);
        forward.map(|inches| (inches * 100.0).round() / 100.0)
    };
    let old = || grid("A", "06:00", &[1.0, 1.0]);
    assert_eq!(threshold(vec![old(), grid("B", "09:00", &[3.0, -1.0])]), Some(2.0));
    assert_eq!(threshold(vec![old(), grid("B", "06:00", &[3.0, 0.0])]), Some(0.5));
    assert_eq!(threshold(vec![old(), grid("A", "13:00", &[3.0, 3.0])]), Some(1.0));
    assert_eq!(threshold(vec![old(), grid("A", "09:00", &[-1.0, -1.0])]), None);
    assert_eq!(threshold(vec![grid("A", "2031-05-03T12:00", &[1.0, 1.0])]), None);
    assert_eq!(threshold(vec![GuidanceGrid { hours: 3, ..old() }]), None);
}

#[test]
fn gaps_and_age_are_noted_and_hold_no_alert_back() {
    let cycle = run("MSZ001", "", &[], &[grid("A", "2031-05-05T12:00", &[1.0, -1.0])]);
    assert_eq!(
        messages(&cycle.alerts[0].check.notes),
        [
            "the guidance is stale: issued 2031-05-05 12:00Z, over 24 hours ago",
            "1 of its 2 cells have no gridded guidance"
        ]
    );
}

#[test]
fn the_greatest_rain_is_judged_by_each_cells_own_guidance() {
    let cycle = run("MSZ001", "|statistic = 'max'", &[], &[grid("A", "06:00", &[0.5, 5.0])]);
    assert!(check(&cycle).summary().starts_with("1.00 in against 0.50 in (gridded guidance"));
    assert_eq!(check(&cycle).level, 3);
}

#[test]
fn the_newer_kind_is_used_unless_the_grid_is_partial_or_the_area_has_a_headwater() {
    let used = |more: &str, issued: &str, inches: &[f64]| {
        let text = [(issued, "MSZ001 4.0/5.0/6.0\nJACM6 4.0/5.0/6.0")];
        let cycle = run("MSZ001", more, &text, &[grid("A", "09:00", inches)]);
        check(&cycle).guidance_source.clone().unwrap().split(',').next().unwrap().to_owned()
    };
    let (whole, partial, headwater) = ([1.0, 1.0], [1.0, -1.0], "guidance = 'JACM6'|");
    assert_eq!(used("", "06:00", &whole), "gridded guidance from A");
    assert_eq!(used("", "10:00", &whole), "guidance for MSZ001");
    assert_eq!(used("", "06:00", &partial), "guidance for MSZ001");
    assert_eq!(used(headwater, "06:00", &whole), "guidance for JACM6");
    assert_eq!(used(headwater, "2031-05-05T06:00", &partial), "gridded guidance from A");
}

#[test]
fn the_mdr_rule_and_its_action_values_use_gridded_guidance() {
    let config = config(&format!("{RADARS}[[area]]\nid = 'MSZ007'\nmdr = [[75, 34], [75, 33]]\n"));
    let three_hours = |issued| {
        let layout = freshet_guidance::grids::Bounds { low: [-92.0, 33.0], high: [-86.0, 37.0] };
        let cells = freshet_guidance::grids::Grid::from_fn(layout.layout(60, 40), |_| Some(78.74));
        [GuidanceGrid::new("A".into(), at(issued), 180, cells.unwrap()).unwrap()]
    };
    let reports = &read(STORM, at("11:45")).reports;
    let run = |guidance_grids: &[GuidanceGrid], action_values: &[ActionValue]| {
        let inputs = Inputs { guidance_grids, reports, action_values, ..Inputs::default() };
        watch(&config, &inputs, at("11:45")).alerts
    };
    let morning = three_hours("06:00");
    assert!(run(&morning, &[])[0].text.contains("action value of 12 (level 1). Used gridded"));
    let changed = [ActionValue::new(&config, &[], &morning, "MSZ007", 13, at("08:00")).unwrap()];
    assert_eq!(run(&morning, &changed).len(), 0);
    assert_eq!(run(&three_hours("09:00"), &changed).len(), 1);
}

#[test]
fn doubtful_guidance_is_warned_of_once_and_a_grid_for_elsewhere_is_no_error_beside_it() {
    let config = config(&format!("[watch]\n{}", area("MSZ001", [-90.0, 32.0], [-89.0, 33.0])));
    let said = |grids: &[GuidanceGrid]| {
        let mut incoming = IncomingGrids::default();
        for grid in grids {
            incoming.crop(&Field::Guidance(grid.clone()), &[&config], at("12:05"));
        }
        Vec::from_iter(
            incoming.into_findings().iter().map(|it| format!("{} {}", it.level, it.code)),
        )
    };
    let (elsewhere, ahead) = (grid("A", "06:00", &[1.0]), grid("B", "18:00", &[1.0, 1.0]));
    assert_eq!(said(&[grid("A", "06:00", &[50.0, 50.0])]), ["warning watch-doubtful"]);
    assert_eq!(said(&[elsewhere.clone(), elsewhere.clone()]), ["error grid-elsewhere"]);
    assert_eq!(
        said(&[ahead.clone(), elsewhere, ahead]),
        ["warning guidance-unused", "warning grid-elsewhere"]
    );
}
