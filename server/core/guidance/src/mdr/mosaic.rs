//! Combines three hours of reports from several radars on the MDR grid.

use freshet_codes::Time;
use freshet_grids::Cell;

use super::{Content, Report};
use crate::{
    Radar,
    mdr_grid::{BOXES, REACH},
};

const HOUR: i64 = 3600;
/// When a routine report is made, in seconds past the hour.
const ROUTINE_SECONDS: i64 = 35 * 60;

/// The report chosen from each radar for each of three consecutive hours.
pub(crate) struct Mosaic<'a> {
    /// When the routine reports are due, oldest first.
    pub(super) due: [Time; 3],
    pub(super) sites: Vec<Site<'a>>,
}

/// One radar, the box that it stands in, and its report for each hour, oldest first.
pub(super) struct Site<'a> {
    pub(super) id: &'a str,
    cell: Cell,
    pub(super) reports: [Option<&'a Report>; 3],
}

/// The hour in which a report was made, counted from 1970.
fn hour(report: &Report) -> i64 {
    report.time.timestamp().div_euclid(HOUR)
}

/// One radar's reports up to `now`.
fn reports_from<'a>(
    radar: &'a Radar,
    reports: &'a [Report],
    now: Time,
) -> impl Iterator<Item = &'a Report> {
    reports.iter().filter(move |report| report.site == radar.id && report.time <= now)
}

impl<'a> Mosaic<'a> {
    /// The mosaic that ends with the hour of the newest report since `late`. With no such report,
    /// it ends with the last hour whose routine report is due by `now`.
    pub(crate) fn new(radars: &'a [Radar], reports: &'a [Report], late: Time, now: Time) -> Self {
        // A special report early in the hour, from one radar, must not push out the oldest hour of
        // all the others.
        let is_due =
            |report: &&Report| report.time.timestamp().rem_euclid(HOUR) >= ROUTINE_SECONDS - 600;
        let fresh = radars
            .iter()
            .flat_map(|radar| reports_from(radar, reports, now))
            .filter(|report| report.time >= late)
            .filter(is_due);
        let last =
            fresh.map(hour).max().unwrap_or((now.timestamp() - ROUTINE_SECONDS).div_euclid(HOUR));
        Self::ending_at_hour(last, radars, reports, now)
    }

    /// The mosaic that ends one hour before this one.
    pub(crate) fn previous_hour(&self, radars: &'a [Radar], reports: &'a [Report]) -> Self {
        Self::ending_at_hour(self.due[1].timestamp().div_euclid(HOUR), radars, reports, self.end())
    }

    /// The mosaic of the three hours up to `last`. For each radar and hour it prefers a report that
    /// has levels, then the nearest to the routine time, then the later.
    fn ending_at_hour(last: i64, radars: &'a [Radar], reports: &'a [Report], now: Time) -> Self {
        let hours = [last - 2, last - 1, last];
        let site = |radar: &'a Radar| Site {
            id: &radar.id,
            cell: BOXES.cell_at([radar.longitude, radar.latitude]),
            reports: hours.map(|wanted| {
                reports_from(radar, reports, now)
                    .filter(|report| hour(report) == wanted)
                    .min_by_key(|report| {
                        let off = report.time.timestamp().rem_euclid(HOUR) - ROUTINE_SECONDS;
                        (!matches!(report.content, Content::Echoes(_)), off.abs(), -off)
                    })
            }),
        };
        let due =
            hours.map(|hour| Time::from_timestamp(hour * HOUR + ROUTINE_SECONDS, 0).unwrap_or(now));
        Self { due, sites: radars.iter().map(site).collect() }
    }

    /// When the last hour's routine report is due.
    pub(crate) fn end(&self) -> Time {
        self.due[2]
    }

    /// The time of the newest report in the mosaic.
    pub(crate) fn newest(&self) -> Option<Time> {
        self.sites.iter().flat_map(|site| site.reports).flatten().map(|report| report.time).max()
    }

    /// Whether any radar is near enough to report on a box.
    pub(crate) fn reaches(&self, cell: Cell) -> bool {
        self.in_reach(cell).next().is_some()
    }

    /// The radars that can report on a box, each with the box's offset from it.
    fn in_reach(&self, cell: Cell) -> impl Iterator<Item = (&Site<'a>, [i8; 2])> {
        self.sites.iter().filter_map(move |site| Some((site, site.offset(cell)?)))
    }

    /// A box's level in each hour, oldest first. Where radars overlap the higher level counts.
    fn levels(&self, cell: Cell) -> [Option<u8>; 3] {
        [0, 1, 2]
            .map(|hour| self.in_reach(cell).filter_map(|(site, at)| site.level(hour, at)).max())
    }

    /// Whether the radar nearest to a box measured it in each hour. A far radar that lists no echo
    /// may not see that far, so it does not make up for a nearer one that is silent.
    fn measured(&self, cell: Cell) -> [bool; 3] {
        let nearest = self
            .in_reach(cell)
            .min_by_key(|(_, offset)| offset.map(|n| i32::from(n).pow(2)).iter().sum::<i32>());
        [0, 1, 2].map(|hour| nearest.is_some_and(|(site, at)| site.level(hour, at).is_some()))
    }

    /// A box's level in each hour, without a zero that only a far radar gave.
    pub(super) fn known_levels(&self, cell: Cell) -> [Option<u8>; 3] {
        let (levels, measured) = (self.levels(cell), self.measured(cell));
        [0, 1, 2].map(|hour: usize| levels[hour].filter(|level| *level > 0 || measured[hour]))
    }

    /// A box's three-hour sum (`None` if no hour has a level), and whether the radar nearest to
    /// the box measured all three hours.
    pub(crate) fn sum(&self, cell: Cell) -> (Option<u8>, bool) {
        let levels = self.levels(cell).into_iter().flatten();
        (levels.reduce(u8::saturating_add), self.measured(cell) == [true; 3])
    }
}

impl Site<'_> {
    /// How many boxes south and east of this radar a box is; `None` if it is out of reach.
    fn offset(&self, [column, row]: Cell) -> Option<[i8; 2]> {
        let near =
            |boxes: Option<i32>| i8::try_from(boxes?).ok().filter(|n| (-REACH..=REACH).contains(n));
        Some([near(self.cell[1].checked_sub(row))?, near(column.checked_sub(self.cell[0]))?])
    }

    /// A box's level in one hour: 0 if the report does not list the box, and `None` if there is no
    /// usable report or the echo could not be measured.
    fn level(&self, hour: usize, offset: [i8; 2]) -> Option<u8> {
        let Content::Echoes(echoes) = &self.reports[hour]?.content else { return None };
        let in_box = echoes.iter().filter(|echo| [echo.south, echo.east] == offset);
        in_box.map(|echo| echo.level).max().unwrap_or(Some(0))
    }
}
