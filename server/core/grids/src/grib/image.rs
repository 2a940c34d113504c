//! Unpacks values that are stored as the pixels of an image. The decoders allocate whatever an
//! image's header claims, so its size is first checked against the field's.

use std::{io::Cursor, panic::catch_unwind};

use freshet_codes::Finding;
use hayro_jpeg2000::{DecodeSettings, DecoderContext, Image};

use super::{bits::Bits, section::Section};
use crate::rules::{damaged, sizes_disagree};

/// Room for a field that is one row of 32-bit pixels, as one with a bitmap is.
const MAX_PNG_ROW_BYTES: usize = 256 << 20;
const JPEG_2000_START: [u8; 4] = [0xff, 0x4f, 0xff, 0x51];
const MAX_TILES: u64 = 4096;

fn corrupt() -> Finding {
    damaged("its packed values are corrupt")
}

/// Gives `add` each of a PNG's `count` pixels. The channels of a colour pixel make up one number.
pub(super) fn unpack_png(
    data: &[u8],
    count: usize,
    mut add: impl FnMut(i64),
) -> Result<(), Finding> {
    let limits = png::Limits { bytes: MAX_PNG_ROW_BYTES };
    let mut decoder = png::Decoder::new_with_limits(Cursor::new(data), limits);
    let header = decoder.read_header_info().map_err(|_| corrupt())?;
    let (columns, width) = (header.width, header.bits_per_pixel() as u32);
    if u64::from(columns) * u64::from(header.height) != count as u64 || width > 32 {
        return Err(sizes_disagree());
    }
    let mut reader = decoder.read_info().map_err(|_| corrupt())?;
    let mut pixels = vec![0; reader.output_buffer_size().ok_or_else(corrupt)?];
    let frame = reader.next_frame(&mut pixels).map_err(|_| corrupt())?;
    for row in pixels.chunks(frame.line_size.max(1)).take(frame.height as usize) {
        let mut bits = Bits::new(row);
        for _ in 0..columns {
            add(bits.read(width)?.into());
        }
    }
    Ok(())
}

/// Gives `add` each of the `count` pixels of a JPEG 2000 code stream.
pub(super) fn unpack_jpeg_2000(
    data: &[u8],
    count: usize,
    mut add: impl FnMut(i64),
) -> Result<(), Finding> {
    let header =
        Section(data.get(..42).filter(|it| it[..4] == JPEG_2000_START).ok_or_else(corrupt)?);
    let size = |at: usize| header.unsigned(at, 4).map(u64::from);
    let (columns, rows, components) = (size(8)?, size(12)?, header.unsigned(40, 2)?);
    let tiles = columns.div_ceil(size(24)?.max(1)) * rows.div_ceil(size(28)?.max(1));
    if columns * rows != count as u64 || components != 1 || tiles > MAX_TILES {
        return Err(sizes_disagree());
    }
    let decode = || {
        // A lenient decoder would make up the values of a stream that is cut short.
        let settings = DecodeSettings { strict: true, ..DecodeSettings::default() };
        let (image, mut context) = (Image::new(data, &settings).ok()?, DecoderContext::default());
        Some(image.decode(&mut context).ok()?.components().first()?.samples().to_vec())
    };
    // The format has too many parameters to check here, and a fault must cost only this field.
    let pixels = catch_unwind(decode).ok().flatten().ok_or_else(corrupt)?;
    pixels.into_iter().for_each(|pixel| add(pixel.round() as i64));
    Ok(())
}
