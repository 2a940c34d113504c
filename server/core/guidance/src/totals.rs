//! Adds up rainfall grids over an area and a window of time, cell by cell.
//!
//! Grids that overlap in time are never added: a *tiling* is the choice of periods, none
//! overlapping, that covers the most of the window. A cell with no data is left out, and a cell
//! with some minutes missing counts the rest. Either kind of gap is noted in the total.

use std::cmp::Reverse;

use chrono::TimeDelta;
use freshet_codes::{Finding, Time, format_utc};
use freshet_grids::{Cell, Layout, Place, Rainfall, Shape};

use crate::{DataHorizon, rules};

/// A shape is sampled on a lattice of this many rows and columns, to see how well a grid covers it.
const PROBES: usize = 8;

pub(crate) fn minutes(count: u32) -> TimeDelta {
    TimeDelta::minutes(count.into())
}

/// The grids for one period, best first. Each later grid fills the cells that those before it lack.
struct PeriodGrids<'a> {
    grids: Vec<&'a Rainfall>,
    /// The fraction of the area for which the best grid has values.
    coverage: f64,
}

impl PeriodGrids<'_> {
    fn best(&self) -> &Rainfall {
        self.grids[0]
    }

    /// The period's worth to a tiling: its minutes times its coverage. The weight is never zero, so
    /// that a grid with no values in the area is still used, and its gaps are reported.
    fn weight(&self) -> f64 {
        f64::from(self.best().minutes) * self.coverage.max(0.001)
    }

    fn mm_at(&self, place: Place) -> Option<f64> {
        self.grids.iter().find_map(|rainfall| rainfall.grid.mm_at(place))
    }
}

/// The grids that overlap one area, grouped by period.
pub(crate) struct AreaGrids<'a> {
    shape: &'a Shape,
    /// The observed periods, in order of their ends.
    observed: Vec<PeriodGrids<'a>>,
    /// The forecast periods, newest issue first.
    forecast: Vec<PeriodGrids<'a>>,
    /// Whether there are grids, but none overlaps the area.
    is_outside: bool,
}

/// The rain in one cell. If minutes are missing, the amounts are lower bounds.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Sample {
    pub(crate) cell: Cell,
    /// The cell's centre.
    pub(crate) place: Place,
    pub(crate) square_km: f64,
    /// The observed rain.
    pub(crate) past_mm: f64,
    /// The observed rain plus the forecast rain.
    pub(crate) mm: f64,
}

/// The rain over an area in one window.
pub(crate) struct Total<'a> {
    /// Where the past ends and the forecast begins.
    pub(crate) end: Time,
    pub(crate) horizon: DataHorizon,
    /// The cells that have any value.
    pub(crate) samples: Vec<Sample>,
    /// The newest observed grid that was used.
    pub(crate) newest_past: Option<&'a Rainfall>,
    /// The forecast grid that ends last, of those used.
    pub(crate) last_forecast: Option<&'a Rainfall>,
    /// Notes on data that are missing or late.
    pub(crate) notes: Vec<Finding>,
}

/// Observed periods that do not overlap, oldest first.
pub(crate) struct Tiling<'s, 'a> {
    periods: Vec<&'s PeriodGrids<'a>>,
    /// The minutes covered, each weighted by the fraction of the area that has values.
    weight: f64,
}

impl Tiling<'_, '_> {
    pub(crate) fn minutes(&self) -> u32 {
        self.periods.iter().map(|period| period.best().minutes).sum()
    }

    /// The rain at a place, if any period has a value there, and whether all of them have.
    pub(crate) fn mm_at(&self, place: Place) -> (Option<f64>, bool) {
        sum_present(self.periods.iter().map(|period| period.mm_at(place)))
    }
}

/// The sum of the amounts that are present (`None` if none is), and whether all of them are.
fn sum_present(amounts: impl Iterator<Item = Option<f64>>) -> (Option<f64>, bool) {
    amounts.fold((None, true), |(total, is_complete), amount| match amount {
        Some(amount) => (Some(total.unwrap_or(0.0) + amount), is_complete),
        None => (total, false),
    })
}

