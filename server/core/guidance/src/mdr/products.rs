//! The texts of GUIDAN, FFAZON and MSGMDR.

use freshet_codes::{AreaKind, Time, Ugc, day_time, text::ascii};

use super::{Content, Mosaic};
use crate::{Area, TableRow, rounded, values::Guidance};

const PAGE_ROWS: usize = 12;
const NAMED: &str = "NAMED AREAS";
const COLUMNS: &str = "\
FCST   3-HR FLASH    MDR SUM THAT GIVES GUIDANCE      ENTER 3-HR MDR
ZONE   FLOOD RAIN    RAINFALL IN 3HRS WITH PROB OF:   ACTION VALUE*
       GUIDANCE      30%    50%    70%    90%";
const FOOT: &str = "*FORECASTER NOTE: ACTION VALUE DEFAULTS TO 50% IF NOT CHANGED.";

/// What the products say of one area.
pub(crate) struct Zone<'a> {
    pub(crate) area: &'a Area,
    pub(crate) guidance: Option<Guidance>,
    /// With whether the guidance is in its band.
    pub(crate) row: Option<(&'a TableRow, bool)>,
    pub(crate) action: Option<u8>,
    pub(crate) highest: Option<u8>,
    pub(crate) is_whole: bool,
}

/// How the products name an area, in the order that they list them.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Label {
    Coded(Ugc),
    Named(String),
}

impl Label {
    pub(crate) fn of(area: &Area) -> Self {
        area.id.parse().map_or_else(|_| Self::Named(ascii(&area.id)), Self::Coded)
    }

    fn heading(&self) -> String {
        match self {
            Self::Coded(code) if code.kind() == AreaKind::Zone => format!("{} ZONES", code.state()),
            Self::Coded(code) => format!("{} COUNTIES", code.state()),
            Self::Named(_) => NAMED.into(),
        }
    }

    pub(super) fn is_heading(line: &str) -> bool {
        line == NAMED || matches!(line.get(2..), Some(" ZONES" | " COUNTIES"))
    }

    /// The area of a row, given without its action value.
    pub(super) fn id(heading: &str, row: &str) -> Option<String> {
        let words: Vec<&str> = row.split_whitespace().collect();
        let name = words.get(..words.len().checked_sub(5)?)?.join(" ");
        if heading == NAMED {
            return Some(name);
        }
        let kind = if heading.ends_with("ZONES") { 'Z' } else { 'C' };
        let code = format!("{}{kind}{:03}", heading.get(..2)?, name.parse::<u16>().ok()?);
        code.parse::<Ugc>().ok().map(|code| code.to_string())
    }

    fn short(&self) -> String {
        match self {
            Self::Coded(code) => code.number().to_string(),
            Self::Named(id) => id.clone(),
        }
    }

    /// Such as `TX ZONE 26`.
    fn long(&self) -> String {
        let Self::Coded(code) = self else { return self.short() };
        let kind = if code.kind() == AreaKind::Zone { "ZONE" } else { "COUNTY" };
        format!("{} {kind} {}", code.state(), code.number())
    }
}

