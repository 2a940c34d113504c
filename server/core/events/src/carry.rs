//! Works out a warning's H-VTEC from the data and from the codes last sent.
//!
//! An observed rise and crest are kept, as in appendix H of the RiverPro manual. So are forecast
//! ones that nothing fresh speaks against: codes do not fall because values pass out of a window.

use freshet_codes::Action;

use crate::{Crest, Event, Flood, FloodTime, HandSetPart, Situation, give_way::Carried};

impl Situation<'_> {
    /// The codes for the next product of a warning, given those that the `data` alone would give.
    pub(crate) fn carried_flood(
        &self,
        event: &Event,
        data: Flood,
        carried: &Carried,
        action: Action,
    ) -> Flood {
        let sent = event.flood;
        if self.flood_level().is_none() {
            return sent;
        }
        let is_void = self.is_crest_gone(event) || carried.has_dropped(HandSetPart::Crest);
        let awaited = || self.awaited_crest(event, &data).filter(|_| !action.ends_event());
        let kept = self.kept_crest(event, &data, carried.standing.opened).or_else(awaited);
        let kept = kept.filter(|_| !is_void && !self.is_crest_exceeded(event, &data));
        let crest = kept.unwrap_or(data.crest);
        let flood = Flood {
            rise: self.carried_rise(event, &data, crest, carried.standing.opened),
            crest,
            fall: self.carried_fall(event, &data, kept.is_some(), carried),
            ..sent
        };
        // An imported crest has no value to grade, and with no data nothing has changed.
        let is_as_sent = kept.is_some() && (crest.value.is_none() || self.is_silent());
        if is_as_sent { flood } else { flood.graded(self.office, self.point) }
    }

    /// The crest last sent, if it was observed or nothing fresh speaks against it.
    fn kept_crest(&self, event: &Event, data: &Flood, opened_by_hand: bool) -> Option<Crest> {
        let sent = event.flood.crest;
        // A crest sent while the river was still rising has the time of its reading once it falls.
        if let (None, Some((time, _))) = (sent.at, event.basis.and_then(|basis| basis.crest)) {
            let is_past = self.river.highest().is_some() && data.crest.value != sent.value;
            let at = is_past.then(|| FloodTime::observed(time));
            return (data.crest.value != sent.value).then_some(Crest { at, ..sent });
        }
        if opened_by_hand {
            return Some(sent);
        }
        let time = sent.at.map(|at| at.time);
        let present = self.river.present().map(|level| level.time);
        if sent.at.is_some_and(|at| at.observed) {
            let is_in_the_data =
                self.river.observed.first().is_some_and(|it| Some(it.time) <= time);
            let is_unknown = sent.value.is_none() && is_in_the_data && present.is_some();
            return (!is_unknown).then_some(sent);
        }
        let passed_unseen = time.is_some_and(|time| time <= self.now) && present < time;
        let stands = passed_unseen || self.is_nothing_new(event) || self.is_silent();
        (stands && !self.is_forecast_replaced(event)).then_some(sent)
    }

    /// The forecast crest last sent, if the forecast is gone and the river has yet to reach flood
    /// level. The threat stands while the warning does, but a time that has passed is dropped.
    fn awaited_crest(&self, event: &Event, data: &Flood) -> Option<Crest> {
        let sent = event.flood.crest;
        let has_flooded = data.crest.value.is_some_and(|it| self.point.thresholds().in_flood(it));
        let is_awaited = !self.has_forecast() && !self.is_forecast_replaced(event) && !has_flooded;
        is_awaited.then_some(Crest { at: sent.at.filter(|at| at.time > self.now), ..sent })
    }

    /// Whether the data show a higher crest than was last sent. An imported crest has no value, so
    /// its severity is compared; the data win a tie unless they are old, or begin on the way down.
    fn is_crest_exceeded(&self, event: &Event, data: &Flood) -> bool {
        let Some(value) = data.crest.value else { return false };
        let (category, sent) =
            (Some(self.point.thresholds().category(value)), event.flood.category());
        let first = self.river.observed.first().map(|level| FloodTime::observed(level.time));
        let is_on_the_way_down = event.flood.crest.at.is_some_and(|at| at.observed)
            && data.crest.at.is_some()
            && data.crest.at == first;
        match event.flood.crest.value {
            Some(before) => value > before,
            None if !self.point.thresholds().in_flood(value) => false,
            None => category > sent || category == sent && !self.is_silent() && !is_on_the_way_down,
        }
    }

    fn carried_rise(
        &self,
        event: &Event,
        data: &Flood,
        crest: Crest,
        opened_by_hand: bool,
    ) -> Option<FloodTime> {
        let sent = event.flood.rise.filter(|_| !self.is_rise_gone(event));
        let is_news = self.has_news(event);
        let is_observed = data.rise.is_some_and(|rise| rise.observed);
        let is_settled = opened_by_hand || self.is_nothing_new(event);
        let stands = sent.filter(|rise| rise.observed || is_settled && !is_observed);
        // That the data show no rise counts only with a new forecast, or a reading since it was due.
        let floods = crest.value.is_none_or(|value| self.point.thresholds().in_flood(value));
        let unseen = sent.filter(|rise| {
            let is_seen = self.has_new_forecast(event)
                || is_news && self.river.present().is_some_and(|it| it.time >= rise.time);
            floods && !is_seen && (rise.time <= self.now || !self.has_forecast())
        });
        let candidates = [stands, data.rise, unseen];
        // A rise after the crest is a second rise, or one to a flood level since changed.
        candidates.into_iter().flatten().find(|rise| crest.at.is_none_or(|at| rise.time <= at.time))
    }

    fn carried_fall(
        &self,
        event: &Event,
        data: &Flood,
        is_crest_kept: bool,
        carried: &Carried,
    ) -> Option<FloodTime> {
        let sent = event.flood.fall.filter(|_| !carried.has_dropped(HandSetPart::End));
        if carried.standing.opened {
            return sent
                .filter(|sent| data.fall.is_none_or(|it| it.time <= sent.time))
                .or(sent.and(data.fall));
        }
        let stands = |fall: &FloodTime| match fall.observed {
            true => !self.was_last_seen_in_flood(event),
            false => is_crest_kept && !self.evidence.forecast.is_overtaken(),
        };
        data.fall.or(sent.filter(|fall| !self.is_or_will_be_in_flood() && stands(fall)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Fixture, at};

    /// A warning whose last product had an observed rise at 10/15:00 and crest of 16 ft at 11/00:00.
    fn crested() -> Fixture {
        let mut fixture = Fixture::warned();
        let observed = "10/12:00=11 10/18:00=13 11/00:00=16 11/06:00=14";
        fixture.set_data(observed, "11/12:00=13 11/18:00=11").send("11/06:00");
        fixture
    }

    fn observed(time: &str) -> Option<FloodTime> {
        Some(FloodTime::observed(at(time)))
    }

    #[test]
    fn h2_h3_an_observed_rise_and_crest_outlast_their_readings() {
        let flood =
            crested().set_data("11/09:00=13.5", "11/12:00=13 11/18:00=11").draft("11/09:00").flood;
        assert_eq!(flood.rise, observed("10/15:00"));
        assert_eq!(flood.crest, Crest { at: observed("11/00:00"), value: Some(16.0) });
    }

    #[test]
    fn h3_an_observed_crest_stands_until_it_is_exceeded() {
        let crest =
            |forecast| crested().set_data("11/09:00=14", forecast).draft("11/09:00").flood.crest;
        assert_eq!(crest("11/12:00=16 11/18:00=11").at, observed("11/00:00"));
        let higher = crest("11/12:00=16.1 11/18:00=11");
        assert_eq!((higher.at.unwrap().time, higher.value), (at("11/12:00"), Some(16.1)));
    }

    #[test]
    fn h2_h3_h4_forecast_codes_give_way_to_a_new_forecast() {
        let mut fixture = Fixture::warned();
        fixture.set_data("10/13:00=11", "10/18:00=11 11/00:00=13 11/06:00=11");
        let line = fixture.draft("10/13:00").flood.h_vtec(fixture.point.lid).to_string();
        assert_eq!(line, "/ABCD1.1.ER.250310T2100Z.250311T0000Z.250311T0300Z.NO/");
    }

    #[test]
    fn a_crest_stored_by_0_2_0_goes_with_its_reading_unless_it_was_set_by_hand() {
        for (sent, wanted) in [(16.0, 13.5), (19.0, 19.0)] {
            let mut fixture = Fixture::new("10/11:00=11 10/12:00=16", "10/18:00=13");
            fixture.send("10/12:00");
            let mut event = fixture.draft("10/12:00").previous.unwrap();
            (event.basis, event.flood.crest.value) = (None, Some(sent));
            fixture.ledger.record(event);
            fixture.set_data("10/11:00=11 10/12:00=13.5", "10/18:00=13");
            assert_eq!(fixture.draft("10/12:30").flood.crest.value, Some(wanted));
        }
    }

    #[test]
    fn a_crest_sent_while_rising_gets_its_time_once_the_river_falls() {
        let mut fixture = Fixture::new("10/11:00=11 10/12:00=16", "");
        fixture.send("10/12:00");
        assert_eq!(fixture.draft("10/12:30").flood.crest, Crest { at: None, value: Some(16.0) });
        // The highest reading may have left the look-back by then.
        for readings in ["10/12:00=16 10/13:00=14", "10/13:00=14"] {
            let crest = fixture.set_data(readings, "").draft("10/13:00").flood.crest;
            assert_eq!(crest, Crest { at: observed("10/12:00"), value: Some(16.0) });
        }
    }
}
