//! Chooses which of a point's observed series is in use.
//!
//! Two series are never mixed, since they may be from either side of a dam or on different datums.
//! The choice does not turn on which one reported last unless they agree, and it never passes over a
//! fresh reading in a higher flood category.

use std::{
    cmp::Ordering,
    collections::{BTreeMap, BTreeSet},
};

use freshet_codes::{Lid, Time};

use crate::{
    Criteria, Element, FloodCategory, Level, Limits, Measure, Office, Point, Reading, SeriesId,
    SuspectReason, Tolerance, hydrograph::value_at, series::level_of,
};

/// Two series that differ by more than this at one time are not measuring the same water.
const AGREE_FEET: Tolerance = Tolerance::Feet(1.0);
const AGREE_FLOW: Tolerance = Tolerance::Percent(25.0);
/// A series that begins this far below where another ended is taken to be on another datum.
const OTHER_DATUM_FEET: f64 = 20.0;

/// The usable observations of one sensor.
#[derive(Debug, Clone)]
pub(crate) struct ObservedSeries {
    pub(crate) id: SeriesId,
    /// In time order.
    pub(crate) levels: Vec<Level>,
    /// The last of `levels`.
    pub(crate) latest: Level,
    /// Whether `latest` is flagged or questionable.
    is_marked: bool,
}

/// Every observed series of a point.
pub(crate) struct Sources<'a> {
    point: &'a Point,
    /// An earlier observation is old.
    fresh_from: Time,
    all: Vec<ObservedSeries>,
}

