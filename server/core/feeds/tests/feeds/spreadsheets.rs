//! Readings in CSV.

use freshet_feeds::Hints;

use crate::{NONE, ReadOutput, SHEET};

#[cfg(test)]
fn hinted(text: &str, [zone, order, decimal, unit]: [&str; 4]) -> ReadOutput {
    let units = Vec::from_iter(unit.split_terminator(',').map(String::from));
    let hints = Hints::new(zone, order, decimal, &units).unwrap();
    ReadOutput::with_hints(format!("{}\n", text.trim_end()), "2024-06-01", Some("MLBI4"), hints)
}

#[test]
fn a_sheet_gives_the_same_however_it_is_saved() {
    let clean = ReadOutput::of(SHEET);
    assert_eq!(
        clean.rows(),
        [
            "MLBI4 HG0RZZ 2024-05-13 12:00 14.25",
            "MLBI4 QR0RZZ 2024-05-13 12:00 8.25",
            "MLBI4 HG0RZZ 2024-05-13 18:00 15.5",
            "MLBI4 QR0RZZ 2024-05-13 18:00 M",
            "DALI4 HG0RZZ 2024-05-14 00:00 -0.5",
            "DALI4 QR0RZZ 2024-05-14 00:00 12.5"
        ]
    );
    let european = SHEET.replace(',', ";").replace('.', ",").replace("12500", "12.500");
    for saved in [
        format!("sep=;\nAlder River;;;\n\n{european};;;\n"),
        SHEET.replace(',', "\t").to_lowercase(),
        SHEET.replace("12500", "\"12,500\"").replace("8250", "8.25E+03").replace(",\n", ",N/A\n"),
        SHEET.replace("2024-05-13", "5/13/2024").replace("2024-05-14 00:00", "5/13/2024 24:00"),
        SHEET.replace("2024-05-13", "13.05.2024").replace("2024-05-14", "14.05.2024"),
        SHEET.replace("time (UTC)", "Date,UTC").replace("-13 ", "-13,").replace("-14 ", "-14,"),
        format!("\u{1}\r\r\n123\r\r\nSRUS53 KXYZ 140000\r\r\n{SHEET}\u{3}"),
    ] {
        assert_eq!(ReadOutput::of(&saved), clean, "{saved}");
    }
}

#[test]
fn usual_spellings_of_a_time() {
    for spelling in [
        "2024-05-13T18:30:00Z",
        "2024-05-13T13:30:00.000-05:00",
        "2024/05/13 13:30 CDT",
        "20240513T1830Z",
        "202405131830",
        "5/13/24 6:30 PM",
        "13-May-24 18:30",
        "13 May 2024 18:30 UTC",
        "May 13, 2024 1:30 pm UTC-5",
        "Monday, May 13th, 2024 at 6:30 p.m.",
        "Mon, 13 May 2024 20:30:00 +0200",
    ] {
        let read = hinted(&format!("time,stage\n\"{spelling}\",1"), ["UTC", "", "", ""]);
        assert_eq!(read.rows(), ["MLBI4 HG0RZZ 2024-05-13 18:30 1"], "{spelling}");
    }
}

#[test]
fn an_ambiguity_names_the_flag_that_resolves_it() {
    for (text, flag, hints, row) in [
        (
            "time,stage\n2024-05-04 07:00,1",
            "--time-zone",
            ["America/Chicago", "", "", ""],
            "HG0RZZ 2024-05-04 12:00 1",
        ),
        (
            "time,stage\n04/05/2024 12:00Z,1",
            "--date-order",
            ["", "dmy", "", ""],
            "HG0RZZ 2024-05-04 12:00 1",
        ),
        (
            "time,stage\n24-05-04 12:00Z,1",
            "--date-order",
            ["", "ymd", "", ""],
            "HG0RZZ 2024-05-04 12:00 1",
        ),
        (
            "time;cfs\n2024-05-04 12:00Z;1.250",
            "--decimal",
            ["", "", "comma", ""],
            "QR0RZZ 2024-05-04 12:00 1.25",
        ),
        (
            "time,cfs\n2024-05-04 12:00Z,\"1,250\"",
            "--decimal",
            ["", "", "point", ""],
            "QR0RZZ 2024-05-04 12:00 1.25",
        ),
        (
            "time,flow\n2024-05-04 12:00Z,2",
            "--units",
            ["", "", "", "kcfs"],
            "QR0RZZ 2024-05-04 12:00 2",
        ),
        (
            "time,value\n2024-05-04 12:00Z,3.048",
            "--units",
            ["", "", "", "m"],
            "HG0RZZ 2024-05-04 12:00 10",
        ),
    ] {
        let unsure = hinted(text, [""; 4]);
        assert_eq!(
            (unsure.values.len(), unsure.finding_codes()),
            (0, vec!["2 file-ambiguous".into()])
        );
        assert!(unsure.findings[0].message.contains(flag), "{}", unsure.findings[0]);
        assert_eq!(hinted(text, hints).rows(), [format!("MLBI4 {row}")]);
    }
}