impl<'a> AreaGrids<'a> {
    /// Collects the grids that are known by `now` and overlap the shape.
    pub(crate) fn new(shape: &'a Shape, rainfall: &'a [Rainfall], now: Time) -> Self {
        let lattice = shape.bounds().layout(PROBES, PROBES);
        let cells = shape.cells(&lattice).unwrap_or_default();
        let probes: Vec<Place> = cells.into_iter().map(|cell| lattice.centre(cell)).collect();
        let known: Vec<_> = rainfall.iter().filter(|r| r.issued.unwrap_or(r.end) <= now).collect();
        let probed = |r: &Rainfall| {
            let amounts = probes.iter().filter_map(|&place| r.grid.mm_at(place));
            amounts.fold((0, 0), |(count, sum), mm| (count + 1, sum + (mm * 100.0) as u64))
        };
        let mut overlapping: Vec<(&Rainfall, (usize, u64))> = known
            .iter()
            .filter(|r| probes.iter().any(|&place| r.grid.layout().contains(place)))
            .map(|&r| (r, probed(r)))
            .collect();
        // Of two grids with equal coverage the wetter is preferred, as it alerts sooner. The
        // product's name breaks ties, so that the order of loading never matters.
        let period = |r: &Rainfall| (Reverse(r.issued), r.end, r.minutes);
        overlapping.sort_by_key(|&(r, score)| (period(r), Reverse(score), Reverse(&r.product)));
        let periods =
            overlapping.chunk_by(|a, b| period(a.0) == period(b.0)).map(|same| PeriodGrids {
                grids: same.iter().map(|&(rainfall, _)| rainfall).collect(),
                coverage: same[0].1.0 as f64 / probes.len() as f64,
            });
        let (forecast, observed) = periods.partition(|period| period.best().issued.is_some());
        Self { shape, observed, forecast, is_outside: overlapping.is_empty() && !known.is_empty() }
    }

    /// When the newest observed period ends.
    pub(crate) fn newest_end(&self) -> Option<Time> {
        self.observed.last().map(|period| period.best().end)
    }

    /// Chooses the periods, none overlapping, that cover the most of the `past` minutes up to
    /// `end`.
    pub(crate) fn tiling(&self, end: Time, past: u32) -> Tiling<'_, 'a> {
        let start = end.checked_sub_signed(minutes(past)).unwrap_or(end);
        let fits =
            |period: &&PeriodGrids| period.best().start() >= start && period.best().end <= end;
        let inside: Vec<&PeriodGrids> = self.observed.iter().filter(fits).collect();
        let before = |index: usize| {
            inside[..index]
                .partition_point(|other| other.best().end <= inside[index].best().start())
        };
        // Weighted interval scheduling: `weights[n]` is the greatest weight of any tiling made from
        // the first n periods.
        let mut weights = vec![0.0];
        for (index, period) in inside.iter().enumerate() {
            weights.push(f64::max(weights[index], weights[before(index)] + period.weight()));
        }
        let (mut periods, mut count) = (Vec::new(), inside.len());
        while let Some(index) = count.checked_sub(1) {
            // On a tie, prefer the newer period.
            if weights[before(index)] + inside[index].weight() >= weights[index] {
                periods.insert(0, inside[index]);
                count = before(index);
            } else {
                count = index;
            }
        }
        Tiling { periods, weight: weights[inside.len()] }
    }

