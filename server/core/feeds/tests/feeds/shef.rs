//! SHEF's dates, codes and values, and how much an error loses.

use std::{io, ops::ControlFlow};

use freshet_feeds::{Options, limits, read};

use crate::{NONE, REPORT, ReadOutput};

/// The time of a value after these positional fields and elements.
fn time_on(now: &str, fields: &str) -> String {
    let read = ReadOutput::on(now, format!(".A AAA {fields}/HG 1"));
    read.values
        .first()
        .map_or_else(|| read.finding_codes().join(","), |v| v.time.format("%F %T").to_string())
}

#[test]
fn a_report_in_all_three_formats() {
    let read = ReadOutput::on("2031-05-04", REPORT);
    assert_eq!(
        read.rows(),
        [
            "MLBI4 HG0RZZ 2031-05-04 12:00 12.5",
            "MLBI4 PP2001RZZ 2031-05-04 12:00 0.25",
            "MLBI4 TA0RZX 2031-05-04 12:00 70",
            "MLBI4 QR0RZZ 2031-05-04 12:00 5.97",
            "MLBI4 HG0FFZ 2031-05-04 18:00 13.1",
            "MLBI4 HG0FFZ 2031-05-05 00:00 14.6",
            "MLBI4 HG0FFZ 2031-05-05 06:00 15.8",
            "MLBI4 HG0FFZ 2031-05-05 18:00 M",
            "DALI4 HG0RZZ 2031-05-04 12:00 4.5",
            "DALI4 HG0RZZ 2031-05-04 06:00 4.4",
            "ELMI4 HG0RZZ 2031-05-04 11:30 3.25",
        ]
    );
    assert_eq!(read.finding_codes(), NONE);
    assert_eq!(read.issued()[3..5], ["-", "2031-05-04 11:30"]);
    assert_eq!([3, 4, 8].map(|index| read.values[index].revised), [false, true, false]);
}

#[test]
fn missing_years_and_centuries_are_near_the_reference() {
    assert_eq!(time_on("2000-01-11", "1212"), "1999-12-12 12:00:00");
    assert_eq!(time_on("1999-12-30", "0102"), "2000-01-02 12:00:00");
    assert_eq!(time_on("1997-12-27", "351212"), "1935-12-12 12:00:00");
    assert_eq!(time_on("1997-12-27", "071212"), "2007-12-12 12:00:00");
    assert_eq!(time_on("2025-01-01", "0101 DM12312345"), "2024-12-31 23:45:00");
    assert_eq!(time_on("2025-01-01", "250101 DM12312345"), "2025-12-31 23:45:00");
}

#[test]
fn every_date_element() {
    for (fields, time) in [
        ("20240601 DH083015/DS45", "2024-06-01 08:30:45"),
        ("20240601 DH083015/DN40", "2024-06-01 08:40:00"),
        ("20240601 DM02070830/DM0308", "2024-03-08 08:30:00"),
        ("20240601 DY990102", "1999-01-02 12:00:00"),
        ("20240601 DT19", "1924-06-01 12:00:00"),
        ("20240601 DT18970205010203", "1897-02-05 01:02:03"),
        ("20240601 DJ060", "2024-02-29 12:00:00"),
        ("20240601 DJ23060", "2023-03-01 12:00:00"),
        ("20240601 DJ1996366", "1996-12-31 12:00:00"),
        ("20240601 CS DD05", "2024-06-06 06:00:00"),
        ("20240601 DRS-30", "2024-06-01 11:59:30"),
        ("20240601 DRD2", "2024-06-03 12:00:00"),
        ("20240131 DRM+1", "2024-02-29 12:00:00"),
        ("20240601 DRY-1", "2023-06-01 12:00:00"),
        ("20240229 DRE+1", "2024-03-31 12:00:00"),
        ("20240601 DRH+6/DN15", "2024-06-01 12:15:00"),
        ("20240228 DRE+1", "1 shef-time 38"),
        ("20230229", "1 shef-time 16"),
        ("17521231", "1 shef-time 16"),
        ("20240601 DH2401", "1 shef-time 17"),
        ("20240601 DRH+100", "1 shef-time 17"),
        ("20240601 DX12", "1 shef-time 20"),
    ] {
        assert_eq!(time_on("2024-06-01", fields), time, "{fields}");
    }
}

