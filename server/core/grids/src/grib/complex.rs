//! Unpacks complex packing, in which each group of values has its own reference and width, and the
//! values may be differences between neighbours.

use freshet_codes::Finding;

use super::{
    bits::Bits,
    section::{Section, sign_and_magnitude},
};
use crate::rules::{damaged, sizes_disagree};

/// Whether every value is the field's reference value. Encoders say so in two ways.
pub(super) fn is_constant(packing: Section<'_>, data: &[u8]) -> Result<bool, Finding> {
    let has_no_bits = data.is_empty() && packing.byte(19)? == 0 && packing.byte(22)? == 0;
    Ok(has_no_bits || packing.unsigned(31, 4)? == 0)
}

/// Gives `add` at most `count` packed numbers, with `None` for each that is missing.
pub(super) fn unpack(
    packing: Section<'_>,
    is_differenced: bool,
    mut data: &[u8],
    count: usize,
    mut add: impl FnMut(Option<i64>),
) -> Result<(), Finding> {
    let (missing_codes, groups) = (packing.byte(22)?, packing.unsigned(31, 4)?);
    if missing_codes > 2 || groups as usize > count {
        return Err(damaged("its groups of values are impossible"));
    }
    let (reference_bits, least_width, width_bits) =
        (packing.byte(19)?, packing.byte(35)?, packing.byte(36)?);
    let (least_length, length_step) = (packing.unsigned(37, 4)?, packing.byte(41)?);
    let (last_length, length_bits) = (packing.unsigned(42, 4)?, packing.byte(46)?);

    let mut differences =
        is_differenced.then(|| Differences::read(packing, &mut data)).transpose()?;
    let mut references = Bits::split_off(&mut data, groups, reference_bits)?;
    let mut widths = Bits::split_off(&mut data, groups, width_bits)?;
    let mut lengths = Bits::split_off(&mut data, groups, length_bits)?;
    let (mut values, mut left) = (Bits::new(data), count as u64);

    // The highest one or two numbers of a width stand for missing values.
    let is_missing =
        |number: u32, width: u32| u64::from(number) + u64::from(missing_codes) >= 1 << width;
    for group in 1..=groups {
        let reference = references.read(reference_bits)?;
        let width = widths.read(width_bits)?.saturating_add(least_width);
        let steps = u64::from(lengths.read(length_bits)?) * u64::from(length_step);
        let length =
            if group == groups { last_length.into() } else { u64::from(least_length) + steps };
        left = left.checked_sub(length).ok_or_else(sizes_disagree)?;
        for _ in 0..length {
            let offset = values.read(width)?;
            let (code, bits) =
                if width == 0 { (reference, reference_bits) } else { (offset, width) };
            let number =
                (!is_missing(code, bits)).then(|| i64::from(reference) + i64::from(offset));
            add(number.map(|number| differences.as_mut().map_or(number, |it| it.undo(number))));
        }
    }
    Ok(())
}

/// Restores values from their differences of the first or second order.
struct Differences {
    /// The field's first values, which are given outright: as many as the order.
    first: Vec<i64>,
    /// The least difference, which was taken from all of them.
    least: i64,
    restored: usize,
    /// The last value restored, and the one before it.
    last: [i64; 2],
}

impl Differences {
    /// Takes the first values and the least difference off the front of `data`.
    fn read(packing: Section<'_>, data: &mut &[u8]) -> Result<Self, Finding> {
        let (order @ 1..=2, bytes @ 0..=4) = (packing.byte(47)?, packing.byte(48)?) else {
            return Err(damaged("its spatial differencing is impossible"));
        };
        let width = 8 * bytes;
        let mut bits = Bits::split_off(data, order + 1, width)?;
        let first =
            (0..order).map(|_| bits.read(width).map(i64::from)).collect::<Result<_, _>>()?;
        let least = if width == 0 { 0 } else { sign_and_magnitude(bits.read(width)?, width) };
        Ok(Self { first, least, restored: 0, last: [0; 2] })
    }

    fn undo(&mut self, difference: i64) -> i64 {
        let [last, before] = self.last;
        let slope = if self.first.len() == 2 { last.saturating_sub(before) } else { 0 };
        let computed = last.saturating_add(slope).saturating_add(difference + self.least);
        let value = self.first.get(self.restored).copied().unwrap_or(computed);
        (self.last, self.restored) = ([value, last], self.restored + 1);
        value
    }
}
