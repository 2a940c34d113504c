//! XMRG: Fortran records of hundredths of a millimetre on the HRAP grid.

use chrono::NaiveDateTime;
use freshet_codes::{Finding, Time};

use crate::{Grid, Kind, Layout, Projection, Rainfall, Told, grid::MISSING, read::damaged, rules};

#[derive(Clone, Copy)]
pub(crate) enum Order {
    Big,
    Little,
}

impl Order {
    fn long(self, bytes: [u8; 4]) -> i32 {
        match self {
            Self::Big => i32::from_be_bytes(bytes),
            Self::Little => i32::from_le_bytes(bytes),
        }
    }

    fn short(self, bytes: [u8; 2]) -> i16 {
        match self {
            Self::Big => i16::from_be_bytes(bytes),
            Self::Little => i16::from_le_bytes(bytes),
        }
    }

    /// Takes one record, which has its length before and after it.
    fn record<'a>(self, bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
        let (length, rest) = bytes.split_first_chunk()?;
        let (record, rest) = rest.split_at_checked(usize::try_from(self.long(*length)).ok()?)?;
        *bytes = rest.strip_prefix(length)?;
        Some(record)
    }
}

/// The first record is always 16 bytes long.
pub(crate) fn byte_order(bytes: &[u8]) -> Option<Order> {
    let length = *bytes.first_chunk()?;
    [Order::Big, Order::Little].into_iter().find(|order| order.long(length) == 16)
}

pub(crate) fn read(
    name: &str,
    mut bytes: &[u8],
    told: &Told,
    now: Time,
) -> Result<Rainfall, Finding> {
    let order = byte_order(bytes).unwrap_or(Order::Little);
    let Some(&[x, y, columns, rows]) = order.record(&mut bytes).map(|record| record.as_chunks().0)
    else {
        return Err(damaged("it is cut short in its header"));
    };
    let [x, y] = [x, y].map(|number| order.long(number));
    let [columns, rows] = [columns, rows].map(|n| usize::try_from(order.long(n)).unwrap_or(0));
    let corner = [x, y].map(f64::from);
    let layout = Layout { projection: Projection::Hrap, corner, step: [1.0; 2], columns, rows };
    let layout = layout.checked()?;

    // A row of 33 columns is as long as the second header, so the file's size must decide.
    let mut after = bytes;
    let second = order.record(&mut after).filter(|record| {
        matches!(record.len(), 37 | 38 | 66)
            && (record.len() != 2 * columns || bytes.len() > rows * (2 * columns + 8))
    });
    if second.is_some() {
        bytes = after;
    }

    let mut hundredths = Vec::new();
    for row in 0..rows {
        let cut = || damaged(format!("it is cut short or corrupt after {row} of its {rows} rows"));
        let record = order.record(&mut bytes).ok_or_else(cut)?;
        if record.len() == 4 * columns {
            return Err(rules::NOT_RAINFALL.finding(
                "this XMRG grid has 4-byte cells, so it holds a model parameter; give a rainfall grid",
            ));
        } else if record.len() != 2 * columns {
            return Err(cut());
        }
        let amounts = record.as_chunks().0.iter().map(|&cell| order.short(cell));
        hundredths.extend(amounts.map(|amount| u32::try_from(amount).unwrap_or(MISSING)));
    }
    if !bytes.is_empty() {
        return Err(damaged(format!("{} bytes follow the last of its {rows} rows", bytes.len())));
    }

    let header = second.filter(|record| record.len() == 66);
    let text = |range| header.and_then(|record| std::str::from_utf8(record.get(range)?).ok());
    let valid =
        text(38..57).and_then(|t| NaiveDateTime::parse_from_str(t, "%Y-%m-%d %H:%M:%S").ok());
    // A process flag such as MPA01 or QPA06 ends in the hours, and starts with Q for a forecast.
    let hours = text(33..35).and_then(|hours| hours.parse::<u32>().ok()).filter(|&hours| hours > 0);
    let named = times_in_name(name);
    let known = Told {
        end: valid.map(|time| time.and_utc()).or(told.end).or(match named[..] {
            [only] => Some(only),
            _ => None,
        }),
        minutes: hours.map(|hours| hours * 60).or(told.minutes).or(named.first().map(|_| 60)),
        ..*told
    };
    let (Some(end), Some(minutes)) = (known.end, known.minutes) else {
        return Err(known.lacking(&["--end", "--period"]));
    };
    let is_forecast = text(30..31) == Some("Q") || told.kind == Some(Kind::Forecast);
    Ok(Rainfall {
        // Neighbouring forecast centres send grids for the same hour.
        product: format!("XMRG_{x}_{y}"),
        end,
        minutes,
        issued: is_forecast.then(|| told.issued.unwrap_or(now)),
        grid: Grid { layout, hundredths },
    })
}

/// Every time that the name of an hourly file can mean.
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