#[test]
fn zones_and_the_daylight_saving_of_their_year() {
    for (fields, time) in [
        ("20240701 N DH12", "2024-07-01 14:30:00"),
        ("20240701 NS DH12", "2024-07-01 15:30:00"),
        ("20240101 ED DH12", "2024-01-01 16:00:00"),
        ("20240701 H DH12", "2024-07-01 22:00:00"),
        ("20240701 J DH12", "2024-07-01 04:00:00"),
        ("20240101 Y DH12", "2024-01-01 20:00:00"),
        ("20240701 L DH12", "2024-07-01 20:00:00"),
        ("20240310 C DH03", "2024-03-10 08:00:00"),
        ("20241103 C DH0201", "2024-11-03 08:01:00"),
        ("20060401 E DH12", "2006-04-01 17:00:00"),
        ("20060402 E DH12", "2006-04-02 16:00:00"),
        ("20061029 E DH12", "2006-10-29 17:00:00"),
        ("19860426 E DH12", "1986-04-26 17:00:00"),
        ("19860427 E DH12", "1986-04-27 16:00:00"),
        ("20240601 CDT DH12", "1 shef-time 17"),
        ("20240601 Q DH12", "1 shef-time 17"),
    ] {
        assert_eq!(time_on("2024-06-01", fields), time, "{fields}");
    }
}

#[test]
fn codes_take_their_defaults() {
    for (fields, code) in [
        ("HGZZZX", "HG0RZX"),
        ("HGIF", "HG0FZZ"),
        ("HN", "HG0RZN"),
        ("QX", "QR0RZX"),
        ("SF", "SF2001RZZ"),
        ("SFQ", "SF1006RZZ"),
        ("PF", "PP1003CFZ"),
        ("PFH", "PP1001CFZ"),
        ("XG", "XG30RZZ"),
        ("TH", "TH5001RZZ"),
        ("PPP", "PP5004RZZ"),
        ("DVH9/PPV", "PP1009RZZ"),
        ("DVS30/PPV", "PP7030RZZ"),
        ("DVH9/DVZ/PPV", "PP2001RZZ"),
    ] {
        let rows = ReadOutput::of(format!(".A AAA 0601 Z {fields} 1.")).rows();
        assert_eq!(rows, [format!("AAA {code} 2024-06-01 12:00 1")]);
    }
    assert_eq!(ReadOutput::of(".A AAA 0601 HGIRZZ5 1").values[0].parameter.probability, '5');
    for code in ["TXI", "HGO", "HGIRZQ", "HGIRZZZZ"] {
        assert_eq!(
            ReadOutput::of(format!(".A AAA 0601 {code} 1")).finding_codes(),
            ["1 shef-code 29"]
        );
    }
}

#[test]
fn morning_codes_need_a_plain_local_time() {
    assert_eq!(ReadOutput::of(".A AAA 0601 C DH07/HY 1").brief(), ["06-01 12:00 1"]);
    assert_eq!(ReadOutput::of(".A AAA 0601 C QY 1").brief(), ["06-01 12:00 1"]);
    for message in [".A AAA 0601 Z HY 1", ".A AAA 0601 C DRH1/PY 1", ".E AAA 0601 C QY/DIH1/1"] {
        assert_eq!(ReadOutput::of(message).finding_codes(), ["1 shef-code 35"]);
    }
}

#[test]
fn values_in_their_several_forms() {
    let read =
        ReadOutput::of(".A AAA 0601 PP 25/PP 25./HG +.5/HG +/TB -21.0058/DUS/PP 254/PP T/TJ 10");
    let numbers: Vec<_> = read.values.iter().map(crate::number).collect();
    assert_eq!(numbers, ["0.25", "25", "0.5", "M", "-21.0058", "10", "0.001", "18"]);

    let read = ReadOutput::of(".A AAA 0601 HG 1A/HG 2O/HG T/HG 1 2/HG 1,5/HG");
    assert_eq!((read.values.len(), read.values[0].qualifier), (1, 'A'));
    let (bad, trace) = ("1 shef-value 78", "1 shef-value 31");
    assert_eq!(
        read.finding_codes(),
        ["1 shef-irregular", bad, trace, bad, bad, "1 shef-irregular 37"]
    );
}

#[test]
fn a_series_may_restate_its_time_and_does_not_drift() {
    let read = ReadOutput::of(".E AAA 0601 DH00/HG/DIH1/1/DQE/2/DH12/3/4");
    assert_eq!(read.brief(), ["06-01 00:00 1", "06-01 01:00 2", "06-01 12:00 3", "06-01 13:00 4"]);
    let read = ReadOutput::of(".E AAA 20240131 HG/DIM1/1/2/3");
    assert_eq!(read.brief(), ["01-31 12:00 1", "02-29 12:00 2", "03-31 12:00 3"]);
}

