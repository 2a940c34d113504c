//! What has changed in a point's data since its event's last product.

use freshet_river::{Hydrograph, Level, reaches};

use crate::{Basis, Event, Flood, Situation, basis::Observed};

impl Situation<'_> {
    /// The basis of a `flood` that was worked out from `river` and from the `continued` event.
    pub(crate) fn basis(
        &self,
        flood: &Flood,
        river: &Hydrograph,
        continued: Option<&Event>,
    ) -> Basis {
        let observed = |level: Level| (level.time, level.value);
        let earlier = continued.and_then(|event| event.basis).unwrap_or_default();
        let is_rise_kept = continued
            .is_some_and(|event| event.flood.rise == flood.rise && !self.is_rise_gone(event));
        let crossing = self.flood_level().and_then(|flood| {
            let mut pairs = river.observed.windows(2);
            let pair =
                pairs.find(|it| !reaches(it[0].value, flood) && reaches(it[1].value, flood))?;
            Some([observed(pair[0]), observed(pair[1])])
        });
        let rise = earlier.rise.filter(|_| is_rise_kept).or(crossing);
        let mut crests = earlier.crest.into_iter().chain(river.observed_max().map(observed));
        let is_the_crest = |&(time, value): &Observed| {
            flood.crest.value == Some(value) && !self.evidence.is_reading_gone(time, Some(value))
        };
        Basis {
            forecast: self.evidence.forecast.in_use(),
            latest: self.river.latest().map(|level| level.time),
            last_seen: self.evidence.last_seen().map(|level| level.value).or(earlier.last_seen),
            rise: rise.filter(|_| flood.rise.is_some_and(|rise| rise.observed)),
            crest: crests.find(is_the_crest),
            suspect: (self.river.latest())
                .filter(|it| {
                    self.evidence.is_suspect(it)
                        || continued.is_some_and(|event| self.is_stuck(event))
                })
                .map(|latest| latest.value),
        }
    }

    /// Whether the gauge has sent nothing, throughout the look-back, but a value that was suspect at
    /// the event's last product.
    pub(crate) fn is_stuck(&self, event: &Event) -> bool {
        let suspect = event.basis.and_then(|basis| basis.suspect);
        let believed = self.river.observed.iter().filter(|it| !self.evidence.is_suspect(it));
        suspect.is_some()
            && !self.evidence.has_restored_reading
            && believed.chain(self.river.observed.last()).all(|level| Some(level.value) == suspect)
    }

    /// Whether the forecast behind the event's last product has been overtaken, revised, renewed or
    /// rejected. One that has only run out or grown too old has not.
    pub(crate) fn is_forecast_replaced(&self, event: &Event) -> bool {
        let used = event.basis.and_then(|basis| basis.forecast).filter(|_| !self.has_forecast());
        let is_rejected = used.is_some_and(|it| self.evidence.is_forecast_rejected(it.issued));
        self.evidence.forecast.is_overtaken() || self.has_new_forecast(event) || is_rejected
    }

    /// Whether a forecast has been made or revised since the event's last product.
    pub(crate) fn has_new_forecast(&self, event: &Event) -> bool {
        self.evidence.forecast.in_use().is_some_and(|forecast| match event.basis {
            Some(basis) => basis.forecast != Some(forecast),
            None => forecast.issued > event.issued,
        })
    }

    /// Whether an observation or a forecast has come since the event's last product.
    pub(crate) fn has_news(&self, event: &Event) -> bool {
        let seen = event.basis.map_or(Some(event.issued), |basis| basis.latest);
        self.river.latest().map(|level| level.time) > seen || self.has_new_forecast(event)
    }

    /// Whether the data are known to be those that the event's last product rested on.
    pub(crate) fn is_nothing_new(&self, event: &Event) -> bool {
        event.basis.is_some() && !self.has_news(event)
    }

    /// The latest observation, if it is fresh and the gauge is not stuck on it.
    pub(crate) fn trusted_observation(&self, event: &Event) -> Option<Level> {
        self.evidence.observation.fresh().filter(|_| !self.is_stuck(event))
    }

    /// Whether the reading behind the crest last sent has been rejected, revised or withdrawn.
    pub(crate) fn is_crest_gone(&self, event: &Event) -> bool {
        let crest = event.flood.crest;
        let reading = match event.basis {
            Some(basis) => basis.crest.map(|(time, value)| (time, Some(value))),
            None => {
                // 0.2.0 did not mark a crest set by hand, which differs from its reading unrevised.
                let read = crest.value.filter(|_| crest.value == event.reported.observed);
                crest.at.filter(|at| at.observed).map(|at| (at.time, read))
            }
        };
        reading.is_some_and(|(time, value)| self.evidence.is_reading_gone(time, value))
    }

    /// Whether a reading behind the rise last sent has been rejected, revised or withdrawn.
    pub(crate) fn is_rise_gone(&self, event: &Event) -> bool {
        let Some(rise) = event.flood.rise.filter(|rise| rise.observed) else { return false };
        let is_gone = |(time, value): Observed| self.evidence.is_reading_gone(time, Some(value));
        match event.basis.and_then(|basis| basis.rise) {
            Some(readings) => readings.into_iter().any(is_gone),
            None => self.evidence.is_next_reading_discarded(rise.time),
        }
    }
}
