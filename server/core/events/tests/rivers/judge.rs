//! Holds each product against the true river.
//!
//! A wrong product is a fault only if the data at hand could have prevented it. The judge reads
//! those data for itself, and uses none of Freshet's rules.

use freshet_codes::{Action, Category};

use crate::{
    feeds::{AtHand, Forecast},
    forecaster::Product,
    river::{HOUR, Minutes, River},
};

/// A gauge that has sent nothing for longer is dead.
const DEAD_AFTER: Minutes = 6 * HOUR;
/// An older forecast is out of date.
const FORECAST_LIFE: Minutes = 72 * HOUR;
/// A warning should not outlast every sign of its flood by this long.
const LONG_BELOW: Minutes = 12 * HOUR;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fault {
    /// A cancellation with the gauge dead, or with the river in flood within the hour.
    FalseAllClear,
    /// A fall over two hours before the real one, from a forecast that the gauge has disproved.
    FalsePromise,
    /// The gauge shows a flood and no warning is in force, or a real flood is forecast and none is out.
    Unwarned,
    /// An override is needed, with no spike or sudden rise to account for it.
    Blocked,
    /// A new warning within two hours of a cancellation, which the data should have prevented.
    Reopened,
    /// An extension due at once that moves nothing by an hour, with no new forecast.
    Needless,
    /// A warning is still out, though the gauge has long been below flood level.
    LeftStanding,
    /// A warning reaches its end while the river is in flood.
    ExpiredInFlood,
}

/// The true river and the data at hand, at one time.
pub(crate) struct Moment<'a> {
    pub(crate) river: &'a River,
    pub(crate) at_hand: &'a AtHand,
    pub(crate) now: Minutes,
}

#[derive(Default)]
pub(crate) struct Judge {
    /// The last product of the warning that is out.
    warning: Option<Product>,
    /// The time of the last cancellation, and whether the data gave cause for it.
    cancelled: Option<(Minutes, bool)>,
}

impl Judge {
    /// The faults at one moment, once the forecaster has issued `product` or nothing.
    pub(crate) fn faults(&mut self, moment: &Moment, product: Option<&Product>) -> Vec<Fault> {
        let mut faults = Vec::new();
        self.warning.take_if(|last| last.end.is_some_and(|end| end <= moment.now));
        if let Some(product) = product {
            faults.extend(self.product_faults(moment, product));
            let is_last = matches!(product.action, Action::Can | Action::Exp);
            self.warning = (!is_last).then(|| product.clone());
        }
        let warning = self.warning.as_ref();
        faults.extend(found([
            (Fault::Unwarned, moment.is_unwarned(warning)),
            (Fault::FalsePromise, warning.is_some_and(|it| moment.is_false_promise(it))),
            (Fault::LeftStanding, warning.is_some() && moment.is_long_over()),
            (Fault::ExpiredInFlood, warning.is_some_and(|it| moment.expires_in_flood(it))),
        ]));
        faults
    }

    fn product_faults(&mut self, moment: &Moment, product: &Product) -> Vec<Fault> {
        let (now, mut faults) = (moment.now, Vec::new());
        let fault = match (product.action, &self.warning, self.cancelled) {
            (Action::Can, Some(last), _) => {
                let had_cause = moment.looks_over(last);
                self.cancelled = Some((now, had_cause));
                let is_unsafe = moment.is_gauge_dead() || moment.river.floods(now, now + HOUR);
                (is_unsafe && !had_cause).then_some(Fault::FalseAllClear)
            }
            (Action::New, _, Some((time, had_cause))) if now - time < 2 * HOUR => {
                (!had_cause || !moment.has_news_of_flood(time)).then_some(Fault::Reopened)
            }
            (Action::Ext, Some(last), _) => {
                moment.is_needless(last, product).then_some(Fault::Needless)
            }
            _ => None,
        };
        faults.extend(fault);
        faults.extend(moment.is_blocked(product).then_some(Fault::Blocked));
        faults
    }
}

fn found<const N: usize>(checks: [(Fault, bool); N]) -> impl Iterator<Item = Fault> {
    checks.into_iter().filter_map(|(fault, is_found)| is_found.then_some(fault))
}