#[test]
fn a_stations_own_offset_replaces_the_headers() {
    let read = ReadOutput::of(".B SRC 0601 DRH+6/HG/HP\nAAA DRH+1/1/DH03/2\nBBB 3\n.END");
    assert_eq!(read.brief(), ["06-01 13:00 1", "06-01 03:00 2", "06-01 18:00 3"]);
}

#[test]
fn an_error_never_moves_a_value_to_another_time_column_or_station() {
    for (text, values) in [
        (".E AAA 0601 HG/DIH1/1 E/2", &["06-01 12:00 1", "06-01 13:00 2"][..]),
        (".E AAA 0601 HG/DIH1/1/QR/2", &["06-01 12:00 1"]),
        (".E AAA 0601 HG/1/2", &[]),
        (".E AAA 0601 HG/DIH1/1\n.EBBB 0601 HG/DIH1/2\n.E1 3", &["06-01 12:00 1"]),
        (".E AAA 0601 HG/DIH1/1\n .E BBB 0601 HG/DIH1/2\n.E1 3", &["06-01 12:00 1"]),
        (".A AAA 0601 HG 1/DH25/HG 2\n.A1 HG 3", &["06-01 12:00 1"]),
        (".A AAA 0601 HG 1\n.AR1 HG 2", &["06-01 12:00 1"]),
        (".B SRC 0601 ZZ/HG\nAAA 1/2\n.END", &["06-01 12:00 2"]),
        (".B SRC 0601 HG/HP/HT\nAAA 1 2/3\n.END", &[]),
        (".B SRC 0601 HG/HP\nAAA 12,5/3\n.END", &["06-01 12:00 3"]),
        (".B SRC 0601 HG\nAAA 1/2\n.END", &["06-01 12:00 1"]),
        (".B SRC 0601 HG\nAAA 1\n.B1 HP\nBBB 2/3\n.END", &["06-01 12:00 1"]),
    ] {
        let read = ReadOutput::of(format!("{text}\n.A ZZZ 0602 HG 9"));
        assert_eq!(read.brief(), [values, &["06-02 12:00 9"]].concat(), "{text}");
        assert_eq!(read.findings.len(), 1 + usize::from(text.contains(".EBBB")), "{text}");
    }
}

#[test]
fn a_finding_gives_the_position_the_cause_and_the_fix() {
    assert_eq!(
        ReadOutput::of("\n.A AAA 0601 :é: HG 1.2.3").findings[0].to_string(),
        "in:2:20: error[shef-value]: \"1.2.3\" is not a value; \
         write a number such as 12.5, or M (SHEF 78)"
    );
}

#[test]
fn an_undated_forecast_takes_its_headings_time() {
    let issued = |now, date| {
        ReadOutput::on(now, format!("FGUS53 KXYZ 311747\nRVFXYZ\n.A AAA {date} HGIFF 1")).issued()
    };
    assert_eq!(issued("2025-01-01", "0102"), ["2024-12-31 17:47"]);
    // A forecast that is read years later must not be taken for the newest.
    assert_eq!(issued("2025-01-01", "20150802"), ["2015-07-31 17:47"]);
}

#[test]
fn overlong_lines_and_headers_lose_only_their_message() {
    let long = format!(".E AAA 0601 HG/DIH1{}\n.E1 2", "/1".repeat(limits::SHEF_LINE_BYTES));
    let wide = format!(".B SRC 0601 {}\nAAA 1\n.END", "HG/".repeat(limits::SHEF_COLUMNS + 1));
    for text in [long, wide] {
        let read = ReadOutput::of(format!("{text}\n.A ZZZ 0602 HG 9"));
        assert_eq!(read.brief(), ["06-02 12:00 9"]);
        assert_eq!(read.finding_codes(), ["1 file-too-large"]);
    }
}

#[test]
fn an_endless_feed_is_streamed_until_the_caller_stops() {
    struct Endless(std::iter::Cycle<std::str::Bytes<'static>>);
    impl io::Read for Endless {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            buffer.iter_mut().zip(&mut self.0).for_each(|(place, byte)| *place = byte);
            Ok(buffer.len())
        }
    }
    let feed = Endless(".A AAA 20240601 HG 1/HP 2\n".bytes().cycle());
    let (options, mut count) = (Options { now: Default::default(), lid: None }, 0);
    read("feed", feed, &options, &mut |_| {
        count += 1;
        if count == 10_001 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    assert_eq!(count, 10_001);
}
