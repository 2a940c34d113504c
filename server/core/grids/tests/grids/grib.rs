//! GRIB2's packings, grids, periods and files of several fields, with values worked out by hand.

use freshet_codes::Level;
use freshet_grids::{GridHints, Kind, Projection};
use png::{BitDepth, ColorType};

use crate::{
    cells, fields,
    geometry::assert_near,
    message::{Message, png},
    period, rain, read,
};

const RAIN: [u8; 3] = [0, 1, 8];

fn hour() -> Message {
    Message::mrms(2)
}

/// A field's amounts, south row first, with -1 for a missing one.
fn amounts(message: &Message) -> Vec<f64> {
    let rain = read("g", &message.bytes(), &GridHints::default()).unwrap();
    cells(&rain.grid).into_iter().map(|mm| mm.unwrap_or(-1.0)).collect()
}

fn refusal(message: &Message) -> String {
    read("g", &message.bytes(), &GridHints::default()).unwrap_err().to_string()
}

/// Each field's total, or its finding's level and message.
fn outcomes(file: &[u8]) -> Vec<Result<f64, (Level, String)>> {
    let fields = fields("g", file, &GridHints::default()).into_iter();
    let totals = fields.map(|field| field.map(|field| rain(field).grid.summary().sum_mm));
    totals.map(|total| total.map_err(|finding| (finding.level, finding.message))).collect()
}

#[test]
fn a_constant_field_has_no_bits_in_any_packing() {
    for template in [0, 2, 3, 40, 41] {
        for (reference, mm) in [(0f32, 0.0), (125.0, 12.5), (-30.0, -1.0)] {
            let packing = [&[template][..], &reference.to_be_bytes(), &[0, 0, 0, 1], &[0; 30]];
            let constant = hour().set(5, 10, &packing.concat()).data(&[]);
            assert_eq!(amounts(&constant), [mm; 6], "template {template}");
        }
    }
}

#[test]
fn scale_factors_may_be_negative() {
    // (1 + X / 4) × 10
    let scaled = hour().set(5, 11, &1f32.to_be_bytes()).set(5, 15, &[0x80, 2, 0x80, 1]);
    assert_eq!(amounts(&scaled), [20.0, 22.5, 25.0, 12.5, 15.0, 17.5]);
}

#[test]
fn a_code_is_missing_but_a_zero_that_packing_has_rounded_is_dry() {
    let coded = [0u16, 1, 9999, 65535, 7, 8].map(u16::to_be_bytes).concat();
    assert_eq!(amounts(&hour().set(5, 19, &[16]).data(&coded)), [-1.0, 7.0, 8.0, 0.0, 1.0, -1.0]);
    let rounded = hour().set(5, 11, &(-2.01f32).to_be_bytes());
    assert_eq!(amounts(&rounded), [1.99, 2.99, 3.99, -1.0, 0.0, 0.99]);
}

#[test]
fn a_bitmap_leaves_cells_missing_and_a_later_field_may_share_it() {
    let first = hour().set(6, 5, &[0, 0b1010_0100]).set(5, 8, &[3]).data(&[7, 8, 9]);
    assert_eq!(amounts(&first), [-1.0, -1.0, 9.0, 7.0, -1.0, 8.0]);
    let second = hour().set(6, 5, &[254]).set(5, 8, &[3]).data(&[1, 1, 2]);
    for repeated_from in [3, 4] {
        let file = first.followed_by(&second.sections(repeated_from));
        assert_eq!(outcomes(&file), [Ok(24.0), Ok(4.0)]);
    }
    assert!(refusal(&second).contains("a bitmap that it does not hold"));
    assert!(refusal(&first.set(5, 8, &[4])).contains("disagree about its size"));
}

#[test]
fn png_pixels_may_be_smaller_than_a_byte_or_in_colour() {
    let packed = |bits, image: Vec<u8>| hour().set(5, 10, &[41]).set(5, 19, &[bits]).data(&image);
    let nibbles = png(ColorType::Grayscale, BitDepth::Four, &[0x12, 0x30, 0x45, 0x60]);
    assert_eq!(amounts(&packed(4, nibbles)), [4.0, 5.0, 6.0, 1.0, 2.0, 3.0]);
    let colour = png(ColorType::Rgb, BitDepth::Eight, &[0, 1, 2].repeat(6));
    assert_eq!(amounts(&packed(24, colour)), [258.0; 6]);
}

