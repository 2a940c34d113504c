//! Chooses a point's forecast, and finds out whether the river has overtaken it.

use std::{cmp::Reverse, collections::BTreeMap};

use chrono::TimeDelta;
use freshet_codes::Time;

use crate::{
    Criteria, Forecast, ForecastId, Level, Office, Point, Reading, SeriesId, TimeWindows,
    Tolerance, TypeSource,
    checksum::fnv1a,
    hydrograph::{last_time_in_flood, value_at},
    reaches,
    series::level_of,
};

const DAY: TimeDelta = TimeDelta::days(1);

/// The values of a forecast that were issued at one time, including those whose time has passed.
#[derive(Default, Clone)]
struct Issuance {
    /// In time order.
    levels: Vec<Level>,
    marked_crests: Vec<Level>,
}

/// One source's issuances, by the time of their making.
type Issuances = BTreeMap<Time, Issuance>;

type Sources = BTreeMap<SeriesId, Issuances>;

/// What a point's forecasts come to.
#[derive(Default)]
pub(crate) struct ChosenForecast {
    pub(crate) state: Forecast,
    /// The values ahead and within the look-forward. They are given even if they are overtaken.
    pub(crate) ahead: Vec<Level>,
    /// The values beyond the look-forward, if the forecast is not overtaken.
    pub(crate) beyond: Vec<Level>,
    /// The forecast level for now, if now is within the forecast's span.
    pub(crate) present: Option<Level>,
    /// When the newest forecast in `ahead` was made.
    pub(crate) issued: Option<Time>,
    pub(crate) marked_crest: Option<Level>,
    /// Whether the last value of `ahead` was issued as a crest.
    pub(crate) ends_at_crest: bool,
    /// The last time, up to now, at which the newest forecast had the river in flood.
    pub(crate) in_flood_until: Option<Time>,
    /// The series that was chosen.
    pub(crate) series: Option<SeriesId>,
    /// What a forecaster should know of the forecasts that are not official.
    pub(crate) notes: Vec<String>,
}

impl ChosenForecast {
    /// Chooses the best official source's newest forecast. `believed` are the observations
    /// that are not suspect, in time order.
    pub(crate) fn new(
        office: &Office,
        point: &Point,
        readings: &[Reading],
        believed: &[Level],
        windows: TimeWindows,
    ) -> Self {
        let mut sources = issuances_by_source(point, readings, windows);
        let mut unofficial = take_unofficial(point, &mut sources);
        unofficial.append(&mut take_lower_runs(&mut sources, windows.now));
        let mut chosen = match choose_source(point, sources, windows) {
            Some((source, issuances)) => Self {
                series: Some(source),
                ..Self::from_issuances(office, point, &issuances, believed, windows)
            },
            None => Self::default(),
        };
        let category = |value| point.thresholds().category(value);
        for (source, issuances) in unofficial {
            let own = issuances.values().next_back().and_then(|it| peak(it.from(windows.now)));
            let is_worse = |own: &f64| Some(category(*own)) > peak(&chosen.ahead).map(category);
            chosen.notes.extend(own.filter(is_worse).map(|own| {
                let (name, own) = (source.short_name(), point.measure().describe(own));
                format!("{name} reaches {own}, but is not the official forecast, so it is not used")
            }));
        }
        chosen
    }

