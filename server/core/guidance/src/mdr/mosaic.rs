//! Three hours of reports from several radars, on one grid.

use freshet_codes::Time;
use freshet_grids::Cell;

use super::{BOXES, Content, Report, report::REACH};
use crate::Radar;

const HOUR: i64 = 3600;
/// Routine reports are made at 35 minutes past.
const ROUTINE: i64 = 35 * 60;

pub(crate) struct Mosaic<'a> {
    /// When the routine reports are due, oldest first.
    pub(super) due: [Time; 3],
    pub(super) sites: Vec<Site<'a>>,
}

pub(super) struct Site<'a> {
    pub(super) id: &'a str,
    cell: Cell,
    pub(super) reports: [Option<&'a Report>; 3],
}

fn hour(report: &Report) -> i64 {
    report.time.timestamp().div_euclid(HOUR)
}

/// One radar's reports up to `now`.
fn from<'a>(
    radar: &'a Radar,
    reports: &'a [Report],
    now: Time,
) -> impl Iterator<Item = &'a Report> {
    reports.iter().filter(move |report| report.site == radar.id && report.time <= now)
}

impl<'a> Mosaic<'a> {
    /// Ends with the hour of the newest report or, if that is older than `late`, the last one due.
    pub(crate) fn new(radars: &'a [Radar], reports: &'a [Report], late: Time, now: Time) -> Self {
        // An early special from one radar must not push out the oldest hour of all the others.
        let is_due = |report: &&Report| report.time.timestamp().rem_euclid(HOUR) >= ROUTINE - 600;
        let fresh = radars
            .iter()
            .flat_map(|radar| from(radar, reports, now))
            .filter(|report| report.time >= late)
            .filter(is_due);
        let last = fresh.map(hour).max().unwrap_or((now.timestamp() - ROUTINE).div_euclid(HOUR));
        Self::ending(last, radars, reports, now)
    }

    /// The same for an hour sooner.
    pub(crate) fn earlier(&self, radars: &'a [Radar], reports: &'a [Report]) -> Self {
        Self::ending(self.due[1].timestamp().div_euclid(HOUR), radars, reports, self.end())
    }

    fn ending(last: i64, radars: &'a [Radar], reports: &'a [Report], now: Time) -> Self {
        let hours = [last - 2, last - 1, last];
        let site = |radar: &'a Radar| Site {
            id: &radar.id,
            cell: BOXES.cell_at([radar.longitude, radar.latitude]),
            reports: hours.map(|wanted| {
                from(radar, reports, now).filter(|report| hour(report) == wanted).min_by_key(
                    |report| {
                        let off = report.time.timestamp().rem_euclid(HOUR) - ROUTINE;
                        (!matches!(report.content, Content::Echoes(_)), off.abs(), -off)
                    },
                )
            }),
        };
        let due = hours.map(|hour| Time::from_timestamp(hour * HOUR + ROUTINE, 0).unwrap_or(now));
        Self { due, sites: radars.iter().map(site).collect() }
    }

    pub(crate) fn end(&self) -> Time {
        self.due[2]
    }

    /// The time of the newest report in it.
    pub(crate) fn newest(&self) -> Option<Time> {
        self.sites.iter().flat_map(|site| site.reports).flatten().map(|report| report.time).max()
    }

    pub(crate) fn reaches(&self, cell: Cell) -> bool {
        self.sites.iter().any(|site| site.offset(cell).is_some())
    }

    /// A box's sum, if any hour has a level, and whether its nearest radar measured all three.
    ///
    /// Where radars overlap the higher level counts. A far radar that lists no echo may not see
    /// that far, so it does not make up for a nearer one that is silent.
    pub(crate) fn sum(&self, cell: Cell) -> (Option<u8>, bool) {
        let seeing = || self.sites.iter().filter_map(|site| Some((site, site.offset(cell)?)));
        let levels =
            (0..3).filter_map(|hour| seeing().filter_map(|(s, at)| s.level(hour, at)).max());
        let nearest = seeing()
            .min_by_key(|(_, offset)| offset.map(|n| i32::from(n).pow(2)).iter().sum::<i32>());
        let whole =
            nearest.is_some_and(|(site, at)| (0..3).all(|hour| site.level(hour, at).is_some()));
        (levels.reduce(u8::saturating_add), whole)
    }
}

impl Site<'_> {
    /// Boxes south and east, if within reach.
    fn offset(&self, [column, row]: Cell) -> Option<[i8; 2]> {
        let near =
            |boxes: Option<i32>| i8::try_from(boxes?).ok().filter(|n| (-REACH..=REACH).contains(n));
        Some([near(self.cell[1].checked_sub(row))?, near(column.checked_sub(self.cell[0]))?])
    }

    fn level(&self, hour: usize, offset: [i8; 2]) -> Option<u8> {
        let Content::Echoes(echoes) = &self.reports[hour]?.content else { return None };
        let own = echoes.iter().filter(|echo| [echo.south, echo.east] == offset);
        own.map(|echo| echo.level).max().unwrap_or(Some(0))
    }
}
