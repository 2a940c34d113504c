//! Unpacks a field's values, and spreads them over the cells that its bitmap marks.

use freshet_codes::Finding;

use super::{bits::Bits, complex, image, messages::Sections, section::Section};
use crate::{
    grid::{MISSING, to_hundredths},
    rules::{self, damaged, sizes_disagree},
};

const SIMPLE: u32 = 0;
const COMPLEX: u32 = 2;
const DIFFERENCED: u32 = 3;
const IEEE: u32 = 4;
const JPEG_2000: u32 = 40;
const PNG: u32 = 41;
/// The most by which packing is taken to have pushed a zero below zero. Codes for missing data,
/// such as -1, lie well beyond it.
const MAX_ROUNDING_MM: f64 = 0.05;

/// Each cell's hundredths of a millimetre, in the field's own order.
pub(super) fn unpack(sections: &Sections<'_>, cells: usize) -> Result<Vec<u32>, Finding> {
    let bitmap = match sections.bitmap.byte(5)? {
        0 => Some(sections.bitmap.rest(6).get(..cells.div_ceil(8)).ok_or_else(sizes_disagree)?),
        255 => None,
        _ => return Err(damaged("it refers to a bitmap that it does not hold")),
    };
    let has_value = |bitmap: &[u8], cell: usize| bitmap[cell / 8] & (0x80 >> (cell % 8)) != 0;
    let count = bitmap.map_or(cells, |map| (0..cells).filter(|&cell| has_value(map, cell)).count());
    if count == 0 {
        return Ok(vec![MISSING; cells]);
    } else if sections.packing.unsigned(5, 4)? as usize != count {
        return Err(sizes_disagree());
    }
    let values = packed_values(sections.packing, sections.data.rest(5), count)?;
    if values.len() != count {
        return Err(sizes_disagree());
    }
    let Some(bitmap) = bitmap else { return Ok(values) };
    let mut values = values.into_iter();
    let value_of = |cell| has_value(bitmap, cell).then(|| values.next()).flatten();
    Ok((0..cells).map(value_of).map(|value| value.unwrap_or(MISSING)).collect())
}

fn packed_values(packing: Section<'_>, data: &[u8], count: usize) -> Result<Vec<u32>, Finding> {
    let template = packing.unsigned(9, 2)?;
    if template == IEEE {
        return floats(packing, data, count);
    } else if !matches!(template, SIMPLE | COMPLEX | DIFFERENCED | JPEG_2000 | PNG) {
        return Err(rules::NOT_RAINFALL.finding(format!(
            "the GRIB field is packed by template 5.{template}, which is not read; repack it as \
             simple, complex, PNG or JPEG 2000"
        )));
    }
    let (scale, width) = (scale(packing)?, packing.byte(19)?);
    let mut values = Vec::with_capacity(count);
    let mut add = |packed: Option<i64>| values.push(packed.map_or(MISSING, &scale));
    match template {
        COMPLEX | DIFFERENCED if !complex::is_constant(packing, data)? => {
            complex::unpack(packing, template == DIFFERENCED, data, count, add)?;
        }
        JPEG_2000 if width > 0 => image::unpack_jpeg_2000(data, count, |it| add(Some(it)))?,
        PNG if width > 0 => image::unpack_png(data, count, |it| add(Some(it)))?,
        SIMPLE if width > 0 => {
            let mut bits = Bits::new(data);
            (0..count).try_for_each(|_| bits.read(width).map(|it| add(Some(it.into()))))?;
        }
        // A constant field, such as a dry hour, has only its reference value.
        _ => values.resize(count, scale(0)),
    }
    Ok(values)
}

/// The conversion of a packed number X to hundredths: the amount is (R + X × 2^E) / 10^D.
fn scale(packing: Section<'_>) -> Result<impl Fn(i64) -> u32, Finding> {
    let reference = f64::from(f32::from_bits(packing.unsigned(11, 4)?));
    let (binary, decimal) = (packing.signed(15, 2)?, packing.signed(17, 2)?);
    if binary.abs() > 127 || decimal.abs() > 30 || !reference.is_finite() {
        return Err(damaged("its scale factors are impossible"));
    }
    let divisor = 10f64.powi(decimal as i32);
    let (least, step) = (reference / divisor, 2f64.powi(binary as i32) / divisor);
    let rounding = (step / 2.0).min(MAX_ROUNDING_MM);
    Ok(move |packed: i64| {
        let mm = least + packed as f64 * step;
        to_hundredths(if mm < 0.0 && mm > -rounding { 0.0 } else { mm })
    })
}

/// Reads values that are not packed, but are IEEE numbers of 32 or 64 bits.
fn floats(packing: Section<'_>, data: &[u8], count: usize) -> Result<Vec<u32>, Finding> {
    let single = |&bytes: &[u8; 4]| to_hundredths(f32::from_be_bytes(bytes).into());
    let double = |&bytes: &[u8; 8]| to_hundredths(f64::from_be_bytes(bytes));
    match packing.byte(11)? {
        1 => Ok(data.as_chunks().0.iter().take(count).map(single).collect()),
        2 => Ok(data.as_chunks().0.iter().take(count).map(double).collect()),
        _ => Err(damaged("its numbers have neither 32 nor 64 bits")),
    }
}