    /// What one source's issuances come to.
    fn from_issuances(
        office: &Office,
        point: &Point,
        issuances: &Issuances,
        believed: &[Level],
        windows: TimeWindows,
    ) -> Self {
        let now = windows.now;
        let Some((&made, newest)) = issuances.last_key_value() else { return Self::default() };
        let amended = amended_by_newest(point, issuances, now);

        let flood = point.thresholds().flood_level();
        let last_in_flood = |it: &&Issuance| last_time_in_flood(&it.levels, flood?, now);
        let in_flood_until = amended.iter().chain([&newest]).filter_map(last_in_flood).max();
        let tolerance = Criteria::for_point(office, point).overtaken;
        let mut usable = Vec::new();
        for (older, (&issued, issuance)) in issuances.iter().rev().enumerate() {
            // An overtaken forecast discredits the older ones too.
            if let Some((by, expected)) = issuance.overtaken_by(issued, believed, tolerance) {
                if !usable.is_empty() {
                    break;
                }
                return Self {
                    state: Forecast::Overtaken { issued, by, expected },
                    ahead: issuance.within(windows).collect(),
                    issued: Some(issued),
                    in_flood_until,
                    ..Self::default()
                };
            }
            usable.extend(issuance.is_current(windows).then_some((issued, issuance)));
            // A superseded forecast does not come back when the newer one runs out.
            if point.use_latest_forecast && older == amended.len() {
                break;
            }
        }

        let is_beyond = |level: &Level| level.time > windows.forecast_to;
        let Some(&(issued, first)) = usable.first() else {
            let beyond = Vec::from_iter(newest.levels.iter().copied().filter(is_beyond));
            let state = if beyond.is_empty() { Forecast::RunOut } else { Forecast::Absent };
            return Self { state, beyond, in_flood_until, ..Self::default() };
        };
        let from_now = usable.iter().map(|(_, issuance)| issuance.from(now));
        let (beyond, ahead): (_, Vec<_>) =
            merge(from_now, office.keep_forecast_tail, !amended.is_empty())
                .into_iter()
                .partition(is_beyond);
        let crests = first.marked_crests.iter().filter(|it| it.time >= now && !is_beyond(it));
        let id = ForecastId { issued, checksum: first.checksum(issued) };
        Self {
            state: if is_short(point, issuances, made) {
                Forecast::Short(id)
            } else {
                Forecast::Usable(id)
            },
            ends_at_crest: ahead.last().is_some_and(|last| first.is_crest(last)),
            ahead,
            beyond,
            present: value_at(&first.levels, now).map(|value| Level::new(now, value)),
            issued: Some(issued),
            marked_crest: crests.min_by_key(|crest| crest.time).copied(),
            in_flood_until,
            ..Self::default()
        }
    }
}

/// Takes out the sources that may not stand in for the point's official forecast. That is its
/// best-ranked one, and only a public forecast that it also ranks may stand in. If it ranks none, the
/// public ones are official, and failing those, any.
fn take_unofficial(point: &Point, sources: &mut Sources) -> Sources {
    let ranks = point.source_ranks.iter().filter(|(source, _)| source.is_forecast());
    let best = ranks.map(|(_, rank)| rank).min();
    let has_public = sources.keys().any(|source| source.type_source.is_public_forecast());
    let is_official = |source: &TypeSource| match (best, point.source_ranks.get(source)) {
        (None, _) => !has_public || source.is_public_forecast(),
        (best, rank) => rank == best || rank.is_some() && source.is_public_forecast(),
    };
    sources.extract_if(.., |source, _| !is_official(&source.type_source)).collect()
}

/// Takes out each run that has a higher one under the same SHEF code, as a table with a column of
/// series may give. Nothing says which is official, and the lower may have been made without rain.
fn take_lower_runs(sources: &mut Sources, now: Time) -> Sources {
    let height = |own: &Issuances| own.values().next_back().and_then(|it| peak(it.from(now)));
    let heights = Vec::from_iter(sources.iter().map(|(id, own)| (id.type_source, height(own))));
    let is_lower = |id: &SeriesId, own: &mut Issuances| {
        heights.iter().any(|&(source, other)| source == id.type_source && other > height(own))
    };
    sources.extract_if(.., is_lower).collect()
}

fn peak(levels: &[Level]) -> Option<f64> {
    levels.iter().map(|level| level.value).reduce(f64::max)
}

