//! Wording for a VTEC event's period, cause and severity that cannot contradict its codes.

use chrono::{DateTime, TimeDelta, Utc};
use freshet_plugin_sdk::{
    messages::{EventFacts, Grade, PointFacts},
    time::{self, Timestamp},
};

use super::value::{self, CATEGORIES, Value};
use crate::scope::Scope;

/// The actions that leave an event in force.
pub(super) const LIVE_ACTIONS: [&str; 3] = ["NEW", "CON", "EXT"];
/// An event that begins within this long is worded as already in effect.
const IMMINENT: TimeDelta = TimeDelta::hours(3);

pub(super) fn has_action(point: &PointFacts, actions: &[&str]) -> bool {
    point.event.as_ref().is_some_and(|event| actions.contains(&event.action.as_str()))
}

pub(super) fn is_live(point: &PointFacts) -> bool {
    has_action(point, &LIVE_ACTIONS)
}

/// Whether the point's action is EXP and its end time has come.
pub(super) fn has_expired(point: &PointFacts, now: DateTime<Utc>) -> bool {
    let end = point.event.as_ref().and_then(|event| time::read(event.end));
    has_action(point, &["EXP"]) && end.is_none_or(|end| end <= now)
}

/// A P-VTEC begin or end, which prints as `further notice` when it is unset.
pub(super) fn begin_or_end(stamp: Option<Timestamp>) -> Option<Value> {
    value::time(stamp).or(Some(Value::FurtherNotice))
}

/// An H-VTEC time, which prints as `MISSING` when it is unset.
pub(super) fn hvtec_time(stamp: Option<Timestamp>) -> Option<Value> {
    value::time(stamp).or(Some(Value::Unset("MISSING")))
}

/// The event's period in words, such as `from this evening to Thursday morning`.
pub(super) fn period(scope: &Scope) -> Option<Value> {
    let Some(event) = scope.event() else { return Some(Value::Unset("MSG")) };
    let clock = scope.clock();
    let begin = time::read(event.begin);
    let ahead = begin.is_some_and(|begin| begin > scope.now() + IMMINENT);
    let phrase = |time| clock.wwa(time);
    value::text(match (begin.map(phrase), time::read(event.end).map(phrase)) {
        (Some(begin), Some(end)) if begin == end => format!("during {end}"),
        (Some(begin), Some(end)) if ahead => format!("from {begin} to {end}"),
        (Some(begin), None) if ahead => format!("from {begin} until further notice"),
        (_, Some(end)) => format!("until {end}"),
        (_, None) => "until further notice".into(),
    })
}

/// The event's period as the stock headlines word it, such as `until early Friday morning`.
pub(super) fn day_part_period(scope: &Scope) -> Option<Value> {
    let (event, clock, now) = (scope.event()?, scope.clock(), scope.now());
    let begin = time::read(event.begin).filter(|&begin| begin > now + IMMINENT);
    // In the afternoon, "until this afternoon" would say nothing.
    let end = time::read(event.end).map(|end| match clock.day_part(end) {
        phrase if phrase == clock.day_part(now) && begin.is_none() => clock.plain(end),
        phrase => phrase,
    });
    value::text(match (begin.map(|begin| clock.day_part(begin)), end) {
        (Some(begin), Some(end)) if begin == end => format!("during {end}"),
        (Some(begin), Some(end)) => format!("from {begin} to {end}"),
        (Some(begin), None) => format!("from {begin} until further notice"),
        (None, end) => format!("until {}", end.as_deref().unwrap_or("further notice")),
    })
}

/// Whether the event is an EXT that ends later than was last said. An EXT may also end sooner, gain
/// an end, or move only its begin.
pub(super) fn is_extended(event: &EventFacts) -> bool {
    let is_later = |before| time::read(event.end).is_none_or(|end| end > before);
    event.action == "EXT" && time::read(event.previous_end).is_some_and(is_later)
}

