//! Reads XMRG files: Fortran records of hundredths of a millimetre on the HRAP grid.

use chrono::NaiveDateTime;
use freshet_codes::{Finding, Time};

use crate::{
    Grid, GridHints, Kind, Layout, Projection, Rainfall,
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
) -> Result<Rainfall, Finding> {
    let order = byte_order(bytes).unwrap_or(ByteOrder::Little);
    let Some(&[x, y, columns, rows]) =
        order.take_record(&mut bytes).map(|record| record.as_chunks().0)
    else {
        return Err(damaged("it is cut short in its header"));
    };
    let [x, y] = [x, y].map(|number| order.read_i32(number));
    let [columns, rows] = [columns, rows].map(|n| usize::try_from(order.read_i32(n)).unwrap_or(0));
    let corner = [x, y].map(f64::from);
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

    let header = second_header.filter(|record| record.len() == 66);
    let text = |range| header.and_then(|record| std::str::from_utf8(record.get(range)?).ok());
    let valid =
        text(38..57).and_then(|t| NaiveDateTime::parse_from_str(t, "%Y-%m-%d %H:%M:%S").ok());
    // A process flag such as MPA01 or QPA06 ends in the hours, and starts with Q for a forecast.
    let hours = text(33..35).and_then(|hours| hours.parse::<u32>().ok()).filter(|&hours| hours > 0);
    let name_times = times_in_name(name);
    let known = GridHints {
        end: valid.map(|time| time.and_utc()).or(hints.end).or(match name_times[..] {
            [only] => Some(only),
            _ => None,
        }),
        minutes: hours.map(|hours| hours * 60).or(hints.minutes).or(name_times.first().map(|_| 60)),
        ..*hints
    };
    let (Some(end), Some(minutes)) = (known.end, known.minutes) else {
        return Err(known.missing_finding(&["--end", "--period"]));
    };
    let is_forecast = text(30..31) == Some("Q") || hints.kind == Some(Kind::Forecast);
    Ok(Rainfall {
        // The corner is part of the name, as neighbouring forecast centres send grids for the same
        // hour, and one must not replace another.
        product: format!("XMRG_{x}_{y}"),
        end,
        minutes,
        issued: is_forecast.then(|| hints.issued.unwrap_or(now)),
        grid: Grid { layout, hundredths },
    })
}

/// Every time that an hourly file's name can mean. The name may put the year first or after the
/// day.
fn times_in_name(name: &str) -> Vec<Time> {
    let name = name.to_ascii_lowercase();
    let rest = name.strip_prefix("xmrg").unwrap_or_default().trim_start_matches('_');
    let digits: String = rest.chars().take_while(char::is_ascii_digit).collect();
    let spellings: &[&str] = match digits.len() {
        10 => &["%m%d%Y%H%M", "%Y%m%d%H%M"],
        8 => &["%m%d%y%H%M", "%y%m%d%H%M"],
        _ => &[],
    };
    let mut times: Vec<Time> = spellings
        .iter()
        .filter_map(|spelling| NaiveDateTime::parse_from_str(&format!("{digits}00"), spelling).ok())
        .map(|time| time.and_utc())
        .filter(|time| (1900..2200).contains(&chrono::Datelike::year(time)))
        .collect();
    times.dedup();
    times
}
