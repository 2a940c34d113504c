//! Reads XMRG files: Fortran records of hundredths of a millimetre on the HRAP grid.

mod meaning;

use freshet_codes::{Finding, Time};

use self::meaning::Header;
use crate::{
    Field, Grid, GridHints, Layout, Projection,
    grid::MISSING,
    rules::{self, damaged},
};

#[derive(Clone, Copy)]
pub(crate) enum ByteOrder {
    Big,
    Little,
}

impl ByteOrder {
    fn read_i32(self, bytes: [u8; 4]) -> i32 {
        match self {
            Self::Big => i32::from_be_bytes(bytes),
            Self::Little => i32::from_le_bytes(bytes),
        }
    }

    fn read_i16(self, bytes: [u8; 2]) -> i16 {
        match self {
            Self::Big => i16::from_be_bytes(bytes),
            Self::Little => i16::from_le_bytes(bytes),
        }
    }

    /// Takes one Fortran record off the front of `bytes`. A record has its length before and after
    /// it.
    fn take_record<'a>(self, bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
        let (length, rest) = bytes.split_first_chunk()?;
        let (record, rest) =
            rest.split_at_checked(usize::try_from(self.read_i32(*length)).ok()?)?;
        *bytes = rest.strip_prefix(length)?;
        Some(record)
    }
}

/// Finds an XMRG file's byte order from the length of its first record, which is always 16. `None`
/// if the file is not XMRG.
pub(crate) fn byte_order(bytes: &[u8]) -> Option<ByteOrder> {
    let length = *bytes.first_chunk()?;
    [ByteOrder::Big, ByteOrder::Little].into_iter().find(|order| order.read_i32(length) == 16)
}

pub(crate) fn read(
    name: &str,
    mut bytes: &[u8],
    hints: &GridHints,
    now: Time,
) -> Result<Field, Finding> {
    let order = byte_order(bytes).unwrap_or(ByteOrder::Little);
    let Some(&[x, y, columns, rows]) =
        order.take_record(&mut bytes).map(|record| record.as_chunks().0)
    else {
        return Err(damaged("it is cut short in its header"));
    };
    let [columns, rows] = [columns, rows].map(|n| usize::try_from(order.read_i32(n)).unwrap_or(0));
    let corner = [x, y].map(|number| f64::from(order.read_i32(number)));
    let layout = Layout { projection: Projection::Hrap, corner, step: [1.0; 2], columns, rows };
    let layout = layout.checked()?;

    // The second header is optional, and a row of 19 or 33 columns is as long as one. In that case
    // the file's size decides which the record is.
    let mut after = bytes;
    let second_header = order.take_record(&mut after).filter(|record| {
        matches!(record.len(), 37 | 38 | 66)
            && (record.len() != 2 * columns || bytes.len() > rows * (2 * columns + 8))
    });
    if second_header.is_some() {
        bytes = after;
    }

    let mut hundredths = Vec::new();
    for row in 0..rows {
        let truncated =
            || damaged(format!("it is cut short or corrupt after {row} of its {rows} rows"));
        let record = order.take_record(&mut bytes).ok_or_else(truncated)?;
        if record.len() == 4 * columns {
            return Err(rules::NOT_RAINFALL.finding(
                "this XMRG grid has 4-byte cells, so it holds a model parameter; give a rainfall grid",
            ));
        } else if record.len() != 2 * columns {
            return Err(truncated());
        }
        let amounts = record.as_chunks().0.iter().map(|&cell| order.read_i16(cell));
        hundredths.extend(amounts.map(|amount| u32::try_from(amount).unwrap_or(MISSING)));
    }
    if !bytes.is_empty() {
        return Err(damaged(format!("{} bytes follow the last of its {rows} rows", bytes.len())));
    }

    let header = second_header.map_or_else(Header::default, |record| {
        let maximum = record.get(58..).and_then(<[u8]>::first_chunk);
        Header::read(record, maximum.map(|&bytes| order.read_i32(bytes)))
    });
    meaning::field(name, &header, hints, Grid { layout, hundredths }, now)
}
