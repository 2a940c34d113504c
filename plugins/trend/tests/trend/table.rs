//! Every row of the RiverPro manual's table E-2.
//!
//! Values are a day apart from Monday morning. Action stage is 10, flood stage 12 and the change
//! threshold 0.5. Each index is worded as its own name, and each time as its weekday.

use freshet_plugin_sdk::messages::GaugeKind::{self, Regular, SpecialWeir, Weir};

use crate::case::{Case, file};

const INDEXES: &str = "RISE_STEADY RISE_ABOVEFS RISE_ABOVEWS RISE_CREST FLUCTUATE_NEAR FALL_STEADY \
    FALL_BELOWFS FALL_BELOWWS WEIR_NO_OVERFLOW WEIR_SLIGHT_OVERFLOW WEIR_BEGIN_OVERFLOW \
    WEIR_OVERFLOW_INC WEIR_PRESENT_OVERFLOW WEIR_REMAIN_OVERFLOW WEIR_OVERFLOW_DEC WEIR_END_OVERFLOW";

fn phrase(kind: GaugeKind, values: &[f64]) -> String {
    let mut case = Case::with_step(24.0, values).with(|point| point.set_kind(kind));
    let wording: Vec<_> = INDEXES.split(' ').map(|key| format!("{key}:{key}")).collect();
    case.files = vec![
        file("fcst_trend_phrase.XYZ", &wording.join("\n").replace(":WEIR_", ":")),
        file("timephra.dat", &"00-24:<Weekday>\n".repeat(32)),
    ];
    let short = ["Mon", "Tue", "Wed", "Thu", "Fri"];
    let shorten = |word| short.into_iter().find(|day| str::starts_with(word, day)).unwrap_or(word);
    let phrase = case.phrase("riverpro").replace(" ft", "");
    phrase.split(' ').map(shorten).collect::<Vec<_>>().join(" ").replace(" then", ",")
}

macro_rules! rows {
    ($($name:ident: $kind:ident $values:tt => $expected:literal;)*) => {$(
        #[test]
        fn $name() {
            assert_eq!(phrase($kind, &$values), $expected);
        }
    )*};
}

rows! {
    flat: Regular [5.0, 5.0] => "FLUCTUATE_NEAR 5.0 thru Tue";
    rising: Regular [9.0, 11.0, 13.0] =>
        "RISE_ABOVEWS 10.0 Mon, RISE_ABOVEFS 12.0 Tue, RISE_STEADY 13.0 Wed";
    rising_by_the_threshold: Regular [0.9, 1.4] => "RISE_STEADY 1.4 Tue";
    rising_a_little: Regular [11.9, 12.2] => "RISE_ABOVEFS 12.0 Mon, FLUCTUATE_NEAR 12.2 thru Tue";
    falling: Regular [13.0, 11.0, 9.0] =>
        "FALL_BELOWFS 12.0 Mon, FALL_BELOWWS 10.0 Tue, FALL_STEADY 9.0 Wed";
    falling_a_little: Regular [10.1, 9.8] => "FALL_BELOWWS 10.0 Mon, FLUCTUATE_NEAR 9.8 thru Tue";
    minor_peak: Regular [5.1, 5.4, 5.0] => "FLUCTUATE_NEAR 5.2 thru Wed";
    minor_trough: Regular [5.4, 5.0, 5.3] => "FLUCTUATE_NEAR 5.3 thru Wed";
    crest: Regular [9.0, 16.0, 6.0] => "RISE_ABOVEWS 10.0 Mon, RISE_ABOVEFS 12.0 Mon, \
        RISE_CREST 16.0 Tue, FALL_BELOWFS 12.0 Tue, FALL_BELOWWS 10.0 Tue, FALL_STEADY 6.0 Wed";
    peak_of_three_feet: Regular [5.0, 8.0, 4.0] => "RISE_STEADY 8.0 Tue, FALL_STEADY 4.0 Wed";
    peak_near_the_start: Regular [7.8, 8.0, 4.0] => "FLUCTUATE_NEAR 8.0 thru Tue, FALL_STEADY 4.0 Wed";
    peak_near_the_end: Regular [4.0, 8.0, 7.8] => "RISE_STEADY 8.0 Tue, FLUCTUATE_NEAR 7.8 thru Wed";
    trough: Regular [13.0, 8.0, 16.0] => "FALL_BELOWFS 12.0 Mon, FALL_BELOWWS 10.0 Mon, \
        FALL_STEADY 8.0 Tue, RISE_ABOVEWS 10.0 Tue, RISE_ABOVEFS 12.0 Tue, RISE_STEADY 16.0 Wed";
    trough_near_the_start: Regular [4.2, 4.0, 8.0] => "FLUCTUATE_NEAR 4.0 thru Tue, RISE_STEADY 8.0 Wed";
    trough_near_the_end: Regular [8.0, 4.0, 4.2] => "FALL_STEADY 4.0 Tue, FLUCTUATE_NEAR 4.2 thru Wed";
    minor_peak_and_trough: Regular [5.2, 5.4, 5.0, 5.1] => "FLUCTUATE_NEAR 5.1 thru Thu";
    minor_trough_and_peak: Regular [5.2, 5.0, 5.4, 5.3] => "FLUCTUATE_NEAR 5.3 thru Thu";
    peak_and_trough: Regular [5.0, 9.0, 4.0, 6.0] =>
        "RISE_STEADY 9.0 Tue, FALL_STEADY 4.0 Wed, RISE_STEADY 6.0 Thu";
    trough_and_peak: Regular [5.0, 4.0, 9.0, 6.0] =>
        "FALL_STEADY 4.0 Tue, RISE_STEADY 9.0 Wed, FALL_STEADY 6.0 Thu";
}

