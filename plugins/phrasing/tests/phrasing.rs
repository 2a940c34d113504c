//! Times and numbers, against the manual's examples and a calendar.
#![cfg(test)]

use chrono::{DateTime, NaiveDateTime, TimeDelta, Utc};
use chrono_tz::{America::Chicago, Pacific::Guam};
use freshet_phrasing::{Clock, Error, LevelFormat, TimeFormat, TimePhrases, decimal};
use freshet_plugin_sdk::messages::{File, Location, PointFacts, Thresholds};
use proptest::{prelude::*, test_runner::RngSeed};

/// A time on a Chicago wall clock.
fn at(text: &str) -> DateTime<Utc> {
    let wall = NaiveDateTime::parse_from_str(text, "%F %R").unwrap();
    wall.and_local_timezone(Chicago).earliest().unwrap().to_utc()
}

fn clock(now: &str) -> Clock {
    Clock::new(at(now), Chicago)
}

fn write(format: &str, time: &str) -> String {
    format.parse::<TimeFormat>().unwrap().write(at(time), &clock(FRIDAY), &TimePhrases::default())
}

const FRIDAY: &str = "2024-04-05 14:07";

#[test]
fn every_named_format_writes_a_friday_afternoon() {
    let written: Vec<_> = TimeFormat::names().map(|name| write(name, FRIDAY)).collect();
    let expected = "04/05 14:07|04/05|0405|04/05/24|04/05/2024|04/05 PM|Apr 05|April 05|\
        Apr 05 2024|April 05 2024|Friday Apr 05|Friday April 05|Fri Apr 05|Fri Apr 05 2024|\
        Friday Apr 05 2024|Friday April 05 2024|Friday|Fri|Friday PM|Fri PM|Fri 02:07 PM|051407|\
        2 PM|Friday 02 PM|Fri 02 PM|Fri 2 PM|02 PM Friday|02 PM Fri|2 PM Friday|02 PM 04/05|\
        207 PM CDT Fri Apr 05 2024|this afternoon|this afternoon|this afternoon";
    assert_eq!(written.join("|"), expected);
}

#[test]
fn hours_round_up_after_half_past() {
    assert_eq!(write("T_AWH", "2024-04-05 23:30"), "Fri 11 PM");
    assert_eq!(write("T_AWH", "2024-04-05 23:31"), "Sat 12 AM");
    assert_eq!(write("T_HHXM", "2024-04-05 23:59"), "11 PM");
    assert_eq!(write("T_AWH", "2024-03-10 01:45"), "Sun 3 AM", "there is no 2 AM that night");
}

#[test]
fn tables_pad_a_short_hour() {
    for (name, text, width) in [
        ("T_HHXM", " 2 PM", 5),
        ("T_AWH", "Fri 2 PM ", 9),
        ("T_HW", " 2 PM Friday", 15),
        ("T_DEFAULT", "04/05 14:07", 11),
        ("T_CMDD", "April 05", 12),
    ] {
        let format: TimeFormat = name.parse().unwrap();
        let cell = format.write_in_table(at(FRIDAY), &clock(FRIDAY), &TimePhrases::default());
        assert_eq!((cell.as_str(), format.table_width()), (text, width));
    }
}

#[test]
fn custom_formats_follow_strftime() {
    assert_eq!(write("T_U%Y^%b^%d,^%H:%M", FRIDAY), "2024 Apr 05, 14:07");
    assert_eq!(write("T_U%B^AT^%l%p", "2024-08-05 14:07"), "August at  2PM");
    assert_eq!(write("T_U%+", FRIDAY), "Fri Apr  5 14:07:00 CDT 2024");
    assert_eq!(write("T_U%-d%%%Q%", FRIDAY), "5%%Q%");
    let zone: TimeFormat = "T_U%Z".parse().unwrap();
    let guam = Clock::new(at(FRIDAY), Guam);
    assert_eq!(zone.write(at(FRIDAY), &guam, &TimePhrases::default()), "ChST");
    assert_eq!("T_U".parse::<TimeFormat>(), Err(Error::EmptyCustomFormat));
    assert_eq!(
        "T_U%Y^%b^%d,^%H:%M^^".parse::<TimeFormat>(),
        Err(Error::CustomFormatTooLong { max: 19 })
    );
    assert_eq!("T_MMD".parse::<TimeFormat>(), Err(Error::UnknownFormat));
}

