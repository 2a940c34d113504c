//! Writes AFFMA's three text products: GUIDAN, FFAZON and MSGMDR.

use freshet_codes::{AreaKind, Time, Ugc, day_time, text::ascii};

use super::{Content, Mosaic};
use crate::{Area, MdrTableRow, format::rounded, values::Guidance};

const PAGE_ROWS: usize = 12;
const NAMED_AREAS_HEADING: &str = "NAMED AREAS";
const COLUMN_HEADINGS: &str = "\
FCST   3-HR FLASH    MDR SUM THAT GIVES GUIDANCE      ENTER 3-HR MDR
ZONE   FLOOD RAIN    RAINFALL IN 3HRS WITH PROB OF:   ACTION VALUE*
       GUIDANCE      30%    50%    70%    90%";
const FOOTER: &str = "*FORECASTER NOTE: ACTION VALUE DEFAULTS TO 50% IF NOT CHANGED.";

/// What GUIDAN and FFAZON report about one area.
pub(crate) struct ZoneSummary<'a> {
    pub(crate) area: &'a Area,
    pub(crate) guidance: Option<Guidance>,
    /// The table's row for the guidance, and whether the guidance lies within that row's band.
    pub(crate) row: Option<(&'a MdrTableRow, bool)>,
    /// The action value in force.
    pub(crate) action: Option<u8>,
    /// The highest three-hour sum among the area's boxes.
    pub(crate) highest: Option<u8>,
    /// Whether every box has all three hours.
    pub(crate) is_complete: bool,
}

/// How the products name an area: by its UGC, or else by its id. Labels sort in the order that the
/// products list the areas.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Label {
    Coded(Ugc),
    Named(String),
}

impl Label {
    pub(crate) fn of(area: &Area) -> Self {
        area.id.parse().map_or_else(|_| Self::Named(ascii(&area.id)), Self::Coded)
    }

    /// The GUIDAN heading under which the area is listed, such as `TX ZONES`.
    fn heading(&self) -> String {
        match self {
            Self::Coded(code) if code.kind() == AreaKind::Zone => format!("{} ZONES", code.state()),
            Self::Coded(code) => format!("{} COUNTIES", code.state()),
            Self::Named(_) => NAMED_AREAS_HEADING.into(),
        }
    }

    pub(super) fn is_heading(line: &str) -> bool {
        line == NAMED_AREAS_HEADING || matches!(line.get(2..), Some(" ZONES" | " COUNTIES"))
    }

    /// The id of the area in a GUIDAN row under `heading`. `row` is the text before the action
    /// value.
    pub(super) fn parse_area_id(heading: &str, row: &str) -> Option<String> {
        let words: Vec<&str> = row.split_whitespace().collect();
        let name = words.get(..words.len().checked_sub(5)?)?.join(" ");
        if heading == NAMED_AREAS_HEADING {
            return Some(name);
        }
        let kind = if heading.ends_with("ZONES") { 'Z' } else { 'C' };
        let code = format!("{}{kind}{:03}", heading.get(..2)?, name.parse::<u16>().ok()?);
        code.parse::<Ugc>().ok().map(|code| code.to_string())
    }

    /// The area's name under its heading: its number, or its id if it has no UGC.
    fn short_name(&self) -> String {
        match self {
            Self::Coded(code) => code.number().to_string(),
            Self::Named(id) => id.clone(),
        }
    }

    /// The area's name in a sentence, such as `TX ZONE 26`.
    fn long_name(&self) -> String {
        let Self::Coded(code) = self else { return self.short_name() };
        let kind = if code.kind() == AreaKind::Zone { "ZONE" } else { "COUNTY" };
        format!("{} {kind} {}", code.state(), code.number())
    }
}

