//! Ways in which real traffic departs from the standard.

use crate::ReadOutput;

macro_rules! oddities {
    ($($name:ident: $message:literal => [$($value:literal),*], [$($summary:literal),*];)+) => {$(
        #[test]
        fn $name() {
            let read = ReadOutput::of($message);
            let (values, finding_codes): (&[&str], &[&str]) = (&[$($value),*], &[$($summary),*]);
            assert_eq!(read.brief(), values);
            assert_eq!(read.finding_codes(), finding_codes);
        }
    )+};
}

oddities! {
    series_values_parted_by_blanks:
        ".E AAA 0601 DH00/HG/DIH1/ -1.5 2\n.E1  3  "
        => ["06-01 00:00 -1.5", "06-01 01:00 2", "06-01 02:00 3"], [];
    a_slash_between_code_and_value:
        ".A AAA 0601 HPIRWZZ/ 500.25/HG 2"
        => ["06-01 12:00 500.25", "06-01 12:00 2"], ["1 shef-irregular 87"];
    a_blank_after_an_element:
        ".A AAA 0601 DH0800 DVH13 /PPV 1.5\n.B SRC 0601 HG/HP\nBBB DH0900 M / 2\n.END"
        => ["06-01 08:00 1.5", "06-01 09:00 M", "06-01 09:00 2"], [];
    a_slash_straight_after_the_date:
        ".BR SRC 240601 /HP\nAAA 7\n.END" => ["06-01 12:00 7"], [];
    other_spellings_of_missing_warn_once:
        ".E AAA 0601 HG/DIH1/X/MSG/M.MM/*****/nan/-999"
        => ["06-01 12:00 M", "06-01 13:00 M", "06-01 14:00 M", "06-01 15:00 M", "06-01 16:00 M",
            "06-01 17:00 M"], ["1 shef-irregular"];
    garbled_numbers_lose_only_their_step:
        ".E AAA 0601 HG/DIH1/00nan/-1234567890123456789012345678901234567/1e3/4"
        => ["06-01 15:00 4"], ["1 shef-value 78", "1 shef-value 78", "1 shef-value 78"];
    a_station_that_did_not_report:
        ".B SRC 0601 HG\nAAA DHM/M\nBBB DHMMMM/M\nCCC DDM/M\nEEE DTM/M\nFFF DHMSG/M\nGGG 1\n.END"
        => ["06-01 12:00 1"], [];
    impossible_hours_are_not_guessed_at:
        ".B SRC 0601 HG\nAAA DH3107/1\nBBB DH-380329730/2\nCCC DH/3\nEEE 4\n.END"
        => ["06-01 12:00 4"], ["2 shef-time 17", "3 shef-time 17", "4 shef-time 17"];
    a_late_day_under_an_early_header_is_last_month:
        ".B SRC 1101 DH07/HG\nAAA DD310800/1\nBBB DD30/2\n.END"
        => ["10-31 08:00 1", "10-30 07:00 2"], ["2 shef-irregular", "3 shef-irregular"];
    a_forecast_for_a_late_day_stays_in_its_month:
        ".B SRC 0601 DC0601/HGIFF\nAAA DD28/1\n.END\n.A AAA 0601 DD28/HG 2"
        => ["06-28 12:00 1", "06-28 12:00 2"], [];
    hour_24_given_twice:
        ".A AAA 0223 M DH2400/TX 35/DH2400\n.A1 SD 2" => ["02-24 07:00 35", "02-24 07:00 2"], [];
    a_variable_duration_with_no_count:
        ".A AAA 0601 DVH M /SF 1.5/DVH 3.5 /SD 2/SFV 3"
        => ["06-01 12:00 1.5", "06-01 12:00 2"],
           ["1 shef-irregular", "1 shef-irregular", "1 shef-code 32"];
    long_ids_are_refused_and_numeric_ones_taken:
        ".A LONGLONGER 0601 HG 1\n.A1 HP 2\n.A 12345 0601 HG 3"
        => ["06-01 12:00 3"], ["1 shef-message 14"];
    body_lines_with_no_id:
        ".B SRC 0601 HG\n DM06011615/1/\n DH0800/2\nAAA 3\n.END"
        => ["06-01 12:00 3"], ["2 shef-message", "3 shef-message"];
    comments_and_tabs_anywhere_in_a_body:
        ".B SRC 0601 HG/HP\n:Dale:AAA\t:x::y: 1 :: /\t2 :z\n:BBB 9\n.End"
        => ["06-01 12:00 1", "06-01 12:00 2"], [];
    a_new_message_closes_a_body:
        ".B SRC 0601 HG\nAAA 1\n.A BBB 0601 HG 2\nCCC 3"
        => ["06-01 12:00 1", "06-01 12:00 2"], ["1 shef-irregular 46"];
    continuations_need_not_be_numbered_in_order:
        ".B SRC 0601 HG\n.B2 HP\nAAA 1/2\n.END\n.E AAA 0601 HG/DIH1/3/\n.E1\n.E1 :x\n.E7 4"
        => ["06-01 12:00 1", "06-01 12:00 2", "06-01 12:00 3", "06-01 13:00 4"], [];
    trailing_empty_fields:
        ".E AAA 0601 HG/DIH1/1/  /  \n.E1 / / /" => ["06-01 12:00 1"], [];
    a_series_with_no_code:
        ".E AAA 0601 DH00/DIH1/1/2" => [], ["1 shef-code 29"];
    unknown_codes_lose_only_themselves:
        ".A AAA 0601 ff 9/dd 20/T 55.0/HG 1"
        => ["06-01 12:00 1"],
           ["1 shef-irregular 29", "1 shef-irregular 29", "1 shef-irregular 29"];
    retained_comments_hide_slashes_and_colons:
        ".A AAA 0601 HG 1\"it's 3/4: up\"/HP 2 'open/HT 9\n.A1 HT 3 \"x               /QR 4"
        => ["06-01 12:00 1", "06-01 12:00 2", "06-01 12:00 3", "06-01 12:00 4"], [];
    noise_and_headlines_are_not_messages:
        ".E T\nNO CARRIER\n.SNOWFALL REPORTS...\n.A FEW SHOWERS\n.A AAA 0601 HG 1"
        => ["06-01 12:00 1"], [];
    a_trace_as_a_number:
        ".A AAA 0601 PP 0.001/PC T" => ["06-01 12:00 0.001", "06-01 12:00 0.001"], [];
}

#[test]
fn a_creation_time_acts_only_on_what_follows() {
    let read = ReadOutput::of(".A AAA 0601 HGIFF 1\n.A1 DC06010830/HPIFF 2");
    assert_eq!(read.issued(), ["-", "2024-06-01 08:30"]);
    assert_eq!(read.finding_codes(), ["1 shef-irregular 36"]);
}

#[test]
fn a_creation_time_that_can_only_be_yymmddhh() {
    let read = ReadOutput::of(".A AAA 0601 DC24060109/HGIFF 1\n.A AAA 0601 DC19010109/HGIFF 2");
    assert_eq!(read.issued(), ["2024-06-01 09:00"]);
    assert_eq!(read.finding_codes(), ["1 shef-irregular", "2 shef-time 16"]);
}