/// Whether a live event's record flooding is `occurring`, `forecast`, or only `reported` by a reading
/// that no longer shows the present. `None` unless the H-VTEC record code agrees.
pub(super) fn record_flooding(point: &PointFacts, now: DateTime<Utc>) -> Option<&'static str> {
    let event = point.event.as_ref().filter(|event| is_live(point) && event.record == "NR")?;
    let is_record = |grade: Option<Grade>| grade.is_some_and(|grade| grade.record);
    let was_read = is_record(point.river.and_then(|river| river.current?.grade));
    let crest_ahead = event.crest_grade.filter(|_| time::read(event.crest) > Some(now));
    if was_read && is_observation_present(point) {
        Some("occurring")
    } else if is_record(forecast_grade(point, event, now)) || is_record(crest_ahead) {
        Some("forecast")
    } else {
        was_read.then_some("reported")
    }
}

fn is_observation_present(point: &PointFacts) -> bool {
    !point.evidence.is_some_and(|evidence| evidence.observation_is_past)
}

/// The grade of the highest forecast value, or of the forecaster's own crest until it has passed.
fn forecast_grade(point: &PointFacts, event: &EventFacts, now: DateTime<Utc>) -> Option<Grade> {
    if !event.hydrograph_overridden {
        return point.river?.forecast_max?.grade;
    }
    let is_past = |stamp| time::read(stamp).is_some_and(|time| time <= now);
    event.crest_grade.filter(|_| !is_past(event.crest) && !is_past(event.fall))
}

pub(super) fn name(significance: &str) -> &'static str {
    match significance {
        "A" => "Flood Watch",
        "Y" => "Flood Advisory",
        _ => "Flood Warning",
    }
}

/// The words for an H-VTEC cause. `None` for rain, which readers assume, and for vague causes.
pub(super) fn cause(code: &str) -> Option<&'static str> {
    Some(match code {
        "SM" => "snowmelt",
        "RS" => "rain and snowmelt",
        "DM" => "a dam or levee failure",
        "DR" => "a reservoir release",
        "GO" => "a glacier-dammed lake outburst",
        "IJ" => "an ice jam",
        "FS" => "upstream flooding and storm surge",
        "FT" => "upstream flooding and the tide",
        "ET" => "high upstream flow and the tide",
        "WT" => "wind or tide",
        _ => return None,
    })
}

/// The words for an H-VTEC cause, rain included. `None` for vague causes.
pub(super) fn any_cause(code: &str) -> Option<&'static str> {
    match code {
        "ER" => Some("excessive rainfall"),
        "IC" => Some("rain, snowmelt or an ice jam"),
        _ => cause(code),
    }
}

/// A flood category from 1 to 3, or 0 when the severity code names none.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Severity(u32);

impl Severity {
    pub(super) fn from_event(event: &EventFacts) -> Self {
        Self(event.severity.parse().ok().filter(|code| *code <= 3).unwrap_or(0))
    }

    pub(super) fn name(self) -> Option<&'static str> {
        (self.0 > 0).then(|| CATEGORIES[self.0 as usize])
    }

    /// `minor flooding`, or `flooding` alone.
    pub(super) fn flooding(self) -> Option<Value> {
        let name = self.name().unwrap_or_default().to_ascii_lowercase();
        value::text(name + " flooding")
    }

    /// The severity of `grade`, capped at `self`; `None` if the grade is missing or below flood.
    fn cap(self, grade: Option<Grade>) -> Option<Self> {
        grade.filter(|grade| grade.category > 0).map(|grade| Self(grade.category.min(self.0)))
    }
}

/// The observed and forecast flooding that a live event reports.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Flooding {
    pub observed: Option<Severity>,
    forecast: Option<Severity>,
}

impl Flooding {
    /// The flooding at one point, never above its H-VTEC severity. Empty unless its event is live.
    fn at(point: &PointFacts, now: DateTime<Utc>) -> Self {
        let Some(event) = point.event.as_ref().filter(|_| is_live(point)) else {
            return Self::default();
        };
        let severity = Severity::from_event(event);
        let current = point.river.and_then(|river| river.current?.grade);
        let observed = severity.cap(current).filter(|_| is_observation_present(point));
        let forecast = severity.cap(forecast_grade(point, event, now));
        let rise_ahead = observed.is_none() && time::read(event.rise) > Some(now);
        Self { observed, forecast: forecast.or(rise_ahead.then_some(severity)) }
    }