/// The best source's issuances. If they have run out, a lesser source stands in only with a
/// forecast made since.
fn choose_source(
    point: &Point,
    mut sources: Sources,
    windows: TimeWindows,
) -> Option<(SeriesId, Issuances)> {
    let usable = if point.use_latest_forecast { 1 } else { usize::MAX };
    let has_current =
        |own: &Issuances| own.values().rev().take(usable).any(|it| it.is_current(windows));
    let mut best = take_best_source(point, &mut sources)?;
    // An amendment may come under another code of the same rank.
    let rank = |source: &SeriesId| point.source_rank(source.type_source);
    let equals = sources.iter().filter(|(source, _)| rank(source) == rank(&best.0));
    let mut joined = Issuances::from_iter(equals.flat_map(|(_, own)| own.clone()));
    if !joined.is_empty() {
        joined.extend(best.1.clone());
        if joined.last_key_value().is_some_and(|(&made, _)| is_short(point, &joined, made)) {
            best.1 = joined;
        }
    }
    if has_current(&best.1) {
        return Some(best);
    }
    sources.retain(|_, own| has_current(own) && own.keys().next_back() > best.1.keys().next_back());
    take_best_source(point, &mut sources).or(Some(best))
}

/// Takes out the best-ranked source. Between equal ranks, the one with the newest forecast wins.
fn take_best_source(point: &Point, sources: &mut Sources) -> Option<(SeriesId, Issuances)> {
    let best = sources.iter().min_by_key(|(source, issuances)| {
        (point.source_rank(source.type_source), Reverse(issuances.keys().next_back().copied()))
    });
    let source = *best?.0;
    sources.remove_entry(&source)
}

/// Whether an issuance is only part of a forecast. It is if it is far shorter than what an earlier one
/// had left: a single value against several, or under a quarter of the span and over a day less. It
/// also is if it stops while rising, or has a hole, where an earlier one had a flood.
fn is_short(point: &Point, issuances: &Issuances, issued: Time) -> bool {
    let span = |issuance: &Issuance| match issuance.from(issued) {
        [first, .., last] => last.time - first.time,
        _ => TimeDelta::zero(),
    };
    let mut up_to = issuances.range(..=issued).rev().map(|(_, issuance)| issuance);
    let Some(own) = up_to.next() else { return false };
    let is_far_longer = |earlier: TimeDelta| {
        earlier > span(own) * 4 && (span(own).is_zero() || earlier - span(own) > DAY)
    };
    let is_left_open = |time: Time| match &own.levels[..] {
        [.., before, last] if time > last.time => {
            last.value > before.value && !point.thresholds().in_flood(last.value)
        }
        [first, ..] => time > first.time && !own.covers(time),
        [] => false,
    };
    let is_unsaid =
        |level: &Level| point.thresholds().in_flood(level.value) && is_left_open(level.time);
    up_to.any(|earlier| is_far_longer(span(earlier)) || earlier.from(issued).iter().any(is_unsaid))
}

/// The issuances that the newest amends, newest first, back to a whole one. There are none unless
/// they have a flood that it would drop: their low values must not bring a warning's end forward.
fn amended_by_newest<'a>(point: &Point, issuances: &'a Issuances, now: Time) -> Vec<&'a Issuance> {
    let mut chain = Vec::new();
    for (&issued, issuance) in issuances.iter().rev() {
        chain.push(issuance);
        if !is_short(point, issuances, issued) {
            break;
        }
    }
    let Some((newest, earlier)) = chain.split_first() else { return chain };
    let Some(last) = newest.levels.last() else { return Vec::new() };
    let is_dropped = |level: &Level| {
        !newest.covers(level.time)
            && point.thresholds().in_flood(level.value)
            && level.value > last.value
    };
    let drops_a_flood = earlier.iter().any(|issuance| issuance.from(now).iter().any(is_dropped));
    if drops_a_flood { earlier.to_vec() } else { Vec::new() }
}

/// Sorts the forecast values that are recent enough by source and issuance.
fn issuances_by_source(point: &Point, readings: &[Reading], windows: TimeWindows) -> Sources {
    let mut sources = Sources::new();
    for reading in readings {
        let Reading { parameter, .. } = *reading;
        if let Some(issued) = reading.issued
            && parameter.type_source.is_forecast()
            && matches!(parameter.extremum, 'Z' | 'X')
            && (windows.issued_from..=windows.now).contains(&issued)
            && let Some(level) = level_of(point, reading)
        {
            let issuance = sources.entry(reading.series()).or_default().entry(issued);
            issuance.or_default().add(level, parameter.extremum == 'X');
        }
    }
    // Values that were already past when they were sent forecast nothing, and supersede nothing.
    for issuances in sources.values_mut() {
        issuances.retain(|&issued, issuance| !issuance.from(issued).is_empty());
    }
    sources.retain(|_, issuances| !issuances.is_empty());
    sources
}