/// Complex packing in two groups: four values of 4 bits over a reference of 0, and two of no bits
/// with a reference of `second`.
fn grouped(missing_codes: u8, start: &[u8], second: u8, values: [u8; 2]) -> Message {
    hour()
        .set(5, 10, &[2])
        .set(5, 21, &[1, missing_codes])
        .set(5, 31, &[0, 0, 0, 2, 0, 8, 0, 0, 0, 4, 1, 0, 0, 0, 2, 0])
        .data(&[start, &[0, second, 4, 0], &values].concat())
}

#[test]
fn complex_packing_marks_missing_values_with_its_highest_numbers() {
    assert_eq!(amounts(&grouped(0, &[], 255, [0x1f, 0xe3])), [3.0, 255.0, 255.0, 1.0, 15.0, 14.0]);
    assert_eq!(amounts(&grouped(1, &[], 255, [0x1f, 0xe3])), [3.0, -1.0, -1.0, 1.0, -1.0, 14.0]);
    assert_eq!(amounts(&grouped(2, &[], 254, [0x1f, 0xe3])), [3.0, -1.0, -1.0, 1.0, -1.0, -1.0]);
}

#[test]
fn spatial_differences_pass_over_missing_values() {
    // 10, missing, 12, 17, 20, 21 has the second differences 3, -2, -2, of which the least is -2.
    let second = grouped(1, &[10, 12, 0x82], 0, [0x0f, 0x05]).set(5, 10, &[3]).set(5, 47, &[2, 1]);
    assert_eq!(amounts(&second), [17.0, 20.0, 21.0, 10.0, -1.0, 12.0]);
    assert!(refusal(&second.clone().set(5, 47, &[255])).contains("differencing is impossible"));
    assert!(refusal(&second.set(5, 42, &[0xff; 4])).contains("disagree about its size"));
}

#[test]
fn every_scanning_mode_gives_the_same_grid() {
    let (west, east, south, north) = (269_005_000u32, 269_025_000, 32_985_000, 32_995_000);
    for (mode, first, values) in [
        (0x00, [north, west], [4, 5, 6, 1, 2, 3]),
        (0x40, [south, west], [1, 2, 3, 4, 5, 6]),
        (0x80, [north, east], [6, 5, 4, 3, 2, 1]),
        (0xc0, [south, east], [3, 2, 1, 6, 5, 4]),
        (0x20, [north, west], [4, 1, 5, 2, 6, 3]),
        (0x50, [south, west], [1, 2, 3, 6, 5, 4]),
        (0xf0, [south, east], [3, 6, 5, 2, 1, 4]),
    ] {
        let first = first.map(u32::to_be_bytes).concat();
        let message = hour().set(3, 46, &first).set(3, 71, &[mode]).data(&values);
        assert_eq!(amounts(&message), [1.0, 2.0, 3.0, 4.0, 5.0, 6.0], "{mode:#x}");
        let rain = read("g", &message.bytes(), &GridHints::default()).unwrap();
        assert_near(rain.grid.layout().centre([0, 0]), [-90.995, 32.985], 1e-9);
    }
    assert!(refusal(&hour().set(3, 71, &[0x08])).contains("is staggered"));
    assert!(refusal(&hour().set(3, 13, &[40])).contains("has template 3.40"));
}

#[test]
fn a_polar_stereographic_grid_with_the_constants_of_hrap_lies_on_hrap() {
    let [longitude, latitude] = Projection::Hrap.inverse([700.5, 301.5]);
    let first = [latitude, longitude + 360.0].map(|it| ((it * 1e6) as u32).to_be_bytes());
    let constants = [60_000_000, 255_000_000, 4_762_500, 4_762_500].map(u32::to_be_bytes);
    let polar = hour()
        .set(3, 13, &[20, 8])
        .set(3, 38, &first.concat())
        .set(3, 47, &constants.concat())
        .set(3, 63, &[0, 0]);
    let grid = read("g", &polar.bytes(), &GridHints::default()).unwrap().grid;
    assert_near(Projection::Hrap.forward(grid.layout().centre([2, 0])), [702.5, 300.5], 1e-4);
    assert_eq!(grid.mm_at(Projection::Hrap.inverse([702.9, 300.1])), Some(6.0));
    // An HRAP cell's side is 4.016 km at 35 N.
    assert!((grid.layout().square_km([-90.0, 35.0]).sqrt() - 4.016).abs() < 1e-3);
}

