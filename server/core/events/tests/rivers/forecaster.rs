//! A forecaster who trusts Freshet, and issues whatever is due except routine follow-ups.
//!
//! No other file of the simulation calls Freshet.

use chrono::TimeDelta;
use chrono_tz::Tz;
use freshet_codes::{Action, AreaKind, Category, Class, Finding, Level, Time};
use freshet_events::{
    Changes, Due, Ledger, Situation, Urgency, VtecContext, finalize_vtec, reading_findings,
};
use freshet_river::{
    Element, Office, Parameter, Point, Reading, Reviews, Screened, Thresholds, TimeWindows, hours,
};

use crate::{
    feeds::AtHand,
    river::{Minutes, River},
};

/// What went out, and what the forecaster was told about it.
#[derive(Debug, Clone)]
pub(crate) struct Product {
    pub(crate) issued: Minutes,
    pub(crate) action: Action,
    pub(crate) category: Category,
    pub(crate) was_due_at_once: bool,
    /// `None` if the warning has begun.
    pub(crate) begin: Option<Minutes>,
    /// `None` for until further notice.
    pub(crate) end: Option<Minutes>,
    pub(crate) crest: Option<Minutes>,
    pub(crate) fall: Option<Minutes>,
    pub(crate) reason: String,
    /// The findings that stood in the way. The product went out all the same.
    pub(crate) errors: Vec<Finding>,
}

pub(crate) struct Forecaster<'a> {
    river: &'a River,
    office: Office,
    point: Point,
    ledger: Ledger,
    start: Time,
}

impl<'a> Forecaster<'a> {
    pub(crate) fn new(river: &'a River) -> Self {
        let mut point = Point::new("ABCD1".parse().unwrap());
        point.counties = vec!["IAC011".parse().unwrap()];
        let [flood, moderate, major, record] = [0.0, 3.0, 6.0, 8.0].map(|it| Some(river.level(it)));
        let thresholds = Thresholds { action: None, flood, moderate, major, record };
        if river.is_flow {
            (point.element, point.flows) = (Element::FLOW, thresholds);
        } else {
            point.stages = thresholds;
        }
        Self {
            river,
            office: Office::new("XXX".parse().unwrap(), "", Tz::UTC),
            point,
            ledger: Ledger::default(),
            start: "2025-03-01T00:00:00Z".parse().unwrap(),
        }
    }

    /// Looks at what is due, and issues it.
    pub(crate) fn act(&mut self, at_hand: &AtHand, issued: Minutes) -> Option<Product> {
        let (office, point, now) = (&self.office, &self.point, self.time(issued));
        let Screened { evidence, snapshot, .. } =
            Screened::new(office, point, &self.readings(at_hand, now), &Reviews::default(), now);
        let due = Due::for_point(office, point, &evidence, &self.ledger, now);
        let due = due.into_iter().find(|due| due.urgency != Urgency::Routine)?;
        let proposal =
            Situation::new(office, point, &evidence, &self.ledger, due.significance, now)
                .propose(&Changes::default(), AreaKind::County);

        let category = due.category;
        let context = VtecContext { class: Class::Operational, station: office.station, category };
        let (segments, mut errors) = finalize_vtec(&[&proposal], context, &self.ledger, now);
        errors.extend(reading_findings(point.lid, point.measure(), &snapshot, &[]));
        errors.retain(|finding| finding.level > Level::Warning);
        let (segment, expires) = (&segments[0], now + hours(office.expiry_hours));
        self.ledger.record(proposal.resulting_event(segment, category, now, expires).unwrap());

        let minutes = |time: Option<Time>| time.map(|time| (time - self.start).num_minutes());
        Some(Product {
            issued,
            action: segment.p_vtec.action,
            category,
            was_due_at_once: due.urgency == Urgency::Now,
            begin: minutes(segment.p_vtec.begin),
            end: minutes(segment.p_vtec.end),
            crest: minutes(segment.h_vtec.crest),
            fall: minutes(segment.h_vtec.fall),
            reason: proposal.reason,
            errors,
        })
    }

    fn time(&self, minutes: Minutes) -> Time {
        self.start + TimeDelta::minutes(minutes)
    }

    /// The readings that a store would load at `now`.
    fn readings(&self, at_hand: &AtHand, now: Time) -> Vec<Reading> {
        let parameter = |code: &str| Parameter::instant(self.point.element, code.parse().unwrap());
        let (observed, forecast) = (parameter("RG"), parameter("FF"));
        let shef_unit = if self.river.is_flow { 1000.0 } else { 1.0 };
        let reading = |time, height: Option<f64>, made: Option<Minutes>| Reading {
            lid: self.point.lid,
            parameter: if made.is_some() { forecast } else { observed },
            sensor: None,
            time: self.time(time),
            issued: made.map(|made| self.time(made)),
            value: height.map(|height| self.river.level(height) / shef_unit),
            qualifier: 'Z',
            revised: false,
        };
        let windows = TimeWindows::for_point(&self.office, &self.point, now);
        let look_back = (windows.observed_from - self.start).num_minutes();
        let reports = at_hand.reports.range(look_back..);
        let mut readings = Vec::from_iter(reports.map(|(_, it)| reading(it.time, it.height, None)));
        for it in at_hand.forecasts.iter().filter(|it| self.time(it.made) >= windows.issued_from) {
            let values = it.values.iter();
            readings.extend(values.map(|&(time, at)| reading(time, Some(at), Some(it.made))));
        }
        readings
    }
}
