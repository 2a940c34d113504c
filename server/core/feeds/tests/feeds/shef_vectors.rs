//! Messages on which other decoders disagree, with the results that the SHEF manual gives.

use crate::{NONE, ReadOutput};

macro_rules! vectors {
    ($($name:ident: $message:literal => [$($value:literal),+];)+) => {$(
        #[test]
        fn $name() {
            let read = ReadOutput::of($message);
            assert_eq!(read.brief(), [$($value),+]);
            assert_eq!(read.finding_codes(), NONE);
        }
    )+};
}

vectors! {
    an_hour_clears_the_minutes:
        ".A AAA 20240601 Z DH0830/HG 1/DH09/HG 2" => ["06-01 08:30 1", "06-01 09:00 2"];
    the_repeated_hour_is_daylight_time:
        ".A AAA 20241103 C DH01/HG 1/DH02/HG 2/DRH+1/HG 3"
        => ["11-03 06:00 1", "11-03 07:00 2", "11-03 08:00 3"];
    hourly_steps_are_in_utc:
        ".E AAA 20240310 C DH00/HG/DIH6/1/2/3"
        => ["03-10 06:00 1", "03-10 12:00 2", "03-10 18:00 3"];
    daily_steps_are_in_local_time:
        ".E AAA 20240309 C DH07/HG/DID1/1/2/3"
        => ["03-09 13:00 1", "03-10 12:00 2", "03-11 12:00 3"];
    offsets_do_not_add_up:
        ".A AAA 20240601 Z DH08/DRH+6/HG 1/DRH+12/HG 2/DRN+30/HG 3"
        => ["06-01 14:00 1", "06-01 20:00 2", "06-01 08:30 3"];
    an_offset_is_from_the_last_explicit_time:
        ".A AAA 20240601 Z DH08/DH10/DRH+1/HG 1" => ["06-01 11:00 1"];
    a_null_field_uses_a_step_and_gives_nothing:
        ".E AAA 20240601 Z DH00/HG/DIH1/1//3/M/5/\n.E1 /7"
        => ["06-01 00:00 1", "06-01 02:00 3", "06-01 03:00 M", "06-01 04:00 5", "06-01 06:00 7"];
    header_offsets_apply_to_a_stations_own_time:
        ".B SRC 20241010 DH08/HG/DRH+12/HG\nST2 DH0832/3.0/4.0\n.END"
        => ["10-10 08:32 3", "10-10 20:32 4"];
    si_units_are_converted_and_missing_is_not:
        ".A AAA 20240601 Z DH12/DUS/HG 1/QR 100/TA 10/HP -9999"
        => ["06-01 12:00 3.2808", "06-01 12:00 3.5315", "06-01 12:00 50", "06-01 12:00 M"];
    lower_case_is_folded:
        ".a aaa 20240601 z dh12/hg 1/pp t" => ["06-01 12:00 1", "06-01 12:00 0.001"];
    snow_has_traces_and_missing_may_have_decimals:
        ".A AAA 20240601 Z DH12/SF T/QR -9999.0" => ["06-01 12:00 0.001", "06-01 12:00 M"];
    bering_time_is_ten_hours_behind:
        ".A AAA 20240101 B DH12/HG 1" => ["01-01 22:00 1"];
    a_new_step_runs_from_the_last_value:
        ".E AAA 20240601 Z DH00/HG/DIH1/1/2/DIH6/3"
        => ["06-01 00:00 1", "06-01 01:00 2", "06-01 07:00 3"];
}

#[test]
fn a_local_day_with_no_time_means_its_end() {
    assert_eq!(
        ReadOutput::of(".A AAA 20240601 C HG 1/PP 2").rows(),
        ["AAA HG0RZZ 2024-06-02 05:00 1", "AAA PP2001RZZ 2024-06-02 05:00 0.02"]
    );
}

#[test]
fn the_skipped_hour_is_an_error() {
    let read = ReadOutput::of(".A AAA 20240310 C DH02/HG 1/DH0230/HG 2");
    assert_eq!(read.brief(), ["03-10 08:00 1"]);
    assert_eq!(read.finding_codes(), ["1 shef-time 44"]);
}

#[test]
fn steps_may_run_from_month_end_to_month_end() {
    assert_eq!(
        ReadOutput::of(".E AAA 20240131 Z DH08/PPM/DIE1/1./2./3.").rows(),
        [
            "AAA PP3001RZZ 2024-01-31 08:00 1",
            "AAA PP3001RZZ 2024-02-29 08:00 2",
            "AAA PP3001RZZ 2024-03-31 08:00 3"
        ]
    );
}

#[test]
fn a_stations_own_time_ends_at_the_comma() {
    assert_eq!(
        ReadOutput::of(".B SRC 20241010 DH08/HG/PP\nST1 DH09/1/.2,ST2 3/.4,ST3 /.5\n.END").rows(),
        [
            "ST1 HG0RZZ 2024-10-10 09:00 1",
            "ST1 PP2001RZZ 2024-10-10 09:00 0.2",
            "ST2 HG0RZZ 2024-10-10 08:00 3",
            "ST2 PP2001RZZ 2024-10-10 08:00 0.4",
            "ST3 PP2001RZZ 2024-10-10 08:00 0.5"
        ]
    );
}

#[test]
fn py_is_moved_to_the_last_seven_am() {
    let read = ReadOutput::of(".A AAA 20240601 C DH06/PY 1.0");
    assert_eq!(read.rows(), ["AAA PP2001RZZ 2024-05-31 12:00 1"]);
}

#[test]
fn a_values_own_qualifier_beats_dq() {
    let read = ReadOutput::of(".A AAA 20240601 Z DH12/DQE/HG 1/HP 2Q/DQZ/HT MM");
    let values: Vec<_> = read.values.iter().map(|value| (value.value, value.qualifier)).collect();
    assert_eq!(values, [(Some(1.0), 'E'), (Some(2.0), 'Q'), (None, 'Z')]);
}

#[test]
fn a_century_is_found_by_a_window() {
    assert_eq!(
        ReadOutput::of(".A AAA 950214 Z DH12/HG 1").rows(),
        ["AAA HG0RZZ 1995-02-14 12:00 1"]
    );
}
