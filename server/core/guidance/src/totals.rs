//! Adding grids up over an area and a period, cell by cell.

use std::cmp::Reverse;

use chrono::TimeDelta;
use freshet_codes::{Finding, Time};
use freshet_grids::{Cell, Layout, Place, Rainfall, Shape};

use crate::{Newest, rules};

/// A shape is sampled on this many rows and columns to see how well a grid covers it.
const PROBES: usize = 8;

pub(crate) fn minutes(count: u32) -> TimeDelta {
    TimeDelta::minutes(count.into())
}

/// The grids for one period, best first. Later ones fill the cells that earlier ones lack.
struct Period<'a> {
    grids: Vec<&'a Rainfall>,
    /// The share of the area for which the best has values.
    cover: f64,
}

impl Period<'_> {
    fn best(&self) -> &Rainfall {
        self.grids[0]
    }

    /// Never nothing, so that a grid with no values here is still used and reported.
    fn weight(&self) -> f64 {
        f64::from(self.best().minutes) * self.cover.max(0.001)
    }

    fn mm_at(&self, place: Place) -> Option<f64> {
        self.grids.iter().find_map(|rainfall| rainfall.grid.mm_at(place))
    }
}

/// The grids that reach one area.
pub(crate) struct Sources<'a> {
    shape: &'a Shape,
    /// By their ends.
    observed: Vec<Period<'a>>,
    /// Newest issue first.
    forecast: Vec<Period<'a>>,
    /// There are grids, but none reaches the area.
    is_outside: bool,
}

/// The rain in one cell. With minutes missing, it is the least that fell.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Sample {
    pub(crate) cell: Cell,
    pub(crate) square_km: f64,
    pub(crate) past_mm: f64,
    pub(crate) mm: f64,
}

/// The rain over an area in one window.
pub(crate) struct Total<'a> {
    /// Where the past ends and the forecast begins.
    pub(crate) end: Time,
    pub(crate) newest: Newest,
    /// The cells that have any value.
    pub(crate) samples: Vec<Sample>,
    pub(crate) newest_past: Option<&'a Rainfall>,
    pub(crate) last_forecast: Option<&'a Rainfall>,
    /// What is missing.
    pub(crate) notes: Vec<Finding>,
}

/// Observed periods that do not overlap, oldest first.
pub(crate) struct Tiling<'s, 'a> {
    periods: Vec<&'s Period<'a>>,
    /// Minutes covered, each weighed by how much of the area has values.
    weight: f64,
}

impl Tiling<'_, '_> {
    pub(crate) fn minutes(&self) -> u32 {
        self.periods.iter().map(|period| period.best().minutes).sum()
    }

    /// The rain at a place, if any period has a value there, and whether all of them have.
    pub(crate) fn mm_at(&self, place: Place) -> (Option<f64>, bool) {
        sum(self.periods.iter().map(|period| period.mm_at(place)))
    }
}

fn sum(amounts: impl Iterator<Item = Option<f64>>) -> (Option<f64>, bool) {
    amounts.fold((None, true), |(total, whole), amount| match amount {
        Some(amount) => (Some(total.unwrap_or(0.0) + amount), whole),
        None => (total, false),
    })
}

impl<'a> Sources<'a> {
    pub(crate) fn new(shape: &'a Shape, rainfall: &'a [Rainfall], now: Time) -> Self {
        let lattice = shape.bounds().layout(PROBES, PROBES);
        let cells = shape.cells(&lattice).unwrap_or_default();
        let probes: Vec<Place> = cells.into_iter().map(|cell| lattice.centre(cell)).collect();
        let known: Vec<_> = rainfall.iter().filter(|r| r.issued.unwrap_or(r.end) <= now).collect();
        let probed = |r: &Rainfall| {
            let amounts = probes.iter().filter_map(|&place| r.grid.mm_at(place));
            amounts.fold((0, 0), |(count, sum), mm| (count + 1, sum + (mm * 100.0) as u64))
        };
        let mut reaching: Vec<(&Rainfall, (usize, u64))> = known
            .iter()
            .filter(|r| probes.iter().any(|&place| r.grid.layout().holds(place)))
            .map(|&r| (r, probed(r)))
            .collect();
        // Of two that cover as much, the wetter alerts sooner. The product's name settles ties, so
        // that the order of loading never matters.
        let period = |r: &Rainfall| (Reverse(r.issued), r.end, r.minutes);
        reaching.sort_by_key(|&(r, valued)| (period(r), Reverse(valued), Reverse(&r.product)));
        let periods = reaching.chunk_by(|a, b| period(a.0) == period(b.0)).map(|same| Period {
            grids: same.iter().map(|&(rainfall, _)| rainfall).collect(),
            cover: same[0].1.0 as f64 / probes.len() as f64,
        });
        let (forecast, observed) = periods.partition(|period| period.best().issued.is_some());
        Self { shape, observed, forecast, is_outside: reaching.is_empty() && !known.is_empty() }
    }

    pub(crate) fn newest_end(&self) -> Option<Time> {
        self.observed.last().map(|period| period.best().end)
    }