rows! {
    weir_flat_above: Weir [11.0, 11.0] => "PRESENT_OVERFLOW 1.0, REMAIN_OVERFLOW 1.0 thru Tue";
    weir_flat_at_its_crest: Weir [10.0, 10.0] => "NO_OVERFLOW Tue";
    weir_rising_a_little_above: Weir [10.02, 10.3] =>
        "PRESENT_OVERFLOW 0.1, REMAIN_OVERFLOW 0.3 thru Tue";
    weir_rising_above: Weir [11.0, 13.0] => "PRESENT_OVERFLOW 1.0, OVERFLOW_INC 3.0 Tue";
    weir_rising_across: Weir [9.0, 11.0] => "BEGIN_OVERFLOW Mon, OVERFLOW_INC 1.0 Tue";
    weir_rising_below: Weir [5.0, 9.0] => "NO_OVERFLOW Tue";
    weir_falling_a_little_above: Weir [11.3, 11.0] =>
        "PRESENT_OVERFLOW 1.3, REMAIN_OVERFLOW 1.0 thru Tue";
    weir_falling_above: Weir [13.0, 11.0] => "PRESENT_OVERFLOW 3.0, OVERFLOW_DEC 1.0 Tue";
    weir_falling_below: Weir [9.0, 5.0] => "NO_OVERFLOW Tue";
    weir_falling_across: Weir [11.0, 9.0] => "PRESENT_OVERFLOW 1.0, END_OVERFLOW Mon";
    weir_minor_peak_above: Weir [11.1, 11.4, 11.0] =>
        "PRESENT_OVERFLOW 1.1, REMAIN_OVERFLOW 1.2 thru Wed";
    weir_minor_trough_above: Weir [11.4, 11.0, 11.3] =>
        "PRESENT_OVERFLOW 1.4, REMAIN_OVERFLOW 1.0 thru Wed";
    weir_peak_below: Weir [5.0, 9.0, 5.0] => "NO_OVERFLOW Wed";
    weir_trough_below: Weir [9.0, 5.0, 9.0] => "NO_OVERFLOW Wed";
    weir_minor_trough_across: Weir [10.2, 9.8, 10.2] =>
        "PRESENT_OVERFLOW 0.2, END_OVERFLOW Mon, BEGIN_OVERFLOW Tue, OVERFLOW_INC 0.2 Wed";
    weir_minor_peak_across: Weir [9.8, 10.2, 9.8] => "SLIGHT_OVERFLOW Tue";
    weir_peak_across: Weir [8.0, 12.0, 8.0] =>
        "BEGIN_OVERFLOW Mon, OVERFLOW_INC 2.0 Tue, END_OVERFLOW Tue";
    weir_trough_across: Weir [12.0, 8.0, 13.0] =>
        "PRESENT_OVERFLOW 2.0, END_OVERFLOW Mon, BEGIN_OVERFLOW Tue, OVERFLOW_INC 3.0 Wed";
    weir_four_minor_above: Weir [11.1, 11.4, 11.0, 11.3] =>
        "PRESENT_OVERFLOW 1.1, REMAIN_OVERFLOW 1.2 thru Thu";
    weir_four_minor_below: Weir [5.1, 5.4, 5.0, 5.3] => "NO_OVERFLOW Thu";
    weir_four_minor_across: Weir [9.9, 10.2, 9.8, 10.1] => "SLIGHT_OVERFLOW Tue";
    weir_four_minor_across_from_above: Weir [10.1, 9.8, 10.2, 9.9] =>
        "PRESENT_OVERFLOW 0.1, SLIGHT_OVERFLOW Wed";
    weir_four: Weir [9.0, 8.0, 13.0, 11.0] =>
        "NO_OVERFLOW Tue, BEGIN_OVERFLOW Tue, OVERFLOW_INC 3.0 Wed, OVERFLOW_DEC 1.0 Thu";
}