/// What the data at hand say.
impl Moment<'_> {
    /// The latest reading, unless the gauge is dead.
    fn reading(&self) -> Option<(Minutes, f64)> {
        self.at_hand.readings().next().filter(|(time, _)| self.now - time <= DEAD_AFTER)
    }

    pub(crate) fn is_gauge_dead(&self) -> bool {
        self.reading().is_none()
    }

    fn is_spike(&self, time: Minutes) -> bool {
        self.at_hand.reports[&time].is_spike
    }

    /// The readings that are not spikes, latest first.
    fn sound_readings(&self) -> impl Iterator<Item = (Minutes, f64)> {
        self.at_hand.readings().filter(|&(time, _)| !self.is_spike(time))
    }

    /// Whether the last hour's readings rise so steeply that, real or not, they look like a spike.
    fn has_just_jumped(&self) -> bool {
        let readings = self.at_hand.readings();
        let pairs = readings.clone().zip(readings.skip(1));
        let mut last_hour = pairs.take((HOUR / self.river.step) as usize);
        last_hour.any(|(later, earlier)| later.1 - earlier.1 > 10.0)
    }

    fn gauge_shows_flood(&self) -> bool {
        self.reading().is_some_and(|(time, height)| height >= 0.0 && !self.is_spike(time))
    }

    /// The newest forecast, unless it is out of date.
    fn forecast(&self) -> Option<&Forecast> {
        self.at_hand.forecasts.last().filter(|it| self.now - it.made <= FORECAST_LIFE)
    }

    /// Whether `height` is over a foot, or a quarter of a flow, above `other`.
    fn is_well_above(&self, height: f64, other: f64) -> bool {
        let (level, other) = (self.river.level(height), self.river.level(other));
        // The extra keeps a rounding error from deciding a tie.
        level > 0.001 + if self.river.is_flow { 1.25 * other } else { other + 1.0 }
    }

    /// Whether the gauge has shown the river well above all that a forecast has from then on.
    fn is_disproved(&self, forecast: &Forecast) -> bool {
        self.sound_readings().take_while(|&(time, _)| time >= forecast.made).any(
            |(time, height)| {
                let Some(expected) = forecast.height(time) else { return false };
                self.is_well_above(height, expected)
                    && forecast.highest_from(time).is_some_and(|highest| height > highest + 0.005)
            },
        )
    }

    /// The newest forecast, if it has not run out or been disproved, and has no flood ahead.
    fn dry_forecast(&self) -> Option<&Forecast> {
        let is_dry = |it: &&Forecast| it.highest_from(self.now).is_some_and(|height| height < 0.0);
        self.forecast().filter(is_dry).filter(|it| !self.is_disproved(it))
    }

    /// Whether a forecast made since both `time` and the last sound reading in flood has no flood.
    fn has_dry_forecast_since(&self, time: Minutes) -> bool {
        let last_in_flood = self.sound_readings().find(|it| it.1 >= 0.0).map(|it| it.0);
        self.dry_forecast().is_some_and(|it| Some(it.made) > last_in_flood.max(Some(time)))
    }

    /// Whether a careful person would take the flood to be over. They may be wrong.
    fn looks_over(&self, last: &Product) -> bool {
        let is_low = |&(time, height): &(Minutes, f64)| {
            height < 0.0 && self.forecast().is_none_or(|it| !it.floods_from(time + 1))
        };
        let Some((latest, height)) = self.reading().filter(is_low) else {
            return !self.gauge_shows_flood() && self.has_dry_forecast_since(last.issued);
        };
        let mut low = self.at_hand.readings().take_while(|it| it.1 < 0.0);
        let has_stayed_down =
            low.find(|it| latest - it.0 >= 2 * HOUR).is_some_and(|before| height <= before.1);
        // A spike far below the flood just before it is plain to see. A small one is not.
        let is_far_below = |(time, before): (Minutes, f64)| {
            latest - time <= 2 * HOUR
                && before >= 0.0
                && self.is_well_above(f64::midpoint(before, height), height)
        };
        let is_stray =
            self.is_spike(latest) && self.at_hand.readings().nth(1).is_some_and(is_far_below);
        has_stayed_down
            || self.dry_forecast().is_some() && !is_stray
            || self.has_dry_forecast_since(Minutes::MIN)
    }

    /// Whether a reading or a forecast of flood has arrived since `time`.
    fn has_news_of_flood(&self, time: Minutes) -> bool {
        let AtHand { reports, forecasts } = self.at_hand;
        reports.values().any(|it| it.arrives > time && it.height.is_none_or(|it| it >= 0.0))
            || forecasts.iter().any(|it| it.arrives > time && it.floods_from(self.now))
    }
}