    /// The totals to test for a window of `past` observed and `ahead` forecast minutes. In one, the
    /// past ends with the newest grid. In another, it ends with an earlier grid since `late`, if
    /// that covers more of the window.
    ///
    /// If no observation is as new as `late`, the past ends at `present`. A window with a forecast
    /// is also tested at `present`, since the time ahead of the newest grid may be almost over.
    pub(crate) fn totals(
        &self,
        past: u32,
        ahead: u32,
        late: Time,
        present: Time,
    ) -> Vec<Total<'a>> {
        let mut ends = self.ends(past, late);
        let newest = ends.pop().unwrap_or(present);
        let mut chosen = vec![(newest, self.tiling(newest, past))];
        let earlier = ends.into_iter().map(|end| (end, self.tiling(end, past)));
        let fullest = earlier.max_by(|a, b| a.1.weight.total_cmp(&b.1.weight));
        // An earlier end must cover over 5% more, as a cell or two is no reason to look back.
        chosen.extend(fullest.filter(|(_, tiling)| tiling.weight > chosen[0].1.weight * 1.05));
        chosen
            .extend((ahead > 0 && present > newest).then(|| (present, self.tiling(present, past))));
        chosen.iter().map(|(end, tiling)| self.total(*end, tiling, past, ahead, late)).collect()
    }

    /// The observed totals that end before the newest grid does, and no earlier than `late`. Their
    /// ends are at least a third of the window apart, or an hour if that is less, which bounds the
    /// work on frequent grids.
    pub(crate) fn earlier_totals(&self, past: u32, late: Time) -> Vec<Total<'a>> {
        let mut ends = self.ends(past, late);
        ends.reverse();
        ends.dedup_by(|earlier, later| *later - *earlier < minutes((past / 3).min(60)));
        let total = |&end: &Time| self.total(end, &self.tiling(end, past), past, 0, late);
        ends.iter().skip(1).map(total).collect()
    }

    /// The ends of the observed periods that are neither late nor longer than `past`, oldest first.
    fn ends(&self, past: u32, late: Time) -> Vec<Time> {
        let usable = self.observed.iter().map(PeriodGrids::best).filter(|r| r.minutes <= past);
        let mut ends: Vec<Time> = usable.map(|r| r.end).filter(|&end| end >= late).collect();
        ends.dedup();
        ends
    }

    /// The forecasts for the `ahead` minutes from `start`, each with the number of minutes that it
    /// supplies. Each minute takes the newest forecast that covers it.
    fn forecasts(&self, start: Time, ahead: u32) -> Vec<(&PeriodGrids<'a>, u32)> {
        let mut taken = vec![false; ahead as usize];
        let offset = |time: Time| (time - start).num_minutes().clamp(0, ahead.into()) as usize;
        let claims = self.forecast.iter().filter(|period| period.coverage > 0.0).map(|period| {
            let period_minutes =
                &mut taken[offset(period.best().start())..offset(period.best().end)];
            (
                period,
                period_minutes
                    .iter_mut()
                    .map(|taken| u32::from(!std::mem::replace(taken, true)))
                    .sum(),
            )
        });
        claims.filter(|&(_, count)| count > 0).collect()
    }

    /// Adds a tiling and the forecasts after `end`, on the cells of the finest grid among them, and
    /// notes what is missing. A forecast's rain is spread evenly over its period.
    fn total(
        &self,
        end: Time,
        tiling: &Tiling<'_, 'a>,
        past: u32,
        ahead: u32,
        late: Time,
    ) -> Total<'a> {
        let forecasts = self.forecasts(end, ahead);
        let observed = tiling.periods.last().map(|period| period.best().end);
        let issued = forecasts.iter().filter_map(|(period, _)| period.best().issued).max();
        let forecast_to = forecasts.iter().map(|(period, _)| period.best().end).max();
        let mut total = Total {
            end,
            horizon: DataHorizon { known: observed.max(issued), forecast_to },
            samples: Vec::new(),
            newest_past: tiling.periods.last().map(|period| period.grids[0]),
            last_forecast: forecasts
                .iter()
                .map(|(period, _)| period.grids[0])
                .max_by_key(|r| r.end),
            notes: Vec::new(),
        };
        if self.is_outside {
            total.notes.push(rules::OUTSIDE.finding(
                "the area lies outside every rainfall grid; check its outline and the grids' \
                 projection, and ingest the grids again if the area is new",
            ));
            return total;
        }
        let mut note_missing =
            |message: String| total.notes.push(rules::RAIN_MISSING.finding(message));
        if let Some(newest) = self.newest_end().filter(|&newest| past > 0 && newest < late) {
            note_missing(format!("rainfall is late: the newest ends {}", format_utc(newest)));
        }
        let forecast_minutes = forecasts.iter().map(|&(_, count)| count).sum();
        for (kind, have, want) in
            [("rainfall", tiling.minutes(), past), ("forecast", forecast_minutes, ahead)]
        {
            if have < want {
                note_missing(format!("no {kind} for {} of the {want} minutes", want - have));
            }
        }

        let used = tiling.periods.iter().chain(forecasts.iter().map(|(period, _)| period));
        let size = |layout: &&Layout| layout.square_km(self.shape.bounds().low);
        let layouts = used.map(|period| period.best().grid.layout());
        let Some(finest) = layouts.min_by(|a, b| size(a).total_cmp(&size(b))) else { return total };
        let Some(cells) = self.shape.cells(finest) else {
            note_missing(
                "the area covers millions of cells; split it, or use a coarser grid".into(),
            );
            return total;
        };
        let mut incomplete = 0;
        for &cell in &cells {
            let place = finest.centre(cell);
            let (past_mm, past_complete) = tiling.mm_at(place);
            let (ahead_mm, ahead_complete) =
                sum_present(forecasts.iter().map(|&(period, count)| {
                    Some(period.mm_at(place)? * f64::from(count) / f64::from(period.best().minutes))
                }));
            incomplete += usize::from(!(past_complete && ahead_complete));
            if let (Some(mm), _) = sum_present([past_mm, ahead_mm].into_iter()) {
                let (square_km, past_mm) = (finest.square_km(place), past_mm.unwrap_or(0.0));
                total.samples.push(Sample { cell, place, square_km, past_mm, mm });
            }
        }
        if incomplete > 0 {
            note_missing(format!(
                "{incomplete} of its {} cells are missing or off the grid",
                cells.len()
            ));
        }
        total
    }
}
