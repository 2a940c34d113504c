//! AFFMA's rule and products.

use freshet_guidance::{
    Config, Cycle, Inputs, MdrTable,
    mdr::{ActionValue, Content, read_guidan},
    watch,
};
use freshet_river::Reading;

use crate::{at, config, guidance, messages, read};

/// A watch whose one radar, AAA, stands in box (73, 34).
pub(crate) const RADARS: &str = "[watch]\n[guidance]\nhours = []\n\
    [[radar]]\nid = 'AAA'\nlatitude = 35.0\nlongitude = -90.0\n";
/// A second radar, BBB, five boxes west of AAA.
const SECOND_RADAR: &str = "[[radar]]\nid = 'BBB'\nlatitude = 35.4\nlongitude = -92.1\n";
pub(crate) const STORM: &str = "AAA 0935 AREA 4TRW ^MO4 NO2=\nAAA 1035 AREA 4TRW\n ^MN15\n NO2=\n\
    AAA 1134 CELL TRW ^MO3 NO6=\n";

fn zones(more: &str) -> Config {
    config(&format!(
        "{RADARS}[[area]]\nid = 'MSZ007'\nmdr = [[75, 34], [75, 33]]\n\
         [[area]]\nid = 'MSZ002'\nmdr = [[74, 34]]\n{more}"
    ))
}

fn morning() -> Vec<Reading> {
    guidance("06:00", "MSZ007 2.0/3.1/4.0\nMSZ002 1.0/1.5/2.0")
}

fn run(
    config: &Config,
    guidance: &[Reading],
    reports: &str,
    action_values: &[ActionValue],
) -> Cycle {
    let reports = &read(reports, at("11:45")).reports;
    watch(config, &Inputs { guidance, reports, action_values, ..Inputs::default() }, at("11:45"))
}

#[test]
fn groups_run_east_from_their_letters() {
    let read = read("SDUS44 KAAA 302340\nAAA 2335 AREA ^MO1 NO2 PM38=", at("12:00"));
    let Content::Echoes(echoes) = &read.reports[0].content else { panic!() };
    let found: Vec<_> = echoes.iter().map(|echo| (echo.south, echo.east, echo.level)).collect();
    assert_eq!(found, [(0, 2, Some(1)), (1, 2, Some(2)), (3, 0, Some(3)), (3, 1, None)]);
    assert_eq!(
        format!("{} {}", read.reports[0].site, read.reports[0].time),
        "AAA 2031-04-30 23:35:00 UTC"
    );
}

#[test]
fn the_highest_box_sum_alerts_when_it_equals_the_action_value() {
    let cycle = run(&zones(""), &morning(), STORM, &[]);
    assert_eq!(
        cycle.alerts.iter().map(|a| &a.key).collect::<Vec<_>>(),
        ["MSZ007|mdr|3|20310506T1135Z|1"]
    );
    assert_eq!(
        cycle.documents.ffazon.unwrap(),
        "MDR THRESHOLD EXCEEDED IN MS ZONE 7....THRESHOLD IS 12....MAX VALUE IS 12\n\
         ***** END OF MESSAGE *****\n"
    );
    assert_eq!(cycle.documents.msgmdr.unwrap(), "NO DECODING ERRORS\n");
    let guidan = cycle.documents.guidan.unwrap();
    assert_eq!(
        guidan,
        "CREATED 061145 FROM FFG OF 5/ 6 0600
MS ZONES

FCST   3-HR FLASH    MDR SUM THAT GIVES GUIDANCE      ENTER 3-HR MDR
ZONE   FLOOD RAIN    RAINFALL IN 3HRS WITH PROB OF:   ACTION VALUE*
       GUIDANCE      30%    50%    70%    90%
   2      1.5          8     11     14     19             [11]
   7      3.1          9     12     16     22             [12]

MS ZONE 2: GUIDANCE IS OUTSIDE THE TABLE, ROW 2.0 USED
*FORECASTER NOTE: ACTION VALUE DEFAULTS TO 50% IF NOT CHANGED.
"
    );
    let (values, findings) = read_guidan(&guidan.replace("[11]", "(9)").replace("[12]", "[1x]"));
    assert_eq!((values, findings[0].line), (vec![("MSZ002".into(), 9)], Some(8)));
}

#[test]
fn a_changed_action_value_holds_until_new_guidance() {
    let config = zones("");
    let changed = [ActionValue::new(&config, &morning(), &[], "msz007", 13, at("08:00")).unwrap()];
    let cycle = run(&config, &morning(), STORM, &changed);
    assert!(cycle.alerts.is_empty() && cycle.documents.guidan.unwrap().contains("[13]"));
    // Issued before the change, but received after it.
    let newer = [morning(), guidance("07:50", "MSZ007 2.0/3.2/4.0")].concat();
    assert_eq!(run(&config, &newer, STORM, &changed).alerts.len(), 1);
    assert!(ActionValue::new(&config, &[], &[], "MSZ007", 13, at("08:00")).is_err());
}