rows! {
    special_rising_a_little_above: SpecialWeir [11.0, 11.3] =>
        "PRESENT_OVERFLOW 1.0, REMAIN_OVERFLOW 1.3 thru Tue";
    special_rising_above: SpecialWeir [11.0, 13.0] => "PRESENT_OVERFLOW 1.0, OVERFLOW_INC 3.0 Tue";
    special_rising_a_little_below: SpecialWeir [5.0, 5.3] => "FLUCTUATE_NEAR 5.3 thru Tue";
    special_rising_below: SpecialWeir [5.0, 9.0] => "RISE_STEADY 9.0 Tue";
    special_falling_a_little_above: SpecialWeir [11.3, 11.0] =>
        "PRESENT_OVERFLOW 1.3, REMAIN_OVERFLOW 1.0 thru Tue";
    special_falling_above: SpecialWeir [13.0, 11.0] => "PRESENT_OVERFLOW 3.0, OVERFLOW_DEC 1.0 Tue";
    special_falling_a_little_below: SpecialWeir [5.3, 5.0] => "FLUCTUATE_NEAR 5.0 thru Tue";
    special_falling_below: SpecialWeir [9.0, 5.0] => "FALL_STEADY 5.0 Tue";
    special_falling_across: SpecialWeir [11.0, 9.0] =>
        "PRESENT_OVERFLOW 1.0, END_OVERFLOW Mon, FALL_STEADY 9.0 Tue";
    special_rising_across: SpecialWeir [9.0, 11.0] =>
        "FLUCTUATE_NEAR 10.0 thru Mon, BEGIN_OVERFLOW Mon";
    special_flat_above: SpecialWeir [11.0, 11.0] =>
        "PRESENT_OVERFLOW 1.0, REMAIN_OVERFLOW 1.0 thru Tue";
    special_flat_below: SpecialWeir [5.0, 5.0] => "FLUCTUATE_NEAR 5.0 thru Tue";
    special_minor_peak_above: SpecialWeir [11.1, 11.4, 11.0] =>
        "PRESENT_OVERFLOW 1.1, REMAIN_OVERFLOW 1.2 thru Wed";
    special_minor_trough_above: SpecialWeir [11.4, 11.0, 11.3] =>
        "PRESENT_OVERFLOW 1.4, REMAIN_OVERFLOW 1.0 thru Wed";
    special_minor_peak_across: SpecialWeir [9.8, 10.2, 9.8] => "SLIGHT_OVERFLOW Tue";
    special_minor_peak_below: SpecialWeir [5.1, 5.4, 5.0] => "FLUCTUATE_NEAR 5.2 thru Wed";
    special_minor_trough_below: SpecialWeir [5.4, 5.0, 5.3] => "FLUCTUATE_NEAR 5.3 thru Wed";
    special_minor_trough_across: SpecialWeir [10.2, 9.8, 10.2] =>
        "PRESENT_OVERFLOW 0.2, END_OVERFLOW Mon, BEGIN_OVERFLOW Tue, OVERFLOW_INC 0.2 Wed";
    special_peak: SpecialWeir [11.0, 13.0, 7.0] =>
        "PRESENT_OVERFLOW 1.0, OVERFLOW_INC 3.0 Tue, END_OVERFLOW Tue, FALL_STEADY 7.0 Wed";
    special_trough: SpecialWeir [9.0, 5.0, 8.0] => "FALL_STEADY 5.0 Tue, RISE_STEADY 8.0 Wed";
    special_four_minor_above: SpecialWeir [11.1, 11.4, 11.0, 11.3] =>
        "PRESENT_OVERFLOW 1.1, REMAIN_OVERFLOW 1.2 thru Thu";
    special_four_minor_below: SpecialWeir [5.1, 5.4, 5.0, 5.3] => "NO_OVERFLOW Thu";
    special_four_minor_across: SpecialWeir [10.1, 9.8, 10.2, 9.9] =>
        "PRESENT_OVERFLOW 0.1, SLIGHT_OVERFLOW Wed";
    special_four: SpecialWeir [9.0, 8.0, 13.0, 11.0] =>
        "FALL_STEADY 8.0 Tue, FLUCTUATE_NEAR 10.0 thru Tue, BEGIN_OVERFLOW Tue, OVERFLOW_DEC 1.0 Thu";
}

// Cases that table E-2 does not cover, or in which following it would hide a flood.
rows! {
    weir_peak_above: Weir [11.0, 14.0, 12.0] =>
        "PRESENT_OVERFLOW 1.0, OVERFLOW_INC 4.0 Tue, OVERFLOW_DEC 2.0 Wed";
    wiggle_on_the_way_to_a_flood: Regular [10.5, 11.0, 10.9, 15.0] =>
        "RISE_ABOVEFS 12.0 Wed, RISE_STEADY 15.0 Thu";
    wiggle_on_a_crest: Regular [2.0, 8.0, 7.9, 8.0, 2.0] => "RISE_CREST 8.0 Tue, FALL_STEADY 2.0 Fri";
    second_flood: Regular [11.0, 15.0, 11.0, 13.0, 11.0] => "RISE_ABOVEFS 12.0 Mon, \
        RISE_STEADY 15.0 Tue, FALL_BELOWFS 12.0 Wed, FALL_STEADY 11.0 Wed, RISE_ABOVEFS 12.0 Wed, \
        RISE_STEADY 13.0 Thu, FALL_BELOWFS 12.0 Thu, FALL_STEADY 11.0 Fri";
    no_forecast: Regular [5.0] => "";
}
