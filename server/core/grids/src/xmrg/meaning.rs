//! Tells what an XMRG grid holds and for which period, from its second header, the hints and its
//! name.

use chrono::{Datelike, NaiveDateTime};
use freshet_codes::{Finding, Time};

use crate::{
    Field, Grid, GridHints, GuidanceGrid, Kind, Rainfall, guidance::is_guidance_name, rules,
};

/// The flag of an hour's rain, which AWIPS also puts on its mosaics of guidance of any duration.
const HOURLY_FLAG: &str = "MPA01";

/// What the second header says. An older file has only the flag, or nothing.
#[derive(Default)]
pub(super) struct Header {
    /// The process flag, such as `QPE06`: three letters or more, and then the hours.
    flag: String,
    valid: Option<Time>,
    /// Whether the user and the maximum are the constants of AWIPS's mosaics of guidance.
    is_like_guidance: bool,
}

impl Header {
    /// Reads a second header, whose number for the grid's `maximum` has been decoded.
    pub(super) fn read(record: &[u8], maximum: Option<i32>) -> Self {
        let text = |from: usize, length: usize| {
            let bytes = record.iter().skip(from).take(length).take_while(|&&byte| byte != 0);
            bytes.map(|&byte| char::from(byte)).collect::<String>().trim().to_ascii_uppercase()
        };
        let flag = text(30, 8);
        Self {
            is_like_guidance: flag == HOURLY_FLAG
                && text(2, 8) == "AWIPS"
                && maximum == Some(i16::MAX.into()),
            valid: parse_time(&text(38, 19), "%Y-%m-%d %H:%M:%S"),
            flag,
        }
    }

    fn minutes(&self) -> Option<u32> {
        let digits = self.flag.get(3..)?.trim_start_matches(char::is_alphabetic);
        let digits: String = digits.chars().take_while(char::is_ascii_digit).collect();
        digits.parse::<u32>().ok().filter(|&hours| hours > 0).map(|hours| hours * 60)
    }

    /// The kind of grid, if the flag settles it. `QPA` and `QPM` are automatic and manual QPF.
    fn kind(&self) -> Option<Kind> {
        match self.flag.get(..3)? {
            "QPE" => Some(Kind::Observed),
            "QPF" | "QPA" | "QPM" => Some(Kind::Forecast),
            "FFG" => Some(Kind::Guidance),
            _ => None,
        }
    }
}

pub(super) fn field(
    name: &str,
    header: &Header,
    hints: &GridHints,
    grid: Grid,
    now: Time,
) -> Result<Field, Finding> {
    let name_times = times_in_name(name);
    let is_named_rain = !name_times.is_empty() && !is_guidance_name(name);
    if header.kind() == Some(Kind::Guidance) || (header.is_like_guidance && !is_named_rain) {
        return guidance(name, header, hints, grid);
    }
    let told = hints.kind_of_file(name)?;
    if told == Some(Kind::Guidance) {
        let is_flagged_rain = header.kind().is_some() || header.minutes().is_some();
        return if is_flagged_rain && header.flag != HOURLY_FLAG {
            Err(rules::rain_given_as_guidance(&format!("its process flag {:?}", header.flag)))
        } else if is_named_rain {
            Err(rules::rain_given_as_guidance("its name"))
        } else {
            guidance(name, header, hints, grid)
        };
    }

    let known = GridHints {
        end: header.valid.or(hints.end).or(match name_times[..] {
            [only] => Some(only),
            _ => None,
        }),
        minutes: header.minutes().or(hints.minutes).or(name_times.first().map(|_| 60)),
        ..*hints
    };
    let (Some(end), Some(minutes)) = (known.end, known.minutes) else {
        return Err(known.missing_finding(&["--end", "--period"]));
    };
    // Neighbouring forecast centres send grids for the same hour, and an office has its own beside
    // their mosaic. None must replace another.
    let ([x, y], is_mosaic) = (grid.layout.corner, header.kind() == Some(Kind::Observed));
    let product = format!("XMRG_{}{x}_{y}", if is_mosaic { "QPE_" } else { "" });
    let is_forecast = header.kind().or(told) == Some(Kind::Forecast);
    let issued = is_forecast.then(|| hints.issued.unwrap_or(now));
    Rainfall { product, end, minutes, issued, grid }.checked().map(Field::Rain)
}

fn guidance(name: &str, header: &Header, hints: &GridHints, grid: Grid) -> Result<Field, Finding> {
    let (name_time, name_minutes) = mosaic_name(name).unzip();
    let flag_minutes = header.minutes().filter(|_| header.flag != HOURLY_FLAG);
    let known = GridHints {
        issued: header.valid.or(hints.issued).or(name_time),
        // The name is the only place where a mosaic states its duration, so it outranks a hint.
        minutes: flag_minutes.or(name_minutes).or(hints.minutes),
        ..*hints
    };
    let (Some(issued), Some(minutes)) = (known.issued, known.minutes) else {
        return Err(known.missing_finding(&["--period", "--issued"]));
    };
    GuidanceGrid::new("XMRG".into(), issued, minutes, grid).map(Field::Guidance)
}

fn parse_time(text: &str, spelling: &str) -> Option<Time> {
    let time = NaiveDateTime::parse_from_str(text, spelling).ok()?.and_utc();
    (1900..2200).contains(&time.year()).then_some(time)
}

/// The time and the minutes in the name of an AWIPS mosaic of guidance: `JAN203105061203.ffg` is
/// the 3-hour guidance of 12Z.
fn mosaic_name(name: &str) -> Option<(Time, u32)> {
    let name = name.to_ascii_lowercase();
    let stem = name.split_once(".ffg")?.0;
    let (time, hours) = stem.get(stem.len().checked_sub(12)?..)?.split_at_checked(10)?;
    Some((parse_time(&format!("{time}00"), "%Y%m%d%H%M")?, hours.parse::<u32>().ok()? * 60))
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
    let text = format!("{digits}00");
    let mut times = Vec::from_iter(spellings.iter().filter_map(|it| parse_time(&text, it)));
    times.dedup();
    times
}
