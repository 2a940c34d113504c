//! Chooses a point's forecast, and finds out whether the river has overtaken it.

use std::collections::BTreeMap;

use freshet_codes::Time;

use crate::{
    Criteria, Forecast, ForecastId, Level, Office, Point, Reading, TimeWindows, Tolerance,
    TypeSource,
    hydrograph::{last_time_in_flood, value_at},
    reaches,
    series::{level_of, take_best_source},
};

/// The values of a forecast that were issued at one time, including those whose time has passed.
#[derive(Default, Clone)]
struct Issuance {
    /// In time order.
    levels: Vec<Level>,
    marked_crests: Vec<Level>,
}

/// One source's issuances, by the time of their making.
type Issuances = BTreeMap<Time, Issuance>;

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
    /// The last time, up to now, at which the newest forecast had the river in flood.
    pub(crate) in_flood_until: Option<Time>,
}

impl ChosenForecast {
    /// Chooses the best source's newest forecast. `believed` are the
    /// observations that are not suspect, in time order.
    pub(crate) fn new(
        office: &Office,
        point: &Point,
        readings: &[Reading],
        believed: &[Level],
        windows: TimeWindows,
    ) -> Self {
        let now = windows.now;
        let sources = issuances_by_source(point, readings, windows);
        let is_current = |issuance: &Issuance| issuance.within(windows).next().is_some();
        let issuances = choose_source(point, sources, is_current);
        let Some(newest) = issuances.values().next_back() else { return Self::default() };

        let flood = point.thresholds().flood_level();
        let in_flood_until = flood.and_then(|flood| last_time_in_flood(&newest.levels, flood, now));
        let tolerance = Criteria::for_point(office, point).overtaken;
        let mut usable = Vec::new();
        for (&issued, issuance) in issuances.iter().rev() {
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
            usable.extend(is_current(issuance).then_some((issued, issuance)));
            // A superseded forecast does not come back when the newer one runs out.
            if point.use_latest_forecast {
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
        let (beyond, ahead) =
            merge(from_now, office.keep_forecast_tail).into_iter().partition(is_beyond);
        let crests = first.marked_crests.iter().filter(|it| it.time >= now && !is_beyond(it));
        Self {
            state: Forecast::Usable(ForecastId { issued, checksum: first.checksum(issued) }),
            ahead,
            beyond,
            present: value_at(&first.levels, now).map(|value| Level::new(now, value)),
            issued: Some(issued),
            marked_crest: crests.min_by_key(|crest| crest.time).copied(),
            in_flood_until,
        }
    }
}

/// The best source's issuances. If they have run out, a lesser source stands in only with a
/// forecast made since.
fn choose_source(
    point: &Point,
    mut sources: BTreeMap<TypeSource, Issuances>,
    is_current: impl Fn(&Issuance) -> bool,
) -> Issuances {
    let usable = if point.use_latest_forecast { 1 } else { usize::MAX };
    let has_current = |own: &Issuances| own.values().rev().take(usable).any(&is_current);
    let best = take_best_source(point, &mut sources);
    if has_current(&best) {
        return best;
    }
    sources.retain(|_, own| has_current(own) && own.keys().next_back() > best.keys().next_back());
    if sources.is_empty() { best } else { take_best_source(point, &mut sources) }
}

/// Sorts the forecast values that are recent enough by source and issuance.
fn issuances_by_source(
    point: &Point,
    readings: &[Reading],
    windows: TimeWindows,
) -> BTreeMap<TypeSource, Issuances> {
    let mut sources = BTreeMap::<TypeSource, Issuances>::new();
    for reading in readings {
        let Reading { parameter, .. } = *reading;
        if let Some(issued) = reading.issued
            && parameter.type_source.is_forecast()
            && matches!(parameter.extremum, 'Z' | 'X')
            && (windows.issued_from..=windows.now).contains(&issued)
            && let Some(level) = level_of(point, reading)
        {
            let issuance = sources.entry(parameter.type_source).or_default().entry(issued);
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

    /// The values for `time` and later.
    fn from(&self, time: Time) -> &[Level] {
        &self.levels[self.levels.partition_point(|level| level.time < time)..]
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

    /// An FNV-1a checksum of the values from `issued` on; earlier ones are not always loaded.
    /// Events store it, so it must not change between releases, as the standard hasher may.
    fn checksum(&self, issued: Time) -> u32 {
        let bytes = |it: &Level| [it.time.timestamp().to_le_bytes(), it.value.to_le_bytes()];
        (self.from(issued).iter().flat_map(bytes).flatten())
            .fold(0x811c_9dc5, |sum, byte| (sum ^ u32::from(byte)).wrapping_mul(0x0100_0193))
    }
}

/// Merges forecasts into one series. Keeps the newest issuance whole, and takes from each older one
/// what lies outside the span so far.
fn merge<'a>(newest_first: impl Iterator<Item = &'a [Level]>, keep_tail: bool) -> Vec<Level> {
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
    }
    merged
}