impl Issuance {
    /// Adds a forecast value. Of two for one time the higher is kept.
    fn add(&mut self, level: Level, is_crest: bool) {
        match self.levels.binary_search_by_key(&level.time, |kept| kept.time) {
            Ok(index) if level.value > self.levels[index].value => self.levels[index] = level,
            Ok(_) => {}
            Err(index) => self.levels.insert(index, level),
        }
        self.marked_crests.extend(is_crest.then_some(level));
    }

    /// Whether `level` is marked as a crest, or is all that was forecast.
    fn is_crest(&self, level: &Level) -> bool {
        self.marked_crests.contains(level) || self.levels == [*level]
    }

    /// The values for `time` and later.
    fn from(&self, time: Time) -> &[Level] {
        &self.levels[self.levels.partition_point(|level| level.time < time)..]
    }

    /// Whether `time` is that of a value, or between two that are at most a day apart.
    fn covers(&self, time: Time) -> bool {
        let (before, after) = self.levels.split_at(self.levels.len() - self.from(time).len());
        let is_near = |next: &Level| before.last().is_some_and(|it| next.time - it.time <= DAY);
        after.first().is_some_and(|next| next.time == time || is_near(next))
    }

    fn is_current(&self, windows: TimeWindows) -> bool {
        self.within(windows).next().is_some()
    }

    /// The values that are ahead and within the look-forward.
    fn within(&self, windows: TimeWindows) -> impl Iterator<Item = Level> {
        let ahead = self.from(windows.now).iter().copied();
        ahead.take_while(move |level| level.time <= windows.forecast_to)
    }

    /// The first observation since `issued` that is above every later value, and above the value
    /// for its own time by more than `tolerance`. That value is given with it.
    fn overtaken_by(
        &self,
        issued: Time,
        believed: &[Level],
        tolerance: Tolerance,
    ) -> Option<(Level, f64)> {
        let since = &believed[believed.partition_point(|level| level.time < issued)..];
        since.iter().find_map(|&observed| {
            let expected = value_at(&self.levels, observed.time)?;
            let is_above = |value: f64| !reaches(value, observed.value);
            let overtakes = is_above(expected + tolerance.at(expected))
                && self.from(observed.time).iter().all(|later| is_above(later.value));
            overtakes.then_some((observed, expected))
        })
    }

    /// A checksum of the values from `issued` on; earlier ones are not always loaded. Events store it.
    fn checksum(&self, issued: Time) -> u32 {
        let bytes = |it: &Level| [it.time.timestamp().to_le_bytes(), it.value.to_le_bytes()];
        fnv1a(self.from(issued).iter().flat_map(bytes).flatten())
    }
}

/// Merges forecasts into one series. Keeps the newest issuance whole, and takes from each older one
/// what lies outside the span so far, or with `fills_holes` all that is not covered so far.
fn merge<'a>(
    newest_first: impl Iterator<Item = &'a [Level]>,
    keep_tail: bool,
    fills_holes: bool,
) -> Vec<Level> {
    let mut merged: Vec<Level> = Vec::new();
    for levels in newest_first {
        let older = || levels.iter().copied();
        let (Some(first), Some(last)) = (merged.first().copied(), merged.last().copied()) else {
            merged.extend(older());
            continue;
        };
        if keep_tail || older().all(|level| level.time > first.time) {
            merged.extend(older().filter(|level| level.time > last.time));
        }
        merged.splice(..0, older().filter(|level| level.time < first.time));
        if fills_holes {
            let newer = Issuance { levels: merged.clone(), ..Issuance::default() };
            merged.extend(older().filter(|level| !newer.covers(level.time)));
            merged.sort_by_key(|level| level.time);
        }
    }
    merged
}