#[test]
fn missing_hours_are_noted_and_never_dry() {
    let reports = "AAA 0935 AREA ^MO7=\nAAA 1035 AREA ^MO6=\nAAA 1135 AREA ^MN86=\nBBB 1035 PPIOM\nBBB 0935 PPINE";
    assert_eq!(read(reports, at("11:45")).findings[0].line, Some(1));
    let documents = run(&zones(SECOND_RADAR), &morning(), reports, &[]).documents;
    assert_eq!(
        documents.ffazon.unwrap(),
        "MDR THRESHOLD EXCEEDED IN MS ZONE 7....THRESHOLD IS 12....MAX VALUE IS 12\n  \
         AT LEAST ONE HOUR OF DATA IS MISSING\n\
         MS ZONE 2: AT LEAST ONE HOUR OF DATA IS MISSING\n***** END OF MESSAGE *****\n"
    );
    assert_eq!(
        documents.msgmdr.unwrap(),
        "ROB DECODER ERROR MESSAGES\n\
         AAA 0506 0935 NOT DECODED: \"MO7\" IS NOT TWO LETTERS A TO Y AND THEN LEVELS\n\
         BBB 0506 1035 RADAR NOT AVAILABLE\nBBB 0506 1135 NOT FOUND\n"
    );
}

#[test]
fn the_higher_level_counts_where_radars_overlap() {
    let cycle =
        run(&zones(SECOND_RADAR), &morning(), &format!("{STORM}BBB 1135 AREA ^MT6 NT1="), &[]);
    assert_eq!(cycle.area_statuses[0].checks[0].amount, Some(4.0 + 5.0 + 6.0));
}

#[test]
fn areas_that_could_not_be_checked_are_listed() {
    let config = zones("[[area]]\nid = 'LAC001'\nmdr = [[10, 10]]");
    let old = guidance("2031-05-05T06:00", "MSZ007 2.0/3.1/4.0\nLAC001 2.0/3.0/4.0");
    let cycle = run(&config, &old, STORM, &[]);
    let ffazon = cycle.documents.ffazon.unwrap();
    for line in [
        "  FFG IS OLDER THAN 21 HOURS",
        "LA COUNTY 1 NOT CHECKED: NO RADAR DATA",
        "MS ZONE 2 NOT CHECKED: NO GUIDANCE",
    ] {
        assert!(ffazon.lines().any(|written| written == line), "{ffazon}");
    }
    assert!(cycle.documents.guidan.unwrap().contains("MS ZONE 7: FFG OF 5/ 5 0600 IS OLDER"));
    assert!(messages(&cycle.area_statuses[1].notes)[1].contains("beyond every radar"));
}

#[test]
fn guidance_between_bands_takes_the_lower_row_and_is_flagged() {
    let table = MdrTable::default();
    let found = [1.9, 2.95, 3.4, 3.5, 4.0, 9.0]
        .map(|inches| table.row(inches).map(|(r, inside)| (r.sums[1], inside)).unwrap());
    assert_eq!(found, [(11, false), (12, true), (12, true), (12, false), (13, true), (15, true)]);
}

#[test]
fn the_maps_give_each_hour_and_the_sum_around_the_areas() {
    let documents = run(&zones(""), &morning(), STORM, &[]).documents;
    let areas = "\nBOXES (I,J) OF EACH AREA\nMSZ007: 75,33 75,34\nMSZ002: 74,34\n";
    let hourly = "MDR LEVELS AT 0935, 1035 AND 1135 UTC 5/6\nM IS MISSING\n
 J/I  73  74  75  76
  35 000 000 000 000
  34 000 010 453 000
  33 000 000 226 000
  32     000 000 000\n";
    assert_eq!(documents.dr3.unwrap(), format!("{hourly}{areas}"));
    assert!(documents.sr3.unwrap().contains("  34   0   1  12   0\n  33   0   0  10   0\n"));
}

#[test]
fn the_maps_show_a_missing_hour_as_missing() {
    let documents = run(&zones(""), &[], "AAA 1134 CELL TRW ^MO3=", &[]).documents;
    assert!(documents.dr3.unwrap().contains("  34 MM0 MM0 MM3 MM0\n"));
    assert!(documents.sr3.unwrap().contains("  34  0+  0+  3+  0+\n"));
    let far = run(&zones(SECOND_RADAR), &[], "BBB 1134 PPINE=", &[]).documents;
    assert!(far.dr3.unwrap().contains("  34 MMM MMM MMM MMM\n"));
    let silent = run(&zones(""), &[], "BBB 1134 PPINE=", &[]).documents;
    assert!(silent.sr3.unwrap().contains("  34   M   M   M   M\n"));
}