/// The table of guidance, MDR sums and action values.
pub(crate) fn guidan(zones: &[Zone<'_>], now: Time) -> String {
    let newest = zones.iter().filter_map(|zone| Some(zone.guidance?.issued)).max();
    let source = newest
        .map_or("WITH NO FFG".into(), |time| time.format("FROM FFG OF %-m/%e %H%M").to_string());
    let heading = |zone: &Zone<'_>| Label::of(zone.area).heading();
    let states = zones.chunk_by(|a, b| heading(a) == heading(b));
    let pages = states.flat_map(|state| state.chunks(PAGE_ROWS)).map(|page| {
        let rows: String = page.iter().map(|zone| row(zone) + "\n").collect();
        let notes: String = page.iter().flat_map(|zone| guidan_notes(zone, now)).collect();
        format!("{}\n\n{COLUMNS}\n{rows}\n{notes}{FOOT}\n", heading(&page[0]))
    });
    let pages = pages.collect::<Vec<_>>().join("MORE GUIDANCE ON NEXT PAGE\n");
    format!("CREATED {} {source}\n{pages}", day_time(now))
}

fn row(zone: &Zone<'_>) -> String {
    let label = Label::of(zone.area).short();
    let (Some(guidance), Some((row, _)), Some(action)) = (zone.guidance, zone.row, zone.action)
    else {
        return format!("{label:>4}   NO GUIDANCE");
    };
    let sum = |index| format!("{:>7}", row.sums.get(index).map_or("---".into(), u8::to_string));
    let sums: String = (0..4).map(sum).collect();
    format!("{label:>4}{:>9.1}    {sums}{:>17}", rounded(guidance.inches, 1), format!("[{action}]"))
}

fn guidan_notes(zone: &Zone<'_>, now: Time) -> impl Iterator<Item = String> {
    let label = Label::of(zone.area).long();
    let stale = zone.guidance.filter(|guidance| guidance.is_stale(now)).map(|guidance| {
        format!(
            "{label}: FFG OF {} IS OLDER THAN 21 HOURS\n",
            guidance.issued.format("%-m/%e %H%M")
        )
    });
    let outside = zone.row.filter(|&(_, is_inside)| !is_inside);
    stale.into_iter().chain(outside.map(|(row, _)| {
        format!("{label}: GUIDANCE IS OUTSIDE THE TABLE, ROW {:.1} USED\n", row.from)
    }))
}

/// The zones whose highest sum meets their action value, and those that could not be checked.
pub(crate) fn ffazon(zones: &[Zone<'_>], now: Time) -> String {
    let (mut exceeded, mut unchecked) = (String::new(), String::new());
    for zone in zones {
        let label = Label::of(zone.area).long();
        let gap = (!zone.is_whole).then_some("AT LEAST ONE HOUR OF DATA IS MISSING");
        let stale = zone.guidance.filter(|g| g.is_stale(now)).map(|_| "FFG IS OLDER THAN 21 HOURS");
        let doubts = gap.into_iter().chain(stale);
        match (zone.action, zone.highest) {
            (Some(action), Some(sum)) if sum >= action => {
                exceeded += &format!(
                    "MDR THRESHOLD EXCEEDED IN {label}....THRESHOLD IS {action}....MAX VALUE IS {sum}\n"
                );
                exceeded.extend(doubts.map(|doubt| format!("  {doubt}\n")));
            }
            (Some(_), Some(_)) => {
                unchecked.extend(doubts.map(|doubt| format!("{label}: {doubt}\n")))
            }
            (None, _) => unchecked += &format!("{label} NOT CHECKED: NO GUIDANCE\n"),
            (_, None) => unchecked += &format!("{label} NOT CHECKED: NO RADAR DATA\n"),
        }
    }
    if exceeded.is_empty() {
        exceeded = "NO MDR THRESHOLD MET OR EXCEEDED\n".into();
    }
    format!("{exceeded}{unchecked}***** END OF MESSAGE *****\n")
}

/// The reports that were not found or could not be used.
pub(crate) fn msgmdr(mosaic: &Mosaic<'_>) -> String {
    let mut text = String::new();
    for site in &mosaic.sites {
        for (report, due) in site.reports.iter().zip(mosaic.due) {
            let trouble = match report.map(|report| &report.content) {
                Some(Content::Echoes(_)) => continue,
                Some(Content::NoData) => "RADAR NOT AVAILABLE".into(),
                Some(Content::Undecodable(cause)) => {
                    format!("NOT DECODED: {}", ascii(cause).to_uppercase())
                }
                None => "NOT FOUND".into(),
            };
            let time = report.map_or(due, |report| report.time).format("%m%d %H%M");
            text += &format!("{} {time} {trouble}\n", site.id);
        }
    }
    if text.is_empty() {
        "NO DECODING ERRORS\n".into()
    } else {
        format!("ROB DECODER ERROR MESSAGES\n{text}")
    }
}