#[test]
fn parts_of_the_day_are_named_from_the_present() {
    for (time, wwa, plain) in [
        ("03-29 12:00", "Friday March 29", "Friday, March 29"),
        ("04-02 07:00", "Tuesday morning", "Tuesday morning"),
        ("04-04 02:00", "late Wednesday night", "late Wednesday night"),
        ("04-04 22:00", "Thursday evening", "late yesterday evening"),
        ("04-05 05:59", "early this morning", "early this morning"),
        ("04-05 09:00", "this morning", "late this morning"),
        ("04-05 15:00", "this afternoon", "late this afternoon"),
        ("04-05 18:00", "this evening", "this evening"),
        ("04-06 00:00", "late tonight", "just after midnight tonight"),
        ("04-06 03:00", "late tonight", "early tomorrow morning"),
        ("04-06 06:00", "Saturday morning", "tomorrow morning"),
        ("04-07 01:00", "late Saturday night", "late Saturday night"),
        ("04-10 13:00", "Wednesday afternoon", "early Wednesday afternoon"),
        ("04-11 23:59", "Thursday evening", "late Thursday evening"),
        ("04-12 00:00", "Friday April 12", "Friday, April 12"),
    ] {
        let time = at(&format!("2024-{time}"));
        assert_eq!([clock(FRIDAY).wwa(time), clock(FRIDAY).plain(time)], [wwa, plain]);
    }
}

#[test]
fn the_night_ends_at_three_except_in_riverpros_format() {
    for (now, time, day_part, plain) in [
        (FRIDAY, "04-09 02:59", "late Monday night", "late Monday night"),
        (FRIDAY, "04-09 03:00", "early Tuesday morning", "early Tuesday morning"),
        (FRIDAY, "04-06 02:00", "late tonight", "just after midnight tonight"),
        (FRIDAY, "04-06 05:59", "early Saturday morning", "early tomorrow morning"),
        ("2024-04-05 01:00", "04-06 02:00", "late Friday night", "late Friday night"),
        ("2024-04-05 01:00", "04-05 04:00", "early this morning", "early this morning"),
        (FRIDAY, "05-02 04:00", "Thursday, May 2", "Thursday, May 2"),
    ] {
        let time = at(&format!("2024-{time}"));
        assert_eq!([clock(now).day_part(time), clock(now).plain(time)], [day_part, plain]);
    }
    assert_eq!(write("T_WWA", "2024-04-09 03:00"), "late Monday night");
}

#[test]
fn a_level_is_never_rounded_across_a_threshold() {
    let format = |element: &str, flood, record| {
        let location = Location { element: element.into(), ..Default::default() };
        let thresholds =
            Thresholds { flood: Some(flood), record: Some(record), ..Default::default() };
        let point = PointFacts { thresholds: Some(thresholds), ..Default::default() };
        LevelFormat::new(Some(&location), Some(&point), element == "QR")
    };
    let stages = [11.94, 11.96, 11.999, 12.0, 12.04, 20.3, 20.33, 20.34, 20.344, 20.36, 1045.26];
    assert_eq!(
        stages.map(|stage| format("HG", 12.0, 20.34).write(stage)).join(" "),
        "11.9 11.96 11.99 12.0 12.0 20.3 20.3 20.34 20.34 20.4 1045.3"
    );
    let flows = [8.25, 999.4, 999.6, 124_999.6, 125_000.4, 1_250_000.0, -125_000.0];
    assert_eq!(
        flows.map(|flow| format("QR", 125_000.0, 2e6).write(flow)).join(" "),
        "8.3 999 1,000 124,999 125,000 1,250,000 -125,000"
    );
}

#[test]
fn days_are_counted_across_new_year_and_a_clock_change() {
    let eve = clock("2024-12-31 20:00");
    assert_eq!(eve.wwa(at("2025-01-01 02:00")), "late tonight");
    assert_eq!(eve.plain(at("2025-01-01 07:00")), "tomorrow morning");
    assert_eq!(eve.wwa(at("2025-01-20 07:00")), "Monday January 20");
    // The clocks go forward on this Sunday, so 24 hours before 00:15 on Monday is still Saturday.
    assert_eq!(clock("2024-03-09 23:30").wwa(at("2024-03-11 00:15")), "late Sunday night");
    assert_eq!(clock("2024-11-03 00:10").plain(at("2024-11-03 23:50")), "late this evening");
}