#[test]
fn a_bad_row_loses_only_itself() {
    let text = "time,stage\n2024-11-03 01:30,1\n\n2024-03-10 02:30,2\n2024-05-04,3\n# aside\n\
                2024-05-04 07:00,4,5\n2024-05-04 08:00,high\n2024-05-04 09:00,-9999\n\
                2024-05-04 10:00,7\n2024-05-04 11:00,\"8\n2024-05-04 12:00,9";
    let read = hinted(text, ["America/Chicago", "", "", ""]);
    assert_eq!(read.brief(), ["05-04 14:00 M", "05-04 15:00 7"]);
    assert_eq!(read.finding_codes(), [2, 4, 5, 7, 8, 11].map(|line| format!("{line} file-row")));
}

#[test]
fn forecasts_are_recognised_by_column_or_by_row() {
    let wide = "lid,valid,observed (ft),forecast (ft),issued\nMLBI4,2024-05-04 12:00Z,1,2,2024-05-04 06:00Z\n";
    let long = "lid,time,pe,type,value,basistime\n\
                MLBI4,2024-05-04 12:00Z,HG,observed,1,\nMLBI4,2024-05-04 12:00Z,HG,FF,2,2024-05-04 06:00Z\n";
    for read in [wide, long].map(ReadOutput::of) {
        assert_eq!(
            read.rows(),
            ["MLBI4 HG0RZZ 2024-05-04 12:00 1", "MLBI4 HG0FFZ 2024-05-04 12:00 2"]
        );
        assert_eq!(read.issued(), ["-", "2024-05-04 06:00"]);
    }
}

#[test]
fn columns_that_are_not_read_or_come_twice_are_reported() {
    let read = ReadOutput::of("time,stage,flood stage\n2024-05-04 12:00Z,1,15\n");
    assert_eq!(
        (read.brief(), read.finding_codes()),
        (vec!["05-04 12:00 1".into()], vec!["1 file-part-skipped".into()])
    );
    assert_eq!(
        ReadOutput::of("time,stage,level\n2024-05-04 12:00Z,1,15\n").finding_codes(),
        ["1 file-ambiguous"]
    );
}

#[test]
fn a_comment_above_shef_is_not_a_csv_header() {
    let read = ReadOutput::of(": date, time, stage\n.A AAA 20240601 Z DH12/HG 1\n");
    assert_eq!(read.brief(), ["06-01 12:00 1"]);
    assert_eq!(read.finding_codes(), NONE);
}

#[test]
fn what_a_spreadsheet_does_to_a_table_is_not_misread() {
    for (text, wanted) in [
        (
            "date,time,stage\n2024-01-04,15,1\n2024-01-04,100,2",
            &["01-04 05:15 1", "01-04 06:00 2"][..],
        ),
        ("date,hour,stage\n2024-01-04,15,1", &["01-04 20:00 1"]),
        ("time (EST/EDT),stage\n2024-01-04 07:00,1", &["01-04 12:00 1"]),
        ("time (UTC-6),stage (in)\n2024-01-04 07:00,18", &["01-04 13:00 1.5"]),
        ("time,flow (1000 cfs)\n2024-01-04 07:00,2", &["01-04 12:00 2"]),
        (
            "time,stage\n2024-01-04 07:00,-99999\n2024-01-04 08:00,-999.9",
            &["01-04 12:00 M", "01-04 13:00 M"],
        ),
        ("stage,cfs,time\n#N/A,-5000,2024-01-04 07:00", &["01-04 12:00 -5"]),
        (
            "time,stage\n2024-01-04 07:00,1\nTime,Stage\n2024-01-04 08:00,2",
            &["01-04 12:00 1", "01-04 13:00 2"],
        ),
    ] {
        assert_eq!(hinted(text, ["America/New_York", "", "", ""]).brief(), wanted, "{text}");
    }
}