    /// The choice of periods that covers most of the `past` minutes to `end`.
    pub(crate) fn tiling(&self, end: Time, past: u32) -> Tiling<'_, 'a> {
        let start = end.checked_sub_signed(minutes(past)).unwrap_or(end);
        let fits = |period: &&Period| period.best().start() >= start && period.best().end <= end;
        let inside: Vec<&Period> = self.observed.iter().filter(fits).collect();
        let before = |index: usize| {
            inside[..index]
                .partition_point(|other| other.best().end <= inside[index].best().start())
        };
        // Weighted interval scheduling: `weights[n]` is the best that the first n periods can do.
        let mut weights = vec![0.0];
        for (index, period) in inside.iter().enumerate() {
            weights.push(f64::max(weights[index], weights[before(index)] + period.weight()));
        }
        let (mut periods, mut count) = (Vec::new(), inside.len());
        while let Some(index) = count.checked_sub(1) {
            // On a tie the newer period is the one to have.
            if weights[before(index)] + inside[index].weight() >= weights[index] {
                periods.insert(0, inside[index]);
                count = before(index);
            } else {
                count = index;
            }
        }
        Tiling { periods, weight: weights[inside.len()] }
    }

    /// The totals worth testing: to the newest grid, and to a recent one if that covers more.
    ///
    /// `present` ends the past when no observation is newer than `late`. With a forecast it is
    /// tested in any case, since the time ahead of the newest grid may be all but over.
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
        // A cell or two more is no reason to look back.
        chosen.extend(fullest.filter(|(_, tiling)| tiling.weight > chosen[0].1.weight * 1.05));
        chosen
            .extend((ahead > 0 && present > newest).then(|| (present, self.tiling(present, past))));
        chosen.iter().map(|(end, tiling)| self.total(*end, tiling, past, ahead, late)).collect()
    }

    /// The observed totals that end before the newest and since `late`. Their ends are a third of
    /// the period apart, or an hour if that is less, which bounds the work on frequent grids.
    pub(crate) fn earlier_totals(&self, past: u32, late: Time) -> Vec<Total<'a>> {
        let mut ends = self.ends(past, late);
        ends.reverse();
        ends.dedup_by(|earlier, later| *later - *earlier < minutes((past / 3).min(60)));
        let total = |&end: &Time| self.total(end, &self.tiling(end, past), past, 0, late);
        ends.iter().skip(1).map(total).collect()
    }

    /// When each grid ends that is neither late nor longer than `past`, oldest first.
    fn ends(&self, past: u32, late: Time) -> Vec<Time> {
        let usable = self.observed.iter().map(Period::best).filter(|r| r.minutes <= past);
        let mut ends: Vec<Time> = usable.map(|r| r.end).filter(|&end| end >= late).collect();
        ends.dedup();
        ends
    }

    /// Each minute takes the newest forecast for it, whose rain is spread evenly over its period.
    fn forecasts(&self, start: Time, ahead: u32) -> Vec<(&Period<'a>, u32)> {
        let mut taken = vec![false; ahead as usize];
        let offset = |time: Time| (time - start).num_minutes().clamp(0, ahead.into()) as usize;
        let claims = self.forecast.iter().filter(|period| period.cover > 0.0).map(|period| {
            let own = &mut taken[offset(period.best().start())..offset(period.best().end)];
            (period, own.iter_mut().map(|taken| u32::from(!std::mem::replace(taken, true))).sum())
        });
        claims.filter(|&(_, count)| count > 0).collect()
    }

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
            newest: Newest { known: observed.max(issued), forecast_to },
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
        let mut missing = |message: String| total.notes.push(rules::RAIN_MISSING.finding(message));
        if let Some(newest) = self.newest_end().filter(|&newest| past > 0 && newest < late) {
            missing(format!(
                "rainfall is late: the newest ends {}",
                newest.format("%Y-%m-%d %H:%MZ")
            ));
        }
        let forecast_minutes = forecasts.iter().map(|&(_, count)| count).sum();
        for (kind, have, want) in
            [("rainfall", tiling.minutes(), past), ("forecast", forecast_minutes, ahead)]
        {
            if have < want {
                missing(format!("no {kind} for {} of the {want} minutes", want - have));
            }
        }

        let used = tiling.periods.iter().chain(forecasts.iter().map(|(period, _)| period));
        let size = |layout: &&Layout| layout.square_km(self.shape.bounds().low);
        let layouts = used.map(|period| period.best().grid.layout());
        let Some(finest) = layouts.min_by(|a, b| size(a).total_cmp(&size(b))) else { return total };
        let Some(cells) = self.shape.cells(finest) else {
            missing("the area covers millions of cells; split it, or use a coarser grid".into());
            return total;
        };
        let mut lacking = 0;
        for &cell in &cells {
            let place = finest.centre(cell);
            let (past_mm, past_whole) = tiling.mm_at(place);
            let (ahead_mm, ahead_whole) = sum(forecasts.iter().map(|&(period, count)| {
                Some(period.mm_at(place)? * f64::from(count) / f64::from(period.best().minutes))
            }));
            lacking += usize::from(!(past_whole && ahead_whole));
            if let (Some(mm), _) = sum([past_mm, ahead_mm].into_iter()) {
                let (square_km, past_mm) = (finest.square_km(place), past_mm.unwrap_or(0.0));
                total.samples.push(Sample { cell, square_km, past_mm, mm });
            }
        }
        if lacking > 0 {
            missing(format!("{lacking} of its {} cells are missing or off the grid", cells.len()));
        }
        total
    }
}