fn phrase_lines() -> Vec<String> {
    ["YESTERDAY", "TODAY", "TOMORROW", "<Weekday>"]
        .iter()
        .flat_map(|day| {
            (0..8).map(move |n| format!("{:02}-{:02}:  {day} PART {n}", n * 3, n * 3 + 3))
        })
        .collect()
}

fn parse(lines: &[String]) -> (TimePhrases, Vec<(u32, String)>) {
    let file = File { name: "timephra.dat".into(), text: lines.join("\r\n") };
    let (phrases, diagnostics) = TimePhrases::from_files(&[file]);
    (
        phrases,
        diagnostics.into_iter().map(|diagnostic| (diagnostic.line, diagnostic.code)).collect(),
    )
}

#[test]
fn an_office_has_its_own_phrases() {
    let (phrases, diagnostics) = parse(&phrase_lines());
    assert_eq!(diagnostics, []);
    let eve = clock("2024-12-31 20:00");
    assert_eq!(phrases.write(at("2024-12-30 02:59"), &eve), "yesterday part 0");
    assert_eq!(phrases.write(at("2024-12-31 03:00"), &eve), "today part 1");
    assert_eq!(phrases.write(at("2025-01-01 23:59"), &eve), "tomorrow part 7");
    assert_eq!(phrases.write(at("2025-01-03 12:00"), &eve), "Friday part 4");
}

#[test]
fn an_invalid_phrase_is_reported_and_replaced_by_stock_wording() {
    let mut lines = phrase_lines();
    lines[1] = "04-09: DAWN".into();
    lines[12] = "15-12: BACKWARDS".into();
    lines[24] = "00-03: <Wekday>".into();
    let (phrases, diagnostics) = parse(&lines);
    let expected = [(13, "bad-time-phrase"), (25, "unknown-variable"), (1, "time-phrase-gap")];
    assert_eq!(diagnostics, expected.map(|(line, code)| (line, code.to_owned())));
    assert_eq!(phrases.write(at(FRIDAY), &clock(FRIDAY)), "this afternoon");
    assert_eq!(phrases.write(at("2024-04-04 07:00"), &clock(FRIDAY)), "yesterday part 2");
}

#[test]
fn a_lost_line_cannot_shift_tomorrow_into_today() {
    let expected = (TimePhrases::default(), vec![(31, "time-phrase-count".to_owned())]);
    assert_eq!(parse(&phrase_lines()[1..]), expected);
}

#[test]
fn halves_round_away_from_zero() {
    for (value, places, text) in [
        (12.25, 1, "12.3"),
        (12.35, 1, "12.4"),
        (17.15, 1, "17.2"),
        (1.15 - 1.0, 1, "0.2"),
        (14.5, 0, "15"),
        (-14.5, 0, "-15"),
        (-0.04, 1, "0.0"),
        (999.95, 1, "1000.0"),
        (0.005, 2, "0.01"),
        (12500.0, 3, "12500.000"),
    ] {
        assert_eq!(decimal(value, places), text);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn any_custom_format_writes_any_time(pattern in "(%[-_0E#:.3]?.|.){1,4}", seconds: i64) {
        let time = DateTime::from_timestamp(seconds >> 20, 0).unwrap_or(DateTime::<Utc>::MAX_UTC);
        if let Ok(format) = format!("T_U{pattern}").parse::<TimeFormat>() {
            let text = format.write(time, &clock(FRIDAY), &TimePhrases::default());
            prop_assert!(text.len() < 200);
        }
    }

    #[test]
    fn any_phrase_line_leaves_every_hour_a_phrase(line in "[0-9 :-]{0,7}.{0,9}", index in 0..32usize) {
        let mut lines = phrase_lines();
        lines[index] = line;
        let (phrases, _) = parse(&lines);
        for hours in -48..72 {
            let time = at(FRIDAY) + TimeDelta::hours(hours);
            prop_assert!(!phrases.write(time, &clock(FRIDAY)).is_empty());
        }
    }

    #[test]
    fn a_decimal_is_within_half_a_place(value in -1e7..1e7f64, places in 0..4usize) {
        let read: f64 = decimal(value, places).parse().unwrap();
        prop_assert!((read - value).abs() <= 0.5 / 10f64.powi(places as i32) + 1e-4);
    }
}