/// Writes GUIDAN: the table of each area's guidance, MDR sums and action value.
pub(crate) fn guidan(zones: &[ZoneSummary<'_>], now: Time) -> String {
    let newest = zones.iter().filter_map(|zone| Some(zone.guidance?.issued)).max();
    let source = newest
        .map_or("WITH NO FFG".into(), |time| time.format("FROM FFG OF %-m/%e %H%M").to_string());
    let heading = |zone: &ZoneSummary<'_>| Label::of(zone.area).heading();
    let states = zones.chunk_by(|a, b| heading(a) == heading(b));
    let pages = states.flat_map(|state| state.chunks(PAGE_ROWS)).map(|page| {
        let rows: String = page.iter().map(|zone| guidan_row(zone) + "\n").collect();
        let notes: String = page.iter().flat_map(|zone| guidan_notes(zone, now)).collect();
        format!("{}\n\n{COLUMN_HEADINGS}\n{rows}\n{notes}{FOOTER}\n", heading(&page[0]))
    });
    let pages = pages.collect::<Vec<_>>().join("MORE GUIDANCE ON NEXT PAGE\n");
    format!("CREATED {} {source}\n{pages}", day_time(now))
}

fn guidan_row(zone: &ZoneSummary<'_>) -> String {
    let label = Label::of(zone.area).short_name();
    let (Some(guidance), Some((row, _)), Some(action)) = (zone.guidance, zone.row, zone.action)
    else {
        return format!("{label:>4}   NO GUIDANCE");
    };
    let sum = |index| format!("{:>7}", row.sums.get(index).map_or("---".into(), u8::to_string));
    let sums: String = (0..4).map(sum).collect();
    format!("{label:>4}{:>9.1}    {sums}{:>17}", rounded(guidance.inches, 1), format!("[{action}]"))
}

/// The lines under a GUIDAN page that say an area's guidance is stale or outside the table.
fn guidan_notes(zone: &ZoneSummary<'_>, now: Time) -> impl Iterator<Item = String> {
    let label = Label::of(zone.area).long_name();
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

/// Writes FFAZON: the areas whose highest sum reaches their action value, then those that could not
/// be checked in full.
pub(crate) fn ffazon(zones: &[ZoneSummary<'_>], now: Time) -> String {
    let (mut exceeded, mut unchecked) = (String::new(), String::new());
    for zone in zones {
        let label = Label::of(zone.area).long_name();
        let gap = (!zone.is_complete).then_some("AT LEAST ONE HOUR OF DATA IS MISSING");
        let stale = zone.guidance.filter(|g| g.is_stale(now)).map(|_| "FFG IS OLDER THAN 21 HOURS");
        let caveats = gap.into_iter().chain(stale);
        match (zone.action, zone.highest) {
            (Some(action), Some(sum)) if sum >= action => {
                exceeded += &format!(
                    "MDR THRESHOLD EXCEEDED IN {label}....THRESHOLD IS {action}....MAX VALUE IS {sum}\n"
                );
                exceeded.extend(caveats.map(|caveat| format!("  {caveat}\n")));
            }
            (Some(_), Some(_)) => {
                unchecked.extend(caveats.map(|caveat| format!("{label}: {caveat}\n")))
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

/// Writes MSGMDR: the list of reports that were not found or could not be used.
pub(crate) fn msgmdr(mosaic: &Mosaic<'_>) -> String {
    let mut text = String::new();
    for site in &mosaic.sites {
        for (report, due) in site.reports.iter().zip(mosaic.due) {
            let problem = match report.map(|report| &report.content) {
                Some(Content::Echoes(_)) => continue,
                Some(Content::NoData) => "RADAR NOT AVAILABLE".into(),
                Some(Content::Undecodable(cause)) => {
                    format!("NOT DECODED: {}", ascii(cause).to_uppercase())
                }
                None => "NOT FOUND".into(),
            };
            let time = report.map_or(due, |report| report.time).format("%m%d %H%M");
            text += &format!("{} {time} {problem}\n", site.id);
        }
    }
    if text.is_empty() {
        "NO DECODING ERRORS\n".into()
    } else {
        format!("ROB DECODER ERROR MESSAGES\n{text}")
    }
}