/// The faults that need nothing remembered but the warning's last product.
impl Moment<'_> {
    fn is_unwarned(&self, warning: Option<&Product>) -> bool {
        let is_in_force = warning.is_some_and(|it| it.begin.is_none_or(|begin| begin <= self.now));
        let is_foreseen = |&(time, height): &(Minutes, f64)| {
            time >= self.now && height >= 0.0 && self.river.floods(time, time)
        };
        let forecast = self.forecast().filter(|it| it.values.iter().any(is_foreseen));
        self.gauge_shows_flood() && !is_in_force
            || warning.is_none() && forecast.is_some_and(|it| !self.is_disproved(it))
    }

    /// A promise that is left uncorrected counts too.
    fn is_false_promise(&self, warning: &Product) -> bool {
        let is_early = |fall| fall > self.now && self.river.floods(fall + 2 * HOUR, self.river.end);
        let source = self.at_hand.forecasts.iter().rfind(|it| it.arrives <= warning.issued);
        source.is_some_and(|it| self.is_disproved(it))
            && self.forecast().is_none_or(|it| self.is_disproved(it))
            && warning.fall.is_some_and(is_early)
            && !self.has_just_jumped()
    }

    fn is_blocked(&self, product: &Product) -> bool {
        let has_spike = self.at_hand.readings().any(|(time, _)| self.is_spike(time));
        let is_excused = |code: &str| {
            code == "rests-on-suspect-reading" && (has_spike || self.has_just_jumped())
        };
        product.errors.iter().any(|error| !is_excused(&error.code))
    }

    fn is_needless(&self, last: &Product, product: &Product) -> bool {
        let begin = |it: &Product| it.begin.map_or(self.now, |begin| begin.max(self.now));
        let end = |it: &Product| it.end.unwrap_or(Minutes::MAX);
        let is_flood_early =
            begin(last) > self.now && self.reading().is_some_and(|(_, height)| height >= 0.0);
        let fall = |it: &Product| it.fall.map_or(Minutes::MAX, |fall| fall.max(self.now));
        product.was_due_at_once
            && product.category == Category::FLS
            && (begin(last) - begin(product)).abs() < HOUR
            && (end(last) - end(product)).abs() < HOUR
            && (fall(last) - fall(product)).abs() < HOUR
            && end(last) > self.now + 2 * HOUR
            && !is_flood_early
            && self.at_hand.forecasts.iter().all(|it| it.arrives <= last.issued)
    }

    /// Whether the gauge has long shown the river below flood level and falling, and no forecast
    /// has said otherwise.
    fn is_long_over(&self) -> bool {
        let Some((latest, last_height)) = self.reading() else { return false };
        let since = latest - LONG_BELOW;
        let recent = Vec::from_iter(self.at_hand.readings().take_while(|it| it.0 >= since));
        let is_falling = |time| self.river.height(time) <= self.river.height(time - HOUR);
        // Nobody can tell noise from the start of a rise, so either is cause to wait.
        let has_risen = recent.iter().any(|it| latest - it.0 <= 3 * HOUR && it.1 < last_height);
        // A disproved forecast does not take back the flood in an earlier one.
        let forecasts = &self.at_hand.forecasts;
        let believed = forecasts.iter().rev().filter(|it| !self.is_disproved(it)).take(1);
        recent.len() as Minutes > LONG_BELOW / self.river.step
            && !has_risen
            && recent.iter().all(|&(time, height)| height < 0.0 && is_falling(time))
            && !forecasts.last().into_iter().chain(believed).any(|it| it.floods_from(since))
    }

    /// Whether the warning will end in a flood before the forecaster next looks.
    fn expires_in_flood(&self, warning: &Product) -> bool {
        let is_next = |end: &Minutes| *end <= self.now + self.river.step;
        let was_last_seen_low = self.sound_readings().next().is_none_or(|it| it.1 < 0.0);
        // Letting a warning run out takes less than cancelling it: nothing need be new.
        let is_expected = was_last_seen_low && self.dry_forecast().is_some();
        warning.end.filter(is_next).is_some_and(|end| self.river.floods(end, end))
            && !is_expected
            && !self.looks_over(warning)
    }
}