#[test]
fn a_table_that_could_be_misread_gives_nothing() {
    for (text, line) in [
        ("time,stage (m)\n2024-01-04 07:00,1\ntime,stage (ft)\n2024-01-04 08:00,14", 3),
        ("time,stage\n,m\n2024-01-04 07:00,1", 2),
        ("date,time,am/pm,stage\n2024-01-04,1:00,PM,1", 1),
        ("time,stage,value\n2024-01-04 07:00,1,2", 1),
    ] {
        let read = hinted(text, ["UTC", "", "", "ft"]);
        assert_eq!(
            (read.values.len(), read.finding_codes()),
            (0, vec![format!("{line} file-ambiguous")]),
            "{text}"
        );
    }
    let undated = ReadOutput::of("time,forecast stage\n2024-06-02 12:00Z,1\n");
    assert_eq!(undated.finding_codes(), ["1 file-undated-forecast"]);
}

#[test]
fn a_title_row_gives_its_unit_or_is_asked_about() {
    let read = |title: &str, unit| {
        hinted(&format!("{title}\ntime,stage\n2024-05-04 12:00Z,3.048\n"), ["", "", "", unit])
    };
    for (title, feet) in [
        ("Levels in metres", "10"),
        ("Alder River; water level (m),", "10"),
        ("# Units: centimetres", "0.1"),
        ("Stage in feet, rain in inches", "3.048"),
        ("Stage 200 m below the bridge, read at 7 a.m., M = missing", "3.048"),
    ] {
        assert_eq!(read(title, "").brief(), [format!("05-04 12:00 {feet}")], "{title}");
    }
    for title in ["Datum in metres", "Levels in mm", "Levels in feet or metres"] {
        assert_eq!(read(title, "").finding_codes(), ["3 file-ambiguous"], "{title}");
        assert_eq!(read(title, "m").brief(), ["05-04 12:00 10"]);
    }
    let flows = ReadOutput::of("Flows in thousands of cfs\ntime,flow\n2024-05-04 12:00Z,2\n");
    assert_eq!(flows.brief(), ["05-04 12:00 2"]);
}

#[test]
fn a_long_table_gives_each_value_as_what_it_is() {
    for (title, stage, flow, other) in [
        ("parameter_code", "00065", "60", "00010"),
        ("variable", "\"Gage height, feet\"", "Discharge (ft3/s)", "Battery level"),
        ("parameter", "HG", "QR", "TW"),
        ("channel", "Stage", "Flow", "Water temp"),
        ("sensor", "Level", "Flow", "Rain"),
        ("variable", "Stage", "Flow", "Forecast stage"),
        ("name", "Stage", "Flow", "Forecast stage"),
        ("unit", "ft", "cfs", "degC"),
    ] {
        let rows = [(stage, 19.5), (flow, 9000.0), (other, 11.5)];
        let rows = rows.map(|(name, value)| format!("2024-05-04 12:00Z,{name},{value}\n"));
        let read =
            hinted(&format!("time,{title},value\n{}", rows.concat()), ["", "", "", "ft,cfs"]);
        let wanted = ["MLBI4 HG0RZZ 2024-05-04 12:00 19.5", "MLBI4 QR0RZZ 2024-05-04 12:00 9"];
        assert_eq!(read.rows(), wanted, "{title}");
        assert!(read.findings.iter().any(|finding| finding.message.contains(other)), "{title}");
    }
    for text in [
        "time,code,value\n2024-05-04 12:00Z,1,19.5\n2024-05-04 12:00Z,2,11.5\n",
        "time,value (ft),unit\n2024-05-04 12:00Z,11.5,degC\n",
        "time,value,unit\n2024-05-04 12:00Z,11.5,\n",
        "time,value,parameter\n2024-05-04 12:00Z,11.5,\n",
    ] {
        assert_eq!(hinted(text, ["", "", "", "ft"]).rows(), NONE, "{text}");
    }
}