#[test]
fn a_total_is_observed_or_forecast_as_its_codes_say() {
    let times = |message: Message, kind| {
        let rain = read("g", &message.bytes(), &GridHints { kind, ..GridHints::default() });
        period(&rain.unwrap()).split_once("/20310506T1200Z/").unwrap().1.to_owned()
    };
    let six_hours = || Message::of(RAIN, 6);
    assert_eq!(times(six_hours(), None), "360/20310506T0600Z");
    assert_eq!(times(six_hours(), Some(Kind::Observed)), "360/observed");
    assert_eq!(times(Message::of(RAIN, 1), Some(Kind::Observed)), "60/20310506T0600Z");
    let analysis = six_hours().set(4, 11, &[0]);
    let stage_iv = six_hours().set(1, 6, &[7]).set(4, 13, &[182]);
    let made_at_its_end = six_hours().set(1, 16, &[12]);
    for observed in [analysis, stage_iv, made_at_its_end] {
        assert_eq!(times(observed, None), "360/observed");
    }
    for (unit, count, minutes) in [(0, 15, 15), (2, 1, 1440), (11, 2, 720), (13, 120, 2)] {
        let message = Message::of(RAIN, count).set(4, 48, &[unit]);
        assert!(times(message, None).starts_with(&format!("{minutes}/")), "unit {unit}");
    }
}

#[test]
fn only_a_plain_total_is_taken_as_rain() {
    let (temperature, snow, runoff) = ([0, 0, 0], [0, 1, 13], [1, 0, 1]);
    let probability = Message::of(RAIN, 6).set(4, 8, &[9]);
    let no_period = Message::of(RAIN, 6).set(4, 8, &[0]);
    let mean_rate = Message::of([0, 1, 52], 6).set(4, 46, &[0]);
    let share_of_guidance = hour().set(4, 9, &[12, 26]);
    let others = [probability, no_period, mean_rate, share_of_guidance, Message::of(RAIN, 0)];
    for message in [temperature, snow, runoff].map(|it| Message::of(it, 6)).iter().chain(&others) {
        let refusal = read("g", &message.bytes(), &crate::all_hints()).unwrap_err();
        assert_eq!((&*refusal.code, refusal.level), ("grid-not-rainfall", Level::Error));
    }
}

#[test]
fn headings_and_other_parameters_cost_no_field() {
    let heading = b"\x01\r\r\n123 \r\r\nYAUP01 KWNR 061202\r\r\n".to_vec();
    let other = Message::of([0, 0, 0], 1).bytes();
    let file = [&heading, &other, &hour().bytes(), &heading, &hour().bytes(), &other, &vec![0; 99]];
    let [Ok(21.0), Ok(21.0), Err((Level::Warning, said))] =
        &outcomes(&file.map(Vec::clone).concat())[..]
    else {
        panic!("{:?}", outcomes(&file.map(Vec::clone).concat()))
    };
    assert!(said.starts_with("field 1: ") && said.contains("2 fields were passed over"), "{said}");
}

#[test]
fn a_bad_message_costs_only_itself() {
    let good = hour().bytes();
    let with_byte = |at: usize, byte: u8| [&good[..at], &[byte], &good[at + 1..]].concat();
    let (no_start, too_long, bad_section) = (with_byte(0, 0), with_byte(8, 1), with_byte(20, 9));
    let (cut_short, too_few) = (good[..100].to_vec(), hour().data(&[1]).bytes());
    for bad in [no_start, too_long, bad_section, cut_short, too_few] {
        let outcomes = outcomes(&[&good[..], &bad, &good].concat());
        let [Ok(21.0), Err((Level::Error, said)), Ok(21.0)] = &outcomes[..] else {
            panic!("{outcomes:?}")
        };
        assert!(said.starts_with("field 2: "), "{said}");
    }
    assert!(matches!(outcomes(&[&good, &good[..6]].concat())[..], [Ok(21.0), Err(_)]));
}

#[test]
fn a_file_of_countless_fields_is_cut_off() {
    let outcomes = outcomes(&hour().bytes().repeat(5002));
    assert_eq!(outcomes.iter().filter(|it| it.is_ok()).count(), 5000);
    assert!(outcomes[5000].as_ref().unwrap_err().1.contains("split the file"));
}