    /// The worst observed and the worst forecast flooding among `points`.
    pub(super) fn worst_of(points: &[&PointFacts], now: DateTime<Utc>) -> Self {
        points.iter().map(|point| Self::at(point, now)).fold(Self::default(), |a, b| Self {
            observed: a.observed.max(b.observed),
            forecast: a.forecast.max(b.forecast),
        })
    }

    /// The forecast flooding, if it is worse than the observed or is the same named category.
    pub(super) fn notable_forecast(self) -> Option<Severity> {
        let named_alike = |forecast: &Severity| Some(*forecast) == self.observed && forecast.0 > 0;
        self.forecast.filter(|forecast| Some(*forecast) > self.observed || named_alike(forecast))
    }
}

/// A rise in flood category since the last warning.
pub(super) struct CategoryRise {
    /// True if the observed flooding rose, and false if the forecast did.
    pub observed: bool,
    pub from: Option<&'static str>,
    pub to: &'static str,
}

impl CategoryRise {
    /// The rise at the scope's point; `None` unless it is a CON or EXT whose category rose. Passing
    /// the record within one category is no such rise.
    pub(super) fn at_point(scope: &Scope) -> Option<Self> {
        let point = scope.point.filter(|point| has_action(point, &["CON", "EXT"]))?;
        let event = scope.event().filter(|event| event.category_rose)?;
        let Flooding { observed, forecast } = Flooding::at(point, scope.now());
        let highest = observed.max(forecast);
        let previous = point.previous.unwrap_or_default();
        let before = |grade: Option<Grade>| Some(Severity(grade?.category.min(3)));
        let severity = Severity::from_event(event);
        let last_read = severity.cap(scope.river().and_then(|river| river.current?.grade));
        let is_record = |grade: Option<Grade>| grade.is_some_and(|grade| grade.record);
        let is_new_record = is_record(event.crest_grade) && !is_record(previous.highest);
        if is_new_record && before(previous.highest) >= highest.max(last_read) {
            return None;
        }

        let changes = [
            (observed == highest, before(previous.highest), highest),
            (true, before(previous.highest), last_read),
            (true, before(previous.observed), observed),
            (false, before(previous.forecast), forecast),
        ];
        // A crest that came and went between two products shows only in the severity.
        let unseen = (highest.is_none() || observed == highest, None, Some(severity));
        let rose = changes.into_iter().find(|(_, from, to)| from.is_some() && from < to);
        let (observed, from, to) = rose.unwrap_or(unseen);
        Some(Self { observed, from: from.and_then(Severity::name), to: to?.name()? })
    }
}

impl<'a> Scope<'a> {
    pub(super) fn flooding(&self) -> Option<Flooding> {
        Some(Flooding::at(self.point?, self.now()))
    }

    pub(super) fn group_points(&self) -> Option<Vec<&'a PointFacts>> {
        Some(self.product.points_with_lids(&self.group?.lids))
    }

    pub(super) fn live_group_points(&self) -> Option<Vec<&'a PointFacts>> {
        Some(self.group_points()?.into_iter().filter(|point| is_live(point)).collect())
    }

    pub(super) fn group_flooding(&self) -> Option<Flooding> {
        Some(Flooding::worst_of(&self.group_points()?, self.now()))
    }

    /// How many of the product's points end a warning whose river has flooded, or may have.
    pub(super) fn count_ended_floods(&self) -> Option<Value> {
        let ended = self.product.points.iter().filter(|point| has_action(point, &["CAN", "EXP"]));
        let events = ended.filter_map(|point| point.event.as_ref());
        value::count(events.filter(|event| !["N", "0"].contains(&event.severity.as_str())).count())
    }

    /// How many of the product's points have one of these actions.
    pub(super) fn count_actions(&self, actions: &[&str]) -> Option<Value> {
        value::count(self.product.points.iter().filter(|point| has_action(point, actions)).count())
    }
}