impl<'a> Sources<'a> {
    /// Sorts a point's observations by series.
    pub(crate) fn new<'r>(
        point: &'a Point,
        observations: impl Iterator<Item = &'r Reading>,
        fresh_from: Time,
    ) -> Self {
        let mut by_series = BTreeMap::<SeriesId, Vec<(Level, char)>>::new();
        for reading in observations {
            if let Some(level) = level_of(point, reading) {
                by_series.entry(reading.series()).or_default().push((level, reading.qualifier));
            }
        }
        let series = |(id, mut all): (SeriesId, Vec<(Level, char)>)| {
            all.sort_by_key(|(level, _)| level.time);
            all.dedup_by_key(|(level, _)| level.time);
            let &(latest, qualifier) = all.last()?;
            let is_marked = SuspectReason::from_qualifier(qualifier).is_some();
            let levels = all.into_iter().map(|(level, _)| level).collect();
            Some(ObservedSeries { id, levels, latest, is_marked })
        };
        Self { point, fresh_from, all: by_series.into_iter().filter_map(series).collect() }
    }

    /// The series to use: the best-ranked fresh one, unless it would hide a fresh one in a higher
    /// flood category.
    pub(crate) fn in_use(&self) -> Option<&ObservedSeries> {
        let fresh = || self.all.iter().filter(|series| self.is_fresh(series));
        let best = self.best_of(fresh()).or_else(|| self.best_of(self.all.iter()))?;
        let is_hidden = |other: &&ObservedSeries| {
            let category = self.category(other.latest.value);
            let then = value_at(&best.levels, other.latest.time);
            let has_receded = then.is_some_and(|then| self.category(then) >= category);
            category > self.category(best.latest.value) && !has_receded
        };
        let worst = fresh().filter(is_hidden).map(|other| self.category(other.latest.value)).max();
        let hidden = fresh().filter(is_hidden);
        self.best_of(hidden.filter(|it| Some(self.category(it.latest.value)) == worst))
            .or(Some(best))
    }

    /// The observations of every series but one.
    pub(crate) fn other_levels(&self, series: &ObservedSeries) -> Vec<Level> {
        self.others(series).flat_map(|other| other.levels.iter().copied()).collect()
    }

    /// The best-ranked series. Between equal ranks the latest wins, unless it reads too low.
    fn best_of<'s>(
        &self,
        candidates: impl Iterator<Item = &'s ObservedSeries>,
    ) -> Option<&'s ObservedSeries> {
        candidates.reduce(|one, other| {
            let key = |series: &ObservedSeries| (series.latest.time, series.latest.value);
            let (older, newer) = if key(other) > key(one) { (one, other) } else { (other, one) };
            let prefers_older = match self.rank(older).cmp(&self.rank(newer)) {
                Ordering::Equal => {
                    self.is_fresh(older)
                        && self.compare(newer, older.latest) == Some(Agreement::Lower)
                }
                order => order.is_lt(),
            };
            if prefers_older { older } else { newer }
        })
    }

    /// Why another series casts doubt on the latest reading of the one in use, if any does.
    pub(crate) fn doubt(&self, in_use: &ObservedSeries, limits: Limits) -> Option<SuspectReason> {
        let other = self.others(in_use).find(|other| self.contradicts(other, in_use, limits))?;
        let minutes = (other.latest.time - in_use.latest.time).num_minutes();
        Some(SuspectReason::OtherSource { value: other.latest.value, minutes })
    }

    fn contradicts(&self, other: &ObservedSeries, in_use: &ObservedSeries, limits: Limits) -> bool {
        let jumps = Limits { change_per_hour: limits.change_per_hour, ..Limits::default() };
        let is_a_jump_away = jumps.suspect_reason(in_use.latest, Some(other.latest)).is_some();
        match (self.floods(in_use), self.floods(other)) {
            // A lesser or doubtful series does not hold up the warning of a better one.
            (true, _) if self.rank(other) > self.rank(in_use) || other.is_marked => false,
            (true, _) => {
                is_a_jump_away
                    || self.is_fresh(other)
                        && self.disagreement(in_use, other) == Some(Agreement::Higher)
            }
            // A series that did not see the flood cannot show that it is over.
            (false, true) => is_a_jump_away || self.has_missed(in_use, other.latest),
            _ => is_a_jump_away,
        }
    }

    /// Whether a series read far below another's `level` at its time, or began far below it.
    fn has_missed(&self, series: &ObservedSeries, level: Level) -> bool {
        let begins_far_below = || {
            self.point.measure() == Measure::Stage
                && series.levels.iter().all(|own| own.value < level.value - OTHER_DATUM_FEET)
        };
        self.compare(series, level).map_or_else(begins_far_below, |it| it == Agreement::Lower)
    }

    /// What a forecaster should know of the series that are not in use.
    pub(crate) fn notes(&self, in_use: &ObservedSeries) -> Vec<String> {
        let note = |other: &ObservedSeries| {
            let reads = self.point.measure().describe(other.latest.value);
            let (name, used) = (other.id.short_name(), in_use.id.short_name());
            let is_better = self.rank(other) < self.rank(in_use);
            if !self.is_fresh(other) {
                return is_better.then(|| format!("{name} has gone silent, so {used} is used"));
            }
            let has_moved = other.latest.time > in_use.latest.time
                && self.agreement(other.latest.value, in_use.latest.value) != Agreement::Agrees;
            let differs = has_moved || self.disagreement(in_use, other) != Some(Agreement::Agrees);
            (is_better || differs).then(|| format!("{used} is used, and {name} reads {reads}"))
        };
        self.others(in_use).filter_map(note).collect()
    }

    /// How one series stands to another at the last time that both cover.
    fn disagreement(&self, one: &ObservedSeries, other: &ObservedSeries) -> Option<Agreement> {
        self.compare(one, other.latest)
            .or_else(|| self.compare(other, one.latest).map(Agreement::reversed))
    }

    /// How a series stood to `level` at that level's time, if the series covers that time.
    fn compare(&self, series: &ObservedSeries, level: Level) -> Option<Agreement> {
        value_at(&series.levels, level.time).map(|own| self.agreement(own, level.value))
    }

    fn agreement(&self, own: f64, other: f64) -> Agreement {
        let tolerance = if self.point.measure() == Measure::Flow { AGREE_FLOW } else { AGREE_FEET };
        match own - other {
            gap if gap.abs() <= tolerance.at(own.max(other)) => Agreement::Agrees,
            gap if gap < 0.0 => Agreement::Lower,
            _ => Agreement::Higher,
        }
    }

    fn category(&self, level: f64) -> FloodCategory {
        self.point.thresholds().category(level)
    }

    fn others(&self, series: &ObservedSeries) -> impl Iterator<Item = &ObservedSeries> {
        self.all.iter().filter(|other| other.id != series.id)
    }

    fn rank(&self, series: &ObservedSeries) -> u32 {
        self.point.source_rank(series.id.type_source)
    }

    fn is_fresh(&self, series: &ObservedSeries) -> bool {
        series.latest.time >= self.fresh_from
    }

    fn floods(&self, series: &ObservedSeries) -> bool {
        self.point.thresholds().in_flood(series.latest.value)
    }
}

/// How one series' level stands to another's at the same time.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Agreement {
    Lower,
    Agrees,
    Higher,
}

impl Agreement {
    fn reversed(self) -> Self {
        match self {
            Self::Lower => Self::Higher,
            Self::Agrees => Self::Agrees,
            Self::Higher => Self::Lower,
        }
    }
}

/// Keeps one sensor's observations under each SHEF code, for templates, which know only the code.
/// The readings are all of one gauge and element.
pub fn keep_one_sensor(
    office: &Office,
    lid: Lid,
    element: Element,
    readings: &mut Vec<Reading>,
    now: Time,
) {
    let other_gauge = Point { element, ..Point::new(lid) };
    let point = office.point(lid).filter(|point| point.element == element).unwrap_or(&other_gauge);
    let fresh_from = now - Criteria::for_point(office, point).fresh_for;
    readings.retain(|reading| point.takes_from(reading.series()));
    let named = readings.iter().filter(|reading| reading.sensor.is_some());
    let codes = BTreeSet::from_iter(named.map(|reading| reading.parameter));
    for code in codes {
        let own = readings.iter().filter(|reading| reading.parameter == code);
        let chosen = Sources::new(point, own, fresh_from).in_use().map(|series| series.id);
        readings.retain(|it| it.parameter != code || chosen.is_none_or(|id| id == it.series()));
    }
}