#[test]
fn sensors_stay_apart_and_a_second_value_is_reported() {
    let long = "the old float gauge on the downstream pier";
    let names = ["Radar 1", "bubbler", &format!("{long} A"), &format!("{long} B"), ""];
    let rows = names.iter().zip(1..).map(|(name, n)| format!("2024-05-04 12:00Z,{name},{n}\n"));
    let read = ReadOutput::of(format!("time,sensor,stage\n{}", rows.collect::<String>()));
    let sensors = Vec::from_iter(read.values.iter().map(|it| it.sensor.map(|it| it.to_string())));
    assert_eq!(sensors[..2], [Some("RADAR-1".into()), Some("BUBBLER".into())]);
    assert!(sensors[2].is_some() && sensors[2] != sensors[3] && sensors[4].is_none());
    assert_eq!(read.finding_codes(), NONE);

    let twice = ReadOutput::of("time,stage\n2024-05-04 12:00Z,19\n2024-05-04 12:00Z,9\n");
    assert_eq!(
        (twice.values[1].qualifier, twice.finding_codes()),
        ('Q', vec!["3 file-part-skipped".into()])
    );
    let series = ReadOutput::of("time,series,stage\n2024-05-04 12:00Z,Forecast,19\n");
    assert_eq!((series.rows()[0].contains("HG0FFZ"), series.values[0].sensor), (true, None));
}

#[test]
fn a_flag_makes_its_value_suspect() {
    let qualifiers = |text: &str| {
        let read = ReadOutput::of(text);
        (read.values.iter().map(|value| value.qualifier).collect::<String>(), read.finding_codes())
    };
    let rows = ["", "P", "Ice", "P:Eqp", "e", "muddy"].iter().zip(10..);
    let rows: String =
        rows.map(|(flag, hour)| format!("2024-05-04 {hour}:00Z,5,{flag}\n")).collect();
    assert_eq!(
        qualifiers(&format!("time,stage,flag\n{rows}")),
        ("ZZQQEZ".into(), vec!["1 file-part-skipped".into()])
    );
    assert_eq!(
        qualifiers("time,stage,cfs,flow flag\n2024-05-04 12:00Z,5,900,ice\n"),
        ("ZQ".into(), vec![])
    );
}

#[test]
fn a_gap_withdraws_a_past_observation_and_nothing_else() {
    let read = ReadOutput::of(
        "time,stage,flow (cfs),forecast stage,issued\n2024-05-04 10:00Z,5,,7,2024-05-04 06:00Z\n\
         2024-05-04 10:00Z,,,,\n2024-05-04 11:00Z,,,M,2024-05-04 06:00Z\n2024-05-04 12:00Z,Eqp,,,\n\
         2024-06-02 12:00Z,,,,\n",
    );
    assert_eq!(read.brief(), ["05-04 10:00 5", "05-04 10:00 7", "05-04 11:00 M", "05-04 12:00 M"]);
    assert!(read.values.iter().all(|value| value.revised) && read.findings.is_empty());
}

#[test]
fn a_usgs_table_whose_dates_a_spreadsheet_rewrote_is_read() {
    let text = "agency_cd,site_no,datetime,tz_cd,1_00065,1_00065_cd\nUSGS,5999999,5/13/2024 7:00,CDT,4.5,P\n";
    assert_eq!(ReadOutput::of(text).rows(), ["05999999 HG0RZZ 2024-05-13 12:00 4.5"]);
}

#[test]
fn one_row_without_a_zone_costs_only_itself() {
    let read = ReadOutput::of("time,stage\n2024-05-04 11:00,3.5\n2024-05-04 12:00Z,19.5\n");
    assert_eq!(read.brief(), ["05-04 12:00 19.5"]);
    assert_eq!(read.finding_codes(), ["2 file-row"]);
}
