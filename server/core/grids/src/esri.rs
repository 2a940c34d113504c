//! Reads ESRI ASCII grids. The format does not state its units, time or projection, so the user's
//! hints must.

use std::collections::BTreeMap;

use freshet_codes::{Finding, Time};

use crate::{
    Field, Grid, GridHints, GuidanceGrid, Kind, Layout, MM_PER_INCH, Projection, Rainfall, Units,
    grid::{MISSING, to_hundredths},
    rules::damaged,
};

const HEADER_KEYS: [&str; 10] = [
    "ncols",
    "nrows",
    "xllcorner",
    "yllcorner",
    "xllcenter",
    "yllcenter",
    "cellsize",
    "dx",
    "dy",
    "nodata_value",
];

/// The header key that `word` spells, in any letter case.
fn header_key(word: &str) -> Option<&'static str> {
    HEADER_KEYS.into_iter().find(|key| word.eq_ignore_ascii_case(key))
}

/// Whether a text starts as an ESRI ASCII grid does, with a header key and a number.
pub(crate) fn is_esri_ascii(text: &str) -> bool {
    let mut words = text.split_whitespace();
    words.next().and_then(header_key).is_some()
        && words.next().is_some_and(|w| w.parse::<f64>().is_ok())
}

pub(crate) fn read(
    name: &str,
    bytes: &[u8],
    hints: &GridHints,
    now: Time,
) -> Result<Field, Finding> {
    let hints = GridHints { kind: hints.kind_of_file(name)?, ..*hints };
    let (time, time_flag) = match hints.kind {
        Some(Kind::Guidance) => (hints.issued, "--issued"),
        _ => (hints.end, "--end"),
    };
    let (Some(kind), Some(time), Some(minutes), Some(units), Some(projection)) =
        (hints.kind, time, hints.minutes, hints.units, hints.projection)
    else {
        let needed = ["--kind", time_flag, "--period", "--units", "--projection"];
        return Err(hints.missing_finding(&needed));
    };
    let (product, grid) = (product_name(name), read_grid(name, bytes, units, projection)?);
    if kind == Kind::Guidance {
        return GuidanceGrid::new(product, time, minutes, grid).map(Field::Guidance);
    }
    let issued = (kind == Kind::Forecast).then(|| hints.issued.unwrap_or(now));
    Rainfall { product, end: time, minutes, issued, grid }.checked().map(Field::Rain)
}

fn read_grid(
    name: &str,
    bytes: &[u8],
    units: Units,
    projection: Projection,
) -> Result<Grid, Finding> {
    let text = freshet_feeds::decode_text(name, bytes)?;
    let mut words = (1..)
        .zip(text.lines())
        .flat_map(|(line, text)| text.split_whitespace().map(move |word| (line, word)))
        .peekable();

    let mut header = BTreeMap::new();
    while let Some(key) = words.peek().and_then(|(_, word)| header_key(word)) {
        let value = words.nth(1).ok_or_else(|| damaged("it is cut short in its header"))?;
        header.insert(key, parse_number(value)?);
    }
    let get = |key: &str| header.get(key).copied();
    let required = |key: &str| get(key).ok_or_else(|| damaged(format!("its header lacks {key}")));
    let count = |key: &str| match required(key)? {
        count if count.fract() == 0.0 => Ok(count as usize),
        count => Err(damaged(format!("{key} is {count}, not a whole number"))),
    };
    let step = |key: &str| get(key).map_or_else(|| required("cellsize"), Ok);
    let step = [step("dx")?, step("dy")?];
    let edge =
        |centre, corner, step: f64| get(centre).map_or(required(corner), |c| Ok(c - step / 2.0));
    let corner =
        [edge("xllcenter", "xllcorner", step[0])?, edge("yllcenter", "yllcorner", step[1])?];
    let (columns, rows) = (count("ncols")?, count("nrows")?);
    let layout = Layout { projection, corner, step, columns, rows }.checked()?;

    let scale = if units == Units::Inches { MM_PER_INCH } else { 1.0 };
    let (no_data, expected) = (get("nodata_value"), columns * rows);
    let mut hundredths = Vec::new();
    for word in words.by_ref().take(expected) {
        let amount = parse_number(word)?;
        hundredths.push(if Some(amount) == no_data {
            MISSING
        } else {
            to_hundredths(amount * scale)
        });
    }
    if let Some((line, _)) = words.next() {
        return Err(damaged(format!("it has more than {columns} by {rows} values")).at_line(line));
    } else if hundredths.len() < expected {
        let cause = format!("it is cut short after {} of its {expected} values", hundredths.len());
        return Err(damaged(cause).at_line(text.lines().count()));
    }
    layout.reverse_rows(&mut hundredths);
    Ok(Grid { layout, hundredths })
}

/// Parses a word as a number, or reports it with its line.
fn parse_number((line, word): (usize, &str)) -> Result<f64, Finding> {
    word.parse().map_err(|_| {
        let word: String = word.chars().take(20).collect();
        damaged(format!("{word:?} is not a number such as 1.5")).at_line(line)
    })
}

/// Names a grid's source after its file, less the date: `QPF_1HR_AZ_19121900.asc` gives
/// `QPF_1HR_AZ`.
fn product_name(name: &str) -> String {
    let stem = name.chars().take_while(|&c| c != '.').take(40);
    let stem: String = stem.map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
    match stem.trim_end_matches(|c: char| !c.is_ascii_alphabetic()) {
        "" => "ASCII".into(),
        stem => stem.into(),
    }
}
